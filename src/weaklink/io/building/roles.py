"""Which column plays which role."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import cache

from weaklink.errors import InputError

_DECISIVE = {
    "edge": r"cost|protect_cost|capacity(_\d+_\d+)?|length|rate|function|resistance|conductance|weight"
    r"|reactance|travel_time",
    "node": r"cost(_\d+)?|protect_cost|value|length|rate|function|supply|demand|weight",
}
_DESCRIPTIVE = {"edge": r"label|id|kind", "node": r"label|x|y|lon|lat"}
_TEXT = ("label", "function", "id", "kind")
_KEYS = {"edge": ("source", "target"), "node": ("id",)}

# Other programs' names for a role, the likeliest first.
_ALIASES = {
    "edge": {
        "capacity": ("s_nom", "p_nom", "rate_a", "ratea", "cap"),
        "length": ("length_m", "length_km", "distance", "dist"),
    },
    "node": {"label": ("name",), "lon": ("longitude", "lng", "long"), "lat": ("latitude",)},
}
_IDS = ("id", "node", "node_id", "nodeid", "v_id", "vertex", "bus", "bus_id", "bus_i", "osmid", "name")

# A name for an edge's end is a word for the end, alone or joined to a word for a node.
_ENDS = (
    "source:target from:to src:dst src:dest src:tgt src:trg source:destination source:dest source:sink "
    "origin:destination origin:dest orig:dest tail:head start:end init:term u:v i:j von:nach"
)
_JOINED_ENDS = "0:1 1:2 a:b a:z f:t o:d"
_NODE_WORDS = (
    "id nodeid node busid bus vid vertex stationid station stopid stop siteid site zone junction name"
)


def normal(name: str) -> str:
    """A column's name without its letter case, its unit or its punctuation.

    >>> normal(" Protect-Cost (€) ")
    'protect_cost'
    """
    return re.sub(r"[\W_]+", "_", re.sub(r"[(\[][^()\[\]]*[)\]]\s*$", "", name.casefold())).strip("_")


def is_decisive(kind: str, name: str) -> bool:
    """Whether the name is a role that can change an answer."""
    return bool(re.fullmatch(_DECISIVE[kind], name))


def is_role(kind: str, name: str) -> bool:
    return is_decisive(kind, name) or bool(re.fullmatch(_DESCRIPTIVE[kind], name))


def kinds_with(role: str) -> list[str]:
    """Which of "edge" and "node" have this role."""
    return [kind for kind, keys in _KEYS.items() if role in keys or is_role(kind, role)]


def has_meaning(name: str) -> bool:
    """Whether a column's name says what it holds. A lone x or y is as likely to be a node."""
    return len(name) > 1 and (
        normal(name) in ("id", "type") or any(is_role(kind, normal(name)) for kind in _KEYS)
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
                f"{role!r} is not a role for a column. Edges have source, target, cost, protect_cost, "
                "capacity, capacity_I_J, length, rate, function, resistance, conductance and weight; nodes "
                "have id, label, cost, cost_K, protect_cost, value, length, rate, x, y, lon and lat."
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
def _end_names() -> dict[str, list[tuple[int, str]]]:
    """For each name of a source column, the names of its target column, and how unlikely each pair is."""
    pairs = [pair.split(":") for pair in _ENDS.split()]
    joinable = pairs + [pair.split(":") for pair in _JOINED_ENDS.split()]
    for word in _NODE_WORDS.split():
        pairs += [[end + word for end in pair] for pair in joinable]
        pairs += [[word + end for end in pair] for pair in joinable]
    names: dict[str, list[tuple[int, str]]] = {}
    for rank, (source, target) in enumerate(pairs):
        names.setdefault(source, []).append((rank, target))
    return names


def find_ends(names: Collection[str], chosen: Mapping[str, str]) -> tuple[str, str] | None:
    """The columns of an edge's two ends.

    >>> find_ends(["name", "bus0", "bus1"], {}), find_ends(["To Node", "From Node"], {})
    (('bus0', 'bus1'), ('From Node', 'To Node'))
    """
    squeezed = {normal(name).replace("_", ""): name for name in reversed(list(names))}
    known = [
        (rank, name, squeezed[target])
        for key, name in squeezed.items()
        for rank, target in _end_names().get(key, ())
        if target in squeezed
    ]
    usual = min(known)[1:] if known else (find(names, "source"), find(names, "target"))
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
            if len(rivals) > 1 and is_decisive(kind, role):
                raise InputError(
                    f"{file}: both {rivals[0]!r} and {rivals[1]!r} could be the {kind} {role}; choose with "
                    f'--column "{role}={rivals[0]}".'
                )
            roles[role] = rivals[0]
    for role, aliases in _ALIASES[kind].items():
        if role not in roles and (name := find(names, *aliases)):
            roles[role] = name
    return roles


def _by_normal_name(names: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(normal(name), []).append(name)
    return groups
