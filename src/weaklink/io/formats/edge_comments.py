"""What SNAP and KONECT say of a list in the comments at its top: its direction, its size and its kind."""

import re
from itertools import islice, takewhile

import numpy as np

from weaklink.io.building import repeats
from weaklink.io.building.draft import Draft, numbered_ids
from weaklink.io.files.source import Source
from weaklink.io.tables import cells
from weaklink.io.tables.layout import COMMENTS
from weaklink.io.tables.sheet import Sheet
from weaklink.text import count


def heed_comments(source: Source, draft: Draft) -> None:
    lines = (line for _, line in islice(source.lines(), 50))
    comments = "\n".join(takewhile(lambda line: line.startswith(COMMENTS), lines))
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
    if konect and re.match(r"% *\w+\s+dynamic\b", comments) and "3" in draft.edges.columns:
        _replay(draft)


def _replay(draft: Draft) -> None:
    """A dynamic list adds an edge with +1 and removes it with -1, at the time in its fourth column."""
    sheet = draft.edges
    signs, times = (_numbers(sheet, name) for name in "34")
    latest_first = np.argsort(times, kind="stable")[::-1]
    keys = repeats.pair_keys(draft.tail, draft.head, directed=bool(draft.directed))
    last = np.sort(latest_first[np.unique(keys[latest_first], return_index=True)[1]])
    standing = last[signs[last] > 0]
    if len(standing) < sheet.size:
        draft.keep_edges(standing)
        draft.notices.append(
            f"The list is dynamic, so it is read as it stands after its last change: "
            f"{count(len(standing), 'edge')} from {count(sheet.size, 'row')}."
        )
        draft.corrections.append("a row of -1 in a dynamic list removes an edge")


def _numbers(sheet: Sheet, name: str) -> np.ndarray:
    values, fault = cells.floats(sheet.columns.get(name, np.zeros(sheet.size)))
    if fault:
        raise sheet.error(fault.element, f"column {name} {fault.complaint}")
    return values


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
