"""The direction that a table of edges states for each row."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from weaklink.io.building import repeats, roles
from weaklink.io.building.draft import Draft
from weaklink.io.tables import cells
from weaklink.io.tables.flags import TRUTH, Words
from weaklink.io.tables.sheet import Sheet

FORWARD, BOTH, BACKWARD = 1, 0, -1

_GEPHI = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH}
_NAMED = (
    _GEPHI
    | dict.fromkeys(["forward", "oneway", "unidirectional", "ab", "ft"], FORWARD)
    | dict.fromkeys(["backward", "reverse", "ba", "tf"], BACKWARD)
    | dict.fromkeys(["both", "bothways", "twoway", "bidirectional"], BOTH)
)
_SIGNED = _NAMED | {"1": FORWARD, "0": BOTH, "-1": BACKWARD}
# OpenStreetMap's reversible and alternating roads carry traffic both ways, though not at once.
_ONE_WAY = TRUTH | _SIGNED | {"reversible": BOTH, "alternating": BOTH}
_FROM_TO_BOTH = {"f": FORWARD, "t": BACKWARD, "b": BOTH}
_TWO_WAY = {word: BOTH if truth else FORWARD for word, truth in TRUTH.items()}
# In GMNS the sign of dir_flag only says which way the geometry was drawn.
_DRAWN = {"1": FORWARD, "-1": FORWARD, "0": BOTH}
_ROAD_ENDS = ("a_node", "anode", "from_node_id")
_EACH_WAY = ("capacity", "travel_time")


def heed_directions(draft: Draft, chosen: Mapping[str, str]) -> None:
    """Turn the edges that run backward, and mark those that run both ways."""
    sheet = draft.edges
    if "direction" not in chosen and (gephi := _gephi_ways(sheet)) is not None:
        draft.set_directions(gephi == FORWARD, None)
        return
    name, ways = _stated_ways(draft, chosen)
    if ways is None:
        return
    pairs = _columns_for_each_way(sheet, chosen)
    backward, two_way = ways == BACKWARD, ways == BOTH
    if backward.any() or pairs:
        draft.former = replace(draft, notices=[], corrections=[], arc_corrections=[], arc_values={})
    draft.tail, draft.head = np.where(backward, (draft.head, draft.tail), (draft.tail, draft.head))
    draft.directed = not two_way.all()
    for role, values in pairs.items():
        values[backward] = values[backward, ::-1]
        draft.edges = replace(draft.edges, columns={**draft.edges.columns, role: values[:, 0].copy()})
        draft.arc_values[role] = values
        draft.directed |= not np.array_equal(values[two_way, 0], values[two_way, 1], equal_nan=True)
    # OSMnx lists a two-way street once each way, so its rows are already arcs.
    is_listed_twice = roles.normal(name) == "oneway" and repeats.is_mirrored(
        draft.tail[two_way], draft.head[two_way]
    )
    draft.two_way = None if is_listed_twice else two_way
    draft.arc_corrections.append(f"the column {name!r} gives each edge's direction")
    if draft.directed:
        draft.notices.append(f"The column {name!r} gives each edge's direction; --undirected ignores it.")


def _gephi_ways(sheet: Sheet) -> np.ndarray | None:
    if (name := roles.find(sheet.columns, "type", "direction")) is None:
        return None
    words = Words(sheet, name)
    if not words.found & _GEPHI.keys() or (words.found - _GEPHI.keys() and words.found <= _SIGNED.keys()):
        return None
    return words.values(_GEPHI, BOTH, "Directed or Undirected")


def _stated_ways(draft: Draft, chosen: Mapping[str, str]) -> tuple[str, np.ndarray | None]:
    """The column that states the directions, and each row's."""
    sheet = draft.edges

    def column(*names: str) -> Words | None:
        name = roles.find(sheet.columns, *([chosen["direction"]] if "direction" in chosen else names))
        words = Words(sheet, name) if name else None
        return words if words and words.found else None

    if words := column("oneway", "one_way", "is_oneway", "is_one_way", "directed", "is_directed"):
        # Geofabrik's roads have F, T and B, where F is not false.
        meanings = _FROM_TO_BOTH if "b" in words.found else _ONE_WAY
        if "directed" in roles.normal(words.name) and (empty := words.blank()).any():
            raise sheet.error(int(empty.argmax()), f"{words.name!r} is empty; write true or false.")
        return words.name, words.values(meanings, BOTH, "yes, no, or -1 for one way from target to source")
    if words := column("two_way", "twoway", "bidirectional", "bidirected", "undirected"):
        return words.name, words.values(_TWO_WAY, FORWARD, "true or false")
    if words := column("dir_flag"):
        return words.name, words.values(_DRAWN, BOTH, "1 or -1 for one way, or 0 for both")
    if (words := column("direction", "dir")) and words.found & _SIGNED.keys():
        # A timetable's 0 and 1 are the two ways of a route, and other codes may be compass points.
        is_road_model = roles.normal(draft.keys["source"]) in _ROAD_ENDS or roles.normal(words.name) == "dir"
        is_signed = "-1" in words.found and words.found <= _SIGNED.keys()
        if is_road_model or is_signed or words.found & _NAMED.keys():
            return words.name, words.values(_SIGNED, BOTH, "1 for one way, -1 for the other, or 0 for both")
        draft.notices.append(
            f"The column {words.name!r} is not used. If 1 is one way and 0 is both, add "
            f'--column "direction={words.name}".'
        )
    return "", None


def _columns_for_each_way(sheet: Sheet, chosen: Mapping[str, str]) -> dict[str, np.ndarray]:
    """By role, the two numbers of each row, from columns such as `capacity_ab` and `capacity_ba`."""
    pairs = {}
    for role in _EACH_WAY:
        names = [roles.find(sheet.columns, f"{role}_{way}", f"{way}_{role}") for way in ("ab", "ba")]
        if None in names or role in chosen or roles.find(sheet.columns, role):
            continue
        sides = []
        for name in filter(None, names):
            values, fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
            if fault:
                raise sheet.error(fault.element, f"{name} {fault.complaint}")
            sides.append(values)
        pairs[role] = np.column_stack(sides)
    return pairs
