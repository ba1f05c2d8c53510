"""Text tables: split the rows into cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import zip_longest

import numpy as np

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.files.source import Source
from weaklink.io.tables.cells import Cells, is_empty, shows_decimal
from weaklink.io.tables.forks import polars_is_safe
from weaklink.io.tables.layout import (
    COMMENTS,
    SAMPLE_ROWS,
    SPACES,
    Layout,
    Recogniser,
    cells_of,
    find_layout,
    words,
)
from weaklink.io.tables.sheet import Sheet

_BULK_BYTES = 2**20
"""From this size on, Polars saves more time than it takes to load."""


def read_delimited(source: Source, recognise: Recogniser) -> Sheet:
    """The table in a text file, without the titles and comments above it."""
    layout = find_layout(source, recognise)
    sheet = split(source, layout)
    sheet.format = {"\t": "tsv", SPACES: "edgelist"}.get(layout.delimiter, "csv")
    sheet.decimal_comma = _uses_decimal_comma(sheet, layout.delimiter)
    sheet.corrections = list(layout.corrections)
    if layout.names:
        return sheet.named(layout.names)
    _note_doubtful_comment(source, layout, sheet)
    return sheet


def _note_doubtful_comment(source: Source, layout: Layout, sheet: Sheet) -> None:
    """A row such as "#python #java" is skipped as a comment, but may be data."""
    match = re.match(rb"#\w.*", source.utf8) or re.search(rb"\n#\w.*", source.utf8)
    if match and len(cells_of(match[0].decode().strip(), layout.delimiter)) == layout.width:
        row = source.utf8.count(b"\n", 0, match.end()) + 1
        if sheet.rows is not None and row not in sheet.rows:
            source.notices.append(
                f"{source.where(row)} is skipped as a comment; quote any id that starts with #."
            )


def _width(cells: list[str]) -> int:
    """The number of cells up to the last one that is filled."""
    return next((len(cells) - blank for blank, cell in enumerate(reversed(cells)) if cell), 0)


def _uses_decimal_comma(sheet: Sheet, delimiter: str) -> bool:
    if delimiter == ",":
        return False
    sample = [cell for cells in sheet.columns.values() for cell in cells[:SAMPLE_ROWS]]
    if any(shows_decimal(cell, ",") for cell in sample):
        return True
    return delimiter == ";" and not any(shows_decimal(cell, ".") for cell in sample)


def split(source: Source, layout: Layout, comments: tuple[str, ...] = COMMENTS) -> Sheet:
    """The rows from the layout's first, without the blank ones and the comments."""
    limits.require_table_size(layout.width, source.line_count, len(source.utf8) // 10, source.name)
    stream = io.BytesIO(source.utf8)
    for _ in range(layout.first_row - 1):
        stream.readline()
    is_plain = layout.delimiter.isascii() and layout.quote == '"'
    if len(source.utf8) >= _BULK_BYTES and is_plain and polars_is_safe():
        from weaklink.io.tables import bulk

        if found := bulk.split(source.utf8[stream.tell() :], layout.delimiter, layout.width, comments):
            return _sheet(source, found[0], found[1] + layout.first_row)
    rows, kept = [], []
    for row, cells in _records(source, io.TextIOWrapper(stream, "utf-8", newline="\n"), layout, comments):
        if len(cells) != layout.width:
            _require_width(source, row, cells, layout)
        rows.append(row)
        kept.append(tuple(cells[: layout.width]))
    if not rows:
        raise InputError(f"{source.name} is empty, or has only comments; check the file.")
    columns = [list(cells[1:]) for cells in zip_longest([""] * layout.width, *kept, fillvalue="")]
    return _sheet(source, columns, np.array(rows, dtype=np.int32))


def _sheet(source: Source, columns: list[Cells], rows: np.ndarray) -> Sheet:
    # Spreadsheets pad their rows with empty cells, on either side.
    while len(columns) > 2 and not columns[-1][0] and is_empty(columns[-1]).all():
        columns.pop()
    while len(columns) > 2 and not columns[0][0] and is_empty(columns[0]).all():
        columns.pop(0)
    numbered = {str(position): cells for position, cells in enumerate(columns, 1)}
    return Sheet(source.name, len(rows), numbered, rows, headed=False)


def _records(
    source: Source, lines: Iterable[str], layout: Layout, comments: tuple[str, ...]
) -> Iterator[tuple[int, list[str]]]:
    if layout.delimiter == SPACES:
        for row, line in enumerate(lines, layout.first_row):
            cells = words(line.partition(" # ")[0])
            if cells and not line.lstrip().startswith(comments):
                yield row, cells
        return
    # Spaces after a closing quote are harmless, but a quote that never closes would swallow rows.
    quote = layout.quote
    padded = re.compile(rf"{quote} +(?=[{re.escape(layout.delimiter)}\n]|$)")
    tidy = (padded.sub(quote, line) if f"{quote} " in line else line for line in lines)
    reader = csv.reader(tidy, delimiter=layout.delimiter, quotechar=quote, skipinitialspace=True, strict=True)
    row = layout.first_row
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            # An id may start with "#", so only a row that doesn't fit the table is a comment.
            if any(cells) and not (cells[0].startswith(comments) and _is_remark(cells, layout.width)):
                yield row, cells
            row = layout.first_row + reader.line_num
    except csv.Error:
        raise source.error(row, f"a quote ({quote}) is not closed where its cell ends; close it.") from None


def _is_remark(cells: list[str], size: int) -> bool:
    return len(cells) != size or not any(cells[1:]) or cells[0].startswith(("# ", "% ", "// "))


def _require_width(source: Source, row: int, cells: list[str], layout: Layout) -> None:
    """A row may leave out its last cells, unless only spaces show which cell is which."""
    if layout.delimiter == SPACES:
        cure = "put names with spaces in quotes, or use --format adjacency for lists of neighbours"
    elif _width(cells) > layout.width:
        cure = f"put quotes round any cell that holds {layout.delimiter!r}"
    else:
        return
    raise source.error(row, f"there are {_width(cells)} cells where {layout.width} should be; {cure}.")
