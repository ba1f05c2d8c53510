"""Columns of node and edge data, which remember the rows that they came from."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from weaklink.errors import InputError

T = TypeVar("T")

PLAIN = " (plain)"
"""Ends the key of a column as it would be with no role, where its own name is the role's key."""


def key_of(kind: str, role: str) -> str:
    """A role's key. Fingerprints digest the key `weight`, which on nodes is a column of just that name."""
    return "node_weight" if (kind, role) == ("node", "weight") else role


class Fault(NamedTuple):
    """A cell that can't be used, and why."""

    element: int
    complaint: str


class Origin(NamedTuple):
    """Where a column came from. A node's columns may come from two files."""

    name: str
    """The file's own name for the column."""
    file: str
    rows: np.ndarray | None = None
    unlisted: np.ndarray | None = None
    """Marks the nodes that the file gives no value for. They take the default."""
    fault: Fault | None = None
    """What is wrong with the column. That is an error only once a question asks for it."""


@dataclass(frozen=True, eq=False)
class Table:
    """One row for each node, or for each edge.

    A column is an array of floats, with NaN for an empty cell, or an object array of text, with ""
    for one. A role that takes numbers always holds floats. Cells are checked only when a question asks
    for the column.
    """

    kind: str
    """"node" or "edge"."""
    size: int
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)
    """By role (`cost`, `capacity` ...), or by the file's own name where a column has no role."""
    file: str = ""
    rows: np.ndarray | None = None
    """Each element's row in the file, from 1; 0 for a node that the node table doesn't list."""
    origins: Mapping[str, Origin] = field(default_factory=dict)
    ids: Sequence[Hashable] = ()
    ends: tuple[np.ndarray, ...] = ()
    """The network's ids, and an edge table's tails and heads, to name an element that has no row."""

    def __contains__(self, name: str) -> bool:
        return self._key(name) in self.columns

    def _key(self, name: str) -> str:
        key = key_of(self.kind, name)
        return key if key in self.columns else name

    def origin(self, name: str) -> Origin:
        return self.origins.get(self._key(name), Origin(name, self.file, self.rows))

    def unlisted(self, name: str) -> np.ndarray:
        """Marks the elements that a column doesn't cover, so that they take the default."""
        marks = self.origin(name).unlisted
        return np.full(self.size, name not in self) if marks is None else marks

    def where(self, index: int, column: str = "") -> str:
        """The place of one element, or of its cell in a column, to start an error message with."""
        origin = self.origin(column)
        if origin.rows is not None and origin.rows[index]:
            return f"{origin.file}, row {origin.rows[index]}"
        nodes = [end[index] for end in self.ends] or [index]
        element = " to ".join(repr(self.ids[node]) for node in nodes) if self.ids else index
        return f"{origin.file}, {self.kind} {element}".removeprefix(", ")

    def refuse(self, faulty: np.ndarray, complaint: str, column: str = "") -> None:
        """Raise an error that names the first row marked in `faulty`, if there is one."""
        if faulty.any():
            raise InputError(f"{self.where(int(faulty.argmax()), column)}: {complaint}")

    def numbers(
        self, name: str, *, default: float = 1.0, negative: bool = False, infinite: bool = True
    ) -> np.ndarray:
        """A new array of the column's checked numbers; `default` where the column or row is missing."""
        if name not in self:
            return np.full(self.size, default, dtype=float)
        origin = self.origin(name)
        if origin.fault:
            raise InputError(f"{self.where(origin.fault.element, name)}: {name} {origin.fault.complaint}")
        values = self.columns[self._key(name)].astype(float)
        empty = np.isnan(values)
        self.refuse(empty & ~self.unlisted(name), f"{name} is empty or NaN; give it a number.", name)
        if not negative:
            self.refuse(values < 0, f"{name} is negative; give it a number of 0 or more.", name)
        if not infinite:
            self.refuse(np.isinf(values), f"{name} is infinite; give it a finite number.", name)
        values[empty] = default
        return values

    def records(self) -> list[dict[str, Any]]:
        """Each element's filled cells, by column."""
        records: list[dict[str, Any]] = [{} for _ in range(self.size)]
        for key, column in self.columns.items():
            if key + PLAIN in self.columns:
                continue
            name = key.removesuffix(PLAIN)
            filled = np.flatnonzero(column != "" if column.dtype == object else ~np.isnan(column))
            for index, cell in zip(filled.tolist(), column[filled].tolist(), strict=True):
                records[index][name] = cell
        return records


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
