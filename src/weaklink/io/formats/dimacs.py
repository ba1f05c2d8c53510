"""DIMACS graphs, flow and shortest-path problems, and PACE graphs."""

import re
from collections.abc import Iterator

from weaklink.io.building.draft import Draft
from weaklink.io.files import limits
from weaklink.io.files.source import Source
from weaklink.io.formats.numbered import edge_rows, numbered_draft
from weaklink.io.tables.cells import equal_to

_VALUES = {"max": ["capacity"], "sp": ["length"], "min": ["lower_bound", "capacity", "unit_cost"]}
_NOT_EDGES = "cn%#"


def parse(source: Source) -> Draft:
    lines = source.lines(_NOT_EDGES)
    row, line = next(lines, (1, ""))
    header = line.lower().split()
    if len(header) < 4 or header[0] != "p":
        raise source.error(row, "the problem row should come first, as in p edge 5 7; add it.")
    kind, size, claimed = header[1], source.node_count(row, header[2]), source.whole_number(row, header[3])
    limits.require_within(claimed, limits.EDGES, "edges", source.where(row))
    if kind in ("cnf", "wcnf", "ocr", "hs"):
        raise source.error(row, f"a {kind} problem is not a network; check the file.")
    first = next(lines, None)
    tag = first[1][0] if first and first[1][0] in "ae" else ""
    names = ["tag"] * bool(tag) + ["source", "target", *_VALUES.get(kind, ["weight"])]
    edges = edge_rows(source, first, names, _NOT_EDGES)
    if tag and not (tagged := equal_to(edges.columns.pop("tag"), tag)).all():
        raise edges.error(int(tagged.argmin()), f"this row should start with {tag}, as the other edges do.")
    # Colouring files disagree on whether an edge counts, or is listed, once or twice.
    if tag != "e" or not (claimed == 2 * edges.size or edges.size == 2 * claimed):
        source.require_count(claimed, edges.size, "edges")
    draft = numbered_draft(edges, size, directed=tag == "a" or kind in _VALUES)
    draft.format = "dimacs" if tag or not first else "pace"
    _add_node_rows(source, draft, kind)
    return draft


def _add_node_rows(source: Source, draft: Draft, kind: str) -> None:
    described = dict(_node_rows(source, len(draft.ids)))
    if kind == "max":
        draft.sources, draft.sinks = (
            tuple(v for v, word in described.items() if word == end) for end in "st"
        )
    elif described and draft.nodes:
        cells = [described.get(index, "") for index in range(len(draft.ids))]
        if kind == "min":  # A negative supply is a demand.
            draft.nodes.columns["supply"] = ["0" if cell[:1] in "-" else cell for cell in cells]
            draft.nodes.columns["demand"] = [cell[1:] if cell[:1] == "-" else "0" for cell in cells]
        else:
            draft.nodes.columns["weight"] = cells


def _node_rows(source: Source, size: int) -> Iterator[tuple[int, str]]:
    row, position = 1, 0
    for match in re.finditer(rb"\nn[ \t]+(\S+)[ \t]+(\S+)", source.utf8):
        row, position = row + source.utf8.count(b"\n", position, match.end()), match.end()
        yield source.node_index(row, match[1].decode(), size), match[2].decode().lower()
