"""Edges as the rows of a table: CSV and its kin, plain, SNAP and KONECT lists, xlsx and Parquet."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.building.columns import units_of
from weaklink.io.building.draft import Draft
from weaklink.io.files.source import Source
from weaklink.io.formats.edge_comments import heed_comments
from weaklink.io.formats.edge_dialects import heed_dialect
from weaklink.io.formats.edge_directions import heed_directions
from weaklink.io.formats.edge_header import names_ends, settle_header, unclear_ends
from weaklink.io.formats.matrix_table import from_matrix_table
from weaklink.io.tables import cells
from weaklink.io.tables.opening import read_table
from weaklink.io.tables.sheet import Sheet

_MOST_IDS_COMPARED = 20_000
_NUMPY_NUMBER = re.compile(r"\d\.\d{18}e\+\d\d")


def parse(source: Source, chosen: Mapping[str, str]) -> Draft:
    sheet = read_table(source, "edges", lambda row: names_ends(row, chosen))
    draft = from_sheet(sheet, chosen)
    if not draft.ids:
        raise InputError(f"{source.name} has a header but no edges; add a row for each.")
    if sheet.format not in ("xlsx", "parquet"):
        heed_comments(source, draft)
    if not len(draft.tail):
        raise InputError(f"{source.name} has no edges, or none that is in service; check the file.")
    draft.corrections += sheet.corrections
    _note_lookalikes(draft)
    return draft


def from_sheet(sheet: Sheet, chosen: Mapping[str, str]) -> Draft:
    if not chosen.keys() & {"source", "target"} and (matrix := from_matrix_table(sheet)):
        return matrix
    notices: list[str] = []
    corrections: list[str] = []
    if not sheet.headed:
        if len(sheet.columns) == sheet.size + 1 > 2 and list(sheet.columns["1"]) == list(sheet.columns)[1:]:
            corrections.append("the table is a list of edges, and no matrix")
        sheet = settle_header(sheet, chosen, notices)
    source, target = _named_ends(sheet, chosen, notices, corrections) or _unnamed_ends(sheet, chosen, notices)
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
        corrections=corrections + roles.newly_named("edge", others),
    )
    if not sheet.headed and "3" in others and "3" not in chosen.values() and cells.is_number(others["3"][0]):
        draft.edge_roles = {"weight": "3"}
    if ids and _NUMPY_NUMBER.fullmatch(str(ids[0])):
        # NumPy saves node 7 as 7.000000000000000000e+00, which nobody would type.
        numbers = cells.texts(cells.floats(ids)[0]).tolist()
        draft.aliases = {number: node for node, number in enumerate(numbers) if number}
    heed_dialect(draft, chosen)
    heed_directions(draft, chosen)
    draft.units = units_of("edge", draft.edges, chosen, draft.edge_roles)
    return draft


def _named_ends(
    sheet: Sheet, chosen: Mapping[str, str], notices: list[str], corrections: list[str]
) -> tuple[str, str] | None:
    """Where two pairs of columns give the same network, as ids and names do, the plainer names serve."""
    ends, pairs = roles.find_ends(sheet.columns, chosen), roles.end_pairs(sheet.columns)
    if ends is None or len(pairs) < 2 or chosen.keys() & {"source", "target"}:
        return ends
    rival = next(pair for pair in pairs if pair != ends)
    shapes = [
        cells.distinct(*(cells.texts(sheet.columns[name]) for name in pair))[1] for pair in (ends, rival)
    ]
    if np.array_equal(shapes[0], shapes[1]):
        return pairs[0]
    notices.append(
        f"The ends are read from {ends[0]!r} and {ends[1]!r}; for {rival[0]!r} and {rival[1]!r}, name them "
        "with --column source=NAME --column target=NAME."
    )
    if ends != pairs[0]:
        corrections.append(f"the ends are {ends[0]!r} and {ends[1]!r}, not {rival[0]!r} and {rival[1]!r}")
    return ends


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


def _note_lookalikes(draft: Draft) -> None:
    """Ids stay as typed, but two that differ only in form were most likely meant as one."""
    seen: dict[str, str] = {}
    for node in draft.ids[:_MOST_IDS_COMPARED]:
        form = " ".join(unicodedata.normalize("NFKC", node).casefold().removesuffix(".0").rstrip(".").split())
        if seen.setdefault(form, node) != node:
            draft.notices.append(
                f"{seen[form]!r} and {node!r} are two nodes; spell them alike if they are one."
            )
            return
