"""The rows of a modelling tool's tables, alike whether they come from a frame, JSON, a workbook or CSV."""

import math
from collections.abc import Callable, Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet

_TRUTHS = {"true": True, "1": True, "1.0": True, "false": False, "0": False, "0.0": False}


@dataclass
class Element:
    """One bus, line, load or the like. Its `values` hold only the cells that are filled."""

    key: Hashable
    values: dict[str, Any]
    table: str
    """Where it stands, for a message."""
    decimal_comma: bool = False

    def error(self, complaint: str) -> InputError:
        return InputError(f"{self.table} {self.key!r}: {complaint}")

    def text(self, name: str, default: str = "") -> str:
        value = self.values.get(name, default)
        return str(value).removesuffix(".0") if isinstance(value, float) else str(value)

    def number(self, name: str, default: float | None = None) -> float:
        value = self.values.get(name, default)
        if value is None:
            raise self.error(f"{name} is missing; give it a number.")
        if isinstance(value, int | float) and abs(value) < 1e300:
            return float(value)
        (found,), fault = cells.floats([str(value)], decimal_comma=self.decimal_comma)
        if fault:
            raise self.error(f"{name} {fault.complaint}")
        return float(found)

    def positive(self, name: str, default: float | None = None) -> float:
        if not 0 < (value := self.number(name, default)) < math.inf:
            raise self.error(f"{name} is {value:g}; give it a number above 0.")
        return value

    def flag(self, name: str, default: bool = True) -> bool:
        word = str(self.values.get(name, default))
        if word.lower() not in _TRUTHS:
            raise self.error(f"{name} is {word[:40]!r}; make it True or False.")
        return _TRUTHS[word.lower()]

    def bus(self, name: str, buses: dict[str, "Element"]) -> "Element":
        """The bus that a column names, out of all buses by their keys as text."""
        if (bus := buses.get(self.text(name))) is None:
            raise self.error(f"{name} is {self.text(name)[:40]!r}, which is not among the buses; add it.")
        return bus

    def others(self, *taken: str) -> dict[str, Any]:
        """The plain values of the other columns, which stay at hand for --column and --group-by."""
        return {
            name: value
            for name, value in self.values.items()
            if name not in taken and isinstance(value, str | int | float)
        }


Tables = Callable[[str], list[Element]]
"""Gives a table's elements by its name; none if there is no such table."""


def by_key(elements: list[Element]) -> dict[str, Element]:
    return {str(element.key): element for element in elements}


def from_rows(
    table: str, keys: Iterable[Any], names: Collection[Any], rows: Iterable[Sequence[Any]]
) -> list[Element]:
    limits.require_within(len(names), limits.COLUMNS, "columns", table)
    return [
        Element(
            key, {str(name): cell for name, cell in zip(names, row, strict=True) if _is_filled(cell)}, table
        )
        for key, row in zip(keys, rows, strict=True)
    ]


def _is_filled(cell: Any) -> bool:
    if isinstance(cell, str):
        return cell not in ("", "nan", "NaN")
    return cell is not None and not (isinstance(cell, float) and math.isnan(cell))


def from_pandas(table: str, frame: Any) -> list[Element]:
    if frame is None:
        return []
    if frame.index.nlevels > 1:
        raise InputError(f"{table}: it has a row for each scenario; pass a network of one scenario.")
    rows = frame.astype(object).to_numpy(na_value=None).tolist()
    return from_rows(table, frame.index.tolist(), list(frame.columns), rows)


def from_sheet(table: str, sheet: Sheet, key: str) -> list[Element]:
    columns = {name: cells.texts(column).tolist() for name, column in sheet.columns.items()}
    keys = columns.pop(key)
    rows = zip(*columns.values(), strict=True) if columns else [()] * len(keys)
    elements = from_rows(table, keys, columns, rows)
    for element in elements:
        element.decimal_comma = sheet.decimal_comma
    return elements
