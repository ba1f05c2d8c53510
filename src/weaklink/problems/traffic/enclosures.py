"""Cheap cuts around a place (the natural cuts of Delling, Goldberg, Razenshteyn and Werneck)."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from weaklink.engines.shortest_paths import shortest_paths
from weaklink.posing.scorer import Choice
from weaklink.problems.traffic.scorer import TrafficScorer

_RING = 6
"""The cut lies among this many times as many nodes as it must enclose."""
_UNITS = 10_000
"""SciPy's flows are whole numbers, so the room is divided into this many."""


class Enclosures:
    def __init__(self, scorer: TrafficScorer) -> None:
        self._roads = scorer.roads
        self._hops = np.ones(len(scorer.roads.head))
        actions, network = scorer.actions, scorer.actions.network
        owner = np.repeat(np.arange(len(actions)), np.diff(actions.start))
        by_cost = np.argsort(-actions.cost[owner])
        self._action = np.full(network.node_count + network.edge_count, -1)
        """For each element, the cheapest action that takes it."""
        self._action[actions.member[by_cost]] = owner[by_cost]
        self._price = np.append(actions.cost, math.inf)[self._action]
        self._has_nodes = bool((self._action[: network.node_count] >= 0).any())

    def around(self, node: int, core: int, room: float, *, inward: bool) -> Choice:
        """The cheapest actions that part a node's `core` nearest from those far off, if about in the room."""
        roads = self._roads
        ball = shortest_paths(roads.outgoing, self._hops, node, most=_RING * core + 12).reached()
        core, size = min(core, len(ball)), len(ball)
        ring = ball[core : max(core, 3 * size // 4)] if size == len(roads.closed) else ball[core:]
        if len(roads.starts) == 1:
            ring = ring[~np.isin(ring, roads.starts)]
        # The core is one node, numbered 0, and all beyond the ring is another, numbered 1.
        place = np.ones(len(roads.closed), dtype=np.int64)
        place[ball[:core]], place[ring] = 0, 2 + np.arange(len(ring))
        start, _, listed = roads.incoming if inward else roads.outgoing
        inside = np.append(ball[:core], ring)
        sizes = start[inside + 1] - start[inside]
        arcs = listed[np.repeat(start[inside] - (sizes.cumsum() - sizes), sizes) + np.arange(sizes.sum())]
        near, far = (roads.head, roads.tail) if inward else (roads.tail, roads.head)
        arcs = arcs[~roads.closed[near[arcs]] & ~roads.closed[far[arcs]] & (place[far[arcs]] > 0)]
        tail, head, elements = place[near[arcs]], place[far[arcs]], roads.element[arcs]
        if self._has_nodes:
            # A node of the ring is an arc, from where paths enter it to where they leave.
            tail = np.append(np.where(tail > 0, tail + len(ring), 0), place[ring])
            head, elements = np.append(head, place[ring] + len(ring)), np.append(elements, ring)
        crossing = _least_cut(tail, head, self._price[elements] / room) if len(arcs) else None
        return () if crossing is None else tuple(np.unique(self._action[elements[crossing]]).tolist())


def _least_cut(tail: np.ndarray, head: np.ndarray, price: np.ndarray) -> np.ndarray | None:
    """Marks the arcs of the least cut from node 0 that is nearest to node 1; None if it costs over about 1.

    The flow comes through one narrow arc, so that a dear cut is known for one after a few paths.
    """
    tap = max(tail.max(), head.max(), 1) + 1
    capacity = np.append(np.minimum(price * _UNITS, _UNITS + 1), _UNITS + 1).astype(np.int32)
    graph = sparse.csr_array((capacity, (np.append(tail, tap), np.append(head, 0))), shape=(tap + 1, tap + 1))
    found = maximum_flow(graph, tap, 1)
    if found.flow_value > _UNITS:
        return None
    outside = np.zeros(tap + 1, dtype=bool)
    outside[breadth_first_order((graph - found.flow > 0).T, 1, return_predecessors=False)] = True
    return ~outside[tail] & outside[head]
