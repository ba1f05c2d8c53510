"""The work on large tables that Polars does faster than plain Python, with the same results."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl


def split(
    text: bytes, delimiter: str, width: int, comments: tuple[str, ...]
) -> tuple[list[pl.Series], np.ndarray] | None:
    """The columns of the rows that aren't blank, and those rows' positions. A space stands for any run.

    None if the text has anything unusual, which the slower reader then accepts or explains.
    """
    if delimiter == " ":
        if b'"' in text or b" # " in text:
            return None
        text = _single_spaced(text, comments)
    schema = {str(position): pl.String for position in range(width)}
    try:
        frame = pl.read_csv(text, has_header=False, separator=delimiter, schema=schema)
    except pl.exceptions.PolarsError:
        return None
    if frame.height != text.count(b"\n") + (not text.endswith(b"\n")):
        return None
    if b'"' in text and any(column.str.contains('"', literal=True).any() for column in frame):
        return None
    frame = frame.select(pl.all().str.strip_chars().fill_null(""))
    filled = frame.select(pl.any_horizontal(pl.all() != "")).to_series()
    if not filled.all():
        frame = frame.filter(filled)
    first, last = frame.to_series(0), frame.to_series(-1)
    if (
        (last == "").any()
        if delimiter == " "
        else any(first.str.starts_with(mark).any() for mark in comments)
    ):
        return None
    return frame.rechunk().get_columns(), np.flatnonzero(filled.to_numpy()).astype(np.int32)


def _single_spaced(text: bytes, comments: tuple[str, ...]) -> bytes:
    """With one space between words and none around them, and with comments blanked."""
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    text = text.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")
    if any(mark.encode() in text for mark in comments):
        text = re.sub(rf"\n(?:{'|'.join(map(re.escape, comments))}).*".encode(), b"\n", text)
    return text


def floats(cells: pl.Series, *, decimal_comma: bool) -> np.ndarray | None:
    """The cells as floats, with NaN for an empty one; None if any is not a plain number."""
    if decimal_comma:
        if cells.str.contains(".", literal=True).any():
            return None
        cells = cells.str.replace(",", ".", literal=True)
    values = cells.cast(pl.Float64, strict=False)
    if values.null_count() and values.null_count() != (cells == "").sum():
        return None
    return values.to_numpy(writable=True)


def encode(columns: Sequence[pl.Series]) -> tuple[Any, Any]:
    """The distinct cells, in any order, and each column as indices into them."""
    cells = pl.concat(columns)
    spellings = cells.unique()
    codes = cells.cast(pl.Enum(spellings)).to_physical().to_numpy()
    return spellings, codes.reshape(len(columns), len(columns[0]))
