"""A plan by node and edge index, and its translation to and from the items that users see."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weaklink.errors import InputError
from weaklink.model.network import Network

Item = dict[str, Any]


class Route(NamedTuple):
    """One path of a mixed strategy."""

    nodes: tuple[int, ...]
    edges: tuple[int, ...]
    probability: float


@dataclass(init=False, eq=False)
class Plan:
    """A set of actions. It copies what it is given, so a search may go on using its arrays."""

    nodes: np.ndarray
    edges: np.ndarray
    levels: np.ndarray | None
    """When downgrading: the level of each of `nodes`."""
    amounts: np.ndarray | None
    """When delaying: what is spent on each of `nodes`, then on each of `edges`."""
    routes: tuple[Route, ...]
    cut: np.ndarray | None
    """The edges of the cut that is left, for the questions that show one."""

    def __init__(
        self,
        *,
        nodes: ArrayLike = (),
        edges: ArrayLike = (),
        levels: ArrayLike | None = None,
        amounts: ArrayLike | None = None,
        routes: Iterable[Route] = (),
        cut: ArrayLike | None = None,
    ) -> None:
        self.nodes = np.array(nodes, dtype=np.int64)
        self.edges = np.array(edges, dtype=np.int64)
        self.levels = None if levels is None else np.array(levels, dtype=np.int64)
        self.amounts = None if amounts is None else np.array(amounts, dtype=float)
        self.routes = tuple(routes)
        self.cut = None if cut is None else np.array(cut, dtype=np.int64)

    def __len__(self) -> int:
        return len(self.nodes) + len(self.edges) + len(self.routes)


def edge_items(network: Network, edges: np.ndarray) -> list[Item]:
    """Edges by number and by the labels of their ends."""
    ends = zip(edges.tolist(), network.tail[edges].tolist(), network.head[edges].tolist(), strict=True)
    return [{"edge": e, "source": network.ids[u], "target": network.ids[v]} for e, u, v in ends]


def to_items(network: Network, plan: Plan) -> list[Item]:
    """The plan's actions in the caller's own labels."""
    items = [{"node": network.ids[v]} for v in plan.nodes.tolist()] + edge_items(network, plan.edges)
    for key, values in ("level", plan.levels), ("amount", plan.amounts):
        if values is not None:
            for item, value in zip(items, values.tolist(), strict=True):
                item[key] = value
    return items + [
        {
            "path": [network.ids[v] for v in route.nodes],
            "edges": [int(e) for e in route.edges],
            "probability": float(route.probability),
        }
        for route in plan.routes
    ]


def from_items(network: Network, items: Iterable[Any], cut: Iterable[Any] | None = None) -> Plan:
    """Check plan items against the network and number them. A bare node id stands for `{"node": id}`."""
    given = [item if isinstance(item, Mapping) else {"node": item} for item in items]
    for item in given:
        if sum(key in item for key in ("node", "edge", "path")) != 1:
            raise InputError(f"The plan item {item} must have exactly one of node, edge and path.")
    on_nodes = [item for item in given if "node" in item]
    on_edges = [item for item in given if "edge" in item]
    nodes = [_node(network, item["node"]) for item in on_nodes]
    edges = [_edge(network, item) for item in on_edges]
    if len(set(nodes)) < len(nodes) or len(set(edges)) < len(edges):
        raise InputError("The plan lists a node or an edge twice; list each once.")
    return Plan(
        nodes=nodes,
        edges=edges,
        levels=_figures(on_nodes, "level", Integral),
        amounts=_figures(on_nodes + on_edges, "amount", Real),
        routes=[_route(network, item) for item in given if "path" in item],
        cut=None if cut is None else [_edge(network, item) for item in cut],
    )


def _node(network: Network, node: Any) -> int:
    if isinstance(node, list | dict | set):
        raise InputError(f"{node} is not a node id.")
    return network.index(node)


def _edge(network: Network, item: Any) -> int:
    edge = item.get("edge") if isinstance(item, Mapping) else None
    if not isinstance(edge, int | np.integer) or not 0 <= edge < network.edge_count:
        raise InputError(f"{item} names no edge; edges are numbered from 0 to {network.edge_count - 1}.")
    ends = [int(network.tail[edge]), int(network.head[edge])]
    if "source" in item or "target" in item:
        named = [_node(network, item.get("source")), _node(network, item.get("target"))]
        if named != ends and (network.directed or named != ends[::-1]):
            source, target = (network.ids[end] for end in ends)
            raise InputError(f"{item} doesn't fit: edge {edge} runs from {source!r} to {target!r}.")
    return int(edge)


def _figures(items: list[Mapping[str, Any]], key: str, kind: type) -> list[float] | None:
    if not any(key in item for item in items):
        return None
    for item in items:
        if not isinstance(item.get(key), kind) or not 0 <= item[key] < (
            2**31 if kind is Integral else math.inf
        ):
            raise InputError(f"The plan item {item} needs a finite {key} of 0 or more.")
    return [item[key] for item in items]


def _route(network: Network, item: Mapping[str, Any]) -> Route:
    path, edges, probability = item["path"], item.get("edges"), _figures([item], "probability", Real)
    if not isinstance(path, list | tuple) or not isinstance(edges, list | tuple) or probability is None:
        raise InputError(f"The plan item {item} needs a list `path`, a list `edges` and a `probability`.")
    if len(path) != len(edges) + 1:
        raise InputError(f"The route {path} needs one edge for each step.")
    steps = [{"edge": e, "source": u, "target": v} for e, u, v in zip(edges, path, path[1:], strict=False)]
    nodes = tuple(_node(network, node) for node in path)
    return Route(nodes, tuple(_edge(network, step) for step in steps), probability[0])


def labels_of(network: Network, items: list[Item]) -> dict[str, str]:
    """The labels that say more than the id, for the nodes that these plan items name."""
    if "label" not in network.node_table:
        return {}
    named = [item[key] for item in items for key in ("node", "source", "target") if key in item]
    named += [node for item in items for node in item.get("path", ())]
    labels = {str(node): network.label(network.index(node)) for node in named}
    return {node: label for node, label in labels.items() if label and label != node}
