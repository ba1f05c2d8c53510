"""Tables that hold an adjacency matrix, with its nodes along the top, the side, both or neither."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.building.draft import Draft
from weaklink.io.building.matrices import ONE_TRIANGLE, from_matrix
from weaklink.io.tables import cells
from weaklink.io.tables.flags import TRUTH, is_total, word
from weaklink.io.tables.sheet import Sheet

_NOTHING = re.compile(r"[-–—−.]*|none")
_MARKS = {"x": "1", "✓": "1"} | {spelling: str(truth) for spelling, truth in TRUTH.items()}
_SURELY_SQUARE = 30
"""From this size on, a square table of numbers is no list of edges."""
_TITLE_ROWS = 3
_AS_LIST = "if its first two columns are the ends of edges, add --column source=1 --column target=2"


class _Grid(NamedTuple):
    """A table's cells with its header, if any, as row 0."""

    sheet: Sheet
    columns: list[list[str]]

    @property
    def top(self) -> list[str]:
        return [column[0] for column in self.columns]

    def error(self, row: int, complaint: str) -> InputError:
        return self.sheet.error(max(row - self.sheet.headed, 0), complaint)


def from_matrix_table(sheet: Sheet) -> Draft | None:
    """None if the table is a list of edges."""
    width, height = len(sheet.columns), sheet.size + sheet.headed
    if width < 3 or not 3 <= height <= 2 * width:
        return None
    columns = [[name] * sheet.headed + cells.texts(column).tolist() for name, column in sheet.columns.items()]
    grid = _Grid(sheet, columns)
    for skipped in range(1 if sheet.headed else min(_TITLE_ROWS + 1, height - 2)):
        part, left_out = _trimmed(grid, skipped)
        if draft := _labelled(part):
            draft.notices += left_out
            draft.corrections += ["titles and totals are no nodes"] if left_out else []
            return draft
    _refuse_mismatch(grid)
    if roles.find_ends(grid.top, {}) and not any(map(cells.is_number, grid.top)):
        return None
    return _partly_labelled(grid)


def _trimmed(grid: _Grid, skipped: int) -> tuple[_Grid, list[str]]:
    """Without its first rows, or a last row or column of totals; and notices of what went."""
    sheet, columns = grid
    left_out = [f"All above {sheet.where(skipped)} was taken for a title."] if skipped else []
    has_row, has_column = is_total(columns[0][-1]), is_total(columns[-1][skipped])
    if has_row or has_column:
        left_out.append(f"The totals of {sheet.file} were left out.")
    kept = [column[skipped : len(column) - has_row] for column in columns[: len(columns) - has_column]]
    return _Grid(sheet.select(np.arange(skipped, sheet.size)) if skipped else sheet, kept), left_out


def _labelled(grid: _Grid) -> Draft | None:
    """The same nodes along the top and the side, in any order. R leaves the corner out."""
    (corner, *top), side = grid.top, grid.columns[0][1:]
    if not top[-1] and not grid.sheet.headed:
        corner, top = "", [corner, *top[:-1]]
    order = _order(top, side)
    if order is None:
        return None
    is_numbered = all(map(cells.is_number, top))
    is_sure = (
        not is_numbered or not corner or grid.sheet.headed or (len(top) > 2 and not cells.is_number(corner))
    )
    entries = _entries(grid, 1, 1, order, top if is_sure else None)
    if entries is None or not (is_sure or not np.nan_to_num(entries.diagonal()).any()):
        return None
    was_known = top == side and (grid.sheet.headed or not grid.top[0]) and not roles.find_ends(top, {})
    return _draft(grid.sheet, entries, [side[row] for row in order], was_known=was_known)


def _key(label: str) -> str:
    """R's data frames put X before a number, and dots for spaces."""
    return re.sub(r"^x(?=\d)|\.0$", "", unicodedata.normalize("NFC", label).casefold()).replace(" ", ".")


def _order(top: list[str], side: list[str]) -> list[int] | None:
    """The row of each column's node."""
    for spell in str, _key:
        rows = {spell(label): row for row, label in enumerate(side)}
        if all(side) and len(rows) == len(side) == len(top) and rows.keys() == set(map(spell, top)):
            return [rows[spell(label)] for label in top]
    return None


def _refuse_mismatch(grid: _Grid) -> None:
    """A matrix with a row lost or a name misspelled would otherwise pass for a list."""
    (corner, *top), side = grid.top, grid.columns[0][1:]
    shared = set(top) & set(side)
    if cells.is_number(corner) or corner in side or len(shared) < max(3, len(top) / 2, len(side) / 2):
        return
    counts = Counter(top + side)
    if odd := [label for label, times in counts.items() if times != 2 or label not in shared]:
        raise InputError(
            f"{grid.sheet.file} looks like a matrix, but its first row and its first column differ in "
            f"{' and '.join(map(repr, odd[:2]))}; make the two agree. Or, {_AS_LIST}."
        )


def _partly_labelled(grid: _Grid) -> Draft | None:
    """With no second list of names to confirm it, only the entries can show that this is a matrix."""
    sheet, width, height = grid.sheet, len(grid.columns), len(grid.columns[0])
    if height == width + 1:
        first, ids = (1, 0), grid.top
    elif height == width - 1 and not sheet.headed:
        first, ids = (0, 1), grid.columns[0]
    elif height == width and not sheet.headed:
        first, ids = (0, 0), list(map(str, range(width)))
    else:
        return None
    order = None if sheet.index is None else _order(ids, cells.texts(sheet.index).tolist())
    entries = _entries(grid, *first, order or list(range(len(ids))), None)
    if entries is None or not all(ids) or len(set(ids)) < len(ids):
        return None
    filled = np.nan_to_num(entries)
    is_hollow, is_symmetric = not filled.diagonal().any(), np.array_equal(filled, filled.T)
    is_binary = np.isin(filled, (0, 1)).all()
    if len(ids) == 3 and is_hollow and not (is_symmetric or is_binary or first == (1, 0)):
        raise InputError(
            f"{sheet.file} looks like a matrix. Name the nodes in its first row and column; {_AS_LIST}."
        )
    if not (is_hollow or is_binary or (is_symmetric and len(ids) > 3) or len(ids) >= _SURELY_SQUARE):
        return None
    draft = _draft(sheet, entries, ids, was_known=False)
    unnamed = "Its nodes are numbered from 0" if first == (0, 0) else "It names its nodes on one side only"
    draft.notices.append(f"{unnamed}; {_AS_LIST}.")
    return draft


def _entries(
    grid: _Grid, row: int, column: int, order: list[int], names: list[str] | None
) -> np.ndarray | None:
    """The numbers from this cell on, with NaN for none. Given the nodes' `names`, a bad cell is an error."""
    found = []
    for position, whole in enumerate(grid.columns[column:]):
        values, fault = cells.floats(whole[row:], decimal_comma=grid.sheet.decimal_comma)
        if fault:
            spelled = [
                "" if _NOTHING.fullmatch(word(cell)) else _MARKS.get(word(cell), cell) for cell in whole[row:]
            ]
            if names and not cells.is_number(whole[row + order[position]]):
                spelled[order[position]] = ""
            # Without names on both sides, letters are likelier to be nodes than marks.
            if not names and any(
                word(cell) in _MARKS and cell.isalpha() and len(cell) < 3 for cell in whole[row:]
            ):
                return None
            values, fault = cells.floats(spelled, decimal_comma=grid.sheet.decimal_comma)
        if fault and names:
            raise grid.error(row + fault.element, f"the entry for {names[position]!r} {fault.complaint}")
        if fault:
            return None
        found.append(values[order])
    return np.column_stack(found)


def _draft(sheet: Sheet, entries: np.ndarray, ids: list[str], *, was_known: bool) -> Draft:
    blank = np.isnan(entries)
    draft = from_matrix(np.where(blank, 0, entries), sheet.file)
    draft.ids, draft.format = ids, sheet.format
    notice = f"{sheet.file} is read as a matrix: each entry other than 0 is an edge of that weight."
    below = np.tri(len(ids), k=-1, dtype=bool)
    if draft.directed and (blank[below].all() or blank[below.T].all()):
        draft.directed = False
        draft.notices[draft.notices.index(ONE_TRIANGLE)] = (
            "Only one triangle is filled in, so the network is undirected; --directed runs each edge from "
            "its row to its column."
        )
        draft.corrections.append("a matrix with one triangle blank is undirected")
    draft.notices.insert(0, notice)
    if not was_known:
        draft.corrections.append("the table is a matrix")
    return draft
