"""Columns of node and edge data, which remember the rows that they came from."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from weaklink.errors import InputError

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Table:
    """One row for each node, or for each edge.

    A column is an array of floats, with NaN for an empty cell, or an object array of text, with ""
    for one. Cells are checked only when a question asks for the column.
    """

    kind: str
    """"node" or "edge"."""
    size: int
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    """By role (`cost`, `capacity` ...), or by the file's own name where a column has no role."""
    file: str = ""
    rows: np.ndarray | None = None
    """Each element's row in the file, from 1; 0 for a node that the node table doesn't list."""

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def where(self, index: int) -> str:
        """The place of one element, to start an error message with."""
        if self.rows is not None and self.rows[index]:
            return f"{self.file}, row {self.rows[index]}"
        return f"{self.file}, {self.kind} {index}".removeprefix(", ")

    def refuse(self, faulty: np.ndarray, complaint: str) -> None:
        """Raise an error that names the first row marked in `faulty`, if there is one."""
        if faulty.any():
            raise InputError(f"{self.where(int(faulty.argmax()))}: {complaint}")

    def numbers(
        self, name: str, *, default: float = 1.0, negative: bool = False, infinite: bool = True
    ) -> np.ndarray:
        """A new array of the column's checked numbers; `default` where the column or row is missing."""
        if name not in self.columns:
            return np.full(self.size, default, dtype=float)
        values = self._floats(name)
        listed = np.ones(self.size, dtype=bool) if self.rows is None else self.rows > 0
        self.refuse(np.isnan(values) & listed, f"{name} is empty or NaN; give it a number.")
        if not negative:
            self.refuse(values < 0, f"{name} is negative; give it a number of 0 or more.")
        if not infinite:
            self.refuse(np.isinf(values), f"{name} is infinite; give it a finite number.")
        values[np.isnan(values)] = default
        return values

    def _floats(self, name: str) -> np.ndarray:
        column = self.columns[name]
        if column.dtype != object:
            return column.astype(float)
        values = np.empty(self.size)
        for index, cell in enumerate(column):
            try:
                values[index] = float(cell) if cell != "" else np.nan
            except (TypeError, ValueError):
                raise InputError(f"{self.where(index)}: {name} is {cell!r}; give it a number.") from None
        return values


class Rows(list[T], Generic[T]):
    """The rows of a pair or path table, as a list that remembers where each one stood."""

    def __init__(self, items: Iterable[T], file: str, rows: Sequence[int]) -> None:
        super().__init__(items)
        self.file = file
        self.rows = rows


def place(items: Sequence[object], index: int, noun: str) -> str:
    """Where a pair or path stands: its row if it was read from a file, else its position.

    >>> place(Rows([("a", "b")], "pairs.csv", [2]), 0, "pair"), place([("a", "b")], 0, "pair")
    ('pairs.csv, row 2', 'pair 1')
    """
    return f"{items.file}, row {items.rows[index]}" if isinstance(items, Rows) else f"{noun} {index + 1}"
