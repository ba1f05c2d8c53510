"""Adjacency matrices: SciPy's, NumPy's, and the entries of a table that holds one."""

from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.files import limits
from weaklink.io.tables.sheet import Sheet

ONE_TRIANGLE = (
    "One triangle of the matrix is all 0, so each edge runs one way, from its row to its column; add "
    "--undirected if the other triangle was only left out."
)


def from_matrix(matrix: Any, name: str = "the matrix") -> Draft:
    """Each entry other than 0 is an edge of that weight. A symmetric matrix is undirected."""
    from scipy.sparse import coo_array

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"The matrix has shape {matrix.shape} and type {matrix.dtype}; pass a square, real one."
        )
    size = matrix.shape[0]
    limits.require_within(size, limits.NODES, "nodes", name)
    rows = coo_array(matrix, dtype=float).tocsr()
    rows.eliminate_zeros()
    # A matrix of distances has no zeros off its diagonal, and marks each missing edge as infinite.
    is_full = rows.nnz - np.count_nonzero(rows.diagonal()) == size * (size - 1)
    absent = np.isnan(rows.data) | (np.isposinf(rows.data) & is_full)
    rows.data[absent] = 0
    rows.eliminate_zeros()
    entries = rows.tocoo()
    draft = Draft(
        ids=list(range(size)),
        tail=entries.row.astype(np.int32),
        head=entries.col.astype(np.int32),
        nodes=Sheet(name, size),
        edges=Sheet(name, entries.nnz, {"weight": entries.data}),
        format="matrix",
        directed=bool((rows != rows.T).nnz),
        mirrors="always",
    )
    if absent.any():
        draft.notices.append("The matrix marks its missing edges as infinite or NaN.")
        draft.corrections.append("an entry that is infinite or NaN is no edge")
    if draft.directed and ((draft.tail <= draft.head).all() or (draft.tail >= draft.head).all()):
        draft.notices.append(ONE_TRIANGLE)
    return draft
