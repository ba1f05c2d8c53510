"""How a current sent across one edge shows across another, for a growing set of edges."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from weaklink.engines.clock import Clock
from weaklink.engines.laplacian import Laplacian, incidence
from weaklink.problems.electrical.circuit import NO_EDGES, Circuit
from weaklink.problems.electrical.selection import distinct, forest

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
        self._known = np.empty((len(solvers), 0, 0))

    def matrix(self, edges: np.ndarray, clock: Clock) -> np.ndarray | None:
        """The tableau's M among these edges, for each term; None if the clock stops first."""
        if len(self._basis) + len(self._missing(edges)) > _MOST_REMEMBERED:
            self._basis = NO_EDGES
        if not self._learn(self._missing(edges)[::-1], clock):
            return None
        paths = self._paths(edges)
        matrix = np.empty((len(self._solvers), len(edges), len(edges)))
        for term, sign in enumerate(self._circuit.signs):
            matrix[term] = (-sign * paths) @ (paths @ self._known[term]).T
            matrix[term].flat[:: len(edges) + 1] += 1
        return matrix

    def _missing(self, edges: np.ndarray) -> np.ndarray:
        """The edges that the basis needs to span these, from the strongest down."""
        ranked = distinct(self._basis, edges[np.argsort(-self._circuit.conductance[edges], kind="stable")])
        return ranked[forest(self._circuit, ranked)][len(self._basis) :]

    def _learn(self, new: np.ndarray, clock: Clock) -> bool:
        if not len(new):
            return True
        circuit, old, basis = self._circuit, len(self._basis), np.append(self._basis, new)
        known = np.empty((len(self._solvers), len(basis), len(basis)))
        known[:, :old, :old] = self._known[:, :old, :old]
        across = incidence(circuit.size, circuit.tail[basis], circuit.head[basis])
        block = max(1, _ENTRIES_AT_ONCE // circuit.size)
        for first in range(old, len(basis), block):
            if clock.stopped():
                return False
            last = min(first + block, len(basis))
            currents = across[first:last].T.toarray(order="C")
            for entries, solver in zip(known, self._solvers, strict=True):
                found = across[:last] @ solver.solve(currents, self._tolerance)
                found[first:] = np.triu(found[first:]) + np.triu(found[first:], 1).T
                entries[:last, first:last], entries[first:last, :last] = found, found.T
        self._basis, self._known = basis, known
        return True

    def _paths(self, edges: np.ndarray) -> sparse.csr_array:
        """Each edge as a signed sum of the basis, times the root of its conductance."""
        circuit, size = self._circuit, len(self._basis)
        both = np.append(self._basis, edges)
        nodes, ends = np.unique([circuit.tail[both], circuit.head[both]], return_inverse=True)
        across = incidence(len(nodes), *ends)
        tree = connected_components(across[:size].T @ across[:size], directed=False)[1]
        # Without one node of each tree, the forest's incidence matrix is square and regular.
        across = across[:, np.delete(np.arange(len(nodes)), np.unique(tree, return_index=True)[1])]
        solve, block = splu(across[:size].T.tocsc()).solve, max(1, _ENTRIES_AT_ONCE // size)
        parts = [
            sparse.csr_array(solve(across[first : first + block].T.toarray()).T)
            for first in range(size, len(both), block)
        ]
        return sparse.diags_array(circuit.root[edges]) @ sparse.vstack(parts, format="csr")
