"""How a current sent across one edge shows across another, for a growing set of edges."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from weaklink.engines.clock import Clock
from weaklink.engines.laplacian import Laplacian, incidence
from weaklink.engines.reachability import link_matrix
from weaklink.engines.union_find import groups
from weaklink.methods.electrical.circuit import NO_EDGES, Circuit
from weaklink.methods.electrical.selection import distinct

_MOST_REMEMBERED = 3000
_ENTRIES_AT_ONCE = 800_000
"""The size of one block of right-hand sides."""


class Couplings:
    """Solves only for the edges of a forest; any other edge is the sum of a path in it.

    Nodes would do as a basis too, but the difference of two potentials loses what happens across a
    strong edge. For the same reason the forest prefers strong edges, and of two edges it is the
    stronger whose solution gives their entry.
    """

    def __init__(self, circuit: Circuit, solvers: list[Laplacian], tolerance: float) -> None:
        self._circuit, self._solvers, self._tolerance = circuit, solvers, tolerance
        self._basis = NO_EDGES
        self._known = np.empty((len(solvers), *[min(circuit.size, _MOST_REMEMBERED)] * 2))

    def matrix(self, edges: np.ndarray, clock: Clock) -> np.ndarray | None:
        """The tableau's M among these edges, for each term; None if the clock stops first."""
        missing = self._missing(edges)
        if len(self._basis) + len(missing) > self._known.shape[1]:
            self._basis = NO_EDGES
            missing = self._missing(edges)
            self._known = np.empty((len(self._solvers), *[max(len(missing), _MOST_REMEMBERED)] * 2))
        if not self._learn(missing[::-1], clock):
            return None
        used, paths = self._paths(edges)
        matrix = np.empty((len(self._solvers), len(edges), len(edges)))
        for term, sign in enumerate(self._circuit.signs):
            matrix[term] = (-sign * paths) @ (paths @ self._known[term][np.ix_(used, used)]).T
            matrix[term].flat[:: len(edges) + 1] += 1
        return matrix

    def _missing(self, edges: np.ndarray) -> np.ndarray:
        """The edges that the basis needs to span these, from the strongest down."""
        ranked = distinct(self._basis, edges[np.argsort(-self._circuit.conductance[edges], kind="stable")])
        return self._circuit.forest(ranked)[len(self._basis) :]

    def _learn(self, new: np.ndarray, clock: Clock) -> bool:
        if not len(new):
            return True
        circuit, old, basis = self._circuit, len(self._basis), np.append(self._basis, new)
        across = incidence(circuit.size, circuit.tail[basis], circuit.head[basis])
        block = max(1, _ENTRIES_AT_ONCE // circuit.size)
        for first in range(old, len(basis), block):
            if clock.stopped():
                return False
            last = min(first + block, len(basis))
            currents = across[first:last].T.toarray(order="C")
            for entries, solver in zip(self._known, self._solvers, strict=True):
                found = across[:last] @ solver.solve(currents, self._tolerance)
                found[first:] = np.triu(found[first:]) + np.triu(found[first:], 1).T
                entries[:last, first:last], entries[first:last, :last] = found, found.T
        self._basis = basis
        return True

    def _paths(self, edges: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        """Some places in the basis, and each edge as a signed sum of those, times its `root`."""
        circuit, size = self._circuit, len(self._basis)
        both = np.append(self._basis, edges)
        ends = np.unique([circuit.tail[both], circuit.head[both]], return_inverse=True)[1].astype(np.int32)
        depth, parent, upward, sign = _hang(*ends[:, :size])
        # The two ends of every edge climb, the deeper one first, until they meet.
        row, (one, other), weight = np.arange(len(edges)), ends[:, size:], circuit.root[edges]
        steps = []
        while len(row):
            swap = depth[one] < depth[other]
            one, other, weight = (
                np.where(swap, other, one),
                np.where(swap, one, other),
                np.where(swap, -weight, weight),
            )
            steps.append((row, upward[one], weight * sign[one]))
            apart = parent[one] != other
            row, one, other, weight = row[apart], parent[one[apart]], other[apart], weight[apart]
        rows, places, entries = map(np.concatenate, zip(*steps, strict=True))
        used, columns = np.unique(places, return_inverse=True)
        return used, sparse.csr_array((entries, (rows, columns)), shape=(len(edges), len(used)))


def _hang(tail: np.ndarray, head: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Root a forest: each node's depth, its parent, its edge to that, and that edge's direction as ±1."""
    size = max(tail.max(), head.max()) + 1
    roots = np.unique(groups(size, tail, head), return_index=True)[1]
    links = link_matrix(size, tail, head)
    depth, parent, _ = dijkstra(links, directed=False, indices=roots, min_only=True, return_predecessors=True)
    rises = depth[tail] > depth[head]
    child = np.where(rises, tail, head)
    upward, sign = np.zeros(size, dtype=np.int64), np.zeros(size)
    upward[child], sign[child] = np.arange(len(tail)), np.where(rises, 1, -1)
    return depth, parent, upward, sign
