"""The length of every trip after a failure, by SciPy's Dijkstra. No search uses any of this."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.problems.traffic.trips import Trips

_CELLS_AT_ONCE = 2_000_000
_MOST_TRACED_BACK = 500_000
"""Noting the nodes on the way to each target takes a walk along every trip."""


class Distances:
    """Routes all trips once, and after a failure only those whose paths it may touch.

    The trips on a lost arc are routed anew from their origins, or back from their targets if those are fewer.
    """

    def __init__(self, network: Network, length: np.ndarray, closed: np.ndarray, trips: Trips) -> None:
        self._network, self._trips, size = network, trips, network.node_count
        start, head, edge = network.incoming if trips.backward else network.outgoing
        tail = np.repeat(np.arange(size), np.diff(start))
        # The arcs of a closed node leave from a copy of it, which no arc enters.
        self._exit = np.where(closed, size + np.cumsum(closed) - 1, np.arange(size))
        self._original = np.append(np.arange(size), np.flatnonzero(closed))
        order = np.argsort(self._exit[tail], kind="stable")
        self._tail, self._head, self._edge = tail[order], head[order], edge[order]
        self._rows = np.searchsorted(self._exit[self._tail], np.arange(len(self._original) + 1)).astype(
            np.int32
        )
        self._length = length[self._edge]
        self._targets, self._target = np.unique(trips.end, return_inverse=True)

        self.intact = np.empty(len(trips.flow))
        self.start = trips.starts[trips.origin, 0]
        """Each trip's distance, and the node where it starts, before any failure."""
        self.farthest = 0.0
        """The greatest distance from an origin to a node that it reaches."""
        self._from_origin = np.zeros((len(trips.starts), size), dtype=bool)
        """For each origin, marks the nodes on its trips' paths."""
        is_worth_it = len(self._targets) < 2 * len(trips.starts) - 1 and len(trips.flow) <= _MOST_TRACED_BACK
        self._to_target = np.zeros((len(self._targets), size), dtype=bool) if is_worth_it else None
        self._route_all()

    def _route_all(self) -> None:
        trips, graph = self._trips, self._graph(self._length)
        for origins, chosen, row in self._batches(np.ones(len(trips.starts), dtype=bool), trips.origin):
            distance, previous, *nearest = self._search(graph, origins, return_predecessors=True)
            self.farthest = max(self.farthest, distance[distance < np.inf].max())
            node = trips.end[chosen]
            self.intact[chosen] = distance[row, node]
            if nearest:
                self.start = self._original[np.maximum(nearest[0][0, node], 0)]
            while len(node):
                passed = self._original[node]
                goes_on = previous[row, node] >= 0
                if self._to_target is None:
                    goes_on &= ~self._from_origin[origins[row], passed]
                else:
                    self._to_target[self._target[chosen], passed] = True
                self._from_origin[origins[row], passed] = True
                chosen, row, node = chosen[goes_on], row[goes_on], previous[row, node][goes_on]

    def after(self, plan: Plan) -> np.ndarray:
        """Each trip's distance; infinite if it has no path."""
        trips, found = self._trips, self.intact.copy()
        failed, cut = np.zeros(self._network.node_count, bool), np.zeros(self._network.edge_count, bool)
        failed[plan.nodes] = cut[plan.edges] = True
        lost = cut[self._edge] | failed[self._tail] | failed[self._head]
        graph, tail, head = (
            self._graph(np.where(lost, np.inf, self._length)),
            self._tail[lost],
            self._head[lost],
        )
        touched = self._from_origin[:, tail] & self._from_origin[:, head]
        if self._to_target is not None:
            touched_back = self._to_target[:, tail] & self._to_target[:, head]
            is_fewer = touched_back.sum(axis=0) < touched.sum(axis=0)
            touched = touched[:, ~is_fewer]
            for targets, chosen, row in self._batches(
                touched_back[:, is_fewer].sum(axis=1) > 0, self._target
            ):
                distance = dijkstra(graph.T, indices=self._targets[targets])
                found[chosen] = distance[row, self._exit[self.start[chosen]]]
        for origins, chosen, row in self._batches(touched.sum(axis=1) > 0, trips.origin):
            found[chosen] = self._search(graph, origins)[0][row, trips.end[chosen]]
        found[failed[trips.end]] = np.inf
        # The same path, added up from its other end, may differ in the last digit.
        return np.where(found <= self.intact * (1 + 1e-14), self.intact, found)

    def _graph(self, length: np.ndarray) -> sparse.csr_array:
        """Built from its rows, a matrix keeps both its zeros and its parallel arcs."""
        return sparse.csr_array((length, self._head, self._rows), shape=(len(self._original),) * 2)

    def _search(self, graph: sparse.csr_array, origins: np.ndarray, **options: bool) -> list[np.ndarray]:
        """What `dijkstra` gives, each array with a row for each origin."""
        starts = self._trips.starts[origins]
        if len(self._trips.starts) > 1:
            found = dijkstra(graph, indices=self._exit[starts[:, 0]], **options)
        else:
            found = dijkstra(graph, indices=np.union1d(starts, self._exit[starts]), min_only=True, **options)
        return [np.atleast_2d(part) for part in (found if options else [found])]

    def _batches(self, wanted: np.ndarray, owner: np.ndarray) -> Iterator[tuple[np.ndarray, ...]]:
        """A few of the wanted origins or targets at a time, the trips that they own, and each trip's row."""
        ends, step = np.flatnonzero(wanted), max(1, _CELLS_AT_ONCE // len(self._original))
        for first in range(0, len(ends), step):
            row, some = np.full(len(wanted), -1), ends[first : first + step]
            row[some] = np.arange(len(some))
            chosen = np.flatnonzero(row[owner] >= 0)
            yield some, chosen, row[owner[chosen]]
