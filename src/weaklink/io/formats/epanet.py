"""EPANET water networks: pipes, pumps and valves between junctions, reservoirs and tanks."""

from collections import defaultdict

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files.source import Source
from weaklink.io.tables.layout import words
from weaklink.text import count

_NODES = {"JUNCTIONS": ("elevation", "demand"), "RESERVOIRS": ("head",), "TANKS": ("elevation",)}
_LINKS = {"PIPES": ("length", "diameter", "roughness"), "PUMPS": (), "VALVES": ("diameter",)}

Sections = dict[str, list[tuple[int, list[str]]]]


def parse(source: Source) -> Draft:
    sections = _sections(source)
    if not sections.keys() & _LINKS.keys() or "CONDUITS" in sections:
        raise InputError(f"{source.name} has no [PIPES] section; check that it is an EPANET input file.")
    builder = Builder(source.name)
    places = {cells[0]: dict(zip("xy", cells[1:], strict=False)) for _, cells in sections["COORDINATES"]}
    for section, row, (node, *cells) in _in_file_order(sections, _NODES):
        values = dict(zip(_NODES[section], cells, strict=False))
        builder.node(node, {"kind": section.lower()[:-1], **values, **places.get(node, {})}, row)
    statuses = {cells[0]: cells[-1].upper() for _, cells in sections["STATUS"]}
    closed, two_way = [], []
    for section, row, cells in _in_file_order(sections, _LINKS):
        if len(cells) < 3:
            raise source.error(row, "a link needs an id and two nodes; check the row.")
        own_status = cells[-1].upper() if section == "PIPES" and len(cells) > 6 else ""
        if statuses.get(cells[0], own_status) == "CLOSED":
            closed.append(cells[0])
            continue
        values = {
            "label": cells[0],
            "kind": section.lower()[:-1],
            "length": "" if section == "PIPES" else "0",
        }
        builder.edge(cells[1], cells[2], values | dict(zip(_LINKS[section], cells[3:], strict=False)), row)
        two_way.append(section != "PUMPS" and own_status != "CV")
    draft = builder.draft(None).physical()
    draft.two_way = np.array(two_way, dtype=bool)
    if closed:
        draft.notices.append(
            f"Left out {count(len(closed), 'closed link')}: {', '.join(closed[:10])}. Controls that open a "
            "link later are not applied; mark it Open to keep it."
        )
    return draft


def _sections(source: Source) -> Sections:
    sections: Sections = defaultdict(list)
    current = []
    for row, line in source.lines(";"):
        if line[0] == "[":
            name = line[1:].partition("]")[0].strip().upper()
            if name == "END":
                break
            current = sections[name]
        elif cells := words(line.partition(";")[0]):
            current.append((row, cells))
    return sections


def _in_file_order(sections: Sections, names: dict[str, tuple[str, ...]]) -> list[tuple[str, int, list[str]]]:
    found = [(name, row, cells) for name in names for row, cells in sections[name]]
    return sorted(found, key=lambda entry: entry[1])
