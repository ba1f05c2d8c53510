"""A column's cells, and their conversion to arrays.

Small files give lists, so that they never wait for Polars to load; large ones give Polars series.
"""

import math
import re
from collections.abc import Sequence
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from weaklink.io.tables.forks import polars_is_safe
from weaklink.model.table import Fault

Cells = Any
"""A list or a Polars series of trimmed text, with "" for an empty cell; or an array of anything."""

_GAPS = " '’\u00a0\u2009\u202f"
_SPELLINGS = {
    decimal: re.compile(
        rf"[-+]?([1-9]\d{{0,2}}([{thousands}{_GAPS}]\d{{3}})+|\d*)([{decimal}]\d*)?([eE][-+]?\d+)?"
    )
    for decimal, thousands in (".,", ",.")
}


def from_values(values: Sequence[Any]) -> Cells:
    """Cells from Python objects, with None for an empty one."""
    kinds = set(map(type, values)) - {type(None)}
    if all(issubclass(kind, Real) and kind is not bool for kind in kinds):
        try:
            return np.array(values, dtype=float)
        except OverflowError:
            pass
    return ["" if _is_missing(value) else str(value).strip() for value in values]


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def plain(cells: Cells) -> Cells:
    """The cells as text or as floats, whatever a frame held."""
    if not isinstance(cells, np.ndarray):
        return cells
    return from_values(cells.tolist()) if cells.dtype == object else cells.astype(float, copy=False)


def equal_to(cells: Cells, text: str) -> np.ndarray:
    """Marks the cells that hold this text."""
    if isinstance(cells, list):
        return np.fromiter(map(text.__eq__, cells), bool, len(cells))
    return np.asarray(cells == text, dtype=bool)


def is_empty(cells: Cells) -> np.ndarray:
    if isinstance(cells, np.ndarray) and cells.dtype != object:
        return np.isnan(cells)
    return equal_to(texts(cells) if isinstance(cells, np.ndarray) else cells, "")


def take(cells: Cells, indices: np.ndarray) -> Cells:
    return [cells[index] for index in indices.tolist()] if isinstance(cells, list) else cells[indices]


def distinct(*columns: Cells) -> tuple[list[Any], list[np.ndarray]]:
    """The distinct cells as they first appear, row by row, and each column as indices into them.

    >>> names, (tail, head) = distinct(["b", "a"], ["c", "b"])
    >>> names, tail.tolist(), head.tolist()
    (['b', 'c', 'a'], [0, 2], [1, 0])
    """
    are_integers = all(isinstance(column, np.ndarray) and column.dtype == np.int64 for column in columns)
    if (are_integers and polars_is_safe()) or not any(
        isinstance(column, list | np.ndarray) for column in columns
    ):
        from weaklink.io.tables import bulk

        return bulk.distinct(columns)
    lists = [column.tolist() if isinstance(column, np.ndarray) else column for column in columns]
    index = {cell: i for i, cell in enumerate(dict.fromkeys(chain.from_iterable(zip(*lists, strict=True))))}
    return list(index), [np.fromiter(map(index.__getitem__, cells), np.int32, len(cells)) for cells in lists]


def texts(cells: Cells) -> np.ndarray:
    """The cells as an object array of text. A whole number has no decimals."""
    if isinstance(cells, np.ndarray):
        cells = list(map(_spelled, cells.tolist()))
    spellings, (codes,) = distinct(cells)
    return np.array(spellings, dtype=object)[codes]


def _spelled(value: Any) -> str:
    if _is_missing(value):
        return ""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def plain_floats(cells: Cells, *, decimal_comma: bool = False) -> np.ndarray | None:
    """The cells as floats, with NaN for an empty one; None unless each has a decimal mark at most."""
    if isinstance(cells, np.ndarray):
        return cells
    if not isinstance(cells, list):
        from weaklink.io.tables import bulk

        return bulk.floats(cells, decimal_comma=decimal_comma)
    if decimal_comma:
        if any("." in cell for cell in cells):
            return None
        cells = [cell.replace(",", ".") for cell in cells]
    try:
        return np.array([float(cell or "nan") for cell in cells], dtype=float)
    except ValueError:
        return None


def is_number(cell: str) -> bool:
    """Whether the text is a number in any of the spellings that are read."""
    return bool(cell) and any(_parse(cell, decimal) is not None for decimal in ".,")


def shows_decimal(cell: str, mark: str) -> bool:
    """Whether the text is a number only if `mark` is the decimal mark."""
    return mark in cell and [decimal for decimal in ".," if _parse(cell, decimal) is not None] == [mark]


def floats(cells: Cells, *, decimal_comma: bool = False) -> tuple[np.ndarray, Fault | None]:
    """The cells as floats, however people spell them, and the first cell that is unreadable or ambiguous.

    A column keeps to one decimal mark. `decimal_comma` says that its file seems to use the comma.

    >>> floats(["1.200,5", "3"])
    (array([1200.5,    3. ]), None)
    >>> floats(["7", "1,200"])[1].element
    1
    """
    cells = plain(cells)
    if isinstance(cells, np.ndarray):
        return cells, None
    if (quick := plain_floats(cells, decimal_comma=decimal_comma)) is not None:
        return quick, None
    spellings, (codes,) = distinct(cells)
    usual, other = (
        [_parse(cell, decimal) for cell in spellings] for decimal in (",." if decimal_comma else ".,")
    )
    best = min(usual, other, key=lambda values: values.count(None))
    values = np.array(best, dtype=float)
    if None in best:
        culprit = best.index(None)
        mixed = is_number(spellings[culprit])
        cure = "use one decimal mark in the whole column." if mixed else "give it a number."
    elif None not in usual and None not in other and (doubtful := _doubtful(spellings, decimal_comma)):
        culprit = doubtful[0]
        cure = "its mark could be for decimals or for thousands, so drop the mark or add a decimal place."
    else:
        return values[codes], None
    return values[codes], Fault(int((codes == culprit).argmax()), f"is {spellings[culprit][:40]!r}; {cure}")


def _doubtful(spellings: list[str], decimal_comma: bool) -> list[int]:
    """Of cells that read either way, those whose mark isn't the file's decimal mark."""
    return [index for index, cell in enumerate(spellings) if ("." if decimal_comma else ",") in cell]


def _parse(cell: str, decimal: str) -> float | None:
    cell = cell.replace("−", "-").replace("∞", "inf")
    if _SPELLINGS[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-+\deE{decimal}]", "", cell).replace(",", ".")
    elif "." in cell:
        return None
    try:
        return float(cell or "nan")
    except ValueError:
        return None
