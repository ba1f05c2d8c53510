"""EPANET water networks: pipes, pumps and valves between junctions, reservoirs and tanks."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from statistics import fmean

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.bends import to_courses, to_points
from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files.source import Source
from weaklink.io.formats.epanet_links import Link, Sections, in_file_order, read_links, to_number
from weaklink.io.tables.cells import floats
from weaklink.io.tables.layout import words
from weaklink.model.network import Courses
from weaklink.text import count

_NODES = {"JUNCTIONS": ("elevation",), "RESERVOIRS": ("head",), "TANKS": ("elevation",)}
_US_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")


def parse(source: Source) -> Draft:
    sections = _sections(source)
    if not sections.keys() & {"PIPES", "PUMPS", "VALVES"} or "CONDUITS" in sections:
        raise InputError(f"{source.name} has no [PIPES] section; check that it is an EPANET input file.")
    return from_sections(sections, source.name)


def from_sections(sections: Sections, file: str) -> Draft:
    links = read_links(sections, file)
    # Saved results hold edge numbers, so the links that the first release left out go last.
    present = sorted((link for link in links if link.can_open), key=lambda link: not link.was_kept)
    builder = Builder(file)
    notices = _add_nodes(builder, sections)
    for link in present:
        builder.edge(*link.ends, link.values, link.row)
    draft = builder.draft(None).physical(one_way=np.array([link.one_way for link in present], dtype=bool))
    draft.notices += notices
    draft.courses = _courses(sections, present)
    flow = _option(sections, "UNIT", "GPM").upper()
    draft.units = {"demand": flow, "supply": flow, "length": "ft" if flow in _US_UNITS else "m"}
    if closed := [link for link in links if not link.can_open]:
        draft.notices.append(
            f"Left out {_listing(closed, 'closed link')}. No control, rule or pattern opens such a link; "
            "mark it Open to keep it."
        )
    if standby := [link for link in present if link.starts_closed]:
        draft.notices.append(
            f"Kept {_listing(standby, 'standby link')}. Such a link starts closed, but a control, rule or "
            "pattern can open it."
        )
    _compare_with_first_release(draft, links, present)
    return draft


def _listing(links: list[Link], noun: str) -> str:
    names = ", ".join(link.id for link in links[:10])
    return f"{count(len(links), noun)}: {names}{' and more' if len(links) > 10 else ''}"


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


def _option(sections: Sections, keyword: str, default: str) -> str:
    """EPANET knows a keyword by its first letters, and the last row that gives it counts."""
    given = [cells for _, cells in sections["OPTIONS"] if " ".join(cells[:-1]).upper().startswith(keyword)]
    return given[-1][-1] if given else default


def _add_nodes(builder: Builder, sections: Sections) -> list[str]:
    """Gives the notices. Demands that can't be worked out stop only the questions that need them."""
    places = {cells[0]: dict(zip("xy", cells[1:], strict=False)) for _, cells in sections["COORDINATES"]}
    demands: Mapping[str, float | str]
    try:
        demands, notices = _demands(sections, builder.file), []
    except InputError as error:
        demands = {cells[0]: "unknown" for _, cells in sections["JUNCTIONS"]}
        notices = [f"The demands are unknown. {error}"]
    for section, row, (node, *cells) in in_file_order(sections, _NODES):
        values = {"kind": section.lower()[:-1], **dict(zip(_NODES[section], cells, strict=False))}
        roles = {"demand": demands.get(node, 0.0), "supply": 0.0 if section == "JUNCTIONS" else math.inf}
        builder.node(node, {**values, **roles, **places.get(node, {})}, row)
    return notices


def _demands(sections: Sections, file: str) -> dict[str, float]:
    """Each junction's mean demand: the sum of each base times its pattern's mean, times the multiplier."""
    factors: dict[str, list[float]] = defaultdict(list)
    for row, (pattern, *cells) in sections["PATTERNS"]:
        factors[pattern] += [to_number(cell, file, row) for cell in cells]
    means = {pattern: fmean(values or [1]) for pattern, values in factors.items()}
    usual = means.get(_option(sections, "PATT", "1"), 1.0)
    multiplier = to_number(_option(sections, "DEMAND MULT", "1"), f"{file}, [OPTIONS]", 0)

    def mean_demand(row: int, cells: list[str]) -> float:
        if len(cells) > 1 and cells[1] not in means:
            raise InputError(f"{file}, row {row}: there is no pattern {cells[1]!r}; add it to [PATTERNS].")
        return to_number(cells[0], file, row) * (means[cells[1]] if cells[1:] else usual) if cells else 0.0

    own = {cells[0]: mean_demand(row, cells[2:]) for row, cells in sections["JUNCTIONS"]}
    listed: dict[str, float] = defaultdict(float)
    for row, (node, *cells) in sections["DEMANDS"]:
        if node in own:
            listed[node] += mean_demand(row, cells)
        elif node.upper().startswith("MULT") and cells:
            multiplier = to_number(cells[0], file, row)
    return {node: demand * multiplier for node, demand in (own | listed).items()}


def _courses(sections: Sections, links: list[Link]) -> Courses | None:
    points = defaultdict(list)
    for _, (link_id, *cells) in sections["VERTICES"]:
        points[link_id].append(cells)
    return to_courses([to_points(points[link.id]) for link in links])


def _compare_with_first_release(draft: Draft, links: list[Link], present: list[Link]) -> None:
    """It knew no standby links, which is no misreading, and let water back through pressure valves."""
    for link in links:
        if link.was_kept and not link.can_open:
            draft.corrections.append(f"{link.name} is closed, by a range in [STATUS] or a speed of 0")
        elif not link.was_kept and not link.starts_closed:
            draft.corrections.append(f"{link.name} is opened by a range in [STATUS]")
    kept = np.array([link.was_kept for link in present], dtype=bool)
    valves = kept & np.array([link.one_way and link.kind == "valve" for link in present], dtype=bool)
    for valve in np.flatnonzero(valves & _wet_without(draft, valves)[draft.head]):
        draft.arc_corrections.append(f"{present[valve].name} closes against reverse flow")
    if valves.any() or not kept.all():
        draft.former = replace(draft, two_way=draft.two_way | valves, notices=[])
        draft.former.keep_edges(np.flatnonzero(kept))


def _wet_without(draft: Draft, valves: np.ndarray) -> np.ndarray:
    """Marks the nodes from which water could run back through one of the valves, were it two-way."""
    if not valves.any():
        return np.zeros(len(draft.ids), dtype=bool)
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    assert draft.nodes is not None
    size, ends = len(draft.ids), (draft.tail[~valves], draft.head[~valves])
    _, zone = connected_components(coo_array((np.ones(len(ends[0])), ends), (size, size)), directed=False)
    gives = (draft.nodes.columns["supply"] > 0) | (floats(draft.nodes.columns["demand"])[0] < 0)
    inlets = np.bincount(zone[draft.head[valves]], minlength=size)
    return np.isin(zone, zone[gives]) | (inlets[zone] > 1)
