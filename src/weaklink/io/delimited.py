"""Text tables: find the delimiter and the first row, and split the rows into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.io import limits
from weaklink.io.cells import Cells, is_empty, is_number, shows_decimal
from weaklink.io.sheet import Sheet
from weaklink.io.source import Source

Recogniser = Callable[[list[str]], bool]
"""Tells whether a row's cells are the header that a caller is looking for."""

SPACES = " "
"""As a delimiter, this stands for any run of spaces and tabs."""
COMMENTS = ("#", "%", "//")
SAMPLE_ROWS = 100
_DELIMITERS = ("\t", ";", "|", ",", "#", SPACES)
_DELIMITERS_OF = {"csv": _DELIMITERS[:-1], "tsv": ("\t",), "edgelist": (SPACES,)}
_LONGEST_TITLE = 30
_BULK_BYTES = 2**20
"""From this size on, Polars saves more time than it takes to load."""
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')

csv.field_size_limit(max(csv.field_size_limit(), 2**30))  # A line's geometry can be one very long cell.


class Layout(NamedTuple):
    delimiter: str
    first_row: int
    """Where the header or the data start."""
    width: int
    names: list[str] | None = None
    """The header, where it stands in a comment."""


def read_delimited(source: Source, recognise: Recogniser) -> Sheet:
    """The table in a text file, without the titles and comments above it."""
    layout = _layout(source, recognise)
    sheet = split(source, layout)
    sheet.format = {"\t": "tsv", SPACES: "edgelist"}.get(layout.delimiter, "csv")
    sheet.decimal_comma = _uses_decimal_comma(sheet, layout.delimiter)
    return sheet.named(layout.names) if layout.names else sheet


def words(line: str) -> list[str]:
    """A line's words, where quotes make one word of several."""
    return [quoted.strip() or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == SPACES:
        return words(line)
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]


def width(cells: list[str]) -> int:
    """The number of cells up to the last one that is filled."""
    return next((len(cells) - blank for blank, cell in enumerate(reversed(cells)) if cell), 0)


def _sample(source: Source) -> tuple[dict[int, str], dict[int, str]]:
    """The first lines by row: the comments at the top, and the lines below them."""
    comments: dict[int, str] = {}
    body: dict[int, str] = {}
    for row, raw in enumerate(io.BytesIO(source.utf8), 1):
        line = raw[: 2**20].decode(errors="ignore").rstrip("\n")
        if line.lstrip().startswith(COMMENTS):
            if not body:
                comments[row] = line
        elif line.strip(' \t,;"\u00a0'):
            body[row] = line
            if len(body) == SAMPLE_ROWS:
                break
    return dict(list(comments.items())[-_LONGEST_TITLE:]), body


def _layout(source: Source, recognise: Recogniser) -> Layout:
    comments, body = _sample(source)
    delimiters = _DELIMITERS_OF.get(source.format or "", _DELIMITERS)
    if body and (stated := re.fullmatch(r'"?sep=([^"\w])"?\s*', body[min(body)], re.IGNORECASE)):
        delimiters = (stated[1],)
        del body[min(body)]
    if not body:
        raise InputError(f"{source.name} is empty, or has only comments; check the file.")
    tables = {mark: {row: _cells(line, mark) for row, line in body.items()} for mark in delimiters}
    delimiter = _delimiter(tables, recognise)
    table = tables[delimiter]
    if delimiter == SPACES and _opens_with_counts(source, table):
        source.notices.append(f"{source.where(min(table))} was taken for the numbers of nodes and edges.")
        del table[min(table)]
    first = first_row(source, table, recognise)
    size = len(table[first])
    if recognise(table[first]):
        return Layout(delimiter, first, size)
    if delimiter != SPACES:
        size = max(size, _usual_width(table.values()))
    for line in reversed(comments.values()):
        # "#" may head a column of row numbers, or stand before the whole header, as NumPy puts it.
        for names in _cells(line, delimiter), _cells(line.lstrip("#%/ \t") or "#", delimiter):
            if len(names) == size and recognise(names):
                return Layout(delimiter, first, size, names)
    return Layout(delimiter, first, size)


def _delimiter(tables: dict[str, dict[int, list[str]]], recognise: Recogniser) -> str:
    """The one that shows a header, else the one that splits the rows most evenly."""
    fitness = {mark: _fitness(table, mark) for mark, table in tables.items()}
    ranked = sorted(tables, key=lambda mark: -fitness[mark])
    headed = [mark for mark in ranked if _header_row(tables[mark], recognise, least_width=2)]
    if headed and (headed[0] != SPACES or ranked[0] == SPACES):
        return headed[0]
    return "," if "," in tables and _is_one_column(tables, fitness, recognise) else ranked[0]


def _is_one_column(
    tables: dict[str, dict[int, list[str]]], fitness: dict[str, float], recognise: Recogniser
) -> bool:
    top = next(iter(tables[","].values()))
    return not any(fitness.values()) or (len(top) == 1 and recognise(top))


def _opens_with_counts(source: Source, table: dict[int, list[str]]) -> bool:
    """Whether the first row is "nodes edges": it counts the rows below it, and no id there is higher."""
    first, *below = table.values()
    numbers = first + [cell for cells in below for cell in cells[:2]]
    if len(first) not in (2, 3) or not below or not all(n.isdecimal() and len(n) < 19 for n in numbers):
        return False
    if len(first) == len(below[0]) and (len(first) == 3 or len(below) < 5):
        return False
    is_highest = int(first[0]) >= max(map(int, numbers[len(first) :]))
    return is_highest and int(first[-1]) == source.utf8.rstrip().count(b"\n") + 1 - min(table)


def _usual_width(rows: Iterable[list[str]]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda size: (counts[size], size))


def _fitness(table: dict[int, list[str]], delimiter: str) -> float:
    """The share of rows that the delimiter splits alike."""
    rows = list(table.values())
    usual = _usual_width(rows)
    if usual < 2:
        return 0
    share = sum(len(cells) == usual for cells in rows) / len(rows)
    if delimiter == SPACES:
        # Names have spaces in them, so any other delimiter that splits most rows is likelier.
        return share / 2
    # In "1 2 0,5" the comma is a decimal mark, in "1 2 # road" the sign starts a comment, and in "1 2\t7"
    # the tab is only a space.
    pattern = {",": r"\S+\s+\S+\s+-?\d+", "#": r"\S+\s.*", "\t": r"\d+ +\d+"}.get(delimiter)
    return share / 4 if pattern and all(re.fullmatch(pattern, cells[0]) for cells in rows if cells) else share


def _header_row(table: dict[int, list[str]], recognise: Recogniser, least_width: int) -> int | None:
    rows = list(table.values())
    for position, (row, cells) in enumerate(islice(table.items(), _LONGEST_TITLE)):
        if len(cells) >= least_width and recognise(cells):
            # Among rows of data, "u v" is an edge. Rows of data share their nodes, and a title's don't.
            above = [other[:2] for other in rows[:position] if sum(map(bool, other)) == len(cells)]
            ends = Counter(cell for other in rows for cell in set(other[:2]) if other != cells)
            suspects = [cell for other in above for cell in other]
            if not above or not (any(ends[cell] > 1 for cell in suspects) or any(ends[c] for c in cells[:2])):
                return row
    return None


def first_row(source: Source, table: dict[int, list[str]], recognise: Recogniser) -> int:
    """The row where a table starts, of its first rows by number. A notice tells of any title above it."""
    first = _header_row(table, recognise, min(2, _usual_width(table.values())))
    if first is None:
        last = table[max(table)]
        rows = (row for row, cells in islice(table.items(), _LONGEST_TITLE) if not _is_title(cells, last))
        first = next(rows, min(table))
    if first != min(table):
        title = " ".join(filter(None, table[min(table)]))[:60]
        source.notices.append(f"{source.name}: all above row {first} was taken for a title ({title!r}).")
    return first


def _is_title(cells: list[str], data: list[str]) -> bool:
    if sum(map(bool, cells)) == 1:
        return sum(map(bool, data)) > 1
    return len(cells) != len(data) and all(map(is_number, data[:2])) and not is_number(cells[0])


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
    if len(source.utf8) >= _BULK_BYTES and layout.delimiter.isascii():
        from weaklink.io import bulk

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
    tidy = (
        re.sub(rf'" +(?=[{re.escape(layout.delimiter)}\n]|$)', '"', line) if '" ' in line else line
        for line in lines
    )
    reader = csv.reader(tidy, delimiter=layout.delimiter, skipinitialspace=True, strict=True)
    row = layout.first_row
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            # An id may start with "#", so only a row that doesn't fit the table is a comment.
            if any(cells) and not (cells[0].startswith(comments) and _is_remark(cells, layout.width)):
                yield row, cells
            row = layout.first_row + reader.line_num
    except csv.Error:
        raise source.error(row, 'a quote (") is not closed where its cell ends; close it.') from None


def _is_remark(cells: list[str], size: int) -> bool:
    return len(cells) != size or not any(cells[1:]) or cells[0].startswith(("# ", "% ", "// "))


def _require_width(source: Source, row: int, cells: list[str], layout: Layout) -> None:
    """A row may leave out its last cells, unless only spaces show which cell is which."""
    if layout.delimiter == SPACES:
        cure = "put names with spaces in quotes, or use --format adjacency for lists of neighbours"
    elif width(cells) > layout.width:
        cure = f"put quotes round any cell that holds {layout.delimiter!r}"
    else:
        return
    raise source.error(row, f"there are {width(cells)} cells where {layout.width} should be; {cure}.")
