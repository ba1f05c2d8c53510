"""The work on large tables that Polars does faster than plain Python, with the same results."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl


def floats(cells: pl.Series) -> np.ndarray | None:
    """The cells as floats, with NaN for an empty one; None if any is not a number."""
    values = cells.cast(pl.Float64, strict=False)
    if values.null_count() and values.null_count() != (cells == "").sum():
        return None
    return values.to_numpy(writable=True)


def distinct(columns: Sequence[pl.Series]) -> tuple[list[Any], list[np.ndarray]]:
    """The distinct cells as they first appear, row by row, and each column as indices into them."""
    cells = pl.concat(columns)
    spellings = cells.unique()
    codes = cells.cast(pl.Enum(spellings)).to_physical().to_numpy().reshape(len(columns), -1)
    first = np.full(len(spellings), len(cells), dtype=np.int64)
    for offset, column in enumerate(codes):
        np.minimum.at(first, column, np.arange(offset, len(cells), len(columns)))
    order = np.argsort(first)
    rank = np.empty(len(order), dtype=np.int32)
    rank[order] = np.arange(len(order))
    return spellings[order].to_list(), [rank[column] for column in codes]
