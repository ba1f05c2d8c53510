"""A table of links that could be built."""

from collections.abc import Hashable, Iterable, Mapping
from os import PathLike
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.lists.opening import headed_sheet
from weaklink.io.tables import cells
from weaklink.io.tables.frames import is_frame
from weaklink.io.tables.sheet import Sheet
from weaklink.model.growth import OWN_DEFAULTS
from weaklink.model.network import Network
from weaklink.model.plan import Item

_BUILD_COSTS = ("build_cost", "building_cost", "construction_cost", "capex", "investment")
_TRUTH = {
    "true": True,
    "yes": True,
    "y": True,
    "1": True,
    "false": False,
    "no": False,
    "n": False,
    "0": False,
}


def read_candidates(given: Any, network: Network, notes: list[str]) -> list[Item]:
    """Links with their `candidate` number, ends, `build_cost`, `columns`, and `two_way` where it is stated.

    `given` is a file, a frame, or rows: (source, target), (source, target, build_cost), or mappings.
    """
    if isinstance(given, str | PathLike) or is_frame(given):
        sheet = headed_sheet(given, "candidates", network, notes, lambda row: bool(roles.find_ends(row, {})))
    else:
        sheet = _sheet_of_rows(given)
    ends = roles.find_ends(sheet.columns, {}) or _own_ends(sheet, network)
    if not sheet.size:
        raise InputError(f"{sheet.file} has no candidates; add a row for each link that could be built.")
    pairs = zip(*(cells.texts(sheet.columns[end]).tolist() for end in ends), strict=True)
    links = [
        {"candidate": index, **_ends(sheet, index, pair, network), "build_cost": 1.0, "columns": {}}
        for index, pair in enumerate(pairs)
    ]
    price, both = roles.find(sheet.columns, *_BUILD_COSTS), roles.find(sheet.columns, "two_way", "twoway")
    if price:
        for index, cost in enumerate(_numbers(sheet, price, "build_cost").tolist()):
            if cost != cost:
                raise sheet.error(index, "build_cost is empty; give it a number.")
            links[index]["build_cost"] = cost
    if both:
        for index, text in enumerate(cells.texts(sheet.columns[both]).tolist()):
            if text and text.casefold() not in _TRUTH:
                raise sheet.error(index, f"{both} is {text!r}; write yes or no.")
            links[index] |= {"two_way": _TRUTH[text.casefold()]} if text else {}
    rest = [name for name in sheet.columns if name not in (*ends, price, both)]
    used = _fill_columns(links, sheet, rest, network)
    if "cost" in used and not price:
        notes.append(
            f"The column {used['cost']} of {sheet.file} is what a new link costs to make fail. If it is the "
            "cost of building it, call it build_cost."
        )
    if unused := [name for name in rest if name not in used.values()]:
        notes.append(
            f"The edges have nothing like {', '.join(unused)}, so that part of {sheet.file} is not used."
        )
    return links


def _sheet_of_rows(given: Any) -> Sheet:
    rows = list(given) if isinstance(given, Iterable) else [given]
    records = []
    for row in rows:
        if not isinstance(row, Mapping) and not (isinstance(row, list | tuple) and len(row) in (2, 3)):
            raise InputError(
                f"The candidate {row!r} must be (source, target), or (source, target, build_cost)."
            )
        names = "source", "target", "build_cost"
        records.append(
            {"build_cost": 1, **(row if isinstance(row, Mapping) else dict(zip(names, row, strict=False)))}
        )
    keys = dict.fromkeys(["source", "target", *(key for record in records for key in record)])
    columns = {str(key): [str(record.get(key, "")) for record in records] for key in keys}
    return Sheet("the candidates", len(records), dict(columns))


def _own_ends(sheet: Sheet, network: Network) -> tuple[str, str]:
    """The columns that the user named for the ends of the network's own edges."""
    if ends := roles.find_ends(sheet.columns, network.reading.get("columns", {})):
        return ends
    raise InputError(
        f"{sheet.file} needs a header with the columns source and target, and perhaps build_cost; its "
        f"first row has {sheet.listing()}."
    )


def _ends(sheet: Sheet, index: int, pair: tuple[str, ...], network: Network) -> dict[str, Hashable]:
    if not all(pair):
        raise sheet.error(index, "a link needs both its source and its target; fill them in.")
    source, target = (network.index(name, sheet.where(index)) for name in pair)
    if source == target:
        raise sheet.error(index, f"the link joins {pair[0]!r} to itself; delete the row.")
    return {"source": network.ids[source], "target": network.ids[target]}


def _fill_columns(links: list[Item], sheet: Sheet, names: list[str], network: Network) -> dict[str, str]:
    """Give the links their cells in the columns that edges have, and say which column gave each."""
    table, used = network.edge_table, {}
    known = {role: found[0] for role, found in reversed(list(roles.candidates("edge", names)))}
    known |= roles.assign("edge", names, {}, sheet.file)
    for key in dict.fromkeys([*table.columns, *OWN_DEFAULTS, "id", "label"]):
        if (name := roles.find(names, table.origin(key).name, key) or known.get(key)) is None:
            continue
        used[key] = name
        is_text = table.columns[key].dtype == object if key in table else key not in OWN_DEFAULTS
        column = cells.texts(sheet.columns[name]) if is_text else _numbers(sheet, name, key)
        for link, cell in zip(links, column.tolist(), strict=True):
            if cell != "" and cell == cell:
                link["columns"][key] = cell
    return used


def _numbers(sheet: Sheet, name: str, role: str) -> np.ndarray:
    values, fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
    if fault:
        raise sheet.error(fault.element, f"{role} {fault.complaint}")
    may_be_negative = role == "reactance" or not (role == "build_cost" or roles.is_decisive("edge", role))
    if not may_be_negative and (values < 0).any():
        raise sheet.error(int((values < 0).argmax()), f"{role} is negative; give it a number of 0 or more.")
    return values
