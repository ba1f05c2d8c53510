"""Tables of pairs and of paths."""

from collections.abc import Hashable
from typing import Any

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.files.source import Source, open_source
from weaklink.io.formats import tntp
from weaklink.io.formats.edge_header import names_ends
from weaklink.io.reading import as_network
from weaklink.io.tables import cells
from weaklink.io.tables.frames import from_frame, is_frame
from weaklink.io.tables.opening import is_binary_table, read_table
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network
from weaklink.model.table import Origin, Rows, Table

_FLOWS = ("flow", "demand", "trips", "volume")
_PATHS = ("path", "route")


def read_pairs(table: Any, /, network: Any) -> Rows[tuple[Any, ...]]:
    """Read pairs of nodes from a file or a frame with `source` and `target`, or from a TNTP trip table.

    Gives a list of `(source, target)` in the network's own ids. A `flow` column makes each
    `(source, target, flow)`, and a `scenario` column beside it `(source, target, flow, scenario)`.
    """
    network = as_network(network)
    source = _open(table, network)
    if source and not is_binary_table(source) and tntp.is_trip_table(source):
        trips = list(tntp.trips(source))
        found = [(*_nodes(network, ends, source.where(row)), flow) for row, *ends, flow in trips]
        return Rows(found, source.name, [trip[0] for trip in trips])
    sheet = read_table(source, "pairs", lambda row: names_ends(row, {})) if source else from_frame(table)
    if not sheet.headed:
        first = sheet.row(0)
        known = [network.find(cell) is not None for cell in first[:2]]
        is_data = all(known) or (any(known) and roles.find_ends(first, {}) is None)
        sheet = sheet.named(["source", "target", "flow"]) if is_data else sheet.with_header()
    ends = roles.find_ends(sheet.columns, {})
    if ends is None:
        raise InputError(
            f"{sheet.file}: the first row, {sheet.listing()}, is neither a pair of nodes nor a header that "
            "names them; give it the columns source and target."
        )
    pairs = zip(*(cells.texts(sheet.columns[end]) for end in ends), strict=True)
    found = [tuple(_nodes(network, pair, sheet.where(index))) for index, pair in enumerate(pairs)]
    if flow := roles.find(sheet.columns, *_FLOWS):
        found = [(*pair, amount) for pair, amount in zip(found, _flows(sheet, flow), strict=True)]
        if roles.find(sheet.columns, "scenario"):
            found = [(*pair, scenario) for pair, scenario in zip(found, _scenarios(sheet), strict=True)]
    return _rows(found, sheet, "pairs")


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
    if not items:
        raise InputError(f"{sheet.file} has no {what}; add a row for each.")
    return Rows(items, sheet.file, range(1, sheet.size + 1) if sheet.rows is None else sheet.rows.tolist())
