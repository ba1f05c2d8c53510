"""An answer as columns on the whole network, and the network's own columns beside them."""

from collections.abc import Collection, Mapping

import numpy as np

from weaklink.io.exports.records import Record, records
from weaklink.model.items import NAMES
from weaklink.model.network import Network
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result
from weaklink.model.table import PLAIN, Table

Columns = dict[str, np.ndarray]

_FLAGS = {"plan": "in_plan", "cut": "in_cut", "protected": "is_protected", "added": "is_added"}
_SUMS = ("level", "amount", "probability")
_OF_EARLIER_EXPORT = {*_FLAGS.values(), *(f"plan_{key}" for key in (*_SUMS, "group", "area"))}


class _Marks:
    """The columns of the nodes or of the edges, each made when it is first needed."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.columns: Columns = {}

    def column(self, name: str, empty: object) -> np.ndarray:
        if name not in self.columns:
            self.columns[name] = np.full(self.size, empty, dtype=object if empty == "" else None)
        return self.columns[name]

    def add(self, name: str, elements: list[int], figure: float) -> None:
        column = self.column(name, np.nan)
        column[elements] = np.nan_to_num(column[elements], posinf=np.inf) + figure

    def name_set(self, record: Record, elements: list[int]) -> None:
        if "group" in record:
            self.column("plan_group", "")[elements] = record["group"]
        if "area_x" in record:
            disk = "{area_x:.9g}, {area_y:.9g}, radius {area_radius:g}".format(**record)
            self.column("plan_area", "")[elements] = disk


def marks(answer: Result | Ranking, network: Network) -> tuple[Columns, Columns]:
    """The columns of the nodes and those of the edges. Both arcs of a link that fails as one are marked."""
    nodes, edges = _Marks(network.node_count), _Marks(network.edge_count)
    if isinstance(answer, Ranking):
        _mark_ranking(answer, network, nodes, edges)
    else:
        _mark_result(answer, network, nodes, edges)
    return nodes.columns, edges.columns


def _elements(record: Record, network: Network, nodes: _Marks, edges: _Marks) -> tuple[_Marks, list[int]]:
    if "node" in record:
        return nodes, [network.index(record["node"])]
    return edges, record["edges"] if "path" in record else [record["edge"]] if "edge" in record else []


def _mark_result(result: Result, network: Network, nodes: _Marks, edges: _Marks) -> None:
    for part, flag in _FLAGS.items():
        if getattr(result, part) is not None:
            nodes.column(flag, False), edges.column(flag, False)
    if result.added is not None:
        edges.columns["is_added"][result.network["edges"] :] = True
    if result.cut_off is not None:
        nodes.column("cut_off", False)
    for record in records(result, every_arc=True):
        table, elements = _elements(record, network, nodes, edges)
        if (part := record["part"]) == "unserved":
            nodes.add("unserved", elements, record["unserved"])
        elif part == "trip":
            nodes.add("worst_trips", [network.index(record[e]) for e in ("source", "target")], record["flow"])
        elif elements:
            table.column(_FLAGS.get(part, "cut_off"), False)[elements] = True
            table.name_set(record, elements)
            for key in filter(record.__contains__, _SUMS):
                table.add(f"plan_{key}", elements, record[key])
    if (cut_off := nodes.columns.get("cut_off")) is not None:
        edges.columns["cut_off"] = cut_off[network.tail] & cut_off[network.head] & ~edges.columns["in_plan"]


def _mark_ranking(ranking: Ranking, network: Network, nodes: _Marks, edges: _Marks) -> None:
    """An element takes the figures of the worst plan that it is in, so the worst is marked last."""
    for record in reversed(list(records(ranking, every_arc=True))):
        table, elements = _elements(record, network, nodes, edges)
        if elements and record["part"] == "plan" and record["after"] is not None:
            table.name_set(record, elements)
            for key in "rank", "after", "harm":
                table.column(key, np.nan)[elements] = record[key]
            if "scenario" in record:
                table.column("scenario", "")[elements] = record["scenario"]


def beside(own: Mapping[str, np.ndarray], taken: Collection[str]) -> Columns:
    """The network's columns under names that are free, whatever their letter case."""
    used, columns = {name.casefold() for name in taken}, {}
    for name, column in own.items():
        if name not in _OF_EARLIER_EXPORT:
            while name.casefold() in used:
                name = f"own_{name}"
            columns[name] = column
    return columns


def attributes(network: Network, table: Table) -> Columns:
    """A table's columns as its file calls them, apart from those that a map shows in another way."""
    if table.kind == "node":
        shown = ("label", "x", "y") if "lon" not in table.columns else ("label", "lon", "lat")
        return {key.removesuffix(PLAIN): column for key, column in table.columns.items() if key not in shown}
    ids, columns = np.array(list(map(str, network.ids)), dtype=object), {}
    for role, end in ("source", network.tail), ("target", network.head):
        if (name := table.origin(role).name) not in (role, "geometry") and not name.isdigit():
            columns[name] = ids[end]
    for key, column in table.columns.items():
        name = table.origin(key).name
        if name.removesuffix(PLAIN) not in NAMES:
            columns[name.removesuffix(PLAIN).removesuffix(" (unused)")] = column
    return columns
