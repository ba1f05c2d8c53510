"""Edges as the rows of a table: CSV and its kin, plain, SNAP and KONECT lists, xlsx and Parquet."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, takewhile

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.building.columns import units_of
from weaklink.io.building.draft import Draft, numbered_ids
from weaklink.io.building.matrices import from_labelled_matrix
from weaklink.io.files.source import Source
from weaklink.io.formats.edge_header import names_ends, settle_header, unclear_ends
from weaklink.io.tables import cells
from weaklink.io.tables.layout import COMMENTS
from weaklink.io.tables.opening import read_table
from weaklink.io.tables.sheet import Sheet
from weaklink.text import count

_ONE_WAY = {"directed": True, "undirected": False, "mutual": False, "": False}
_IN_SERVICE = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
_MOST_IDS_COMPARED = 20_000


def parse(source: Source, chosen: Mapping[str, str]) -> Draft:
    sheet = read_table(source, "edges", lambda row: names_ends(row, chosen))
    draft = from_sheet(sheet, chosen)
    if not len(draft.tail):
        raise InputError(f"{source.name} has a header but no edges; add a row for each.")
    if sheet.format not in ("xlsx", "parquet"):
        lines = (line for _, line in islice(source.lines(), 50))
        _heed_comments(source, draft, "\n".join(takewhile(lambda line: line.startswith(COMMENTS), lines)))
    _note_lookalikes(draft)
    return draft


def from_sheet(sheet: Sheet, chosen: Mapping[str, str]) -> Draft:
    notices: list[str] = []
    if not sheet.headed:
        sheet = settle_header(sheet, chosen, notices)
    ends = roles.find_ends(sheet.columns, chosen)
    if ends is None and (matrix := from_labelled_matrix(sheet)):
        return matrix
    source, target = ends or _unnamed_ends(sheet, chosen, notices)
    sheet = _without_repeated_header(sheet, source, target, notices)
    ids, (tail, head) = cells.distinct(_end_column(sheet, source), _end_column(sheet, target))
    others = {name: column for name, column in sheet.columns.items() if name not in (source, target)}
    draft = Draft(
        ids=ids,
        tail=tail,
        head=head,
        edges=replace(sheet, columns=others),
        format=sheet.format,
        keys={"source": source, "target": target},
        notices=notices,
    )
    if not sheet.headed and "3" in others and "3" not in chosen.values() and cells.is_number(others["3"][0]):
        draft.edge_roles = {"weight": "3"}
    if (one_way := _flags(draft.edges, _ONE_WAY, "type", "direction")) is not None:
        draft.set_directions(one_way, None)
    _drop_out_of_service(draft, "in_service", *(["active"] if source == "bus0" else []))
    draft.units = units_of("edge", draft.edges, chosen, draft.edge_roles)
    return draft


def _end_column(sheet: Sheet, name: str) -> cells.Cells:
    column = sheet.columns[name]
    if (empty := cells.is_empty(column)).any():
        complaint = f"column {name!r} is empty; give the edge both its ends, or delete the row."
        raise sheet.error(int(empty.argmax()), complaint)
    # A frame's ids keep their type, but a file's are text.
    return cells.texts(column) if sheet.format == "parquet" and isinstance(column, np.ndarray) else column


def _unnamed_ends(sheet: Sheet, chosen: Mapping[str, str], notices: list[str]) -> tuple[str, str]:
    """The first two columns, where nothing else could be the ends."""
    names = list(sheet.columns)
    free = [name for name in names if not roles.has_meaning(name) and name not in chosen.values()]
    if chosen.keys() & {"source", "target"} or len(names) < 2 or (sheet.headed and free != names[:2]):
        raise unclear_ends(sheet)
    if sheet.headed:
        notices.append(f"The columns {names[0]!r} and {names[1]!r} are read as the source and the target.")
    return names[0], names[1]


def _without_repeated_header(sheet: Sheet, source: str, target: str, notices: list[str]) -> Sheet:
    """Files that were joined end to end repeat their header."""
    if not sheet.headed or source.isdigit():
        return sheet
    repeated = cells.equal_to(sheet.columns[source], source) & cells.equal_to(sheet.columns[target], target)
    for name, column in sheet.columns.items():
        if repeated.any() and not name.isdigit():
            repeated &= cells.equal_to(column, name)
    if not repeated.any():
        return sheet
    notices.append(f"{sheet.where(int(repeated.argmax()))} repeats the header, and was left out.")
    return sheet.select(np.flatnonzero(~repeated))


def _flags(sheet: Sheet, meanings: Mapping[str, bool], *names: str) -> np.ndarray | None:
    """The column with one of these names as booleans, if each of its cells has a meaning."""
    if (name := roles.find(sheet.columns, *names)) is None:
        return None
    spellings, (codes,) = cells.distinct(sheet.columns[name])
    words = [str(spelling).lower().removesuffix(".0") for spelling in spellings]
    if not any(words) or not meanings.keys() >= set(words):
        return None
    return np.array([meanings[word] for word in words])[codes]


def _drop_out_of_service(draft: Draft, *names: str) -> None:
    working = _flags(draft.edges, _IN_SERVICE, *names)
    if working is not None and not working.all():
        draft.notices.append(f"Left out {count(int((~working).sum()), 'edge')} out of service.")
        draft.keep_edges(np.flatnonzero(working))


def _heed_comments(source: Source, draft: Draft, comments: str) -> None:
    """SNAP and KONECT state a list's direction and size in the comments at its top."""
    claimed = None
    if konect := re.match(r"% *(sym|asym|bip)\b.*(?:\n% *(\d{1,18}) +(\d+) +\d+)?", comments):
        draft.format, draft.directed, claimed = "konect", konect[1] == "asym", konect[2]
        if konect[1] == "bip":
            _part_sides(draft)
        elif konect[3]:
            _add_isolated(draft, source.node_count(2, konect[3]))
    elif stated := re.search(r"^\W*(un)?directed\b", comments, re.IGNORECASE | re.MULTILINE):
        draft.directed = not stated[1]
    if snap := re.search(r"^# *Nodes: *\d+\s+Edges: *(\d{1,18})", comments, re.MULTILINE):
        draft.format, claimed = "snap", snap[1]
    if claimed and int(claimed) > len(draft.tail):
        draft.notices.append(
            f"The comments promise {int(claimed):,} edges, but there are {len(draft.tail):,}; see if the "
            "file was cut short."
        )


def _part_sides(draft: Draft) -> None:
    """A bipartite list numbers each side from 1, so the same number stands for two nodes."""
    left, right = (
        [side + draft.ids[v] for v in end.tolist()] for side, end in (("L", draft.tail), ("R", draft.head))
    )
    draft.ids, (draft.tail, draft.head) = cells.distinct(left, right)
    draft.notices.append("The network is bipartite, so its nodes are named L1, L2 ... and R1, R2 ...")


def _add_isolated(draft: Draft, size: int) -> None:
    if len(draft.ids) < size:
        present, numbers = set(draft.ids), numbered_ids(size)
        if present.issubset(numbers):
            draft.ids += [node for node in numbers if node not in present]


def _note_lookalikes(draft: Draft) -> None:
    """Ids stay as typed, but two that differ only in form were most likely meant as one."""
    seen: dict[str, str] = {}
    for node in draft.ids[:_MOST_IDS_COMPARED]:
        form = " ".join(unicodedata.normalize("NFKC", node).casefold().removesuffix(".0").split())
        if seen.setdefault(form, node) != node:
            draft.notices.append(
                f"{seen[form]!r} and {node!r} are two nodes; spell them alike if they are one."
            )
            return
