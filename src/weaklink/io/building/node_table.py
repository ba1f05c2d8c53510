"""A table of nodes, joined to a network that is already read."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.building.columns import select, to_table, units_of
from weaklink.io.tables import cells, flags
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network
from weaklink.model.table import PLAIN, Origin, Table
from weaklink.text import count, suggestion

_OF_FLOW = ("supply", "demand", "capacity")


def is_header(row: list[str], chosen: Mapping[str, str]) -> bool:
    named = roles.find_id(row, chosen) is not None
    return named or (len(row) > 1 and any(roles.is_decisive("node", roles.normal(cell)) for cell in row))


def join_nodes(network: Network, sheet: Sheet, chosen: Mapping[str, str], *, may_add: bool) -> Network:
    """The network with the sheet's columns on its nodes. If `may_add`, unknown ids are isolated nodes."""
    notices, corrections = list(network.notices), [*network.corrections, *sheet.corrections]
    corrections += roles.newly_named("node", sheet.columns)
    sheet, key = _with_id_column(network, sheet, chosen, notices, corrections)
    listed = _listed_ids(network, sheet.columns[key])
    if len(listed) > 1 and flags.is_total(str(listed[-1])) and network.find(listed[-1]) is None:
        notices.append(f"{sheet.where(sheet.size - 1)} was taken for a total, and left out.")
        corrections.append(f"the row {listed[-1]!r} of {sheet.file} is no node")
        sheet, listed = sheet.select(np.arange(sheet.size - 1)), listed[:-1]
    added = _new_nodes(network, sheet, listed, notices) if may_add else []
    grown = replace(network, ids=[*network.ids, *added]) if added else network
    row_of = _row_of_each_node(grown, sheet, listed)
    if sheet.size < len(row_of):
        notices.append(f"{sheet.file} lists {sheet.size:,} of {len(row_of):,} nodes; the rest take defaults.")
    others = {name: sheet.columns[name] for name in sheet.columns if name != key or name in chosen.values()}
    sheet = replace(sheet, columns=others)
    new = select(to_table("node", sheet, chosen, notices), row_of)
    units = _units(network, new, units_of("node", sheet, chosen, {}), notices)
    old = select(network.node_table, np.concatenate([np.arange(network.node_count), np.full(len(added), -1)]))
    table = _overlaid(old, new, row_of < 0)
    origins = {"id": Origin(key, sheet.file), **table.origins}
    table = replace(table, origins=origins, ids=grown.ids)
    if switch := roles.find(others, "in_service"):
        working = np.append(flags.in_service(sheet, switch, notices), True)[row_of]
        grown = _without_edges_at(grown, ~working, notices, corrections)
    return replace(
        grown, node_table=table, notices=tuple(notices), units=units, corrections=tuple(corrections)
    )


def _units(network: Network, new: Table, named: dict[str, str], notices: list[str]) -> dict[str, str]:
    """A column that replaces the network's own doesn't inherit its unit."""
    replaced = {"supply", "demand"} & new.origins.keys()
    units = {role: unit for role, unit in network.units.items() if role not in replaced} | named
    if len({units[role].casefold().replace("va", "w") for role in _OF_FLOW if role in units}) > 1:
        listing = ", ".join(f"{role} is in {units[role]}" for role in _OF_FLOW if role in units)
        notices.append(f"Units are not converted, yet {listing}; give them all in one unit.")
    return units


def _without_edges_at(
    network: Network, idle: np.ndarray, notices: list[str], corrections: list[str]
) -> Network:
    """A node that is out of service stays, but nothing reaches it."""
    kept = np.flatnonzero(~idle[network.tail] & ~idle[network.head])
    if len(kept) == network.edge_count:
        return network
    notices.append(f"Left out {count(network.edge_count - len(kept), 'edge')} at nodes out of service.")
    corrections.append("the edges at nodes that are out of service are left out")
    tail, head = network.tail[kept], network.head[kept]
    return replace(
        network,
        tail=tail,
        head=head,
        edge_table=replace(select(network.edge_table, kept), ids=network.ids, ends=(tail, head)),
        first_arc=None if network.first_arc is None else np.searchsorted(kept, network.first_arc[kept]),
        one_way=None if network.one_way is None else network.one_way[kept],
        courses=None if network.courses is None else network.courses.select(kept),
        former=None,
    )


def _row_of_each_node(network: Network, sheet: Sheet, listed: list[Hashable]) -> np.ndarray:
    """Each node's position in the sheet, or -1."""
    row_of = [-1] * network.node_count
    for index, node in enumerate(listed):
        if node == "":
            raise sheet.error(index, "the id is empty; fill it in, or delete the row.")
        found = network.find(node)
        if found is None:
            found = network.index(node, sheet.where(index))
        if row_of[found] >= 0:
            raise sheet.error(index, f"the node {node!r} is listed again; list it once.")
        row_of[found] = index
    return np.array(row_of, dtype=np.int64)


def _overlaid(old: Table, new: Table, unlisted: np.ndarray) -> Table:
    """Both tables' columns. Where both have one, the old cells show through for the `unlisted` nodes."""
    columns, origins = {**old.columns, **new.columns}, {**old.origins, **new.origins}
    for role in old.origins.keys() & new.origins.keys():
        if role + PLAIN not in new.columns:
            columns.pop(role + PLAIN, None)
        columns[role] = np.where(unlisted, old.columns[role], new.columns[role])
        below, above = old.origins[role], new.origins[role]
        if below.fault and unlisted[below.fault.element]:
            origins[role] = below
        else:
            origins[role] = above._replace(
                unlisted=None if below.unlisted is None else unlisted & below.unlisted
            )
    return replace(new, columns=columns, origins=origins)


def settle_header(network: Network, sheet: Sheet, chosen: Mapping[str, str]) -> Sheet:
    """The sheet with its first row as its header, or as it is if that row is a node's."""
    if sheet.headed:
        return sheet
    first = sheet.row(0)
    by_number = {role: name for role, name in chosen.items() if name in sheet.columns}
    if (is_header(first, chosen) and "id" not in by_number) or not any(
        network.find(cell) is not None for cell in first
    ):
        return sheet.with_header()
    if len(first) > 1 and not by_number.keys() - {"id", "source", "target"}:
        raise InputError(
            f"{sheet.file} has no header, so its columns have no roles; add a first row such as id,cost, or "
            "give roles by number, as in --column cost=2."
        )
    return sheet


def _listed_ids(network: Network, column: cells.Cells) -> list[Hashable]:
    """A frame's ids keep their own type, unless the network's are text."""
    texts = cells.texts(column).tolist()
    if not isinstance(column, np.ndarray) or (network.ids and isinstance(network.ids[0], str)):
        return texts
    return [text and node for text, node in zip(texts, column.tolist(), strict=True)]


def _with_id_column(
    network: Network, sheet: Sheet, chosen: Mapping[str, str], notices: list[str], corrections: list[str]
) -> tuple[Sheet, str]:
    """Edges may refer to the index that pandas gives a table, as pandapower's do, and not to its `name`."""
    named, index = roles.find_id(sheet.columns, chosen), sheet.index_column()
    if "id" in chosen or roles.normal(named or "name") != "name" or (index is None and sheet.index is None):
        return sheet, _id_column(network, sheet, chosen)

    def matches(column: cells.Cells) -> int:
        return len({network.find(node) for node in _listed_ids(network, column)} - {None})

    numbers = sheet.index if index is None else sheet.columns[index]
    by_index, by_other = matches(numbers), matches(sheet.columns[named or next(iter(sheet.columns))])
    is_pandapower = "vn_kv" in sheet.columns and by_index >= by_other
    if not by_index or not (is_pandapower or by_other < by_index == network.node_count):
        return sheet, _id_column(network, sheet, chosen)
    if named and not np.array_equal(cells.texts(numbers), cells.texts(sheet.columns[named])):
        if by_other and not is_pandapower:
            raise InputError(
                f"{sheet.file}: the edges could refer to its index or to {named!r}, which lacks some of "
                f'their nodes; add --column "id={named}", or name the index id.'
            )
        notices.append(f"The nodes of {sheet.file} go by its index, as the edges do, not by {named!r}.")
        if by_other:
            corrections.append(f"the edges refer to the index of {sheet.file}, not to {named!r}")
    return (sheet, index) if index else (replace(sheet, columns={**sheet.columns, "id": numbers}), "id")


def _id_column(network: Network, sheet: Sheet, chosen: Mapping[str, str]) -> str:
    key = roles.find_id(sheet.columns, chosen)
    if key is None and "id" not in chosen and sheet.columns:
        first, column = next(iter(sheet.columns.items()))
        is_role = roles.is_decisive("node", roles.normal(first))
        key = (
            first
            if not is_role and any(network.find(node) is not None for node in cells.texts(column))
            else None
        )
    if key is None:
        raise InputError(
            f"{sheet.file}: it is not clear which column holds the node ids. The columns are "
            f"{sheet.listing()}; name it with --column id=NAME."
        )
    return key


def _new_nodes(network: Network, sheet: Sheet, listed: list[Hashable], notices: list[str]) -> list[Hashable]:
    added = [node for node in dict.fromkeys(listed) if node != "" and network.find(node) is None]
    if added and network.node_count and len(added) == len(set(listed)):
        raise InputError(
            f"{sheet.file}: none of its ids, such as {added[0]!r}, is a node of {network.name}, such as "
            f"{network.ids[0]!r}. The columns are {sheet.listing()}; name the ids with --column id=NAME."
        )
    if added:
        examples = ", ".join(map(repr, added[:3])) + (" and more" if len(added) > 3 else "")
        doubt = suggestion(str(added[0]), list(map(str, network.ids[:100_000])))
        notices.append(
            f"{sheet.file} adds {count(len(added), 'node')} that no edge touches: {examples}"
            + (f"; for {added[0]!r}, {doubt}" if doubt and not str(added[0]).isdigit() else ".")
        )
    return added
