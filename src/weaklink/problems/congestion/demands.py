"""Turns demands between pairs of nodes into paths that fit the capacities."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from weaklink.engines.shortest_paths import shortest_paths
from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.model.table import place
from weaklink.posing.ends import pair_indices
from weaklink.problems.congestion.traffic import Traffic, User, checked_flow, scenario_name
from weaklink.text import count, number


class Demand(NamedTuple):
    source: int
    target: int
    flow: float
    scenario: str = ""


def given_demands(network: Network, pairs: Sequence[Any], notes: list[str]) -> list[Demand]:
    """Check and number rows of (source, target), with a flow and then a scenario if they have them."""
    demands = []
    for row, pair in enumerate(pairs):
        where = place(pairs, row, "pair")
        source, target = pair_indices(network, pair, where)
        flow = checked_flow(pair[2], where) if len(pair) > 2 else 1.0
        demands.append(Demand(source, target, flow, scenario_name(pair[3] if len(pair) > 3 else None)))
    if any(len(pair) == 2 for pair in pairs):
        notes.append("A pair with no flow has a flow of 1.")
    return demands


def routed_traffic(
    network: Network, demands: list[Demand], capacity: np.ndarray, length: np.ndarray, notes: list[str]
) -> Traffic:
    """Send each demand along one shortest path, and scale down those that meet an overfull edge."""
    scenarios = {demand.scenario for demand in demands}
    demands = [demand for demand in demands if demand.source != demand.target]
    users = _route(network, demands, np.where(capacity > 0, length, math.inf))
    unserved = scenarios - {user.scenario for user in users}
    if unserved or not users:
        which = f" of scenario {min(unserved)!r}" if users else ""
        raise InputError(f"No demand{which} joins two different nodes that a path connects; check the pairs.")
    notes.append(f"Routed {count(len(users), 'demand')}, each on one shortest path by length.")
    if len(users) < len(demands):
        notes.append(f"Left out {count(len(demands) - len(users), 'demand')} that no path serves.")
    wanted = Traffic(users, capacity)
    share = _shares_that_fit(wanted)
    if (share == 1).all():
        return wanted
    flows = wanted.flow * share
    notes.append(
        f"The demands overfill edges, so they are scaled to fit ({np.count_nonzero(share < 1):,} of them, "
        f"each by the worst overload on its path); the total falls from {number(wanted.flow.sum())} to "
        f"{number(flows.sum())}."
    )
    return Traffic([user._replace(flow=f) for user, f in zip(users, flows.tolist(), strict=True)], capacity)


def _route(network: Network, demands: list[Demand], length: np.ndarray) -> list[User]:
    by_source = defaultdict(list)
    for demand in demands:
        by_source[demand.source].append(demand)
    users = []
    for source, leaving in by_source.items():
        tree = shortest_paths(network.outgoing, length, source, closed=network.closed)
        for demand in leaving:
            if edges := tree.edges_to(demand.target):
                users.append(User(_nodes_along(network, source, edges), edges, demand.flow, demand.scenario))
    return users


def _nodes_along(network: Network, source: int, edges: list[int]) -> list[int]:
    nodes = [source]
    for tail, head in zip(network.tail[edges].tolist(), network.head[edges].tolist(), strict=True):
        nodes.append(head if tail == nodes[-1] else tail)
    return nodes


def _shares_that_fit(traffic: Traffic) -> np.ndarray:
    overfull = traffic.overfull()
    loads, users = traffic.members[overfull].nonzero()
    share = np.ones(len(traffic.users))
    np.minimum.at(share, users, (traffic.capacity[overfull] / traffic.load[overfull])[loads])
    return share
