"""Finds the rows that a fractional route breaks, by minimum cuts between the source and parts of it.

Both kinds say that a route can't take more from a set of nodes than it sends into that set.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.maxflow import FlowGraph
from weaklink.problems.congestion.corridor import Corridor

TRACE = 1e-6
"""Less of an arc or a price than this is rounding."""
_VIOLATION = 1e-3
_MOST_USERS_TRIED = 600


class Point(NamedTuple):
    """A value, or a column, for each variable of the program."""

    taken: np.ndarray
    """For each arc: whether the route takes it."""
    visited: np.ndarray
    """For each node: whether the route visits it."""
    price: np.ndarray
    """For each pinch: the throughput lost for each unit of its overflow."""
    refund: np.ndarray
    """For each user: how far the prices on its path pass 1, which they may once it has nothing left."""


class Cut(NamedTuple):
    """The columns `below` add up to no more than the columns `above`."""

    below: np.ndarray
    above: np.ndarray


class Separator:
    """The arcs that one solution takes, as a flow network with a drain at each of their ends."""

    def __init__(self, corridor: Corridor, columns: Point, point: Point) -> None:
        self._corridor, self._columns, self._point = corridor, columns, point
        self._arcs = np.flatnonzero(point.taken > TRACE)
        ends = np.stack([corridor.tail[self._arcs], corridor.head[self._arcs]])
        self._nodes, ends = np.unique(ends, return_inverse=True)
        size, (tail, head) = len(self._nodes), ends.reshape(2, -1)
        self._graph = FlowGraph(size + 1, np.r_[tail, :size], np.r_[head, np.full(size, size)])

    def loop_cuts(self) -> Iterator[Cut]:
        """A route enters every set that it visits: this rules out loops that the source doesn't feed."""
        corridor, point = self._corridor, self._point
        nodes = np.unique(corridor.tail[self._arcs[corridor.pinched[self._arcs]]])
        covered = np.zeros(corridor.size, dtype=bool)
        for node in nodes[np.argsort(-point.visited[nodes], kind="stable")]:
            if node == 0 or covered[node]:
                continue
            inflow, inside = self._least_inflow(np.array([node]), np.ones(1))
            if inflow < point.visited[node] - _VIOLATION:
                covered |= inside
                yield Cut(self._columns.visited[[node]], self._entering(inside))

    def user_cuts(
        self, user_pinches: sparse.csr_array, pinch_arcs: sparse.csr_array, worth: np.ndarray
    ) -> Iterator[Cut]:
        """A user pays once for a set, and only as often as the route enters it.

        Without this, half a route that follows a user for two edges takes as much as a whole one.
        """
        corridor, columns, point = self._corridor, self._columns, self._point
        # A route that takes an edge visits both ends, so either may stand for it: the busier way's start.
        place = corridor.tail[(pinch_arcs * (1 + point.taken)).argmax(axis=1)]
        prices = user_pinches * point.price
        paid = prices.sum(axis=1) - point.refund
        stake = np.where(paid - prices.max(axis=1).toarray() > _VIOLATION, paid * worth, 0)
        for user in np.argsort(-stake, kind="stable")[: min(np.count_nonzero(stake), _MOST_USERS_TRIED)]:
            pinches = user_pinches.indices[user_pinches.indptr[user] : user_pinches.indptr[user + 1]]
            inflow, inside = self._least_inflow(place[pinches], point.price[pinches])
            if inflow < paid[user] - _VIOLATION:
                below = columns.price[pinches[inside[place[pinches]]]]
                yield Cut(below, np.append(self._entering(inside), columns.refund[user]))

    def _least_inflow(self, nodes: np.ndarray, drains: np.ndarray) -> tuple[float, np.ndarray]:
        """How much the source can send into these drains, and the set of nodes behind the tightest cut."""
        size = self._corridor.size
        drain = np.bincount(nodes, drains, size)[self._nodes]
        cut = self._graph.min_cut(np.concatenate([self._point.taken[self._arcs], drain]), 0, len(drain))
        inside = np.zeros(size, dtype=bool)
        inside[self._nodes] = ~cut.source_side[:-1]
        return cut.value, inside

    def _entering(self, inside: np.ndarray) -> np.ndarray:
        return self._columns.taken[inside[self._corridor.head] & ~inside[self._corridor.tail]]
