"""The network: immutable arrays, plus the labels that the caller knows its nodes by."""

import unicodedata
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.model.table import Table
from weaklink.text import count, suggestion


class Adjacency(NamedTuple):
    """Compressed rows: node v's entries are `start[v]:start[v + 1]` of the other two arrays."""

    start: np.ndarray
    neighbour: np.ndarray
    edge: np.ndarray


def adjacency(size: int, tail: np.ndarray, head: np.ndarray, *, both_ways: bool) -> Adjacency:
    """List each edge at its tail, and at its head too if `both_ways`. All three arrays are int32."""
    edge = np.arange(len(tail), dtype=np.int32)
    if both_ways:
        tail, head, edge = np.concatenate([tail, head]), np.concatenate([head, tail]), np.tile(edge, 2)
    order = np.argsort(tail, kind="stable")
    start = np.zeros(size + 1, dtype=np.int32)
    np.cumsum(np.bincount(tail, minlength=size), out=start[1:])
    return Adjacency(start, head[order].astype(np.int32), edge[order])


def _look(text: str) -> str:
    """The same for texts that no reader could tell apart, however their accents and spaces are encoded."""
    return " ".join(unicodedata.normalize("NFC", text).split())


class Demands(NamedTuple):
    """Traffic between pairs of nodes, by node index."""

    source: np.ndarray
    target: np.ndarray
    flow: np.ndarray


class Positions(NamedTuple):
    """Where the nodes are; NaN for a node that has no place."""

    x: np.ndarray
    y: np.ndarray
    geographic: bool
    """Whether these are known to be longitudes and latitudes."""


class Courses(NamedTuple):
    """The bends of the edges: edge e passes the points `start[e]:start[e + 1]` on its way to its head.

    The coordinates are those of the nodes' positions. The two ends are not among the points.
    """

    start: np.ndarray
    x: np.ndarray
    y: np.ndarray

    def select(self, edges: np.ndarray, backward: np.ndarray | None = None) -> "Courses":
        """The courses of these edges, with those that are marked `backward` turned around."""
        sizes = np.diff(self.start)[edges]
        start = np.concatenate([[0], np.cumsum(sizes)])
        step = np.arange(start[-1]) - np.repeat(start[:-1], sizes)
        if backward is not None:
            step = np.where(np.repeat(backward, sizes), np.repeat(sizes - 1, sizes) - step, step)
        points = np.repeat(self.start[edges], sizes) + step
        return Courses(start, self.x[points], self.y[points])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Network:
    """A network, as `weaklink.read` makes it.

    Nodes and edges are numbered from 0. Edge `e` runs from `ids[tail[e]]` to `ids[head[e]]`. There
    may be parallel edges, but no loops.
    """

    ids: Sequence[Hashable]
    tail: np.ndarray
    head: np.ndarray
    directed: bool
    node_table: Table
    edge_table: Table
    name: str = "network"
    format: str = ""
    notices: tuple[str, ...] = ()
    reading: Mapping[str, Any] = field(default_factory=dict)
    """The options that `read` was given, as JSON values, so that `verify` can read it the same way."""
    sources: tuple[int, ...] = ()
    sinks: tuple[int, ...] = ()
    """The sources and sinks that the file declares."""
    demands: Demands | None = None
    closed: np.ndarray | None = None
    """Marks the nodes where a path may start or end, but that it may not pass through (TNTP zones)."""
    aliases: Mapping[str, int] = field(default_factory=dict)
    """Other names that nodes answer to, such as their numbers where their names serve as ids."""
    first_arc: np.ndarray | None = None
    """Where a directed network holds two-way links as two arcs: for each arc, the first of its link."""
    one_way: np.ndarray | None = None
    """In an undirected network: marks the edges that can supply only from tail to head, such as pumps."""
    courses: Courses | None = None
    crs: str = ""
    """The coordinate system of the positions, in any form that PROJ takes; "" if it isn't known."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of a role, such as `demand` or `length`, where the file names one."""
    corrections: tuple[str, ...] = ()
    """What the first release misread in this file, so that `verify` can say why its results don't fit."""
    former: "Network | None" = None
    """The network as the first release's results know it, where that differs, as by its standby pumps."""

    @property
    def node_count(self) -> int:
        return len(self.ids)

    @property
    def edge_count(self) -> int:
        return len(self.tail)

    @cached_property
    def outgoing(self) -> Adjacency:
        """The edges that leave each node; all of its edges, if the network is undirected."""
        return adjacency(self.node_count, self.tail, self.head, both_ways=not self.directed)

    @cached_property
    def incoming(self) -> Adjacency:
        """The edges that enter each node; all of its edges, if the network is undirected."""
        if not self.directed:
            return self.outgoing
        return adjacency(self.node_count, self.head, self.tail, both_ways=False)

    @property
    def positions(self) -> Positions | None:
        """From the columns `lon` and `lat`, else `x` and `y`; None if no node has a place."""
        columns = self.node_table.columns
        for x, y in ("lon", "lat"), ("x", "y"):
            if x in columns and y in columns and (np.isfinite(columns[x]) & np.isfinite(columns[y])).any():
                return Positions(columns[x], columns[y], geographic=x == "lon")
        return None

    def segments(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The straight pieces of all edges, in order: the edge of each, and its start and end as x + iy."""
        positions = self.positions
        place = np.full(self.node_count, np.nan + 0j) if positions is None else positions.x + 1j * positions.y
        if self.courses is None:
            return np.arange(self.edge_count), place[self.tail], place[self.head]
        start, bends = self.courses.start, self.courses.x + 1j * self.courses.y
        edge = np.repeat(np.arange(self.edge_count), np.diff(start) + 1)
        return (
            edge,
            np.insert(bends, start[:-1], place[self.tail]),
            np.insert(bends, start[1:], place[self.head]),
        )

    def edges_called(self, name: str, column: str = "id") -> list[int]:
        """The edges with this `id`, or this `label`. Both arcs of a two-way link have the same."""
        return self._edge_names(column).get(_look(name), [])

    def _edge_names(self, column: str) -> dict[str, list[int]]:
        if column not in self._edges_by_name:
            names: dict[str, list[int]] = {}
            for edge, name in enumerate(self.edge_table.columns.get(column, ())):
                if isinstance(name, str) and name:
                    names.setdefault(_look(name), []).append(edge)
            self._edges_by_name[column] = names
        return self._edges_by_name[column]

    @cached_property
    def _edges_by_name(self) -> dict[str, dict[str, list[int]]]:
        return {}

    def edges_between(self, tail: int, head: int) -> np.ndarray:
        """The edges that lead from one node index to another."""
        start, neighbour, edge = self.outgoing
        row = slice(start[tail], start[tail + 1])
        return edge[row][neighbour[row] == head]

    def label(self, index: int) -> str:
        """A node's `label`, or "" if it has none."""
        return str(self.node_table.columns["label"][index]) if "label" in self.node_table else ""

    def find(self, node: Hashable) -> int | None:
        """The index of the node with this id, this id as text, or this unique label."""
        if node in self._by_id:
            return self._by_id[node]
        matches = self._by_text.get(str(node)) or self._by_look.get(_look(str(node)), [])
        if not matches and str(node).endswith(".0") and self._has_whole_ids:
            # pandas writes 7 as 7.0 once its column has held a blank.
            matches = self._by_text.get(str(node).removesuffix(".0"), [])
        return matches[0] if len(matches) == 1 else None

    def index(self, node: Hashable, where: str = "") -> int:
        """As `find`, but an unknown node is an error, which starts with `where`."""
        found = self.find(node)
        if found is not None:
            return found
        prefix = f"{where}: " if where else ""
        if shared := self._by_text.get(str(node)):
            ids = ", ".join(repr(self.ids[index]) for index in shared[:5])
            raise InputError(f"{prefix}{node!r} labels {len(shared)} nodes; use an id, such as {ids}.")
        cure = suggestion(str(node), self._by_text) or "check the id."
        raise InputError(f"{prefix}{self.name} has no node {node!r}; {cure}")

    @cached_property
    def _by_id(self) -> dict[Hashable, int]:
        return {node: index for index, node in enumerate(self.ids)}

    @cached_property
    def _by_text(self) -> dict[str, list[int]]:
        labelled: dict[str, list[int]] = {}
        for index, label in enumerate(self.node_table.columns.get("label", ())):
            if label:
                labelled.setdefault(label, []).append(index)
        aliases = {alias: [index] for alias, index in self.aliases.items()}
        return aliases | labelled | {str(node): [index] for index, node in enumerate(self.ids)}

    @cached_property
    def _by_look(self) -> dict[str, list[int]]:
        alike: dict[str, list[int]] = {}
        for text, indices in self._by_text.items():
            alike.setdefault(_look(text), []).extend(indices)
        return alike

    @cached_property
    def _has_whole_ids(self) -> bool:
        return all(str(node).isdecimal() for node in self.ids)

    def to_networkx(self) -> Any:
        """A NetworkX graph with the columns as attributes; a multigraph if any edges are parallel.

        >>> import weaklink as wl
        >>> wl.read("topohub:sndlib/polska").to_networkx().edges["Gdansk", "Warsaw"]
        {'length': 273.93}
        """
        import networkx as nx

        graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        graph.add_nodes_from(zip(self.ids, self.node_table.records(), strict=True))
        edges = zip(self.tail.tolist(), self.head.tolist(), self.edge_table.records(), strict=True)
        graph.add_edges_from((self.ids[tail], self.ids[head], data) for tail, head, data in edges)
        simple = nx.DiGraph(graph) if self.directed else nx.Graph(graph)
        return simple if simple.number_of_edges() == self.edge_count else graph

    def __repr__(self) -> str:
        kind = "directed edge" if self.directed else "edge"
        return f"<Network {self.name}: {count(self.node_count, 'node')}, {count(self.edge_count, kind)}>"
