"""Whether the first row of an edge table is its header or its first edge."""

import re
from collections.abc import Mapping
from itertools import combinations

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.building.draft import numbered_ids
from weaklink.io.tables import cells
from weaklink.io.tables.layout import SAMPLE_ROWS
from weaklink.io.tables.sheet import Sheet

_UNMISTAKABLE = (["source", "target"], ["from", "to"])
_ROWS_COMPARED, _COLUMNS_COMPARED = 20_000, 11
_MANY_ROWS = 20


def names_ends(row: list[str], chosen: Mapping[str, str]) -> bool:
    """Whether a row, seen alone, looks like a header that names an edge's two ends."""
    by_name = {role: name for role, name in chosen.items() if not name.isdigit()}
    ends = roles.find_ends(row, by_name)
    if ends is None:
        return False
    is_certain = "source" in by_name or list(map(roles.normal, ends)) in _UNMISTAKABLE
    return is_certain or not any(map(cells.is_number, row))


def settle_header(sheet: Sheet, chosen: Mapping[str, str], notices: list[str]) -> Sheet:
    """The sheet with its first row as its header, or as it is if that row is an edge."""
    first = sheet.row(0)
    if len(first) < 2 or _is_header(sheet, first, chosen):
        return sheet.with_header()
    if not chosen.keys() >= {"source", "target"}:
        _doubt_first_columns(sheet, notices)
        _refuse_other_shapes(sheet, first)
    if not (first[0].isdigit() and first[1].isdigit() and sheet.format != "csv"):
        notices.append(f"{sheet.file} has no header, so {first[0]!r} to {first[1]!r} is its first edge.")
    return sheet


def unclear_ends(sheet: Sheet) -> InputError:
    return InputError(
        f"{sheet.file}: it is not clear which columns hold the two ends of each edge. The columns are "
        f"{sheet.listing()}; name the two with --column source=NAME --column target=NAME."
    )


def _is_header(sheet: Sheet, first: list[str], chosen: Mapping[str, str]) -> bool:
    if roles.find(first, *(name for name in chosen.values() if not name.isdigit())):
        return True
    if not first[0] and all(first[1:]):
        return True  # pandas leaves its index unnamed.
    if names_ends(first, chosen):
        return list(map(roles.normal, first[:2])) in _UNMISTAKABLE or not _looks_like_edge(sheet, first)
    if any(map(cells.is_number, first[2:])) or _recurs(sheet, first):
        return False
    below = _sample(sheet)
    if any(map(cells.is_number, first[:2])):
        return False
    over_numbers = any(_heads_numbers(name, column) for name, column in zip(first, below, strict=True))
    return over_numbers or any(map(roles.has_meaning, first[2:])) or all(map(roles.has_meaning, first))


def _sample(sheet: Sheet) -> list[list[str]]:
    return [list(column[1:SAMPLE_ROWS]) for column in sheet.columns.values()]


def _heads_numbers(name: str, below: list[str]) -> bool:
    filled = list(filter(None, below))
    return bool(name and filled) and not cells.is_number(name) and all(map(cells.is_number, filled))


def _recurs(sheet: Sheet, first: list[str]) -> bool:
    """Whether either of the row's first two cells is an end of another edge."""
    sources, targets = (column[1:] for column in list(sheet.columns.values())[:2])
    copies = cells.equal_to(sources, first[0]) & cells.equal_to(targets, first[1])
    return any(
        (cells.equal_to(ends, cell) & ~copies).any() for ends in (sources, targets) for cell in first[:2]
    )


def _looks_like_edge(sheet: Sheet, first: list[str]) -> bool:
    """Whether the first two cells recur below, or are numbered as the ids there are, like bus1 and bus2."""
    below = [cell for column in _sample(sheet)[:2] for cell in column if cell not in first]
    patterns = {re.sub(r"\d+", "0", cell) for cell in below}
    named_columns = len(first) > 2 and any(map(_heads_numbers, first[2:], _sample(sheet)[2:]))
    return not named_columns and (re.sub(r"\d+", "0", first[0]) in patterns or _recurs(sheet, first))


def _doubt_first_columns(sheet: Sheet, notices: list[str]) -> None:
    """An edge's two ends draw on the same ids. Refuse a list in which other columns do, and those don't."""
    if len(sheet.columns) < 3:
        return
    columns = [list(column[:_ROWS_COMPARED]) for column in list(sheet.columns.values())[:_COLUMNS_COMPARED]]
    ids = [set(column) - {""} for column in columns]
    is_named = [not any(map(cells.is_number, column[:SAMPLE_ROWS])) for column in columns]

    def share_ids(i: int, j: int) -> bool:
        loops = sum(map(str.__eq__, columns[i], columns[j]))
        return len(ids[i] & ids[j]) >= len(ids[i] | ids[j]) / 5 > 0 and loops <= len(columns[i]) / 10

    first = columns[0]
    is_counted = (
        first[0].isdecimal() and len(first[0]) < 19 and first == numbered_ids(len(first), int(first[0]))
    )
    are_apart = len(ids[0] & ids[1]) < min(len(ids[0]), len(ids[1])) / 20
    is_star = any(len(ids[end]) == 1 and not is_named[end] for end in (0, 1))
    # In a few rows, small whole weights may match the ids by chance, and the sources may run 1, 2, 3 ...
    if are_apart and not is_star:
        is_suspect, is_sure = True, is_counted or not first[0].isdecimal()
    else:
        is_suspect, is_sure = is_counted, any(map(str.__eq__, first, columns[1]))
    for i, j in combinations(range(len(columns)), 2):
        are_named = is_named[i] and is_named[j] and (are_apart or i == 1)
        are_next = is_suspect and j == i + 1 and (i == 1 or (is_counted and are_apart and not is_star))
        if j > 1 and (are_named or are_next) and share_ids(i, j):
            doubt = (
                f"{sheet.file} has no header, and columns {i + 1} and {j + 1} could be the ends; add "
                f"--column source={i + 1} --column target={j + 1} if they are, or --column source=1 --column "
                "target=2 if the first two are."
            )
            if are_named or is_sure or sheet.size >= _MANY_ROWS:
                raise InputError(doubt)
            notices.append(doubt)
    if len(sheet.columns) in (13, 17, 21) and ids[10] <= {"0", "1"} and not any(is_named):
        notices.append(
            f"{sheet.file} looks like MATPOWER's branch matrix. Its ratings and statuses are read only below "
            "a header: fbus,tbus,r,x,b,rateA,rateB,rateC,ratio,angle,status,angmin,angmax."
        )


def _refuse_other_shapes(sheet: Sheet, first: list[str]) -> None:
    """With no header, the first two columns are the ends, unless there are signs that they aren't."""
    below = _sample(sheet)
    if len(first) > 2 and not cells.is_number(first[2]) and {first[2], *below[2]} & {*below[1]} - {""}:
        raise InputError(
            f"{sheet.file} has nodes in its third column too. Add a header that names the ends; if its first "
            "two columns are the ends, add --column source=1 --column target=2."
        )
    if first[0].count("(") > first[0].count(")"):
        raise sheet.error(0, f"the id {first[0]!r} seems cut in two; put quotes round ids that hold a comma.")
    ends = below[0] + below[1]
    stands_apart = len(set(ends)) < len(ends) and min(map(len, first[:2])) > 1
    is_words = not any(map(cells.is_number, first)) and sheet.format != "edgelist"
    if stands_apart and is_words and not _looks_like_edge(sheet, first):
        raise InputError(
            f"{sheet.where(0)}: {first[0]!r}, {first[1]!r} could be a header or an edge. For a header, add "
            f'--column "source={first[0]}" --column "target={first[1]}"; for an edge, --column source=1 '
            "--column target=2."
        )
