"""From a sheet to a table: each column gets its role and its type."""

from collections.abc import Mapping

import numpy as np

from weaklink.io.building import roles
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet
from weaklink.model.table import Origin, Table


def to_table(
    kind: str,
    sheet: Sheet,
    chosen: Mapping[str, str],
    notices: list[str],
    usual: Mapping[str, str] | None = None,
) -> Table:
    """Roles go to the columns that the user has `chosen`, then to the format's `usual` ones, then by name."""
    present = {role: name for role, name in chosen.items() if roles.find(sheet.columns, name)}
    assigned = roles.assign(kind, sheet.columns, {**(usual or {}), **present}, sheet.file)
    columns, origins = {}, {}
    for role, name in assigned.items():
        if roles.takes_numbers(role):
            columns[role], fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
        else:
            columns[role], fault = cells.texts(sheet.columns[name]), None
        origins[role] = Origin(name, sheet.file, sheet.rows, sheet.unlisted.get(name), fault)
        if fault and not roles.is_decisive(kind, role):
            notices.append(f"{sheet.where(fault.element)}: {role} {fault.complaint}")
        if role not in chosen and roles.normal(name) != role and roles.is_decisive(kind, role):
            notices.append(f"The column {name!r} is read as the {kind} {role}.")
    for name, column in sheet.columns.items():
        if name not in assigned.values():
            # A column that lost its role to another must not be taken for it.
            columns[f"{name} (unused)" if name in assigned else name] = _numbers_or_text(column)
    return Table(kind, sheet.size, columns, sheet.file, sheet.rows, origins)


def _numbers_or_text(column: cells.Cells) -> np.ndarray:
    column = cells.plain(column)
    if isinstance(column, np.ndarray):
        return column
    # Codes such as 007, and long serial numbers, would not survive as floats.
    is_code = any(cell.isdigit() and (len(cell) > 15 or "0" < cell < "1") for cell in column[:1000])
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
