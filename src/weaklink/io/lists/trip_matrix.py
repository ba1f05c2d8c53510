"""A trip table as a matrix: a row for each origin, and a column for each destination."""

from collections.abc import Callable

import numpy as np

from weaklink.errors import InputError
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet

IsEnd = Callable[[str], bool]
"""Tells whether a name is that of a node or a zone."""

_TOTALS = ("total", "totals", "sum", "all", "grand total", "row total", "column total")
_DASHES = ("-", "–", "—")


def heads_matrix(row: list[str], is_end: IsEnd) -> bool:
    """Whether a row, seen alone, can only be the head of a matrix: a corner, and then destinations."""
    labels = [name for name in row[1:] if name and not _is_total(name, is_end)]
    is_wide = len(labels) > 2 or (len(labels) == 2 and not row[0])
    has_corner = not is_end(row[0]) and not cells.is_number(row[0])
    return is_wide and has_corner and sum(map(is_end, labels)) > len(labels) / 2


def as_long(sheet: Sheet, is_end: IsEnd) -> Sheet | None:
    """A matrix as rows of source, target and flow, less its zeros and diagonal. None if it is no matrix."""
    top = _names(sheet) if sheet.headed else sheet.row(0)
    columns = list((sheet if sheet.headed else sheet.with_header()).columns.values())
    rows = (np.arange(1, sheet.size + 1) if sheet.rows is None else sheet.rows)[0 if sheet.headed else 1 :]
    if sheet.index is not None and all(map(is_end, top)):
        top, columns = ["", *top], [sheet.index, *columns]
    if len(top) < 3 or not len(rows):
        return None
    side = cells.texts(columns[0]).tolist()
    is_square = side == top[1:] and (len(side) > 2 or not is_end(top[0]))
    if not is_square and not heads_matrix(top, is_end):
        return None
    kept = np.flatnonzero([not _is_total(name, is_end) for name in side])
    origins, rows = np.array(side, dtype=object)[kept], rows[kept]
    by_target = [
        (name, cells.take(column, kept))
        for name, column in zip(top[1:], columns[1:], strict=True)
        if not _is_total(name, is_end) and (name or not cells.is_empty(column).all())
    ]
    targets = np.array([name for name, _ in by_target], dtype=object)
    for names, what in (origins, "row"), (targets, "column"):
        distinct, counts = np.unique(names, return_counts=True)
        if (counts > 1).any():
            raise InputError(
                f"{sheet.file}: {distinct[counts.argmax()]!r} heads more than one {what}; keep one."
            )
    for name in targets:
        if not is_end(name):
            raise InputError(
                f"{sheet.file}: the column {name[:40]!r} is no node or zone; rename it, or drop it."
            )
    flows = _flows(sheet, [column for _, column in by_target], rows, targets)
    row, column = np.nonzero((flows > 0) & (origins[:, None] != targets))
    long = {"source": origins[row].tolist(), "target": targets[column].tolist(), "flow": flows[row, column]}
    return Sheet(sheet.file, len(row), long, rows[row])


def _names(sheet: Sheet) -> list[str]:
    """The header as it was written. A sheet numbers a blank name, and marks one that then repeats."""
    names = [name.removesuffix(f" ({place})") for place, name in enumerate(sheet.columns, 1)]
    return ["" if sheet.index is None and names[0] == sheet.index_column() else names[0], *names[1:]]


def _is_total(name: str, is_end: IsEnd) -> bool:
    return name.casefold() in _TOTALS and not is_end(name)


def _flows(sheet: Sheet, columns: list[cells.Cells], rows: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """All the cells keep to one decimal mark. An empty one, or a dash, is no trip."""
    texts = ["" if cell in _DASHES else cell for column in columns for cell in cells.texts(column).tolist()]
    flows, fault = cells.floats(texts, decimal_comma=sheet.decimal_comma)
    wrong = np.flatnonzero((flows < 0) | (flows == np.inf))
    if fault or len(wrong):
        index, complaint = fault or (wrong[0], f"is {texts[wrong[0]]}; give a finite number of 0 or more.")
        column, row = divmod(int(index), len(rows))
        raise InputError(f"{sheet.file}, row {rows[row]}: the flow to {targets[column]!r} {complaint}")
    return flows.reshape(len(columns), len(rows)).T
