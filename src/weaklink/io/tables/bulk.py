"""The work on large tables that Polars does faster than plain Python, with the same results."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import numpy as np
import polars as pl


def split(
    text: bytes, delimiter: str, width: int, comments: tuple[str, ...]
) -> tuple[list[pl.Series], np.ndarray] | None:
    """The columns of the rows that aren't blank, and those rows' positions. A space stands for any run.

    None if the text has anything unusual, which the slower reader then accepts or explains.
    """
    if any(control in text for control in b"\v\f\x1c\x1d\x1e\x1f"):
        return None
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
    may_be_padded = not text.isascii() or any(gap.encode() in text for gap in " \t" if gap != delimiter)
    columns = [column.str.strip_chars() if may_be_padded else column for column in frame]
    columns = [column.fill_null("") if column.null_count() else column for column in columns]
    rows = np.arange(frame.height, dtype=np.int32)
    if (columns[0] == "").any():
        filled = np.any([(column != "").to_numpy() for column in columns], axis=0)
        columns, rows = [column.filter(filled) for column in columns], rows[filled]
    if delimiter == " ":
        has_other_gaps = not text.isascii() and any(column.str.contains(r"\s").any() for column in frame)
        is_unusual = has_other_gaps or (columns[-1] == "").any()
    else:
        marks = [mark for mark in comments if mark[:1].encode() in text]
        is_unusual = any(columns[0].str.starts_with(mark).any() for mark in marks)
    return None if is_unusual or not len(rows) else (columns, rows)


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


def distinct(given: Sequence[pl.Series | np.ndarray]) -> tuple[list[Any], list[np.ndarray]]:
    """The distinct cells as they first appear, row by row, and each column as indices into them."""
    columns = [pl.Series(column) for column in given]
    numbers = list(takewhile(lambda found: found is not None, map(_small_numbers, columns)))
    if len(numbers) < len(columns):
        return _distinct_by_hash(columns)
    values, codes = _distinct_numbers(numbers)
    return pl.Series(values).cast(columns[0].dtype).to_list(), codes


def _small_numbers(cells: pl.Series) -> Any:
    """The cells as an array, if each is a whole number, plainly spelled and small enough to index with."""
    if not len(cells) or not str(cells[0]).isdigit():
        return None
    parsed = cells.cast(pl.UInt32, strict=False)
    if parsed.null_count() or (numbers := parsed.to_numpy()).max() > 4 * len(cells):
        return None
    if cells.dtype != pl.String:
        return numbers
    # Any cell such as 007 makes the column longer than its numbers' digits.
    digits = len(numbers) + sum(np.count_nonzero(numbers >= 10**power) for power in range(1, 10))
    return numbers if cells.str.len_bytes().cast(pl.Int64).sum() == digits else None


def _distinct_numbers(columns: list[np.ndarray]) -> tuple[np.ndarray, list[np.ndarray]]:
    end = len(columns) * len(columns[0])
    first = np.full(max(column.max() for column in columns) + 1, end, dtype=np.int32)
    for offset, column in enumerate(columns):
        np.minimum.at(first, column, np.arange(offset, end, len(columns), dtype=np.int32))
    present = np.flatnonzero(first < end)
    values = present[np.argsort(first[present])]
    code = np.empty(len(first), dtype=np.int32)
    code[values] = np.arange(len(values))
    return values, [code[column] for column in columns]


def _distinct_by_hash(columns: list[pl.Series]) -> tuple[list[Any], list[np.ndarray]]:
    """Sorting the hashes is several times faster than a hash table, whose every step misses the cache."""
    height, width = len(columns[0]), len(columns)
    cells = pl.concat(columns, rechunk=False)
    first = _first_with_hash(columns)
    codes, values = _number(cells, first, width)
    # The few cells that only share a hash with an earlier one are matched again, by their text.
    differs = [(values[codes[offset::width]] != column).to_numpy() for offset, column in enumerate(columns)]
    if len(strays := np.flatnonzero(np.column_stack(differs))):
        seen: dict[Any, int] = {}
        spellings = cells[strays % width * height + strays // width]
        first[strays] = list(map(seen.setdefault, spellings, strays.tolist()))
        codes, values = _number(cells, first, width)
    return values.to_list(), [codes[offset::width].copy() for offset in range(width)]


def _first_with_hash(columns: Sequence[pl.Series]) -> np.ndarray:
    """For each cell, counting row by row, the position of the first cell with the same hash."""
    keys = np.column_stack([_hashes(column) for column in columns]).ravel()
    bits = np.uint64(len(keys).bit_length())
    keys <<= bits
    keys |= np.arange(len(keys), dtype=np.uint32)
    keys.sort()
    position = keys.astype(np.uint32) & np.uint32(2 ** int(bits) - 1)
    keys >>= bits
    starts = np.flatnonzero(np.concatenate([[True], keys[1:] != keys[:-1]])[: len(keys)])
    first = np.empty(len(keys), dtype=np.int32)
    first[position] = np.repeat(position[starts], np.diff(starts, append=len(keys)))
    return first


def _hashes(cells: pl.Series) -> np.ndarray:
    return cells.hash().to_numpy()


def _number(cells: pl.Series, first: np.ndarray, width: int) -> tuple[np.ndarray, pl.Series]:
    """Each cell's code, from the position of its first appearance, and each code's cell."""
    is_first = first == np.arange(len(first), dtype=np.int32)
    firsts = np.flatnonzero(is_first)
    codes = (np.cumsum(is_first, dtype=np.int32) - 1)[first]
    return codes, cells[firsts % width * (len(cells) // width) + firsts // width].rechunk()
