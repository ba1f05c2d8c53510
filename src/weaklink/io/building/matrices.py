"""Adjacency matrices: SciPy's, NumPy's, and tables with the nodes along both sides."""

from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.files import limits
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet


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
    entries = rows.tocoo()
    return Draft(
        ids=list(range(size)),
        tail=entries.row.astype(np.int32),
        head=entries.col.astype(np.int32),
        nodes=Sheet(name, size),
        edges=Sheet(name, entries.nnz, {"weight": entries.data}),
        format="matrix",
        directed=bool((rows != rows.T).nnz),
        mirrors="always",
    )


def from_labelled_matrix(sheet: Sheet) -> Draft | None:
    """None unless the first column repeats the header."""
    names = list(sheet.columns)
    if (
        sheet.size < 2
        or len(names) != sheet.size + 1
        or cells.texts(sheet.columns[names[0]]).tolist() != names[1:]
    ):
        return None
    columns = []
    for name in names[1:]:
        values, fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
        if fault:
            raise sheet.error(fault.element, f"the entry for {name!r} {fault.complaint}")
        columns.append(np.where(np.isnan(values), 0, values))
    draft = from_matrix(np.column_stack(columns), sheet.file)
    draft.ids, draft.format = names[1:], sheet.format
    draft.notices.append(
        f"{sheet.file} is read as a matrix: each entry other than 0 is an edge of that weight."
    )
    return draft
