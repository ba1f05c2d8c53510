"""GraphML, with the habits of yEd and OSMnx."""

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files.source import Source
from weaklink.io.formats.markup import Element, walk

_ONE_WAY = {"directed": True, "true": True, "1": True, "undirected": False, "false": False, "0": False}


def parse(source: Source) -> Draft:
    reader = _Reader(source)
    walk(source, {tag: getattr(reader, tag) for tag in ("key", "node", "edge", "hyperedge", "graph")})
    if reader.top is None:
        raise InputError(f"{source.name} has no <graph> element; check that it is GraphML.")
    draft = reader.builder.draft(reader.directed)
    if reader.is_geographic and draft.nodes and {"x", "y"} <= draft.nodes.columns.keys():
        draft.node_roles = {"lon": "x", "lat": "y"}
    if draft.directed and reader.arrowless:
        draft.notices.append(
            f"The file says directed, but {reader.arrowless:,} of its edges are drawn without an arrow; "
            "use --undirected if that is what was meant."
        )
    return draft


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.builder = Builder(source.name)
        self.names: dict[str | None, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.top: Element | None = None
        self.directed: bool | None = None
        self.is_geographic = False
        self.arrowless = 0

    def key(self, key: Element) -> None:
        name = self.names[key.get("id")] = key.get("attr.name") or key.get("id") or ""
        for default in key.find("default"):
            for kind, defaults in self.defaults.items():
                if default.text and key.get("for") in (kind, "all", None):
                    defaults[name] = default.text

    def _data(self, element: Element) -> dict[str, str]:
        values = dict(self.defaults.get(element.tag, ()))
        for data in element.children:
            if data.tag == "data" and data.children:
                values = _drawn(data) | values
            elif data.tag == "data" and (text := data.text):
                key = data.get("key") or ""
                values[self.names.get(key, key)] = text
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
        self.is_geographic = "4326" in self._data(graph).get("crs", "")


def _drawn(data: Element) -> dict[str, str]:
    """The label and the place in yEd's drawing of an element."""
    values: dict[str, str] = {}
    for label in *data.find("NodeLabel"), *data.find("EdgeLabel"):
        if label.text:
            values.setdefault("label", label.text)
    for geometry in data.find("Geometry"):
        values |= {axis: geometry.get(axis) or "" for axis in "xy"}
    return values
