"""GEXF, in any version."""

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files.source import Source
from weaklink.io.formats.markup import Element, walk

_ONE_WAY = {"directed": True, "undirected": False, "mutual": False}


def parse(source: Source) -> Draft:
    reader = _Reader(source.name)
    walk(source, {tag: getattr(reader, tag) for tag in ("attribute", "node", "edge", "graph")})
    if reader.top is None:
        raise InputError(f"{source.name} has no <graph> element; check that it is GEXF.")
    draft = reader.builder.draft(_ONE_WAY.get(reader.top.get("defaultedgetype") or ""), {"weight": 1})
    if reader.top.get("mode") == "dynamic":
        draft.notices.append(
            "The graph changes over time. All of it was read, with each attribute's last value."
        )
    return draft


class _Reader:
    def __init__(self, file: str) -> None:
        self.builder = Builder(file)
        self.titles: dict[tuple[str, str], str] = {}
        self.top: Element | None = None

    def attribute(self, attribute: Element) -> None:
        kind = (attribute.parent and attribute.parent.get("class")) or "node"
        key = attribute.get("id") or ""
        title = self.titles[kind, key] = attribute.get("title") or key
        for default in attribute.find("default"):
            if kind in ("node", "edge"):
                self.builder.declare(kind, title, default.text)

    def _values(self, element: Element, *own: str) -> dict[str, str]:
        values = {name: value for name in own if (value := element.get(name))}
        for cell in element.find("attvalue"):
            key = cell.get("for") or cell.get("id") or ""
            values[self.titles.get((element.tag, key), key)] = cell.get("value") or ""
        return values

    def node(self, node: Element) -> None:
        place = {axis: position.get(axis) for position in node.find("position") for axis in "xy"}
        self.builder.node(node.get("id"), place | self._values(node, "label"), node.row)

    def edge(self, edge: Element) -> None:
        values, one_way = (
            self._values(edge, "id", "label", "kind", "weight"),
            _ONE_WAY.get(edge.get("type") or ""),
        )
        self.builder.edge(edge.get("source"), edge.get("target"), values, edge.row, one_way)

    def graph(self, graph: Element) -> None:
        self.top = graph
