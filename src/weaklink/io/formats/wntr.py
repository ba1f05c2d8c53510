"""WNTR's models, from the dictionary that it makes of one, or saves as JSON.

They are spelled out as EPANET's sections, so that one set of rules reads both. The units stay SI.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.files.source import Source
from weaklink.io.formats.epanet import from_sections
from weaklink.io.formats.epanet_links import Sections

Rows = Iterator[tuple[Any, ...]]
"""Each row's section, and then its words."""


def parse(source: Source) -> Draft:
    return from_dict(source.json(), source.name)


def from_dict(model: dict[str, Any], file: str) -> Draft:
    sections: Sections = defaultdict(list)
    try:
        for section, *words in (*_settings(model), *_nodes(model), *_links(model)):
            sections[section].append((0, [str(word) for word in words if word is not None]))
    except (LookupError, TypeError, AttributeError, ValueError):
        raise InputError(
            f"{file} is not as WNTR writes a model; save it again, or as an .inp file."
        ) from None
    draft = from_sections(sections, file)
    units = {"demand": "m³/s", "supply": "m³/s", "length": "m"}
    return replace(draft, format="wntr", units=units, former=None, corrections=[], arc_corrections=[])


def _settings(model: dict[str, Any]) -> Rows:
    options = model["options"]["hydraulic"]
    yield "OPTIONS", "PATTERN", options.get("pattern") or ""
    yield "OPTIONS", "DEMAND", "MULTIPLIER", options.get("demand_multiplier", 1)
    for pattern in model.get("patterns", ()):
        yield "PATTERNS", pattern["name"], *pattern["multipliers"]
    for control in model.get("controls", ()):
        for action in (*control["then_actions"], *control.get("else_actions", ())):
            kind, *link, attribute, _, value = action.split()
            if kind.upper() not in ("JUNCTION", "TANK", "RESERVOIR"):
                yield "RULES", "THEN", kind, " ".join(link), attribute, "IS", value


def _nodes(model: dict[str, Any]) -> Rows:
    for node in model["nodes"]:
        name, kind = node["name"], node["node_type"].upper()
        yield f"{kind}S", name, node.get("base_head" if kind == "RESERVOIR" else "elevation") or 0
        for demand in node.get("demand_timeseries_list") or ():
            yield "DEMANDS", name, demand["base_val"] or 0, demand.get("pattern_name") or None
    if any(any(node.get("coordinates") or ()) for node in model["nodes"]):
        yield from (
            ("COORDINATES", node["name"], *(node.get("coordinates") or ())) for node in model["nodes"]
        )


def _links(model: dict[str, Any]) -> Rows:
    for link in model["links"]:
        name, kind = link["name"], link["link_type"].upper()
        start, status = (
            (f"{kind}S", name, link["start_node_name"], link["end_node_name"]),
            link["initial_status"],
        )
        if kind == "PIPE":
            sizes = link["length"], link["diameter"], link["roughness"], 0
            yield *start, *sizes, "CV" if link.get("check_valve") or link.get("cv") else "OPEN"
        elif kind == "PUMP":
            speed = link.get("base_speed") if link.get("initial_setting") is None else link["initial_setting"]
            yield *start, "SPEED", 1 if speed is None else speed, "PATTERN", link.get("speed_pattern_name")
        else:
            yield *start, link["diameter"], link["valve_type"]
        if kind == "VALVE" or str(status).upper() == "CLOSED":
            yield "STATUS", name, status
        yield from (("VERTICES", name, *point) for point in link.get("vertices") or ())
