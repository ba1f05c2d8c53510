"""How a text table is laid out: its delimiter, and where it starts below any title."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from itertools import islice
from typing import NamedTuple

from weaklink.errors import InputError
from weaklink.io.files.source import Source
from weaklink.io.tables.cells import is_number

Recogniser = Callable[[list[str]], bool]
"""Tells whether a row's cells are the header that a caller is looking for."""

SPACES = " "
"""As a delimiter, this stands for any run of spaces and tabs."""
COMMENTS = ("#", "%", "//", "```")
SAMPLE_ROWS = 100
_DELIMITERS = ("\t", ";", "|", ",", "#", SPACES)
_DELIMITERS_OF = {"csv": _DELIMITERS[:-1], "tsv": ("\t",), "edgelist": (SPACES,)}
# Rows that are parted by spaces, though they hold a delimiter: as a decimal mark ("1 2 0,5"), in ids
# ("gi|1 gi|2"), before a comment ("1 2 # road"), or as one more space.
_INSIDE_WORDS = {
    ",": r"[^\s,]+\s+[^\s,]+\s+-?\d+(,|$)",
    "|": r"[^\s|]+\|\S+\s+[^\s|]+\|",
    "#": r"\S+\s",
    "\t": r"\d+ +\d+(\t|$)",
}
_LONGEST_TITLE = 30
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')

csv.field_size_limit(max(csv.field_size_limit(), 2**30))  # A line's geometry can be one very long cell.


class Layout(NamedTuple):
    delimiter: str
    first_row: int
    """Where the header or the data start."""
    width: int
    names: list[str] | None = None
    """The header, where it stands in a comment or lacks its first cell."""
    quote: str = '"'
    corrections: tuple[str, ...] = ()


def words(line: str) -> list[str]:
    """A line's words, where quotes make one word of several."""
    return [quoted.strip() or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


def cells_of(line: str, delimiter: str, quote: str = '"') -> list[str]:
    if delimiter == SPACES:
        return words(line)
    (cells,) = csv.reader([line], delimiter=delimiter, quotechar=quote, skipinitialspace=True)
    return [cell.strip() for cell in cells]


def _sample(source: Source) -> tuple[dict[int, str], dict[int, str]]:
    """The first lines by row: the comments at the top, and the lines below them."""
    comments: dict[int, str] = {}
    body: dict[int, str] = {}
    for row, raw in enumerate(io.BytesIO(source.utf8), 1):
        line = raw[: 2**20].decode(errors="ignore").rstrip("\n")
        if line.lstrip().startswith(COMMENTS):
            if not body:
                comments[row] = line
        elif re.search(r'[^\s,;"]', line):
            body[row] = line
            if len(body) == SAMPLE_ROWS:
                break
    return dict(list(comments.items())[-_LONGEST_TITLE:]), body


def find_layout(source: Source, recognise: Recogniser) -> Layout:
    """Judged from the first rows alone."""
    comments, body = _sample(source)
    delimiters = _DELIMITERS_OF.get(source.format or "", _DELIMITERS)
    if body and (stated := re.fullmatch(r'"?sep=([^"\w])"?\s*', body[min(body)], re.IGNORECASE)):
        delimiters = (stated[1],)
        del body[min(body)]
    if not body:
        raise InputError(f"{source.name} is empty, or has only comments; check the file.")
    tables = {mark: {row: cells_of(line, mark) for row, line in body.items()} for mark in delimiters}
    delimiter = _delimiter(tables, recognise)
    quote, corrections = '"', []
    if delimiter != SPACES and SPACES in tables and _is_spaced(body, tables[SPACES], delimiter, recognise):
        corrections.append(f"spaces part the cells, and {delimiter!r} doesn't")
        delimiter = SPACES
    table = tables[delimiter]
    if delimiter != SPACES and _uses_apostrophes(source, body, delimiter):
        quote, table = "'", {row: cells_of(line, delimiter, "'") for row, line in body.items()}
        corrections.append("apostrophes quote the cells")
    if delimiter == SPACES and _opens_with_counts(source, table):
        source.notices.append(f"{source.where(min(table))} was taken for the numbers of nodes and edges.")
        del table[min(table)]
    top, *below = table.values()
    if _lacks_corner(top, below, recognise):
        corrections += [] if recognise(top) else ["the first row names the columns of a matrix"]
        return Layout(delimiter, list(table)[1], len(top) + 1, ["index", *top], quote, tuple(corrections))
    start = _start(source, table, delimiter, list(comments.values()), recognise)
    return Layout(delimiter, *start, quote, tuple(corrections))


def _start(
    source: Source, table: dict[int, list[str]], delimiter: str, comments: list[str], recognise: Recogniser
) -> tuple[int, int, list[str] | None]:
    """The first row to split, the width, and any header that stands in a comment."""
    first = first_row(source, table, recognise)
    size = len(table[first])
    if recognise(table[first]):
        return first, size, None
    if delimiter != SPACES:
        size = max(size, _usual_width(table.values()))
    for line in reversed(comments):
        # "#" may head a column of row numbers, or stand before the whole header, as NumPy puts it.
        for names in cells_of(line, delimiter), cells_of(line.lstrip("#%/ \t") or "#", delimiter):
            if len(names) == size and recognise(names):
                return first, size, names
    return first, size, None


def _lacks_corner(top: list[str], below: list[list[str]], recognise: Recogniser) -> bool:
    """Whether the rows have names or numbers that the header has no cell for, as R and pandas print them."""
    if len(below) < 2 or any(len(cells) != len(top) + 1 for cells in below):
        return False
    side = [cells[0] for cells in below]
    if side == top or (len(below) == SAMPLE_ROWS - 1 and side == top[: len(side)]):
        return len(top) > 2 or not is_number(top[0])
    # A row has one cell more too if it ends with the delimiter, or if its last column has no name.
    is_counted = side in (list(map(str, range(start, start + len(side)))) for start in (0, 1))
    return is_counted and recognise(top) and all(cells[-1] and not is_number(cells[1]) for cells in below)


def _is_spaced(
    body: dict[int, str], spaced: dict[int, list[str]], delimiter: str, recognise: Recogniser
) -> bool:
    """Whether spaces split every row alike, and the delimiter is only inside quotes or not in the header."""
    widths = set(map(len, spaced.values()))
    if len(widths) > 1 or min(widths) < 2 or delimiter == "\t" or delimiter not in "".join(body.values()):
        return False
    top = min(body)
    return (delimiter not in body[top] and recognise(spaced[top])) or not any(
        delimiter in bare for line in body.values() for _, bare in _WORD.findall(line)
    )


def _uses_apostrophes(source: Source, body: dict[int, str], delimiter: str) -> bool:
    """Whether a row fits the table only if apostrophes are its quotes, as in GridKit's files."""
    if b"'" not in source.utf8 or not delimiter.isascii():
        return False
    mark = re.escape(delimiter).encode()
    quoted = re.search(
        rb"'(?<![^\n%b]')[^'\n%b]*+%b[^'\n]*+'(?![^\n%b])" % (mark, mark, mark, mark), source.utf8
    )
    if quoted is None:
        return False
    start, end = source.utf8.rfind(b"\n", 0, quoted.start()) + 1, source.utf8.find(b"\n", quoted.end())
    line = source.utf8[start : None if end < 0 else end].decode()
    width = _usual_width(cells_of(other, delimiter, "'") for other in body.values())
    header = len(cells_of(body[min(body)], delimiter))
    fits = len(cells_of(line, delimiter, "'")) == width < len(cells_of(line, delimiter))
    return fits and not (header > width and header == len(cells_of(line, delimiter)) and start > 0)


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
    lookalike = _INSIDE_WORDS.get(delimiter)
    is_false = lookalike and all(re.match(lookalike, delimiter.join(cells)) for cells in rows)
    return share / 4 if is_false else share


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
