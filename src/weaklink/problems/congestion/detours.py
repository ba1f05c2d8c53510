"""The annealer's one move: leave the route, take a chosen arc, and join the route again further on."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.heap import pop, push
from weaklink.engines.jit import inner
from weaklink.engines.shortest_paths import Search, add_source, clear, new_search
from weaklink.model.network import Adjacency
from weaklink.problems.congestion.corridor import Corridor

OFF_ROUTE = -1
_IN_DETOUR = -2
_PASS_THROUGH = 0.3
"""How often a detour goes through a node of the route, where it could have ended."""


class Walk(NamedTuple):
    """A route in a corridor, and the working space to propose another."""

    tail: np.ndarray
    head: np.ndarray
    outgoing: Adjacency
    incoming: Adjacency
    reluctance: np.ndarray
    """How hard a detour tries to avoid each arc."""
    place: np.ndarray
    """For each node of the route, how many of its arcs come before."""
    route: np.ndarray
    """The arcs, as many as the sink's `place` says."""
    proposal: np.ndarray
    passed: np.ndarray
    """For each node that a search reached, the latest place of the route on the way there."""
    search: Search


def new_walk(corridor: Corridor, reluctance: np.ndarray) -> Walk:
    place, route, proposal, passed = (np.full(corridor.size, OFF_ROUTE, np.int32) for _ in range(4))
    place[0] = place[-1] = 0
    arcs = corridor.tail, corridor.head, corridor.outgoing, corridor.incoming
    return Walk(*arcs, reluctance, place, route, proposal, passed, new_search(corridor.size))


@inner
def accept(walk: Walk, length: int) -> None:
    """Make the first arcs of the proposal the route."""
    for step in range(walk.place[-1]):
        walk.place[walk.head[walk.route[step]]] = OFF_ROUTE
    for step in range(length):
        walk.route[step] = walk.proposal[step]
        walk.place[walk.head[walk.route[step]]] = step + 1


@inner
def propose(walk: Walk, arc: int) -> tuple[int, int]:
    """Write a route through `arc` to the proposal. Returns its length, or 0, and the nodes searched."""
    search, head = walk.search, walk.head[arc]
    fork = _search_back(walk, walk.tail[arc], head)
    effort = search.settled[0]
    if fork < 0 or 0 <= walk.place[head] <= walk.place[fork]:
        return 0, effort
    left = length = int(walk.place[fork])
    for step in range(left):
        walk.proposal[step] = walk.route[step]
    while search.parent[fork] >= 0:
        walk.proposal[length] = search.edge[fork]
        fork, length = search.parent[fork], length + 1
    walk.proposal[length] = arc
    _mark(walk, left, length, _IN_DETOUR)
    # Short skips are likelier to pay, but every scale gets its turn.
    skip = (walk.place[-1] - left + 8) ** np.random.random()
    join = _search_on(walk, head, left, max(left + skip, walk.place[head]), 100 + 10 * effort)
    _mark(walk, left, length, OFF_ROUTE)
    return (0 if join < 0 else _finish(walk, length + 1, join)), effort + search.settled[0]


@inner
def _mark(walk: Walk, first: int, stop: int, mark: int) -> None:
    for step in range(first, stop):
        walk.place[walk.head[walk.proposal[step]]] = mark


@inner
def _finish(walk: Walk, length: int, join: int) -> int:
    """Append the way that the search found to `join`, and the route from there on."""
    search, node = walk.search, join
    while search.parent[node] >= 0:
        node, length = search.parent[node], length + 1
    node, step = join, length
    while search.parent[node] >= 0:
        step -= 1
        walk.proposal[step], node = search.edge[node], search.parent[node]
    for step in range(walk.place[join], walk.place[-1]):
        walk.proposal[length] = walk.route[step]
        length += 1
    return length


@inner
def _search_back(walk: Walk, start: int, avoided: int) -> int:
    """A nearby node of the route that leads to `start`; -1 if there is none."""
    clear(walk.search)
    add_source(walk.search, start, 0.0)
    while walk.search.heap.size[0]:
        node = _settle(walk.search)
        if node != avoided:
            if walk.place[node] >= 0:
                return node
            _spread(walk, walk.incoming, node)
    return -1


@inner
def _search_on(walk: Walk, start: int, left: int, latest: float, effort: int) -> int:
    """A nearby node of the route, after `left` and up to `latest`, that `start` leads to; or -1.

    The way there may run through the part of the route that it replaces, in any order.
    """
    search = walk.search
    clear(search)
    add_source(search, start, 0.0)
    while search.heap.size[0] and search.settled[0] < effort:
        node = _settle(search)
        place, parent = walk.place[node], search.parent[node]
        if place != OFF_ROUTE and not left < place <= latest:
            continue
        passed = left if parent < 0 else walk.passed[parent]
        if place > passed and (place == walk.place[-1] or np.random.random() > _PASS_THROUGH):
            return node
        walk.passed[node] = max(passed, place)
        _spread(walk, walk.outgoing, node)
    return -1


@inner
def _settle(search: Search) -> int:
    node = pop(search.heap)
    search.order[search.settled[0]] = node
    search.settled[0] += 1
    return node


@inner
def _spread(walk: Walk, adjacency: Adjacency, node: int) -> None:
    """Reach the new neighbours, over lengths that are drawn afresh so that each search goes its own way."""
    search = walk.search
    for entry in range(adjacency.start[node], adjacency.start[node + 1]):
        onward, arc = adjacency.neighbour[entry], adjacency.edge[entry]
        if search.distance[onward] == math.inf:
            search.distance[onward] = search.distance[node] + walk.reluctance[arc] * np.random.random()
            search.parent[onward], search.edge[onward] = node, arc
            push(search.heap, onward, search.distance[onward])
