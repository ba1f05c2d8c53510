"""Pajek networks. Nodes go by their numbers, so labels may repeat."""

import re
from collections.abc import Iterator

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft, numbered_ids
from weaklink.io.files.source import Source
from weaklink.io.tables.cells import is_number

Line = tuple[int, str]

_VERTEX = re.compile(r'(\S+)\s*(?:"([^"]*)"?|(\S*))(.*)')
_LINKS = ("edges", "arcs", "edgeslist", "arcslist", "matrix")


def parse(source: Source) -> Draft:
    builder = Builder(source.name)
    size = None
    is_aside = False
    for (row, heading), lines in _sections(source):
        kind, *options = heading[1:].lower().split() or [""]
        if kind == "vertices" and not is_aside:
            if size is not None:
                raise source.error(row, "a second network starts here; save each in a file of its own.")
            size = source.node_count(row, "".join(options[:1]))
            _add_vertices(source, builder, size, lines)
        elif kind in _LINKS:
            if size is None:
                raise source.error(row, "edges come before *Vertices; add that row, with the node count.")
            one_way = not kind.startswith("edges")
            for row, tail, head, weight in _links(source, kind, lines, size):
                ends = (str(source.node_index(row, end, size) + 1) for end in (tail, head))
                builder.edge(next(ends), next(ends), {"weight": weight} if weight else {}, row, one_way)
        elif kind not in ("network", "vertices", "description"):
            source.notices.append(f"{source.where(row)}: the section {heading[:40]} was left out.")
        # A project file's partitions and vectors each have a *Vertices row of their own.
        is_aside = kind in ("partition", "vector", "permutation", "cluster", "hierarchy")
    if size is None:
        raise InputError(f"{source.name} has no *Vertices row; check that it is a Pajek network.")
    return builder.draft(None, {"weight": 1})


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


def _links(source: Source, kind: str, lines: list[Line], size: int) -> Iterator[tuple[int, str, str, str]]:
    """Each link's row, ends and weight, or "" for none."""
    if kind == "matrix":
        entries = [(row, word) for row, line in lines for word in line.split()]
        source.require_count(size * size, len(entries), "matrix entries")
        for position, (row, word) in enumerate(entries):
            if word.strip("0.-"):
                yield row, str(position // size + 1), str(position % size + 1), word
        return
    for row, line in lines:
        words = re.sub(r"^\d+:", "", line).split()  # A link may start with the number of its relation.
        if kind.endswith("list"):
            yield from ((row, words[0], word.removeprefix("-"), "") for word in words[1:])
        elif len(words) < 2:
            raise source.error(row, "an edge needs two ends; check the row.")
        else:
            yield row, words[0], words[1], words[2] if len(words) > 2 and is_number(words[2]) else ""
