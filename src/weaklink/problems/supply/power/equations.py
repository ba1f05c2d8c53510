"""Sparse linear equations with many right-hand sides."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from weaklink.engines.jit import kernel
from weaklink.problems.supply.power.outages import add_multiple


class Equations:
    """SuperLU's factors, applied to whole rows at once. On a power grid, its own solve is far slower."""

    def __init__(self, matrix: Any) -> None:
        factors = splu(sparse.csc_array(matrix), relax=1, panel_size=1)
        self._rows, self._columns = np.argsort(factors.perm_r), factors.perm_c
        self._diagonal = factors.U.diagonal()[:, np.newaxis]
        upper = sparse.triu(sparse.diags_array(1 / factors.U.diagonal()) @ factors.U, 1, format="csr").tocoo()
        lower = sparse.tril(factors.L, -1, format="csr").tocoo()
        self._down = lower.row, lower.col, lower.data
        self._up = upper.row[::-1].copy(), upper.col[::-1].copy(), upper.data[::-1].copy()

    def solve(self, sides: np.ndarray) -> np.ndarray:
        """A column of unknowns for each column of `sides`."""
        values = np.ascontiguousarray(sides[self._rows])
        _substitute(values, *self._down)
        values /= self._diagonal
        _substitute(values, *self._up)
        return values[self._columns]


@kernel
def _substitute(values: np.ndarray, row: np.ndarray, column: np.ndarray, entry: np.ndarray) -> None:
    for place in range(len(entry)):
        add_multiple(values[row[place]], -entry[place], values[column[place]])
