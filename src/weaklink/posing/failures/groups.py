"""Named sets of elements that fail as one: from a table, from a column, or from Python."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from weaklink.errors import InputError, require_amount
from weaklink.io.building import roles
from weaklink.io.lists.groups import read_groups
from weaklink.io.tables.frames import is_frame
from weaklink.model.items import bare, from_items, to_items
from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.model.table import Table
from weaklink.posing.elements import elements_of, plan_on
from weaklink.posing.names import Names


class Group(NamedTuple):
    members: np.ndarray
    cost: float = 1.0
    protect_cost: float = 1.0


def given_groups(network: Network, given: Any, notes: list[str]) -> dict[str, Group]:
    """The groups of a file or a frame; of a mapping from names to members; or of a list of group items."""
    if isinstance(given, str | PathLike) or is_frame(given):
        given = read_groups(given, network, notes)
    elif isinstance(given, Mapping):
        given = [{"group": name, "members": members} for name, members in given.items()]
    rows = list(given) if isinstance(given, Iterable) else []
    if not rows or not all(isinstance(row, Mapping) and {"group", "members"} <= row.keys() for row in rows):
        raise InputError('Give the groups as a file, or by name, as in groups={"duct": ["id:L1", "id:L2"]}.')
    groups = {str(row["group"]): _group(network, row, notes) for row in rows}
    if len(groups) < len(rows):
        raise InputError("Two groups have the same name; give each its own.")
    return groups


def _group(network: Network, row: Mapping[str, Any], notes: list[str]) -> Group:
    prices = [float(row[key]) if row.get(key) == "inf" else row.get(key, 1.0) for key in Group._fields[1:]]
    try:
        for key, price in zip(Group._fields[1:], prices, strict=True):
            require_amount(f"Its {key}", price)
        items = Names(network, ("node", "edge"), notes).items(row["members"])
        members = [element for item in items for element in elements_of(network, from_items(network, [item]))]
    except InputError as error:
        raise InputError(f"Group {row['group']}: {error}") from None
    return Group(np.unique(np.array(members, dtype=np.int64)), *map(float, prices))


def spell_groups(network: Network, groups: Mapping[str, Group]) -> list[Item]:
    """The inverse of `given_groups`, so that a result needs no file of groups."""
    return [
        {
            "group": name,
            "members": [bare(item) for item in to_items(network, plan_on(network, group.members))],
        }
        | {key: price for key, price in zip(Group._fields[1:], group[1:], strict=True) if price != 1}
        for name, group in groups.items()
    ]


def grouping_columns(network: Network, name: str) -> dict[str, np.ndarray]:
    """The column of this name in the nodes, in the edges, or in both, by kind of element."""
    tables = network.node_table, network.edge_table
    found = {table.kind: table.columns[key] for table in tables if (key := _key(table, str(name)))}
    if not found:
        names = ", ".join(repr(table.origin(key).name) for table in tables for key in table.columns)
        raise InputError(
            f"{network.name} has no column {name!r} to group by; it has {names or 'no columns'}."
        )
    return found


def _key(table: Table, name: str) -> str | None:
    own = {table.origin(key).name: key for key in table.columns}
    found = roles.find(own, name)
    return own[found] if found else roles.find(table.columns, name)


def column_groups(network: Network, name: str, kinds: tuple[str, ...]) -> dict[str, Group]:
    """A group for each value in a column, of the elements of these kinds that have it."""
    members: dict[str, list[int]] = {}
    columns = {kind: column for kind, column in grouping_columns(network, name).items() if kind in kinds}
    if not columns:
        raise InputError(
            f"The {kinds[0]}s, which are what can fail here, have no column {name!r} to group by."
        )
    for kind, column in columns.items():
        for element, value in enumerate(column.tolist(), 0 if kind == "node" else network.node_count):
            if value != "" and value == value:
                text = value if isinstance(value, str) else repr(value).removesuffix(".0")
                members.setdefault(text, []).append(element)
    return {value: Group(np.array(elements)) for value, elements in members.items()}
