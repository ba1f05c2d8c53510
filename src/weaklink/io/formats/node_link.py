"""Node-link JSON, as NetworkX, D3, Graphology and Cytoscape write it."""

from typing import Any

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft, with_position
from weaklink.io.files.source import Source


def parse(source: Source) -> Draft:
    data = source.json()
    if isinstance(data, list):
        data = {"edges": data}
    if isinstance(data, dict) and isinstance(data.get("elements"), dict):
        data |= data["elements"]
    if not isinstance(data, dict) or not data.keys() & {"edges", "links"}:
        raise InputError(f'{source.name} is JSON, but has no list "edges" or "links"; save it as node-link.')
    nodes = _records(source, data.get("nodes", []), "node")
    edges = _records(source, data.get("edges", data.get("links")), "edge")
    ends = [(_end(edge, "source", "from"), _end(edge, "target", "to")) for edge in edges]
    ids = _ids(nodes) if nodes else list(dict.fromkeys(_text(end) for pair in ends for end in pair))
    builder = Builder(source.name)
    for node, values in zip(ids, nodes or [{}] * len(ids), strict=True):
        builder.node(node, with_position(values))
    # D3's older files give each end as a position in the list of nodes.
    by_position = not any(_text(end) in builder.index for pair in ends for end in pair) and all(
        type(end) is int and 0 <= end < len(ids) for pair in ends for end in pair
    )
    for pair, values in zip(ends, edges, strict=True):
        tail, head = (ids[end] if by_position else _text(end) for end in pair)
        builder.edge(tail, head, values)
    draft = builder.draft(_direction(data))
    if not nodes:
        draft.nodes = None
    return draft


def _records(source: Source, items: Any, kind: str) -> list[dict[str, Any]]:
    if not isinstance(items, list):
        raise InputError(f"{source.name}: the {kind}s must be a list; save the file as node-link JSON.")
    records = []
    for position, item in enumerate(items):
        if kind == "node" and isinstance(item, str | int):
            item = {"id": item}
        elif kind == "edge" and isinstance(item, list) and len(item) == 2:
            item = {"source": item[0], "target": item[1]}
        if not isinstance(item, dict):
            raise InputError(f"{source.name}, {kind} {position}: it must be an object, in braces.")
        for wrapper in "data", "attributes", "position":
            if isinstance(item.get(wrapper), dict):
                item = item.pop(wrapper) | item
        records.append(item)
    return records


def _ids(nodes: list[dict[str, Any]]) -> list[str | None]:
    for key in "id", "key":
        if key in nodes[0]:
            return [_text(node.pop(key, None)) for node in nodes]
    names = [_text(node.get("name")) for node in nodes]
    if all(names) and len(set(names)) == len(names):
        return names
    return [str(position) for position in range(len(nodes))]


def _end(edge: dict[str, Any], key: str, other_key: str) -> Any:
    end = edge.pop(key) if key in edge else edge.pop(other_key, None)
    return end.get("id") if isinstance(end, dict) else end


def _text(node: Any) -> str | None:
    return None if node is None else str(tuple(node) if isinstance(node, list) else node) or None


def _direction(data: dict[str, Any]) -> bool | None:
    if isinstance(data.get("directed"), bool):
        return data["directed"]
    kind = data["options"].get("type") if isinstance(data.get("options"), dict) else None
    return kind == "directed" if kind in ("directed", "undirected") else None
