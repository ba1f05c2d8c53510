"""Pajek networks. Nodes go by their numbers, so labels may repeat."""

import re
from collections.abc import Iterator

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft, numbered_ids
from weaklink.io.files.source import Source
from weaklink.io.tables.cells import is_number

Line = tuple[int, str]
Link = tuple[int, str, str, dict[str, str]]
"""Its row, its ends and its attributes."""

_VERTEX = re.compile(r'(\S+)\s*(?:"([^"]*)"?|(\S*))(.*)')
_RELATION = re.compile(r':\d+\s+"([^"]*)"')
_LABEL = re.compile(r'\s(?:l|label)\s+(?:"([^"]*)"|(\S+))')
_ZERO = re.compile(r"[-+0.,]+([eE][-+]?\d+)?")
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")


def parse(source: Source) -> Draft:
    builder = Builder(source.name)
    size = first_mode = None
    is_aside = False
    for (row, heading), lines in _sections(source):
        kind, *options = heading[1:].lower().split() or [""]
        if kind == "vertices" and not is_aside:
            if size is not None:
                raise source.error(row, "a second network starts here; save each in a file of its own.")
            size = source.node_count(row, "".join(options[:1]))
            first_mode = source.whole_number(row, options[1]) if "".join(options[1:2]).isdigit() else None
            _add_vertices(source, builder, size, lines)
        elif kind in _LINKS:
            if size is None:
                raise source.error(row, "edges come before *Vertices; add that row, with the node count.")
            # A two-mode matrix has a row for each node of the first mode, and a column for each other.
            height = first_mode if first_mode and first_mode < size else size
            links = _entries(source, lines, height, size) if kind == "matrix" else _links(source, kind, lines)
            one_way = _is_square(lines, size) if kind == "matrix" else kind.startswith("arcs")
            relation = {"relation": named[1]} if (named := _RELATION.search(heading)) else {}
            for row, tail, head, values in links:
                ends = (str(source.node_index(row, end, size) + 1) for end in (tail, head))
                builder.edge(next(ends), next(ends), relation | values, row, one_way)
        elif kind not in ("network", "vertices", "description"):
            source.notices.append(f"{source.where(row)}: the section {heading[:40]} was left out.")
        # A project file's partitions and vectors each have a *Vertices row of their own.
        is_aside = kind in ("partition", "vector", "permutation", "cluster", "hierarchy")
    if size is None:
        raise InputError(f"{source.name} has no *Vertices row; check that it is a Pajek network.")
    draft = builder.draft(None, {"weight": 1})
    if b"*matrix" in (text := source.utf8.lower()) and re.search(rb"\s0[.0]{0,30}e", text):
        draft.corrections.append("a matrix entry such as 0.0e+00 is no edge")
    return draft


def _sections(source: Source) -> list[tuple[Line, list[Line]]]:
    sections: list[tuple[Line, list[Line]]] = []
    for row, line in source.lines("%#"):
        if line[0] == "*":
            sections.append(((row, line), []))
        elif sections:
            sections[-1][1].append((row, line))
    return sections


def _add_vertices(source: Source, builder: Builder, size: int, lines: list[Line]) -> None:
    described = {}
    for row, line in lines:
        number, quoted, bare, rest = _VERTEX.findall(line)[0]
        index = source.node_index(row, number, size)
        if index in described:
            raise source.error(row, f"node {number} is described again; describe it once.")
        place = rest.split()[:2]
        values = dict(zip("xy", place, strict=True)) if len(place) == 2 and all(map(is_number, place)) else {}
        described[index] = {"label": (quoted or bare).strip(), **values}, row
    for index, node in enumerate(numbered_ids(size)):
        builder.node(node, *described.get(index, ({}, 0)))


def _is_square(lines: list[Line], size: int) -> bool:
    return sum(len(line.split()) for _, line in lines) == size * size


def _entries(source: Source, lines: list[Line], height: int, size: int) -> Iterator[Link]:
    first_column = 0 if height == size or _is_square(lines, size) else height
    height, width = first_column or size, size - first_column
    entries = [(row, word) for row, line in lines for word in line.split()]
    source.require_count(height * width, len(entries), "matrix entries")
    for position, (row, word) in enumerate(entries):
        if not _ZERO.fullmatch(word):
            yield row, str(position // width + 1), str(first_column + position % width + 1), {"weight": word}


def _links(source: Source, kind: str, lines: list[Line]) -> Iterator[Link]:
    for row, line in lines:
        words = re.sub(r"^\d+:", "", line).split()  # A link may start with the number of its relation.
        if kind.endswith("list"):
            yield from ((row, words[0], word.removeprefix("-"), {}) for word in words[1:])
        elif len(words) < 2:
            raise source.error(row, "an edge needs two ends; check the row.")
        else:
            values = {"weight": words[2]} if len(words) > 2 and is_number(words[2]) else {}
            if label := _LABEL.search(line):
                values["label"] = label[1] or label[2] or ""
            yield row, words[0], words[1], values
