"""A table as its file has it, before any column has a role."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from weaklink.errors import InputError
from weaklink.io.tables.cells import Cells, plain_floats, take


@dataclass
class Sheet:
    file: str
    size: int
    columns: dict[str, Cells] = field(default_factory=dict)
    rows: np.ndarray | None = None
    headed: bool = True
    """If not, the columns are named 1, 2, 3 ..., and the first row may yet prove to be a header."""
    format: str = ""
    decimal_comma: bool = False
    unlisted: dict[str, np.ndarray] = field(default_factory=dict)
    """By column, the elements that don't have that attribute at all."""
    index: np.ndarray | None = None
    """The numbers by which a pandas frame knows its rows."""
    corrections: list[str] = field(default_factory=list)
    """Where the first release split the cells otherwise."""

    def where(self, index: int) -> str:
        return f"{self.file}, row {index + 1 if self.rows is None else self.rows[index]}"

    def error(self, index: int, complaint: str) -> InputError:
        return InputError(f"{self.where(index)}: {complaint}")

    def row(self, index: int) -> list[str]:
        return [cells[index] for cells in self.columns.values()]

    def listing(self) -> str:
        """The columns' names, for a message."""
        names = list(self.columns)
        return ", ".join(repr(name[:40]) for name in names[:30]) + (" ..." if len(names) > 30 else "")

    def index_column(self) -> str | None:
        """The first column, if it has no name, as when pandas saves its index."""
        first = next(iter(self.columns), None)
        return first if self.headed and first in ("1", "Unnamed: 0", "index") else None

    def select(self, indices: np.ndarray) -> "Sheet":
        return replace(
            self,
            size=len(indices),
            columns={name: take(cells, indices) for name, cells in self.columns.items()},
            rows=None if self.rows is None else self.rows[indices],
            unlisted={name: marks[indices] for name, marks in self.unlisted.items()},
            index=None if self.index is None else self.index[indices],
        )

    def named(self, names: Iterable[str]) -> "Sheet":
        """With these names for its first columns. Blank names keep their numbers, and repeats gain them."""
        given = list(names)
        columns: dict[str, Cells] = {}
        for position, cells in enumerate(self.columns.values(), 1):
            name = (given[position - 1] if position <= len(given) else "") or str(position)
            while name in columns:
                name = f"{name} ({position})"
            columns[name] = cells
        return replace(self, columns=columns, headed=True)

    def with_header(self) -> "Sheet":
        """With its first row as the names of its columns."""
        assert self.rows is not None
        columns = {name: cells[1:] for name, cells in self.columns.items()}
        return replace(self, size=self.size - 1, columns=columns, rows=self.rows[1:]).named(self.row(0))

    def node_indices(self, name: str, node_count: int) -> np.ndarray:
        """A column of node numbers, which count from 1, as indices."""
        cells = self.columns[name]
        values = plain_floats(cells)
        if values is None:
            values = np.array([float(cell) if cell.isdecimal() else np.nan for cell in cells])
        wrong = ~((values >= 1) & (values <= node_count) & (values == np.floor(values)))
        if wrong.any():
            index = int(wrong.argmax())
            cell = str(cells[index])[:40]
            raise self.error(index, f"{cell!r} is not a node; nodes are numbered from 1 to {node_count:,}.")
        return values.astype(np.int32) - 1
