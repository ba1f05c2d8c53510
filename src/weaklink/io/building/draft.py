"""What a format's reader finds, before the rules that all formats share are applied."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.tables.cells import from_values
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Courses, Demands


@dataclass(kw_only=True)
class Draft:
    ids: list[Any]
    tail: np.ndarray
    head: np.ndarray
    edges: Sheet
    nodes: Sheet | None = None
    """None if the file knows its nodes only as the ends of edges, so that a node table may add more."""
    directed: bool | None = None
    """What the file says."""
    two_way: np.ndarray | None = None
    """Marks the edges that stand for an arc each way, should the network be directed."""
    mirrors: Literal["perhaps", "always", "never"] = "perhaps"
    """Whether b–a repeats a–b, in an undirected network, or is an edge of its own."""
    duplicates: str | None = None
    """What the format does with repeated edges, unless the user says otherwise."""
    format: str = ""
    edge_roles: dict[str, str] = field(default_factory=dict)
    node_roles: dict[str, str] = field(default_factory=dict)
    """The roles that the format gives to columns with other names."""
    keys: dict[str, str] = field(default_factory=dict)
    """The columns that held `source` and `target`."""
    notices: list[str] = field(default_factory=list)
    sources: tuple[int, ...] = ()
    sinks: tuple[int, ...] = ()
    demands: Demands | None = None
    closed: np.ndarray | None = None
    aliases: dict[str, int] = field(default_factory=dict)
    courses: Courses | None = None
    crs: str = ""
    units: dict[str, str] = field(default_factory=dict)
    arc_values: dict[str, np.ndarray] = field(default_factory=dict)
    """For a column whose numbers depend on the way: each edge's two, should it become two arcs."""
    corrections: list[str] = field(default_factory=list)
    arc_corrections: list[str] = field(default_factory=list)
    """What the first release misread only if the network is directed."""
    former: "Draft | None" = None
    """The file as the first release read it, if that differs but wasn't wrong. Its edges come first here."""

    def set_directions(self, one_way: np.ndarray, default: bool | None) -> None:
        """Take the direction from that of each edge. Any one-way edge makes the network directed."""
        self.directed = bool(one_way.any()) if len(one_way) else default
        if self.directed and not one_way.all():
            self.two_way = ~one_way

    def note_own_directions(self, stated: bool | None) -> None:
        """For the formats in which the first release heeded only the direction `stated` for the whole."""
        if self.two_way is not None or bool(self.directed) != bool(stated):
            self.corrections.append("each edge has a direction of its own")

    def physical(self, one_way: np.ndarray | None = None) -> "Draft":
        """With each edge a thing of its own, such as a pipe, that works both ways unless it is marked."""
        two_way = np.ones(len(self.tail), dtype=bool) if one_way is None else ~one_way
        return replace(self, mirrors="never", two_way=two_way)

    def keep_edges(self, indices: np.ndarray) -> None:
        self.tail, self.head, self.edges = self.tail[indices], self.head[indices], self.edges.select(indices)
        if self.two_way is not None:
            self.two_way = self.two_way[indices]
        if self.courses is not None:
            self.courses = self.courses.select(indices)
        self.arc_values = {name: values[indices] for name, values in self.arc_values.items()}


def numbered_ids(count: int, first: int = 1) -> list[str]:
    return list(map(str, range(first, first + count)))


def with_position(attributes: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """The attributes with a pair `pos`, as NetworkX's layouts give, spread into `x` and `y`."""
    position = attributes.get("pos")
    if not isinstance(position, list | tuple | np.ndarray) or len(position) < 2:
        return attributes
    return {"x": position[0], "y": position[1]} | {k: v for k, v in attributes.items() if k != "pos"}


class _Records:
    """Attributes that arrive element by element, gathered by column."""

    def __init__(self) -> None:
        self.rows: list[int] = []
        self._columns: dict[str, tuple[list[int], list[Any]]] = {}
        self._declared: dict[str, Any] = {}

    def declare(self, name: str, default: Any) -> None:
        self._declared[name] = default
        self._columns.setdefault(name, ([], []))

    def add(self, attributes: Mapping[Any, Any], row: int) -> None:
        for name, value in attributes.items():
            if (column := self._columns.get(name)) is None:
                column = self._columns[name] = ([], [])
            column[0].append(len(self.rows))
            column[1].append(value)
        self.rows.append(row)

    def sheet(self, file: str, defaults: Mapping[str, Any], *, may_omit: bool) -> Sheet:
        size = len(self.rows)
        filled = sum(len(values) for _, values in self._columns.values())
        limits.require_table_size(len(self._columns), size, filled, file)
        sheet = Sheet(file, size, rows=np.array(self.rows, dtype=np.int32) if any(self.rows) else None)
        for name, (indices, values) in self._columns.items() if size else ():
            if len(values) < size:
                given = dict(zip(indices, values, strict=True))
                default = self._declared.get(name, defaults.get(name))
                values = [given.get(index, default) for index in range(size)]
                if may_omit and name not in self._declared:
                    sheet.unlisted[str(name)] = np.bincount(indices, minlength=size) == 0
            sheet.columns[str(name)] = from_values(values)
        return sheet


class Builder:
    """Makes a draft from nodes and edges that come one at a time, in any order. Row 0 means no row."""

    def __init__(self, file: str) -> None:
        self.file = file
        self.index: dict[Hashable, int] = {}
        self._nodes = _Records()
        self._edges = _Records()
        self._ends: list[Hashable] = []
        self._one_way: list[bool | None] = []

    def _where(self, row: int) -> str:
        return f"{self.file}, row {row}" if row else self.file

    def declare(self, kind: str, name: str, default: Any) -> None:
        """Give an attribute to every "node" or "edge" that lacks it. It takes no memory until the end."""
        (self._nodes if kind == "node" else self._edges).declare(name, default)

    def node(self, node: Hashable, attributes: Mapping[Any, Any], row: int = 0) -> None:
        if node is None:
            raise InputError(f"{self._where(row)}: a node has no id; give it one.")
        if node in self.index:
            raise InputError(f"{self._where(row)}: two nodes have the id {node!r}; give each its own.")
        self.index[node] = len(self.index)
        self._nodes.add(attributes, row)

    def edge(
        self,
        source: Hashable,
        target: Hashable,
        attributes: Mapping[Any, Any],
        row: int = 0,
        one_way: bool | None = None,
    ) -> None:
        self._ends += source, target
        self._one_way.append(one_way)
        self._edges.add(attributes, row)

    def draft(self, directed: bool | None, defaults: Mapping[str, Any] | None = None) -> Draft:
        """`directed` and `defaults` fill in for edges that lack a direction, or a value that others have."""
        ends = np.array([self.index.get(end, -1) for end in self._ends], dtype=np.int32)
        if (ends < 0).any():
            position = int(ends.argmin())
            where, end = self._where(self._edges.rows[position // 2]), self._ends[position]
            if end is None:
                raise InputError(f"{where}: an edge lacks its source or its target; give it both.")
            raise InputError(f"{where}: an edge ends at {end!r}, which is not among the nodes; add it.")
        draft = Draft(
            ids=list(self.index),
            tail=ends[0::2].copy(),
            head=ends[1::2].copy(),
            nodes=self._nodes.sheet(self.file, {}, may_omit=True),
            edges=self._edges.sheet(self.file, defaults or {}, may_omit=False),
            directed=directed,
        )
        if any(way is not None for way in self._one_way):
            one_way = [bool(directed if way is None else way) for way in self._one_way]
            draft.set_directions(np.array(one_way), directed)
        return draft
