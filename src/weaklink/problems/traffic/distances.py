"""The length of every trip after a failure, by SciPy's Dijkstra. No search uses any of this."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.problems.traffic.trips import Trips

_CELLS_AT_ONCE = 2_000_000


class Distances:
    """Routes the trips once, and after a failure routes anew the origins whose paths it touches."""

    def __init__(self, network: Network, length: np.ndarray, closed: np.ndarray, trips: Trips) -> None:
        self._trips, size = trips, network.node_count
        start, self._head, self._edge = network.incoming if trips.backward else network.outgoing
        self._tail = np.repeat(np.arange(size), np.diff(start))
        self._length, self._size = length[self._edge], size
        # The arcs of a closed node leave from a copy of it, which no arc enters.
        self._exit = np.where(closed, size + np.cumsum(closed) - 1, np.arange(size))
        self._by_exit = np.argsort(self._exit[self._tail], kind="stable")
        self._rows = np.searchsorted(
            self._exit[self._tail][self._by_exit], np.arange(size + closed.sum() + 1)
        )

        self.intact = np.empty(len(trips.flow))
        self.farthest = 0.0
        """The greatest distance from an origin to a node that it reaches."""
        self._previous = np.full((len(trips.starts), size), -1, dtype=np.int32)
        """For each origin, the node before each node of its trips' paths."""
        graph = self._graph(self._length)
        for origins in self._batches(np.arange(len(trips.starts))):
            distance, previous = self._from(graph, origins)
            self.farthest = max(self.farthest, distance[distance < np.inf].max())
            chosen, row = self._trips_of(origins)
            node = trips.end[chosen]
            self.intact[chosen] = distance[row, node]
            while len(node):
                is_new = (previous[row, node] >= 0) & (self._previous[origins[row], node] < 0)
                row, node = row[is_new], node[is_new]
                self._previous[origins[row], node] = before = previous[row, node]
                row, node = row[before < size], before[before < size]

    def after(self, plan: Plan) -> np.ndarray:
        """Each trip's distance; infinite if it has no path."""
        lost = np.isin(self._edge, plan.edges)
        if len(plan.nodes):
            lost |= np.isin(self._tail, plan.nodes) | np.isin(self._head, plan.nodes)
        touched = (self._previous[:, self._head[lost]] == self._exit[self._tail[lost]]).any(axis=1)
        graph, found = self._graph(np.where(lost, np.inf, self._length)), self.intact.copy()
        for origins in self._batches(np.flatnonzero(touched)):
            chosen, row = self._trips_of(origins)
            found[chosen] = self._from(graph, origins)[0][row, self._trips.end[chosen]]
        found[np.isin(self._trips.end, plan.nodes)] = np.inf
        return found

    def start_of(self, trip: int) -> int:
        """The node where a trip starts in the intact network."""
        origin, node = self._trips.origin[trip], self._trips.end[trip]
        while node < self._size and self._previous[origin, node] >= 0:
            node = self._previous[origin, node]
        return int(node if node < self._size else np.flatnonzero(self._exit == node)[0])

    def _graph(self, length: np.ndarray) -> sparse.csr_array:
        """Built from its rows, a matrix keeps both its zeros and its parallel arcs."""
        shape = (len(self._rows) - 1,) * 2
        return sparse.csr_array(
            (length[self._by_exit], self._head[self._by_exit], self._rows.astype(np.int32)), shape=shape
        )

    def _from(self, graph: sparse.csr_array, origins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A row of distances and a row of previous nodes for each origin."""
        starts = self._trips.starts[origins]
        if len(self._trips.starts) > 1:
            return dijkstra(graph, indices=self._exit[starts[:, 0]], return_predecessors=True)
        sources = np.union1d(starts, self._exit[starts])
        distance, previous, _ = dijkstra(graph, indices=sources, return_predecessors=True, min_only=True)
        return distance[None, :], previous[None, :]

    def _batches(self, origins: np.ndarray) -> list[np.ndarray]:
        step = max(1, _CELLS_AT_ONCE // self._size)
        return [origins[first : first + step] for first in range(0, len(origins), step)]

    def _trips_of(self, origins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The trips of these origins, and the place of each one's origin among them."""
        row = np.full(len(self._trips.starts), -1)
        row[origins] = np.arange(len(origins))
        chosen = np.flatnonzero(row[self._trips.origin] >= 0)
        return chosen, row[self._trips.origin[chosen]]
