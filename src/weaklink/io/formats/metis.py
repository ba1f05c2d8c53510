"""METIS graphs: below the header, row k lists the neighbours of node k, and is blank if it has none."""

import re

import numpy as np

from weaklink.io.building import repeats
from weaklink.io.building.draft import Draft
from weaklink.io.files.source import Source
from weaklink.io.formats.numbered import numbered_draft
from weaklink.io.tables.sheet import Sheet


def parse(source: Source) -> Draft:
    top, line = next(source.lines("%"), (1, ""))
    header = re.fullmatch(r"(\d+)\s+(\d+)(?:\s+([01]{1,3}))?(?:\s+(\d{1,2}))?", line)
    if not header:
        raise source.error(top, "a METIS header gives the nodes, the edges and perhaps a format, as 5 7 011.")
    size, claimed = source.node_count(top, header[1]), source.whole_number(top, header[2])
    sized, weighted, edges_weighted = (flag == "1" for flag in (header[3] or "").zfill(3))
    weights = ["weight", *(f"weight_{k}" for k in range(2, int(header[4] or 1) + 1))]
    leading = ["size"] * sized + weights * weighted
    nodes, edges = _sheets(source, _node_rows(source, top, size), leading, edges_weighted)
    draft = numbered_draft(edges, size, directed=False)
    draft.nodes, draft.mirrors = nodes, "always"
    if edges.size == claimed > 0:
        draft.directed = True  # PACE writes directed graphs so: each arc is listed at its tail alone.
        return draft
    source.require_count(2 * claimed, edges.size, "edge ends")
    if edges.size and not repeats.is_mirrored(draft.tail, draft.head):
        lone = np.bincount(repeats.first_of_mirror(draft.tail, draft.head), minlength=edges.size) == 1
        raise edges.error(int(lone.argmax()), "an edge here is not listed at its other end; list it at both.")
    return draft


def _node_rows(source: Source, top: int, size: int) -> list[tuple[int, str]]:
    lines = enumerate(source.text.split("\n")[top:], top + 1)
    rows = [(row, line) for row, line in lines if not line.lstrip().startswith("%")]
    while len(rows) > size and not rows[-1][1].strip():
        rows.pop()
    # Editors trim the blank rows of isolated nodes at the end. The edge count shows any real loss.
    rows += [(top, "")] * (size - len(rows))
    source.require_count(size, len(rows), "nodes")
    return rows


def _sheets(
    source: Source, rows: list[tuple[int, str]], leading: list[str], edges_weighted: bool
) -> tuple[Sheet, Sheet]:
    step = 1 + edges_weighted
    own: list[str] = []
    listed: list[str] = []
    degrees = []
    for row, line in rows:
        words = line.split()
        degree, odd = divmod(len(words) - len(leading), step)
        if degree < 0 or odd:
            raise source.error(row, "a weight that the header promises is missing; check the row.")
        own += words[: len(leading)]
        listed += words[len(leading) :]
        degrees.append(degree)
    numbers = np.array([row for row, _ in rows], dtype=np.int32)
    nodes = Sheet(
        source.name, len(rows), {name: own[i :: len(leading)] for i, name in enumerate(leading)}, numbers
    )
    owners = np.repeat(np.arange(len(rows)), degrees) if rows else np.arange(0)
    columns = {"source": owners + 1.0, "target": listed[::step]}
    if edges_weighted:
        columns["weight"] = listed[1::2]
    return nodes, Sheet(source.name, len(owners), columns, numbers[owners])
