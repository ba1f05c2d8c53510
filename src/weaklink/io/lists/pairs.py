"""Tables of pairs, of trips and of paths."""

import re
from collections.abc import Collection, Container, Hashable
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.files.source import Source, open_source
from weaklink.io.formats import tntp
from weaklink.io.formats.edge_header import names_ends
from weaklink.io.lists.trip_matrix import as_long, heads_matrix
from weaklink.io.lists.zones import node_ends, zone_ends, zone_nodes
from weaklink.io.reading import as_network
from weaklink.io.tables import cells
from weaklink.io.tables.frames import from_frame, is_frame
from weaklink.io.tables.opening import is_binary_table, read_table
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network
from weaklink.model.table import Origin, Rows, Table

_FLOWS = ("flow", "demand", "trips", "volume")
_NO_FLOW = re.compile(r"(.*_)?(id|length|distance|time|cost|scenario|year|x|y|lon|lat)")
_ZONE_ENDS = (("o", "d"), ("from", "to"), ("origin", "destination"))
_PATHS = ("path", "route")


def read_pairs(table: Any, /, network: Any) -> Rows[tuple[Any, ...]]:
    """Read pairs of nodes from a file or a frame with `source` and `target`, or from a trip table.

    Gives a list of `(source, target)` in the network's own ids. A `flow` column makes each
    `(source, target, flow)`, and a `scenario` column beside it `(source, target, flow, scenario)`.
    A trip table is a matrix with a row for each origin, a TNTP file, or GMNS's `o_zone_id` and
    `d_zone_id`, which go by the nodes' `zone_id`.
    """
    return _pairs(table, as_network(network), [], wants_flow=False)


def read_trips(table: Any, network: Network, notes: list[str]) -> Rows[tuple[Any, ...]]:
    """As `read_pairs`, but a lone column of numbers is the flow, whatever its name, and it takes notes."""
    return _pairs(table, network, notes, wants_flow=True)


def _pairs(table: Any, network: Network, notes: list[str], *, wants_flow: bool) -> Rows[tuple[Any, ...]]:
    zones = zone_nodes(network)
    sheet, is_matrix = _pair_sheet(_open(table, network), table, network, zones)
    ends = _ends(sheet, network, zones)
    names = [cells.texts(sheet.columns[end]).tolist() for end in ends]
    are_zones = {*names[0], *names[1]} <= zones.keys() if is_matrix else "zone" in ends[0].casefold()
    flow = roles.find(sheet.columns, *_FLOWS) or (_lone_numbers(sheet, ends, notes) if wants_flow else None)
    if zones and are_zones and sheet.size:
        spread = zone_ends(zones, names, sheet.where)
        how = ", and spread evenly over a zone's nodes" if len(spread) > sheet.size else ""
        notes.append(f"The trips of {sheet.file} are placed by the nodes' zone_id{how}.")
        sheet = sheet.select(np.array([row for row, *_ in spread]))
        found, shares = [entry[1:3] for entry in spread], np.array([share for *_, share in spread])
    else:
        found, shares = node_ends(network, names, sheet.where), np.ones(sheet.size)
    if flow or (wants_flow and (shares < 1).any()):
        amounts = (shares * (_flows(sheet, flow) if flow else 1)).tolist()
        more = [amounts, _scenarios(sheet)] if roles.find(sheet.columns, "scenario") else [amounts]
        return _rows(list(map(tuple.__add__, found, zip(*more, strict=True))), sheet, "pairs")
    return _rows(found, sheet, "pairs")


def _pair_sheet(
    source: Source | None, table: Any, network: Network, zones: Container[str]
) -> tuple[Sheet, bool]:
    """The table with a header and a row for each pair, and whether it was a matrix."""
    if source and not is_binary_table(source) and tntp.is_trip_table(source):
        trips = list(tntp.trips(source))
        rows, origins, ends, flows = ([trip[place] for trip in trips] for place in range(4))
        columns = {"source": origins, "target": ends, "flow": np.array(flows)}
        return Sheet(source.name, len(trips), columns, np.array(rows), format="tntp"), False

    def is_end(name: str) -> bool:
        return name in zones or network.find(name) is not None

    def is_header(row: list[str]) -> bool:
        return names_ends(row, {}) or _zone_columns(row) is not None or heads_matrix(row, is_end)

    sheet = read_table(source, "pairs", is_header) if source else from_frame(table)
    first = list(sheet.columns) if sheet.headed else sheet.row(0)
    if not names_ends(first, {}) and (long := as_long(sheet, is_end)) is not None:
        return long, True
    if not sheet.headed:
        known = [network.find(cell) is not None for cell in first[:2]]
        is_data = all(known) or (any(known) and roles.find_ends(first, {}) is None)
        if sheet.size == len(first) > 4 and all(map(cells.is_number, first)) and not all(known):
            raise InputError(f"{sheet.file} looks like a bare matrix; head its rows and columns with nodes.")
        sheet = sheet.named(["source", "target", "flow"]) if is_data else sheet.with_header()
    return sheet, False


def _zone_columns(names: Collection[str]) -> tuple[str, str] | None:
    found = ([roles.find(names, f"{end}_zone_id") for end in pair] for pair in _ZONE_ENDS)
    return next(((source, target) for source, target in found if source and target), None)


def _ends(sheet: Sheet, network: Network, zones: Collection[str]) -> tuple[str, str]:
    if ends := roles.find_ends(sheet.columns, {}):
        return ends
    if (ends := _zone_columns(sheet.columns)) is None:
        raise InputError(
            f"{sheet.file}: the first row, {sheet.listing()}, is neither a pair of nodes nor a header that "
            "names them; give it the columns source and target, or label a matrix with nodes."
        )
    if not zones and network.format != "tntp":
        raise InputError(
            f"{sheet.file} names zones, but no node of {network.name} has a zone_id; give the nodes' table "
            "with --nodes, or rename the two columns to source and target if they hold nodes."
        )
    return ends


def _lone_numbers(sheet: Sheet, ends: tuple[str, str], notes: list[str]) -> str | None:
    """The one column that could be the flow, if there is any."""
    names = [
        name
        for name, column in sheet.columns.items()
        if name not in (*ends, sheet.index_column())
        and not _NO_FLOW.fullmatch(roles.normal(name))
        and any(map(cells.is_number, cells.texts(column)[:20]))
    ]
    if len(names) > 1:
        raise InputError(
            f"{sheet.file}: any of {', '.join(repr(name[:40]) for name in names[:8])} could be the number of "
            "trips; rename the right one to flow."
        )
    notes += [f"The column {name!r} of {sheet.file} is taken to be the flow." for name in names]
    return names[0] if names else None


def read_paths(table: Any, /, network: Any) -> Rows[tuple[list[Hashable], float, str]]:
    """Read a file or a frame with the columns `path` (such as `a>b>c`), `flow` and perhaps `scenario`.

    Gives a list of `(nodes, flow, scenario)`, in the network's own ids. With no such column, the
    scenario is "".
    """
    network = as_network(network)
    source = _open(table, network)
    sheet = (
        read_table(source, "paths", lambda row: bool(roles.find(row, *_PATHS)))
        if source
        else from_frame(table)
    )
    if not sheet.headed:
        first = sheet.row(0)
        is_data = ">" in first[0] and len(first) == 2
        sheet = sheet.named(["path", "flow"]) if is_data else sheet.with_header()
    route, flow = roles.find(sheet.columns, *_PATHS), roles.find(sheet.columns, *_FLOWS)
    if route is None or flow is None:
        raise InputError(
            f"{sheet.file} needs a header with the columns path and flow, and perhaps scenario; its first "
            f"row has {sheet.listing()}."
        )
    paths = [
        _path(network, text, sheet.where(index))
        for index, text in enumerate(cells.texts(sheet.columns[route]))
    ]
    return _rows(list(zip(paths, _flows(sheet, flow), _scenarios(sheet), strict=True)), sheet, "paths")


def _open(table: Any, network: Network) -> Source | None:
    return None if is_frame(table) else open_source(table, network.reading.get("encoding"))


def _nodes(network: Network, names: Any, where: str) -> list[Hashable]:
    if not all(names):
        raise InputError(f"{where}: a node is missing; fill it in, or delete the row.")
    return [network.ids[network.index(name, where)] for name in names]


def _path(network: Network, text: str, where: str) -> list[Hashable]:
    names = [name.strip() for name in text.replace("→", ">").split(">")]
    if len(names) < 2:
        raise InputError(f"{where}: {text[:40]!r} is not a path; join its nodes with >, as in a>b>c.")
    # In a->b the dash belongs to the arrow, unless a node is really named "a-".
    names = [name if network.find(name) is not None else name.removesuffix("-").rstrip() for name in names]
    return _nodes(network, names, where)


def _flows(sheet: Sheet, name: str) -> list[float]:
    values, fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
    origins = {"flow": Origin(name, sheet.file, sheet.rows, fault=fault)}
    table = Table("row", sheet.size, {"flow": values}, origins=origins)
    return table.numbers("flow", infinite=False).tolist()


def _scenarios(sheet: Sheet) -> list[str]:
    name = roles.find(sheet.columns, "scenario")
    if name is None:
        return [""] * sheet.size
    scenarios = cells.texts(sheet.columns[name]).tolist()
    if any(scenarios) and not all(scenarios):
        raise InputError(f"{sheet.where(scenarios.index(''))}: the scenario is empty; name it.")
    spellings: dict[str, str] = {}
    for index, scenario in enumerate(scenarios):
        if (earlier := spellings.setdefault(scenario.casefold(), scenario)) != scenario:
            raise sheet.error(
                index, f"the scenario {scenario!r} is also spelled {earlier!r}; spell it one way."
            )
    return scenarios


def _rows(items: list[Any], sheet: Sheet, what: str) -> Rows[Any]:
    if not items and sheet.format != "tntp":
        raise InputError(f"{sheet.file} has no {what}; add a row for each.")
    return Rows(items, sheet.file, range(1, sheet.size + 1) if sheet.rows is None else sheet.rows.tolist())
