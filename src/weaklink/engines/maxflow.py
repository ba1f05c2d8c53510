"""Minimum cuts for real-valued and infinite capacities, by highest-label push-relabel."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weaklink.engines.clock import Clock
from weaklink.engines.jit import inner, kernel
from weaklink.network import adjacency

_PRECISION = 1e-12


class Cut(NamedTuple):
    value: float
    """The capacity of the cut, which is the maximum flow. Infinite if no cut is finite."""
    source_side: np.ndarray
    """Marks the nodes on the sources' side. Of all minimum cuts, this is the nearest to the sinks."""
    flow: np.ndarray
    """On each arc, within its capacity. It fills the cut, but other nodes may gain or lose some."""
    bound: float
    """No cut is smaller. It is worked out from `flow` alone, so it checks `value`."""


class Slots(NamedTuple):
    """Each arc, once at its tail and once at its head: node v has `start[v]:start[v + 1]`."""

    start: np.ndarray
    neighbour: np.ndarray
    reverse: np.ndarray
    """The slot of the same arc at its other end."""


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
            # Rounding errors grow with the largest capacity. Lowering those above a known cut to
            # twice its value changes no minimum cut, and lets a second pass see the small ones.
            if cut.bound >= cut.value * (1 - _PRECISION) or 4 * cut.value >= ceiling:
                return cut
            if clock is not None and clock.stopped():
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
        levels = _Levels(*np.empty((len(_Levels._fields), self.size + 1), dtype=np.int32))
        while _push_for_a_while(self.slots, residual, excess, levels, clock is not None and clock.stopped()):
            pass
        source_side = levels.height[:-1] == self.size
        flow = np.minimum(residual[self._backward], room)
        value = capacity[source_side[self.tail] & ~source_side[self.head]].sum()
        # The flow across any cut is the excess of its far side, which has the sinks and no source.
        gained = self.excess(flow)
        bound = gained[pull < 0].sum() + np.minimum(gained[pull == 0], 0).sum()
        return Cut(float(value), source_side, flow, max(0.0, float(min(bound, value))))


class _Levels(NamedTuple):
    """Nodes by height. A height as great as the number of nodes means that no sink is in reach."""

    height: np.ndarray
    current_slot: np.ndarray
    first_active: np.ndarray
    next_active: np.ndarray
    """For each height, a list of the nodes that have excess."""
    first: np.ndarray
    next: np.ndarray
    previous: np.ndarray
    """For each height, a list of all its nodes."""
    queue: np.ndarray


@kernel
def _push_for_a_while(
    slots: Slots, residual: np.ndarray, excess: np.ndarray, levels: _Levels, measure_only: bool
) -> bool:
    """Make the heights exact, then push excess downhill until they are stale. Says if any was left."""
    size = len(excess)
    top = _measure_heights(slots, residual, excess, levels)
    while top >= 0 and levels.first_active[top] < 0:
        top -= 1
    if top < 0 or measure_only:
        return False
    work_left = 6 * size + len(residual) // 2
    while top >= 0 and work_left > 0:
        node = levels.first_active[top]
        if node < 0:
            top -= 1
            continue
        levels.first_active[top] = levels.next_active[node]
        _push_from(node, slots, residual, excess, levels)
        if excess[node] > 0:
            work_left -= 12 + slots.start[node + 1] - slots.start[node]
            _lift(node, slots, residual, levels, size)
            if levels.height[node] < size:
                top = levels.height[node]
                _activate(node, levels)
    return True


@inner
def _measure_heights(slots: Slots, residual: np.ndarray, excess: np.ndarray, levels: _Levels) -> int:
    """Set each height to the distance from the nodes that lack flow, and return the greatest."""
    size, queued, done = len(excess), 0, 0
    for node in range(size):
        levels.height[node] = size
        levels.first[node] = levels.first_active[node] = -1
        if excess[node] < 0:
            levels.height[node] = 0
            levels.queue[queued] = node
            queued += 1
    while done < queued:
        node = levels.queue[done]
        done += 1
        levels.current_slot[node] = slots.start[node]
        _enlist(node, levels)
        if excess[node] > 0:
            _activate(node, levels)
        for slot in range(slots.start[node], slots.start[node + 1]):
            other = slots.neighbour[slot]
            if levels.height[other] == size and residual[slots.reverse[slot]] > 0:
                levels.height[other] = levels.height[node] + 1
                levels.queue[queued] = other
                queued += 1
    return levels.height[levels.queue[queued - 1]] if queued else -1


@inner
def _push_from(node: int, slots: Slots, residual: np.ndarray, excess: np.ndarray, levels: _Levels) -> None:
    below = levels.height[node] - 1
    for slot in range(levels.current_slot[node], slots.start[node + 1]):
        other = slots.neighbour[slot]
        if residual[slot] > 0 and levels.height[other] == below:
            amount = min(excess[node], residual[slot])
            residual[slot] -= amount
            residual[slots.reverse[slot]] += amount
            if excess[other] <= 0 < excess[other] + amount:
                _activate(other, levels)
            excess[other] += amount
            excess[node] -= amount
            if excess[node] == 0:
                levels.current_slot[node] = slot
                return


@inner
def _lift(node: int, slots: Slots, residual: np.ndarray, levels: _Levels, size: int) -> None:
    """Raise a node that can push no more. If it was alone at its height, all above are cut off."""
    old = levels.height[node]
    _delist(node, levels)
    levels.height[node] = size
    if levels.first[old] < 0:
        _abandon_above(old, levels, size)
        return
    for slot in range(slots.start[node], slots.start[node + 1]):
        if residual[slot] > 0 and levels.height[slots.neighbour[slot]] + 1 < levels.height[node]:
            levels.height[node] = levels.height[slots.neighbour[slot]] + 1
            levels.current_slot[node] = slot
    if levels.height[node] < size:
        _enlist(node, levels)


@inner
def _abandon_above(gap: int, levels: _Levels, size: int) -> None:
    for height in range(gap + 1, size):
        node = levels.first[height]
        if node < 0:
            return
        levels.first[height] = -1
        while node >= 0:
            levels.height[node] = size
            node = levels.next[node]


@inner
def _activate(node: int, levels: _Levels) -> None:
    levels.next_active[node] = levels.first_active[levels.height[node]]
    levels.first_active[levels.height[node]] = node


@inner
def _enlist(node: int, levels: _Levels) -> None:
    following = levels.first[levels.height[node]]
    levels.first[levels.height[node]] = node
    levels.next[node], levels.previous[node] = following, -1
    if following >= 0:
        levels.previous[following] = node


@inner
def _delist(node: int, levels: _Levels) -> None:
    before, following = levels.previous[node], levels.next[node]
    if before >= 0:
        levels.next[before] = following
    else:
        levels.first[levels.height[node]] = following
    if following >= 0:
        levels.previous[following] = before
