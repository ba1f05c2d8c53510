"""The recursion of the paper's Algorithms 1 and 3, less the calls that can't change its answer.

A path adds no more to a submodular function than its pieces are worth alone. So tables of what the best
chain of shortest paths is worth, piece by piece, bound what any call can return.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.jit import kernel
from weaklink.engines.shortest_paths import shortest_paths
from weaklink.problems.congestion.corridor import Arcs, Corridor
from weaklink.problems.congestion.surrogate import Surrogate, capped_loss

_TIE = 1 + 1e-12
"""A bound that passes the best value by rounding alone is not worth a call."""


class Prefix(NamedTuple):
    """A path from the source, which is the paper's X, and the surrogate's value on it."""

    arcs: Arcs
    end: int
    value: float


class ShortestPaths:
    """A path of the fewest arcs between every two nodes of a corridor."""

    def __init__(self, corridor: Corridor) -> None:
        self.corridor = corridor
        hops = np.ones(len(corridor.edge))
        self.last_arc = np.array(
            [shortest_paths(corridor.outgoing, hops, u).edge for u in range(corridor.size)]
        )
        self._tail = corridor.tail.tolist()
        self._direct: dict[tuple[int, int], list[Arcs]] = defaultdict(list)
        for arc, ends in enumerate(zip(self._tail, corridor.head.tolist(), strict=True)):
            self._direct[ends].append((arc,))

    def between(self, first: int, last: int) -> list[Arcs]:
        """One path; or all parallel arcs, since the guarantee needs the best of them to be tried."""
        if (first, last) in self._direct:
            return self._direct[first, last]
        last_arc, backwards = self.last_arc[first], []
        while last != first:
            backwards.append(int(last_arc[last]))
            last = self._tail[backwards[-1]]
        return [tuple(backwards[::-1])]


class Recursion:
    """Maximises one surrogate over the routes of an acyclic corridor."""

    def __init__(self, paths: ShortestPaths, surrogate: Surrogate, clock: Clock) -> None:
        self._paths, self._surrogate, self._clock = paths, surrogate, clock
        self._corridor = paths.corridor
        self._anchors = self._corridor.problem.anchors
        self._ceiling = float(surrogate.caps.sum())
        self._tables: list[np.ndarray] = []
        self._answers: dict[tuple[Arcs, int, int], tuple[Prefix | None, float]] = {}
        """Each call's answer and floor. Calls recur, since many choices of anchors give the same path."""

    def route(self, depth: int) -> Arcs:
        """The algorithm's route, or the best so far if the clock stops."""
        self._tabulate(depth * self._anchors)
        found = self._extend(Prefix((), 0, 0.0), self._corridor.sink, depth, -math.inf)
        assert found is not None, "any route beats an infinitely low floor"
        return found.arcs

    def _extend(self, prefix: Prefix, goal: int, depth: int, floor: float) -> Prefix | None:
        """The paper's RG. None if what that returns is worth no more than `floor`."""
        if depth == 0 or goal == prefix.end or self._clock.stopped():
            return self._go_straight(prefix, goal, floor)
        call = prefix.arcs, goal, depth
        best, old_floor = self._answers.get(call, (None, math.inf))
        if best is None and floor < old_floor:
            best = self._go_straight(prefix, goal, floor)
            best = self._chain(prefix, goal, depth - 1, self._anchors, best.value if best else floor) or best
            self._answers[call] = best, floor
        return best if best and best.value > floor else None

    def _go_straight(self, prefix: Prefix, goal: int, floor: float) -> Prefix | None:
        best = None
        for path in self._paths.between(prefix.end, goal):
            arcs = prefix.arcs + path
            value = capped_loss(self._surrogate, np.array(arcs, dtype=np.int32)) if path else prefix.value
            if value > floor:
                best, floor = Prefix(arcs, goal, value), value
        return best

    def _chain(self, prefix: Prefix, goal: int, depth: int, anchors: int, floor: float) -> Prefix | None:
        """The best way to the goal through so many anchors, each leg being a call at this depth."""
        if not anchors:
            return self._extend(prefix, goal, depth, floor)
        start, between = prefix.end, slice(prefix.end, goal + 1)
        onward = self._table(depth, anchors)[between, goal]
        bounds = np.minimum(prefix.value + self._table(depth, 1)[start, between] + onward, self._ceiling)
        hopeful = np.flatnonzero(bounds > floor * _TIE)
        best = None
        for offset in hopeful[np.argsort(-bounds[hopeful], kind="stable")].tolist():
            if bounds[offset] <= floor * _TIE or self._clock.stopped():
                break
            leg = self._extend(prefix, start + offset, depth, floor - onward[offset])
            if leg and (whole := self._chain(leg, goal, depth, anchors - 1, floor)):
                best, floor = whole, whole.value
        return best

    def _table(self, depth: int, legs: int) -> np.ndarray:
        """For every two nodes, the most that so many calls in a row, at this depth, can add between them."""
        return self._tables[depth * self._anchors + legs - 1]

    def _tabulate(self, count: int) -> None:
        corridor, tables = self._corridor, self._tables
        while len(tables) < count:
            table = np.full((corridor.size, corridor.size), -math.inf)
            for first in range(corridor.size):
                if self._clock.stopped():
                    return
                if tables:
                    one_leg = self._table((len(tables) - 1) // self._anchors, 1)
                    _join_row(table[first], tables[-1][first], one_leg)
                else:
                    last_arc = self._paths.last_arc[first]
                    _value_row(table[first], first, last_arc, corridor.tail, corridor.head, self._surrogate)
            tables.append(table)


@kernel
def _value_row(
    row: np.ndarray,
    first: int,
    last_arc: np.ndarray,
    tail: np.ndarray,
    head: np.ndarray,
    surrogate: Surrogate,
) -> None:
    """What the shortest path from `first` to each node is worth alone."""
    path = np.empty(len(row), np.int32)
    row[first] = 0.0
    for last in range(first + 1, len(row)):
        length, node = 0, last
        while last_arc[node] >= 0:
            path[length] = last_arc[node]
            length, node = length + 1, tail[last_arc[node]]
        if length:
            row[last] = capped_loss(surrogate, path[:length])
    for arc in range(len(tail)):
        if tail[arc] == first:
            path[0] = arc
            row[head[arc]] = max(row[head[arc]], capped_loss(surrogate, path[:1]))


@kernel
def _join_row(row: np.ndarray, before: np.ndarray, leg: np.ndarray) -> None:
    """One row of a product in the (max, +) algebra."""
    for anchor in range(len(row)):
        if before[anchor] > -math.inf:
            for last in range(anchor, len(row)):
                row[last] = max(row[last], before[anchor] + leg[anchor, last])
