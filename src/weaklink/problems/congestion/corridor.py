"""What a search works on: the arcs that a route may take, and the users that it can squeeze there."""

from graphlib import CycleError, TopologicalSorter
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.reachability import reached
from weaklink.engines.shortest_paths import shortest_paths
from weaklink.model.network import Adjacency, adjacency
from weaklink.model.plan import Plan, Route
from weaklink.posing.run import Run
from weaklink.problems.congestion.problem import Congestion

Arcs = tuple[int, ...]
"""A route, as the corridor's arcs in order."""


class Pinches(NamedTuple):
    """The loads that overflow when the route takes their edge, and the users in those loads.

    Users who are in the same pinches count as one.
    """

    start: np.ndarray
    """Arc a's pinches are those from `start[a]` up to `stop[a]`."""
    stop: np.ndarray
    overflow: np.ndarray
    load: np.ndarray
    shared: np.ndarray
    """Whether several paths make up the load."""
    scenario: np.ndarray
    member_start: np.ndarray
    """Pinch p's users are `member[member_start[p]:member_start[p + 1]]`."""
    member: np.ndarray
    flow: np.ndarray
    """This and the next have an entry for each user."""
    user_scenario: np.ndarray


class Corridor:
    """The part of the network that lies between the source and the sink, as arcs.

    The source is node 0 and the sink is the last. If it is `acyclic`, every arc leads to a later node.
    It has no arcs if there is no route.
    """

    def __init__(self, problem: Congestion) -> None:
        self.problem = problem
        tail, head, self.edge = _arcs_between_ends(problem)
        self.nodes, self.acyclic = _ordered_nodes(tail, head, problem.ends)
        """The network's index of each node."""
        self.size, self.sink = len(self.nodes), len(self.nodes) - 1
        number = np.zeros(problem.network.node_count, dtype=np.int32)
        number[self.nodes] = np.arange(self.size)
        self.tail, self.head = number[tail], number[head]
        self.outgoing: Adjacency = adjacency(self.size, self.tail, self.head, both_ways=False)
        self.incoming: Adjacency = adjacency(self.size, self.head, self.tail, both_ways=False)
        self.scenario_count = len(problem.traffic.scenarios)
        self.pinches = _pinches(problem, self.edge)
        self.pinched = self.pinches.stop > self.pinches.start
        """Marks the arcs that harm a user in some scenario."""
        self._hops = np.ones(len(self.edge))

    def route(self, arcs: Arcs, probability: float = 1.0) -> Route:
        nodes = self.nodes[[0, *self.head[list(arcs)]]]
        return Route(tuple(nodes.tolist()), tuple(self.edge[list(arcs)].tolist()), probability)

    def arcs_of(self, route: Route) -> Arcs | None:
        """The inverse of `route`; None if it leaves the corridor."""
        keys = zip(self.nodes[self.tail].tolist(), self.edge.tolist(), strict=True)
        arc_of = {key: arc for arc, key in enumerate(keys)}
        arcs = tuple(arc_of.get(step, -1) for step in zip(route.nodes, route.edges, strict=False))
        return None if -1 in arcs else arcs

    def shortest_route(self) -> Arcs:
        return tuple(shortest_paths(self.outgoing, self._hops, 0).edges_to(self.sink))

    def straightened(self, arcs: Arcs) -> Arcs:
        """The route with its harmless stretches cut as short as the rest of it allows."""
        on_route = np.zeros(self.size, dtype=bool)
        on_route[[0, *self.head[list(arcs)]]] = True
        straight: list[int] = []
        for pinched, group in groupby(arcs, key=self.pinched.__getitem__):
            stretch = list(group)
            if not pinched and len(stretch) > 1:
                first, last = self.tail[stretch[0]], self.head[stretch[-1]]
                on_route[self.head[stretch]] = False
                found = shortest_paths(self.outgoing, self._hops, first, closed=on_route, goal=last)
                stretch = min(stretch, found.edges_to(last), key=len)
                on_route[self.head[stretch]] = True
            straight += stretch
        return tuple(straight)

    def arc_pinches(self) -> sparse.csr_array:
        """A row for each arc, with a 1 for each of its pinches."""
        sizes = self.pinches.stop - self.pinches.start
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        columns = np.arange(offsets[-1]) + np.repeat(self.pinches.start - offsets[:-1], sizes)
        shape = len(sizes), len(self.pinches.overflow)
        return sparse.csr_array((np.ones(len(columns)), columns, offsets), shape=shape)

    def pinch_users(self) -> sparse.csr_array:
        """A row for each pinch, with a 1 for each of its users."""
        pinches = self.pinches
        entries = np.ones(len(pinches.member)), pinches.member, pinches.member_start
        return sparse.csr_array(entries, shape=(len(pinches.overflow), len(pinches.flow)))


def open_corridor(problem: Congestion, run: Run) -> Corridor | None:
    """The corridor, with a first route handed to the run; None if that leaves nothing to search for."""
    corridor = Corridor(problem)
    if not len(corridor.edge):
        run.notes.append("No route from the source to the sink can carry the competing flow.")
        run.prove(0)
        return None
    if not run.objective:
        # Even a harmless route is a better answer than the empty plan, which `offer` would keep.
        run.settle(Plan(routes=[corridor.route(corridor.shortest_route())]), None)
    pinches, scenarios = corridor.pinches, corridor.scenario_count
    all_overflow = np.bincount(pinches.scenario, pinches.overflow, scenarios)
    if not all_overflow.all():
        name = problem.traffic.scenarios[all_overflow.argmin()]
        users = "The users" if scenarios == 1 else f"In scenario {name!r}, the users"
        run.notes.append(f"{users} leave room for the competing flow on every route.")
    run.prove(np.minimum(all_overflow, np.bincount(pinches.user_scenario, pinches.flow, scenarios)).min())
    return corridor if all_overflow.all() else None


def _arcs_between_ends(problem: Congestion) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    network, (source, sink) = problem.network, problem.ends
    edge = np.flatnonzero(np.isfinite(problem.edge_costs))
    tail, head = network.tail[edge], network.head[edge]
    if not network.directed:
        tail, head, edge = np.concatenate([tail, head]), np.concatenate([head, tail]), np.tile(edge, 2)
    passable = np.isfinite(problem.node_costs)
    kept = (passable[tail] | (tail == source)) & (passable[head] | (head == sink))
    kept &= reached(network.node_count, tail[kept], head[kept], source)[tail]
    kept &= reached(network.node_count, head[kept], tail[kept], sink)[head]
    return tail[kept], head[kept], edge[kept]


def _ordered_nodes(tail: np.ndarray, head: np.ndarray, ends: tuple[int, int]) -> tuple[np.ndarray, bool]:
    """The nodes from the source to the sink, and whether they could be put in the order of the arcs."""
    order: TopologicalSorter[int] = TopologicalSorter({ends[1]: [ends[0]]})
    for before, after in zip(tail.tolist(), head.tolist(), strict=True):
        order.add(after, before)
    try:
        return np.array(list(order.static_order())), True
    except CycleError:
        return np.array([ends[0], *np.setdiff1d(head, ends), ends[1]]), False


def _pinches(problem: Congestion, arc_edge: np.ndarray) -> Pinches:
    traffic = problem.traffic
    overflow = traffic.overflow(problem.rate)
    loads = np.flatnonzero((overflow > 0) & np.isin(traffic.load_edge, arc_edge))
    users = np.flatnonzero(traffic.flow > 0)
    members = traffic.members[loads][:, users]
    leaders, flow = _merge_alike(members.tocsc(), traffic.flow[users])
    merged = members[:, leaders]
    return Pinches(
        start=np.searchsorted(traffic.load_edge[loads], arc_edge, "left"),
        stop=np.searchsorted(traffic.load_edge[loads], arc_edge, "right"),
        overflow=overflow[loads],
        load=traffic.load[loads],
        shared=np.diff(members.indptr) > 1,
        scenario=traffic.load_scenario[loads],
        member_start=merged.indptr.astype(np.int64),
        member=merged.indices.astype(np.int32),
        flow=flow,
        user_scenario=traffic.user_scenario[users[leaders]],
    )


def _merge_alike(members: sparse.csc_array, flow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """One user for each set of pinches, and the flow of all who are in just that set."""
    first_with: dict[bytes, int] = {}
    users = np.flatnonzero(np.diff(members.indptr)).tolist()
    pinch_sets = (members.indices[members.indptr[user] : members.indptr[user + 1]] for user in users)
    leader = [first_with.setdefault(p.tobytes(), user) for user, p in zip(users, pinch_sets, strict=True)]
    leaders, group = np.unique(np.array(leader, dtype=np.int64), return_inverse=True)
    return leaders, np.bincount(group, flow[users])
