"""Which column plays which role."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache

from weaklink.errors import InputError
from weaklink.model.table import PLAIN

_DECISIVE = {
    "edge": r"cost|protect_cost|capacity(_\d+_\d+)?|length|rate|function|resistance|conductance|weight"
    r"|reactance|travel_time",
    "node": r"cost(_\d+)?|protect_cost|value|length|rate|function|supply|demand|weight",
}
_DESCRIPTIVE = {"edge": r"label|id|kind", "node": r"label|x|y|lon|lat"}
_TEXT = ("label", "function", "id", "kind")
_KEYS = {"edge": ("source", "target"), "node": ("id",)}
ROW_SWITCHES = ("direction", "in_service")
"""Columns of a table of edges that act on its rows as they are read."""
_QUALIFIED = {"edge": {"edge_id": "id"}, "node": {"node_weight": "weight"}}
"""What users call a role to tell it from the other table's. A bare `id` is always the node's."""

# Other programs' names for a role, the likeliest first.
_ALIASES = {
    "edge": {
        "capacity": ("s_nom", "p_nom", "rate_a", "ratea", "cap"),
        "length": ("length_m", "length_km", "distance", "dist"),
    },
    "node": {"label": ("name",), "lon": ("longitude", "lng", "long"), "lat": ("latitude",)},
}
# A column that is found by one of these names also stays under its own, where programs look for it.
_SECOND_ROLES = {
    "edge": {
        "id": "edge_id link_id pipe_id line_id branch_id arc_id road_id segment_id l_id pipe_no line_no "
        "link_no pipe link line branch edge fid objectid osmid osm_id",
        "label": "name edge_name link_name pipe_name line_name branch_name road_name street_name street",
        "kind": "",
        "reactance": "x_pu x_ohm br_x",
        "travel_time": "free_flow_time fftt",
    },
    "node": {
        "supply": "generation p_max pmax",
        "demand": "load base_demand consumption pd",
        "weight": "node_weight population customers",
        "x": "x_coord easting",
        "y": "y_coord northing",
    },
}
_WIDE_BRACKETS = str.maketrans("（）［］", "()[]")
_UNIT = re.compile(
    r"[kmg]?(w|va|wh)|p\.?u\.?|ohms?|ω|[mk]?m|mi|miles?|ft|feet|s|secs?|seconds|mins?|minutes|h|hrs?|hours"
    r"|(m?l|m3|m³|gal|kg|t|veh|pcu)[/_](s|min|h|hr|d|day)|[gl]p[sm]|mgd|mld|cfs|cm[hd]|[kmgt](bps|bit/s|b/s)",
    re.IGNORECASE,
)
_IDS = ("id", "node", "node_id", "nodeid", "v_id", "vertex", "bus", "bus_id", "bus_i", "osmid", "name")

# A name for an edge's end is a word for the end, alone or joined to a word for a node.
_ENDS = (
    "source:target from:to src:dst src:dest src:tgt src:trg source:destination source:dest source:sink "
    "origin:destination origin:dest orig:dest tail:head start:end init:term u:v i:j von:nach"
)
_JOINED_ENDS = "0:1 1:2 a:b a:z f:t o:d hv:lv"
_NODE_WORDS = (
    "id nodeid node busid bus vid vertex stationid station stopid stop siteid site zone junction name"
)
# Where several pairs fit, these count for less, as they may be dates, or places that hold many nodes.
_VAGUE_ENDS = ("origin", "orig", "start", "init", "i", "tail")
_VAGUE_WORDS = ("station", "stop", "site", "zone", "name")


def normal(name: str) -> str:
    """A column's name without its letter case, its unit or its punctuation.

    >>> normal(" Protect-Cost (€) ")
    'protect_cost'
    """
    if name.endswith(PLAIN):
        return name
    bare = re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", name.translate(_WIDE_BRACKETS).casefold())
    return re.sub(r"[\W_]+", "_", bare).strip("_")


def newly_named(kind: str, names: Iterable[str]) -> list[str]:
    """Corrections for the columns whose role the first release missed, behind East Asian brackets."""
    wide = [name for name in names if name != name.translate(_WIDE_BRACKETS)]
    return [f"the column {name!r} is the {normal(name)}" for name in wide if is_decisive(kind, normal(name))]


def unit_of(name: str) -> str:
    """The unit that ends a column's name, or "". Other words in brackets are no unit.

    >>> unit_of("Demand (MW)"), unit_of("length_km"), unit_of("demand (2030)")
    ('MW', 'km', '')
    """
    name = name.translate(_WIDE_BRACKETS)
    ending = re.search(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]$", name) or re.search(r"[_ ]([^_ ]+)$", name)
    return ending[1] if ending and _UNIT.fullmatch(ending[1]) else ""


def is_decisive(kind: str, name: str) -> bool:
    """Whether the name is a role that can change an answer."""
    return bool(re.fullmatch(_DECISIVE[kind], name))


def is_role(kind: str, name: str) -> bool:
    return is_decisive(kind, name) or bool(re.fullmatch(_DESCRIPTIVE[kind], name))


def kinds_with(role: str) -> list[str]:
    """Which of "edge" and "node" have this role."""
    if role in ROW_SWITCHES:
        return ["edge"]
    return [kind for kind, keys in _KEYS.items() if role in keys or for_kind(kind, {role: ""})]


def for_kind(kind: str, chosen: Mapping[str, str]) -> dict[str, str]:
    """Those of the user's choices that can be meant for this kind of table."""
    plain = {role: name for role, name in chosen.items() if role != "id" and is_role(kind, role)}
    return plain | {role: chosen[said] for said, role in _QUALIFIED[kind].items() if said in chosen}


def is_second(kind: str, role: str) -> bool:
    """Whether a column that plays this role also stays under its own name, however it came by the role."""
    return role in _SECOND_ROLES[kind] and role not in ("label", "x", "y")


def has_meaning(name: str) -> bool:
    """Whether a column's name says what it holds. A lone x or y is as likely to be a node."""
    spelled = normal(name)
    # Supply and demand could as well be the two ends of an edge.
    return (
        len(name) > 1
        and spelled not in ("supply", "demand")
        and (spelled in ("id", "type") or any(is_role(kind, spelled) for kind in _KEYS))
    )


def takes_numbers(role: str) -> bool:
    return role not in _TEXT


def checked(columns: Mapping[str, str]) -> dict[str, str]:
    """The roles that the user gave, with each in its usual spelling."""
    if not isinstance(columns, Mapping):
        raise InputError('columns must map roles to names, as in columns={"cost": "price"}.')
    chosen = {normal(str(role)): str(name).strip() for role, name in columns.items()}
    for role in chosen:
        if not kinds_with(role):
            raise InputError(
                f"{role!r} is not a role for a column. Edges have source, target, edge_id, label, kind, "
                "cost, protect_cost, capacity, capacity_I_J, length, travel_time, rate, function, "
                "resistance, conductance, reactance, weight, direction and in_service; nodes have id, label, "
                "cost, cost_K, protect_cost, supply, demand, weight (or node_weight), value, length, rate, "
                "function, x, y, lon and lat."
            )
    return chosen


def find(names: Collection[str], *wanted: str) -> str | None:
    """The column with the first of the wanted names that there is, however it is spelled."""
    for name in wanted:
        if name in names:
            return name
        for spell in str.casefold, normal:
            if matches := [found for found in names if spell(found) == spell(name) != ""]:
                return matches[0]
    return None


@cache
def _end_names() -> dict[str, list[tuple[int, int, str]]]:
    """For each name of a source column: its pair's place in the list, its vagueness and its target."""
    bare = [pair.split(":") for pair in _ENDS.split()]
    pairs = [
        (pair, 0 if pair == ["source", "target"] else 4 if pair[0] in _VAGUE_ENDS else 2) for pair in bare
    ]
    joinable = bare + [pair.split(":") for pair in _JOINED_ENDS.split()]
    for word in _NODE_WORDS.split():
        vagueness = 3 if word in _VAGUE_WORDS else 1
        pairs += [([end + word for end in pair], vagueness) for pair in joinable]
        pairs += [([word + end for end in pair], vagueness) for pair in joinable]
    names: dict[str, list[tuple[int, int, str]]] = {}
    for place, ((source, target), vagueness) in enumerate(pairs):
        names.setdefault(source, []).append((place, vagueness, target))
    return names


def _vagueness_of_pairs(names: Collection[str]) -> dict[tuple[str, str], int]:
    squeezed = {normal(name).replace("_", ""): name for name in reversed(list(names))}
    known = [
        (place, (name, squeezed[target]), vagueness)
        for key, name in squeezed.items()
        for place, vagueness, target in _end_names().get(key, ())
        if target in squeezed
    ]
    return {pair: vagueness for _, pair, vagueness in sorted(known)}


def end_pairs(names: Collection[str]) -> list[tuple[str, str]]:
    """Every pair of columns that is named like an edge's ends, those with the plainest names first."""
    return list(_vagueness_of_pairs(names))


def find_ends(names: Collection[str], chosen: Mapping[str, str]) -> tuple[str, str] | None:
    """The columns of an edge's two ends.

    >>> find_ends(["name", "bus0", "bus1"], {}), find_ends(["To Node", "From Node"], {})
    (('bus0', 'bus1'), ('From Node', 'To Node'))
    """
    known = _vagueness_of_pairs(names)
    usual = min(known, key=known.__getitem__) if known else (find(names, "source"), find(names, "target"))
    source, target = (
        find(names, chosen[role]) if role in chosen else name
        for role, name in zip(_KEYS["edge"], usual, strict=True)
    )
    return None if source is None or target is None or source == target else (source, target)


def find_id(names: Collection[str], chosen: Mapping[str, str]) -> str | None:
    """The column of a node's id."""
    return find(names, chosen["id"]) if "id" in chosen else find(names, *_IDS)


def assign(kind: str, names: Collection[str], chosen: Mapping[str, str], file: str) -> dict[str, str]:
    """Each role's column: the one chosen for it, else the one named for it, else one with a known alias."""
    given = {role: find(names, name) for role, name in chosen.items() if is_role(kind, role)}
    roles = {role: name for role, name in given.items() if name is not None}
    for role, rivals in _by_normal_name(names).items():
        if is_role(kind, role) and role not in roles:
            if len(rivals) > 1 and is_decisive(kind, role) and not is_second(kind, role):
                raise InputError(f"{file}: {choice_between(kind, role, rivals)}")
            roles[role] = rivals[0]
    for role, aliases in _ALIASES[kind].items():
        if role not in roles and (name := find(names, *aliases)):
            roles[role] = name
    return roles


def choice_between(kind: str, role: str, rivals: Sequence[str]) -> str:
    said = next((said for said, meant in _QUALIFIED[kind].items() if meant == role), role)
    return (
        f"both {rivals[0]!r} and {rivals[1]!r} could be the {kind} {role}; choose with "
        f'--column "{said}={rivals[0]}".'
    )


def candidates(kind: str, names: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """Each second role with the columns that share one name for it, perhaps with a unit; likeliest first."""
    by_stem: dict[str, list[str]] = {}
    for name in names:
        unit = normal(unit_of(name))
        stem = normal(name).removesuffix(f"_{unit}") if unit else normal(name)
        for spelling in {stem, normal(name)}:
            by_stem.setdefault(spelling.replace("_", ""), []).append(name)
    for role, aliases in _SECOND_ROLES[kind].items():
        for alias in role, *aliases.split():
            if found := by_stem.get(alias.replace("_", "")):
                yield role, found


def _by_normal_name(names: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(normal(name), []).append(name)
    return groups
