"""Linear systems in the Laplacian of a connected graph, from three nodes to millions.

No one method suits every graph. An expander fills a factorisation in, but conjugate gradients solve it
in a few dozen steps. A mesh is the other way round. Approximate Cholesky copes with all that is left.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from weaklink.errors import InputError

Operator = Callable[[np.ndarray], np.ndarray]

_ALWAYS_FACTOR = 250
"""Up to this many nodes, factoring is the quickest way even for a single solve."""
FEW_EDGES = 5000
"""Up to this many edges, a request to factor is always granted."""
_WIDEST_BAND = 1000
_LARGEST_ENVELOPE = 1e8
"""Within these two, a factorisation takes seconds at worst."""
_MILD_RANGE = 1e4
"""Past this ratio of weights, the sums on the diagonal round away digits that matter."""
_FINEST = 1e-13
"""A smaller tolerance would chase rounding errors."""
_MOST_STEPS = 2000


class Laplacian:
    """Solves L·u = b, where the entries of b add up to 0; u is then fixed up to a constant.

    With `mirrored`, the matrix is 2I − L, which must be positive definite. `factor` asks for a sparse
    factorisation wherever one is affordable, which pays when there are many right-hand sides.
    Solutions are then good to rounding, whatever the tolerance.

    >>> path = Laplacian(3, np.array([0, 1]), np.array([1, 2]), np.array([1.0, 0.5]))
    >>> potential = path.solve(np.array([1.0, 0.0, -1.0]))
    >>> round(float(potential[0] - potential[2]), 9)
    3.0
    """

    def __init__(
        self,
        size: int,
        tail: np.ndarray,
        head: np.ndarray,
        weight: np.ndarray,
        *,
        mirrored: bool = False,
        factor: bool = False,
    ) -> None:
        self._size, self._mirrored = size, mirrored
        self._edges = tail, head, -weight if mirrored else weight
        self._shift = 2.0 if mirrored else 0.0
        self._wide = not mirrored and weight.max() > _MILD_RANGE * weight.min()
        self.factored = size <= _ALWAYS_FACTOR or (
            factor and (len(weight) <= FEW_EDGES or _fills_little(self._matrix))
        )
        self._precondition: Operator | None = self._factor() if self.factored else None

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        return _assemble(self._size, *self._edges, self._shift)

    @cached_property
    def _multiply(self) -> Operator:
        return _edge_by_edge(self._size, *self._edges) if self._wide else self._matrix.dot

    def borrow_from(self, other: "Laplacian") -> None:
        """Save making a preconditioner by using that of a system that differs in a few edges."""
        if not self.factored:
            self._precondition = other._precondition

    def solve(self, right: np.ndarray, tolerance: float = 1e-9) -> np.ndarray:
        """The solution for a vector, or for each column, to this relative error in the energy norm."""
        tolerance = max(tolerance, _FINEST)
        if self._precondition is None:
            if not self._wide and (found := self._solve_plainly(right, tolerance)) is not None:
                return found
            self._precondition = self._factor_roughly()
        if self.factored:
            if not self._wide:
                return self._precondition(right)
            tolerance = _FINEST
        found = _conjugate_gradients(self._multiply, self._precondition, right, tolerance)
        if found is None:
            raise InputError(
                "The network's equations can't be solved accurately, since its edges differ too much in "
                "strength; merge the ends of the strongest edges, or delete the weakest."
            )
        return found

    def _solve_plainly(self, right: np.ndarray, tolerance: float) -> np.ndarray | None:
        from weaklink.engines.jacobi import solve_by_diagonal  # Loads Numba, which small graphs do without.

        columns = []
        for column in right.reshape(self._size, -1).T:
            if (found := solve_by_diagonal(*self._edges, self._shift, column, tolerance)) is None:
                return None
            columns.append(found)
        return np.column_stack(columns).reshape(right.shape)

    def _factor(self) -> Operator:
        diagonal = self._matrix.diagonal()
        extra = np.zeros(len(diagonal))
        if self._wide:
            extra += 4e-16 * diagonal  # Keeps rounding from making a pivot zero.
        if not self._mirrored:
            # Tying one node to ground makes the matrix regular. No current takes that way.
            extra[diagonal.argmax()] += diagonal.max()
        regular = (self._matrix + sparse.diags_array(extra)).tocsc()
        return splu(regular, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve

    def _factor_roughly(self) -> Operator:
        from approx_chol import factorize

        matrix, size = self._matrix, self._matrix.shape[0]
        if self._mirrored:
            # The library needs negative entries off the diagonal, as the graph's double cover has.
            diagonal = sparse.diags_array(matrix.diagonal())
            matrix = sparse.block_array([[diagonal, diagonal - matrix], [diagonal - matrix, diagonal]])
        factor = factorize(matrix.tocsr())

        def solve(right: np.ndarray) -> np.ndarray:
            if right.ndim == 2:
                return np.column_stack([solve(column) for column in np.ascontiguousarray(right.T)])
            if not self._mirrored:
                return factor.solve(right)
            both = factor.solve(np.concatenate([right, -right]))
            return (both[:size] - both[size:]) / 2

        return solve


def _assemble(
    size: int, tail: np.ndarray, head: np.ndarray, weight: np.ndarray, shift: float
) -> sparse.csr_array:
    degree = np.bincount(tail, weight, size) + np.bincount(head, weight, size)
    nodes = np.arange(size, dtype=tail.dtype)
    entries = [-weight, -weight, shift + degree]
    places = np.concatenate([tail, head, nodes]), np.concatenate([head, tail, nodes])
    return sparse.csr_array((np.concatenate(entries), places), shape=(size, size))


def incidence(size: int, tail: np.ndarray, head: np.ndarray) -> sparse.csr_array:
    """One row for each edge, with 1 at its tail and −1 at its head."""
    ends = np.column_stack([tail, head]).ravel()
    starts = np.arange(0, len(ends) + 1, 2)
    return sparse.csr_array((np.tile([1.0, -1.0], len(tail)), ends, starts), shape=(len(tail), size))


def _edge_by_edge(size: int, tail: np.ndarray, head: np.ndarray, weight: np.ndarray) -> Operator:
    """Multiplies by taking differences first, so that a strong edge can't drown a weak one."""
    across = incidence(size, tail, head)
    gather = (across.T @ sparse.diags_array(weight)).tocsr()
    return lambda potential: gather @ (across @ potential)


def _fills_little(matrix: sparse.csr_array) -> bool:
    """Judges by a band ordering, which is quick to find; minimum degree does better still."""
    size = matrix.shape[0]
    position = np.empty(size, dtype=np.int64)
    position[reverse_cuthill_mckee(matrix, symmetric_mode=True)] = np.arange(size)
    width = position - np.minimum.reduceat(position[matrix.indices], matrix.indptr[:-1])
    return bool(width.sum() <= min(_LARGEST_ENVELOPE, _WIDEST_BAND * size))


def _conjugate_gradients(
    multiply: Operator, precondition: Operator, right: np.ndarray, tolerance: float
) -> np.ndarray | None:
    """All columns side by side; None on failure.

    SciPy's version takes one column, and stops on the residual, which says little about the energy.
    """
    solution, residual = np.zeros_like(right), right.copy()
    direction = precondition(residual)
    error = _dot(residual, direction)
    energy = 0 * error
    for _ in range(_MOST_STEPS):
        unsolved = error > tolerance**2 * energy
        if not unsolved.any():
            return solution
        image = multiply(direction)
        # A solved column stands still, and is kept from dividing by 0.
        length = unsolved * error / (_dot(direction, image) + ~unsolved)
        energy = energy + length * error
        solution += length * direction
        image *= length
        residual -= image
        corrected = precondition(residual)
        error, previous = _dot(residual, corrected), error
        direction *= unsolved * error / (previous + ~unsolved)
        direction += corrected
    return None


def _dot(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Not by BLAS, whose threads cost more than they save on so little work."""
    return np.einsum("i,i" if left.ndim == 1 else "ij,ij->j", left, right)
