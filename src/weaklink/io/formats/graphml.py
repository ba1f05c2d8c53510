"""GraphML, with the habits of yEd and OSMnx."""

from weaklink.errors import InputError
from weaklink.io.building.bends import courses_along
from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files.source import Source
from weaklink.io.formats.markup import Element, walk
from weaklink.model.table import PLAIN

_ONE_WAY = {"directed": True, "true": True, "1": True, "undirected": False, "false": False, "0": False}


def parse(source: Source) -> Draft:
    reader = _Reader(source)
    walk(source, {tag: getattr(reader, tag) for tag in ("key", "node", "edge", "hyperedge", "graph")})
    if reader.top is None:
        raise InputError(f"{source.name} has no <graph> element; check that it is GraphML.")
    draft = reader.builder.draft(reader.directed)
    _rename_keys(draft)
    if reader.shares_keys:
        draft.corrections.append("nodes and edges each have their own <key> of one id")
    if reader.crs and "geometry" in draft.edges.columns:
        draft.courses = courses_along(draft, map(_pairs, draft.edges.columns["geometry"]))
    draft.crs = reader.crs
    if "4326" in reader.crs and draft.nodes and {"x", "y"} <= draft.nodes.columns.keys():
        draft.node_roles = {"lon": "x", "lat": "y"}
    if draft.directed and reader.arrowless:
        draft.notices.append(
            f"The file says directed, but {reader.arrowless:,} of its edges are drawn without an arrow; "
            "use --undirected if that is what was meant."
        )
    return draft


def _rename_keys(draft: Draft) -> None:
    """NetworkX writes a multigraph's keys as ids: 0 for most edges, and 1, 2 ... for parallel ones."""
    ids = list(draft.edges.columns.get("id", ()))
    if ids.count("0") > 1 and all(map(str.isdigit, ids)) and "key" not in draft.edges.columns:
        draft.edges.columns["key"] = draft.edges.columns["id" + PLAIN] = draft.edges.columns.pop("id")


def _pairs(geometry: str) -> list[list[str]]:
    """The points of a LINESTRING."""
    return [point.split() for point in geometry.partition("(")[2].rstrip(")").split(",")]


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.builder = Builder(source.name)
        self.names: dict[str | None, str] = {}
        self.own_names: dict[tuple[str | None, str | None], str] = {}
        """Some programs number the keys of nodes and those of edges each from the start."""
        self.shares_keys = False
        self.top: Element | None = None
        self.directed: bool | None = None
        self.crs = ""
        self.arrowless = 0

    def key(self, key: Element) -> None:
        name = key.get("attr.name") or key.get("id") or ""
        self.shares_keys |= self.names.get(key.get("id"), name) != name
        self.names[key.get("id")] = self.own_names[key.get("for"), key.get("id")] = name
        for default in key.find("default"):
            for kind in "node", "edge":
                if default.text and key.get("for") in (kind, "all", None):
                    self.builder.declare(kind, name, default.text)

    def _data(self, element: Element) -> dict[str, str]:
        values: dict[str, str] = {}
        for data in element.children:
            if data.tag == "data" and data.children:
                values = _drawn(data) | values
            elif data.tag == "data" and (text := data.text):
                key = data.get("key") or ""
                values[self.own_names.get((element.tag, key)) or self.names.get(key, key)] = text
        return values

    def node(self, node: Element) -> None:
        self.builder.node(node.get("id"), self._data(node), node.row)

    def edge(self, edge: Element) -> None:
        stated = edge.get("directed") or (edge.parent and edge.parent.get("edgedefault")) or ""
        values = self._data(edge)
        if name := edge.get("id"):
            values.setdefault("id", name)
        one_way = _ONE_WAY.get(stated.lower())
        self.builder.edge(edge.get("source"), edge.get("target"), values, edge.row, one_way)
        self.arrowless += any(tips.get("source") == tips.get("target") for tips in edge.find("Arrows"))

    def hyperedge(self, edge: Element) -> None:
        raise self.source.error(edge.row, "hyperedges are not read; replace it with a node and its edges.")

    def graph(self, graph: Element) -> None:
        if graph.parent and graph.parent.tag in ("node", "edge"):
            return
        if self.top is not None:
            raise self.source.error(graph.row, "a second graph starts here; save each in a file of its own.")
        self.top = graph
        self.directed = _ONE_WAY.get((graph.get("edgedefault") or "").lower())
        self.crs = self._data(graph).get("crs", "")


def _drawn(data: Element) -> dict[str, str]:
    """The label and the place in yEd's drawing of an element."""
    values: dict[str, str] = {}
    for label in *data.find("NodeLabel"), *data.find("EdgeLabel"):
        if label.text:
            values.setdefault("label", label.text)
    for geometry in data.find("Geometry"):
        values |= {axis: geometry.get(axis) or "" for axis in "xy"}
    return values
