"""A plan's translation to and from the items that users see."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.model.plan import Bundle, Item, Plan, Route

NAMES = ("id", "label", "kind")
"""The keys of an edge item that say what its file calls it."""
DISK = ("x", "y", "radius")


def edge_items(network: Network, edges: np.ndarray) -> list[Item]:
    """Edges by number, by the ids of their ends, and by what their file calls them."""
    ends = zip(edges.tolist(), network.tail[edges].tolist(), network.head[edges].tolist(), strict=True)
    items = [{"edge": e, "source": network.ids[u], "target": network.ids[v]} for e, u, v in ends]
    for key in NAMES:
        column = network.edge_table.columns.get(key)
        if column is not None and column.dtype == object:
            for item, name in zip(items, column[edges].tolist(), strict=True):
                if name and name != item.get("id"):
                    item[key] = name
    return items


def bundle_item(network: Network, bundle: Bundle) -> Item:
    """A set of elements as one item, with its `members`."""
    if bundle.kind == "edge":
        (head,) = edge_items(network, np.array([bundle.key]))
    else:
        head = {
            bundle.kind: dict(zip(DISK, bundle.key, strict=True)) if bundle.kind == "area" else bundle.key
        }
    return head | {"members": to_items(network, Plan(nodes=bundle.nodes, edges=bundle.edges))}


def to_items(network: Network, plan: Plan) -> list[Item]:
    """The plan's actions in the caller's own labels."""
    if plan.bundles:
        return [bundle_item(network, bundle) for bundle in plan.bundles] + to_items(network, plan.loose())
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
        if sum(key in item for key in ("node", "edge", "path", "group", "area")) != 1:
            raise InputError(
                f"The plan item {item} must have exactly one of node, edge, path, group and area."
            )
    on_nodes = [item for item in given if "node" in item]
    on_edges = [item for item in given if "edge" in item and "members" not in item]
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
        bundles=[_bundle(network, item) for item in given if item.keys() & {"group", "area", "members"}],
    )


def _bundle(network: Network, item: Mapping[str, Any]) -> Bundle:
    """The set as the item lists it. Only a problem knows whether those are its true members."""
    listed = item.get("members", ())
    if not isinstance(listed, list | tuple) or "node" in item or "path" in item:
        raise InputError(f"The plan item {item} needs a list of members, under a group, an area or an edge.")
    plan = from_items(network, listed)
    members = tuple(plan.nodes.tolist()), tuple(plan.edges.tolist())
    if "group" in item:
        return Bundle("group", str(item["group"]), *members)
    if "edge" in item:
        return Bundle("edge", _edge(network, item), *members)
    disk = [item["area"].get(key) for key in DISK] if isinstance(item["area"], Mapping) else [None]
    if not all(isinstance(figure, Real) and math.isfinite(figure) for figure in disk):
        raise InputError(f"The area {item['area']} needs a finite x, y and radius.")
    return Bundle("area", tuple(map(float, disk)), *members)  # type: ignore[arg-type]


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
    items = [*items, *(member for item in items for member in item.get("members", ()))]
    named = [item[key] for item in items for key in ("node", "source", "target") if key in item]
    named += [node for item in items for node in item.get("path", ())]
    labels = {str(node): network.label(network.index(node)) for node in named}
    return {node: label for node, label in labels.items() if label and label != node}


def spell_ids(item: Item) -> Item:
    """A plan item with its node ids as text, as format 1 has them."""
    spelled = item | {key: str(item[key]) for key in ("node", "source", "target") if key in item}
    if "members" in item:
        spelled["members"] = [spell_ids(member) for member in item["members"]]
    return spelled | {"path": [str(node) for node in item["path"]]} if "path" in item else spelled


def bare(item: Item) -> Item:
    """A plan item with only what identifies its action, spelled as in format 1."""
    return spell_ids({key: value for key, value in item.items() if key not in (*NAMES, "members")})
