"""A table of groups: each row puts a node or an edge into one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.lists.opening import headed_sheet
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.text import suggestion

_GROUPS = ("group", "group_id", "group_name", "srlg", "segment", "segment_id")
_NODES = ("node", "node_id", "bus", "junction")
_EDGES = ("edge", "edge_id", "link", "link_id", "pipe", "pipe_id", "line", "line_id", "branch")
_PRICES = ("cost", "protect_cost")


def read_groups(table: Any, network: Network, notes: list[str]) -> list[Item]:
    """Items with a `group`, its `members`, and any `cost` and `protect_cost`, from a file or a frame."""
    sheet = headed_sheet(table, "groups", network, notes, lambda row: bool(roles.find(row, *_GROUPS)))
    names = cells.texts(sheet.columns[_group_column(sheet)]).tolist()
    groups: dict[str, Item] = {}
    spellings: dict[str, str] = {}
    for index, (name, members) in enumerate(zip(names, _members(sheet, network), strict=True)):
        if not name or not members:
            missing = "names no node and no edge" if name else "has no group"
            raise sheet.error(index, f"the row {missing}; fill it in, or delete the row.")
        if (earlier := spellings.setdefault(name.casefold(), name)) != name:
            raise sheet.error(index, f"the group {name!r} is also spelled {earlier!r}; spell it one way.")
        groups.setdefault(name, {"group": name, "members": []})["members"] += members
    if not groups:
        raise InputError(f"{sheet.file} has no groups; add a row for each member.")
    for key in _PRICES:
        for index, price in _prices(sheet, key):
            if (earlier_price := groups[names[index]].setdefault(key, price)) != price:
                raise sheet.error(
                    index,
                    f"the {key} of {names[index]!r} is {earlier_price:g} in an earlier row; give it one.",
                )
    return list(groups.values())


def _group_column(sheet: Sheet) -> str:
    column = roles.find(sheet.columns, *_GROUPS)
    if column is None or not (
        roles.find(sheet.columns, *_NODES, *_EDGES) or roles.find_ends(sheet.columns, {})
    ):
        raise InputError(
            f"{sheet.file} needs a header with the column group, and with node, edge, or source and target; "
            f"its first row has {sheet.listing()}."
        )
    return column


def _members(sheet: Sheet, network: Network) -> Iterator[list[Item]]:
    columns = roles.find(sheet.columns, *_NODES), roles.find(sheet.columns, *_EDGES)
    ends = roles.find_ends(sheet.columns, {}) or (None, None)
    texts = [cells.texts(sheet.columns[name]) if name else [""] * sheet.size for name in (*columns, *ends)]
    for index, (node, edge, source, target) in enumerate(zip(*texts, strict=True)):
        where = sheet.where(index)
        edges = _edges_called(network, edge, where) if edge else []
        if source or target:
            between = _edges_between(network, source, target, where)
            if edges and not set(edges) & set(between):
                raise sheet.error(
                    index, f"the edge {edge!r} doesn't join {source!r} and {target!r}; check the row."
                )
            edges = edges or between
        nodes = [{"node": network.ids[network.index(node, where)]}] if node else []
        yield nodes + [{"edge": number} for number in edges]


def _edges_called(network: Network, name: str, where: str) -> list[int]:
    """By id; by number only where there are no ids, or as `edge:7`."""
    has_ids = "id" in network.edge_table
    if found := network.edges_called(name) or network.edges_called(name.removeprefix("id:")):
        return found
    digits = name.removeprefix("edge:")
    if digits.isdecimal() and (digits != name or not has_ids) and int(digits[:20]) < network.edge_count:
        return [int(digits)]
    if not has_ids:
        raise InputError(
            f"{where}: {name!r} names no edge. Those of {network.name} have no ids, so give a number "
            f"from 0 to {network.edge_count - 1}, or a source and a target."
        )
    cure = suggestion(name, set(map(str, network.edge_table.columns["id"]))) or "check the id."
    if any("out of service" in notice for notice in network.notices):
        cure += " If that edge was left out as out of service, delete the row."
    raise InputError(f"{where}: {network.name} has no edge with the id {name!r}; {cure}")


def _edges_between(network: Network, source: str, target: str, where: str) -> list[int]:
    if not (source and target):
        raise InputError(f"{where}: an edge needs both its source and its target; fill them in.")
    found = network.edges_between(network.index(source, where), network.index(target, where))
    if not len(found):
        raise InputError(
            f"{where}: {network.name} has no edge from {source!r} to {target!r}; check the ends."
        )
    return np.unique(found).tolist()


def _prices(sheet: Sheet, key: str) -> Iterator[tuple[int, float]]:
    """The rows that give this price. One row of a group is enough."""
    if name := roles.find(sheet.columns, key):
        values, fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
        if fault:
            raise sheet.error(fault.element, f"{key} {fault.complaint}")
        for index in np.flatnonzero(~np.isnan(values)).tolist():
            if values[index] < 0:
                raise sheet.error(index, f"{key} is negative; give it a number of 0 or more.")
            yield index, float(values[index])
