"""Cheap cuts around a place (the natural cuts of Delling, Goldberg, Razenshteyn and Werneck)."""

import math

import numpy as np

from weaklink.engines.maxflow import FlowGraph
from weaklink.engines.shortest_paths import shortest_paths
from weaklink.posing.scorer import Choice
from weaklink.problems.traffic.scorer import TrafficScorer

_RING = 6
"""The cut lies among this many times as many nodes as it must enclose."""


class Enclosures:
    def __init__(self, scorer: TrafficScorer) -> None:
        self._roads, self._run = scorer.roads, scorer.run
        actions, network = scorer.actions, scorer.actions.network
        by_cost = np.argsort(
            -actions.cost[owner := np.repeat(np.arange(len(actions)), np.diff(actions.start))]
        )
        self._action = np.full(network.node_count + network.edge_count, -1)
        """For each element, the cheapest action that takes it."""
        self._action[actions.member[by_cost]] = owner[by_cost]
        self._price = np.append(actions.cost, math.inf)[self._action]
        self._has_nodes = bool((self._action[: network.node_count] >= 0).any())

    def around(self, node: int, core: int, *, inward: bool) -> Choice:
        """The cheapest actions that part the `core` nodes nearest to one from those far off; none if none do."""
        roads = self._roads
        hops = np.ones(len(roads.head))
        ball = shortest_paths(roads.outgoing, hops, node, most=_RING * core + 12).reached()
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
        if not len(arcs):
            return ()
        graph = FlowGraph(2 + len(ring) * (1 + self._has_nodes), tail, head)
        cut = graph.min_cut(self._price[elements], 0, 1, clock=self._run)
        crossing = elements[cut.source_side[tail] & ~cut.source_side[head]]
        return tuple(np.unique(self._action[crossing]).tolist()) if cut.value < math.inf else ()
