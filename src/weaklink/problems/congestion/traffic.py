"""The users' paths: checked against the network, and gathered into arrays."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from weaklink.errors import InputError, require_amount
from weaklink.model.network import Network
from weaklink.model.table import place
from weaklink.text import count

_ROUNDING = 1e-9
"""Flows may pass a capacity by this share, since 0.1 + 0.2 is more than 0.3."""
_NOISE = 1e-12


class User(NamedTuple):
    """One flow along one path, by node and edge index."""

    nodes: list[int]
    edges: list[int]
    flow: float
    scenario: str


class Traffic:
    """All scenarios at once. A *load* is the traffic that one scenario puts on one edge."""

    def __init__(self, users: list[User], capacity: np.ndarray) -> None:
        numbers = {name: index for index, name in enumerate(dict.fromkeys(user.scenario for user in users))}
        self.users = users
        self.scenarios = list(numbers)
        self.flow = np.array([user.flow for user in users], dtype=float)
        self.user_scenario = np.array([numbers[user.scenario] for user in users], dtype=np.int64)

        owner = np.repeat(np.arange(len(users)), [len(user.edges) for user in users])
        edge = np.array([edge for user in users for edge in user.edges], dtype=np.int64)
        keys, load = np.unique(edge * len(numbers) + self.user_scenario[owner], return_inverse=True)
        self.load_edge, self.load_scenario = np.divmod(keys, len(numbers))
        self.members = sparse.csr_array((np.ones(len(load)), (load, owner)), shape=(len(keys), len(users)))
        """A row for each load, with a 1 for each user that is part of it."""
        self.load = self.members @ self.flow
        self.capacity = capacity[self.load_edge]

    def overfull(self) -> np.ndarray:
        """The loads that their edges can't carry."""
        return np.flatnonzero(self.load > self.capacity * (1 + _ROUNDING))

    def overflow(self, rate: float) -> np.ndarray:
        """How much of each load would have to give way to a competing flow on its edge."""
        # The larger of the two is taken from the capacity first, so that the smaller keeps its digits.
        smaller, larger = np.minimum(self.load, rate), np.maximum(self.load, rate)
        overflow = smaller - np.maximum(self.capacity - larger, 0)
        return np.where(overflow > _NOISE * smaller, overflow, 0.0)


def given_traffic(network: Network, paths: Sequence[Any], capacity: np.ndarray, notes: list[str]) -> Traffic:
    """The traffic of paths that the caller chose, which must fit the capacities as they are."""
    users, guesses = [], 0
    carried: dict[str, dict[int, float]] = {}
    for row, given in enumerate(paths):
        where = place(paths, row, "path")
        ids, flow, scenario, pinned = _fields(given, where)
        nodes = _nodes(network, ids, where)
        choices = _choices(network, nodes, pinned, where)
        guesses += any(len(parallel) > 1 for parallel in choices)
        so_far = carried.setdefault(scenario, {})
        edges = [max(parallel, key=lambda e: capacity[e] - so_far.get(e, 0)) for parallel in choices]
        for edge in edges:
            so_far[edge] = so_far.get(edge, 0) + flow
        users.append(User(nodes, edges, flow, scenario))
    if guesses:
        notes.append(
            f"{count(guesses, 'path')} had a choice of parallel edges; "
            "in the order given, each took the one with the most room left."
        )
    traffic = Traffic(users, capacity)
    _refuse_overfull(network, traffic, paths)
    return traffic


def spell_users(network: Network, users: list[User]) -> list[dict[str, Any]]:
    """The users as JSON values that `given_traffic` takes back, with edges only where there is a choice."""
    ends = np.stack([network.tail, network.head], axis=1)
    ends = ends if network.directed else np.sort(ends)
    _, bundle, sizes = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    parallel = set(np.flatnonzero(sizes[bundle] > 1).tolist())
    ids = [str(node) for node in network.ids]
    # Text is far more compact than a list, where it can be split again.
    spell = ">".join if all(">" not in name and name == name.strip() for name in ids) else list
    return [
        {"path": spell(ids[node] for node in user.nodes), "flow": user.flow}
        | ({"scenario": user.scenario} if user.scenario else {})
        | ({} if parallel.isdisjoint(user.edges) else {"edges": user.edges})
        for user in users
    ]


def checked_flow(flow: Any, where: str) -> float:
    require_amount(f"{where}: the flow", flow, finite=True)
    return float(flow)


def scenario_name(scenario: Any) -> str:
    return "" if scenario is None else str(scenario)


def _fields(given: Any, where: str) -> tuple[Any, float, str, Any]:
    if isinstance(given, list | tuple) and len(given) in (2, 3):
        given = dict(zip(("path", "flow", "scenario"), given, strict=False))
    if not isinstance(given, Mapping) or not isinstance(given.get("path"), str | list | tuple):
        raise InputError(f"{where}: {given!r} must have the form (nodes, flow) or (nodes, flow, scenario).")
    flow = checked_flow(given.get("flow"), where)
    return given["path"], flow, scenario_name(given.get("scenario")), given.get("edges")


def _nodes(network: Network, ids: str | Sequence[Any], where: str) -> list[int]:
    if isinstance(ids, str):
        ids = [part.strip() for part in ids.split(">")]
    nodes = [network.index(node, where) for node in ids]
    if len(nodes) < 2:
        raise InputError(f"{where}: a path needs two nodes or more, as in a>b>c.")
    if len(set(nodes)) < len(nodes):
        twice = next(node for node in nodes if nodes.count(node) > 1)
        raise InputError(f"{where}: the path visits {network.ids[twice]!r} twice; take the loop out.")
    return nodes


def _choices(network: Network, nodes: list[int], pinned: Any, where: str) -> list[list[int]]:
    """The edges that each step of a path may take."""
    choices = []
    for tail, head in pairwise(nodes):
        choices.append(network.edges_between(tail, head).tolist())
        if not choices[-1]:
            backwards = len(network.edges_between(head, tail))
            cure = (
                "one runs the other way, so try --undirected" if backwards else "list every node on the way"
            )
            ends = f"from {network.ids[tail]!r} to {network.ids[head]!r}"
            raise InputError(f"{where}: {network.name} has no edge {ends}; {cure}.")
    if pinned is None:
        return choices
    one_each = isinstance(pinned, list | tuple) and len(pinned) == len(choices)
    if not one_each or not all(
        isinstance(e, Integral) and e in c for e, c in zip(pinned, choices, strict=True)
    ):
        raise InputError(f"{where}: the edges {pinned!r} don't follow the path; give one for each step.")
    return [[int(edge)] for edge in pinned]


def _refuse_overfull(network: Network, traffic: Traffic, paths: Sequence[Any]) -> None:
    overfull = traffic.overfull()
    if not len(overfull):
        return
    load = overfull[0]
    edge, members = traffic.load_edge[load], np.sort(traffic.members[[load]].indices)
    culprit = members[np.argmax(np.cumsum(traffic.flow[members]) > traffic.capacity[load])]
    scenario = traffic.scenarios[traffic.load_scenario[load]]
    flows = f"the flows of scenario {scenario!r}" if scenario else "the flows"
    ends = f"{network.ids[network.tail[edge]]!r} to {network.ids[network.head[edge]]!r}"
    cure = "lower them or raise it" if "capacity" in network.edge_table else "add a capacity column"
    raise InputError(
        f"{place(paths, int(culprit), 'path')}: {flows} overfill edge {edge}, {ends}: they add up to "
        f"{traffic.load[load]:.12g}, and its capacity is {traffic.capacity[load]:.12g}; {cure}, "
        "or give demands with --pairs, which are scaled to fit."
    )
