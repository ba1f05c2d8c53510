"""From a sheet to a table: each column gets its role and its type."""

from collections.abc import Mapping

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet
from weaklink.model.table import PLAIN, Fault, Origin, Table, key_of

_MEASURED = {"edge": ("capacity", "length", "reactance", "travel_time"), "node": ("supply", "demand")}
_SAMPLE = 1000


def to_table(
    kind: str,
    sheet: Sheet,
    chosen: Mapping[str, str],
    notices: list[str],
    usual: Mapping[str, str] | None = None,
) -> Table:
    """Roles go to the columns that the user has `chosen`, then to the format's `usual` ones, then by name."""
    usual, asked = usual or {}, roles.for_kind(kind, chosen)
    given = _given(kind, sheet, chosen, usual)
    assigned = roles.assign(kind, sheet.columns, given, sheet.file)
    renamed = {role: name for role, name in assigned.items() if not roles.is_second(kind, role)}
    assigned = _with_aliases(kind, sheet, assigned)
    if kind == "edge" and not sheet.format and (switches := chosen.keys() & roles.ROW_SWITCHES):
        raise InputError(
            f"{sheet.file} is no table of edges, so --column {min(switches)} has no use; drop it."
        )
    columns, origins = {}, {}
    for role, name in assigned.items():
        key = key_of(kind, role)
        if roles.takes_numbers(role):
            columns[key], fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
        else:
            columns[key], fault = cells.texts(sheet.columns[name]), None
        if role not in given:
            fault = _rivalry(kind, sheet, role, name) or fault
        origins[key] = Origin(name, sheet.file, sheet.rows, sheet.unlisted.get(name), fault)
        if fault and not roles.is_decisive(kind, role):
            notices.append(f"{sheet.where(fault.element)}: {role} {fault.complaint}")
        if role not in asked and roles.normal(name) != role and roles.is_decisive(kind, role):
            notices.append(f"The column {name!r} is read as the {kind} {role}.")
    for name, column in sheet.columns.items():
        if name in renamed.values():
            continue
        values = _numbers_or_text(column)
        if name not in origins:
            columns[name] = values
        elif name in assigned and not roles.is_second(kind, name):
            # A column that lost its role to another must not be taken for it.
            columns[f"{name} (unused)"] = values
        elif origins[name].name != name or (values.dtype != columns[name].dtype and not _is_modelled(sheet)):
            columns[name + PLAIN] = values
    return Table(kind, sheet.size, columns, sheet.file, sheet.rows, origins)


def _is_modelled(sheet: Sheet) -> bool:
    """Whether a reader gave each edge its `id` and `kind`, which were then never plain attributes."""
    return not sheet.format and all(isinstance(sheet.columns.get(key), list) for key in ("id", "kind"))


def units_of(kind: str, sheet: Sheet, chosen: Mapping[str, str], usual: Mapping[str, str]) -> dict[str, str]:
    """The units that the header names, by role."""
    named = roles.assign(kind, sheet.columns, _given(kind, sheet, chosen, usual), sheet.file)
    assigned = _with_aliases(kind, sheet, named)
    units = {role: roles.unit_of(assigned[role]) for role in _MEASURED[kind] if role in assigned}
    return {role: unit for role, unit in units.items() if unit}


def _given(kind: str, sheet: Sheet, chosen: Mapping[str, str], usual: Mapping[str, str]) -> dict[str, str]:
    asked = roles.for_kind(kind, chosen)
    return {**usual, **{role: name for role, name in asked.items() if roles.find(sheet.columns, name)}}


def _with_aliases(kind: str, sheet: Sheet, named: Mapping[str, str]) -> dict[str, str]:
    assigned = dict(named)
    for role, (name, *_) in roles.candidates(kind, sheet.columns):
        if role not in assigned and name not in assigned.values() and _could_play(role, name, sheet):
            assigned[role] = name
    return assigned


def _could_play(role: str, name: str, sheet: Sheet) -> bool:
    """An alias is only a hint: `generation` may hold "solar", and `line` the route that many edges share."""
    sample = cells.texts(sheet.columns[name][:_SAMPLE]).tolist()
    filled = list(filter(None, sample))
    if roles.takes_numbers(role):
        return 2 * sum(map(cells.is_number, filled)) > len(filled)
    return role != "id" or roles.normal(name).endswith("id") or 0 < len(set(filled)) == len(sample)


def _rivalry(kind: str, sheet: Sheet, role: str, name: str) -> Fault | None:
    """Two columns such as "demand (2020)" and "demand (2030)" only matter to a question that uses one."""
    if sheet.size and roles.is_second(kind, role) and roles.is_decisive(kind, role):
        for _, rivals in roles.candidates(kind, sheet.columns):
            if name in rivals and len(rivals) > 1:
                return Fault(0, f"is unclear: {roles.choice_between(kind, role, rivals)}")
    return None


def _numbers_or_text(column: cells.Cells) -> np.ndarray:
    column = cells.plain(column)
    if isinstance(column, np.ndarray):
        return column
    # Codes such as 007, and long serial numbers, would not survive as floats.
    is_code = any(cell.isdigit() and (len(cell) > 15 or "0" < cell < "1") for cell in column[:_SAMPLE])
    values = None if is_code else cells.plain_floats(column)
    return cells.texts(column) if values is None else values


def select(table: Table, indices: np.ndarray) -> Table:
    """The table with these rows, in this order. An index of -1 makes a row that the file doesn't list."""
    absent = indices < 0

    def pick(values: np.ndarray, filler: object) -> np.ndarray:
        return np.append(values, np.array([filler], dtype=values.dtype))[indices]

    rows = None if table.rows is None else pick(table.rows, 0)
    origins = {}
    for role, origin in table.origins.items():
        unlisted = (
            pick(origin.unlisted, True) if origin.unlisted is not None else absent if absent.any() else None
        )
        fault = origin.fault
        if fault:
            moved = np.flatnonzero(indices == fault.element)
            fault = fault._replace(element=int(moved[0])) if len(moved) else None
        origins[role] = origin._replace(rows=rows, unlisted=unlisted, fault=fault)
    columns = {
        name: pick(cells, "" if cells.dtype == object else np.nan) for name, cells in table.columns.items()
    }
    return Table(table.kind, len(indices), columns, table.file, rows, origins)
