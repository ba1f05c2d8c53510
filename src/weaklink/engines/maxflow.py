"""Minimum cuts for real-valued and infinite capacities."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weaklink.engines.clock import Clock
from weaklink.engines.pseudoflow import Slots, new_forest, push_for_a_while
from weaklink.model.network import adjacency

_PRECISION = 1e-12
_WIDEST_RANGE = 1000


class Cut(NamedTuple):
    value: float
    """The capacity of the cut, which is the maximum flow. Infinite if no cut is finite."""
    source_side: np.ndarray
    """Marks the nodes on the sources' side. Of all minimum cuts, this is the nearest to the sinks."""
    flow: np.ndarray
    """On each arc, within its capacity. It fills the cut, but other nodes may gain or lose some."""
    bound: float
    """No cut is smaller. It is worked out from `flow` alone, so it checks `value`."""


class FlowGraph:
    """A fixed set of arcs, to be cut under any capacities. An undirected edge is two arcs.

    >>> graph = FlowGraph(3, tail=[0, 0, 1], head=[1, 2, 2])
    >>> cut = graph.min_cut([math.inf, 0.5, 2], sources=0, sinks=2)
    >>> cut.value, cut.source_side.tolist()
    (2.5, [True, True, False])
    """

    def __init__(self, size: int, tail: ArrayLike, head: ArrayLike) -> None:
        self.size = size
        self.tail, self.head = np.asarray(tail, dtype=np.int32), np.asarray(head, dtype=np.int32)
        ends = np.concatenate([self.tail, self.head]), np.concatenate([self.head, self.tail])
        start, neighbour, half_arc = adjacency(size, *ends, both_ways=False)
        slot = np.empty_like(half_arc)
        slot[half_arc] = np.arange(len(slot))
        self._forward, self._backward = np.split(slot, 2)
        self.slots = Slots(start, neighbour, np.concatenate([self._backward, self._forward])[half_arc])

    def min_cut(
        self,
        capacity: ArrayLike,
        sources: ArrayLike,
        sinks: ArrayLike,
        *,
        start: np.ndarray | None = None,
        clock: Clock | None = None,
    ) -> Cut:
        """The least cut between two disjoint sets of nodes, each given by indices or as a mask.

        `start` is the `flow` of a similar question, which saves time. If the `clock` stops, the cut
        and the bound still hold, but may not meet.
        """
        capacity = np.asarray(capacity, dtype=float)
        pull = np.zeros(self.size)
        pull[np.asarray(sources)], pull[np.asarray(sinks)] = math.inf, -math.inf
        ceiling = 2 * float(capacity[capacity < math.inf].sum()) or 1.0
        while True:
            cut = self._cut_below(ceiling, capacity, pull, start, clock)
            # Rounding errors grow with the largest flow. Lowering the capacities above a known cut to
            # twice its value changes no minimum cut, and lets a second pass see the small ones.
            is_met = cut.bound >= cut.value * (1 - _PRECISION)
            is_sharp = cut.value == 0 or (is_met and cut.flow.max() <= _WIDEST_RANGE * cut.value)
            if is_sharp or 4 * cut.value >= ceiling or (clock is not None and clock.stopped()):
                return cut
            ceiling, start = 2 * cut.value, cut.flow

    def residual(self, capacity: np.ndarray, flow: np.ndarray) -> np.ndarray:
        """How much more can leave by each slot."""
        residual = np.empty(2 * len(flow))
        residual[self._forward], residual[self._backward] = capacity - flow, flow
        return residual

    def excess(self, flow: np.ndarray) -> np.ndarray:
        """What enters each node, less what leaves it."""
        return np.bincount(self.head, flow, self.size) - np.bincount(self.tail, flow, self.size)

    def _cut_below(
        self,
        ceiling: float,
        capacity: np.ndarray,
        pull: np.ndarray,
        start: np.ndarray | None,
        clock: Clock | None,
    ) -> Cut:
        room = np.minimum(capacity, ceiling)
        flow = np.zeros(len(room)) if start is None else np.minimum(start, room)
        is_source = pull > 0
        flow = np.where(is_source[self.head], 0.0, np.where(is_source[self.tail], room, flow))
        residual, excess = self.residual(room, flow), self.excess(flow) + pull
        forest = new_forest(self.size)
        while push_for_a_while(self.slots, residual, excess, forest, clock is not None and clock.stopped()):
            pass
        source_side = forest.height[:-1] == self.size
        flow = np.minimum(residual[self._backward], room)
        value = capacity[source_side[self.tail] & ~source_side[self.head]].sum()
        # The flow across any cut is the excess of its far side, which has the sinks and no source.
        gained = self.excess(flow)
        bound = gained[pull < 0].sum() + np.minimum(gained[pull == 0], 0).sum()
        return Cut(float(value), source_side, flow, max(0.0, float(min(bound, value))))
