"""Node-link JSON, as NetworkX, D3, Graphology and Cytoscape write it."""

from typing import Any

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft, with_position
from weaklink.io.files.source import Source


def parse(source: Source) -> Draft:
    data = source.json()
    if isinstance(data, list):
        data = {"edges": data}
    if isinstance(data, dict) and "elements" in data and not data.keys() & {"edges", "links"}:
        data |= _grouped(source, data["elements"])
    if not isinstance(data, dict) or not data.keys() & {"edges", "links"}:
        raise InputError(f'{source.name} is JSON, but has no list "edges" or "links"; save it as node-link.')
    nodes = _records(source, data.get("nodes", []), "node")
    edges = _records(source, data.get("edges", data.get("links")), "edge")
    ends = [(_end(edge, "source", "from"), _end(edge, "target", "to")) for edge in edges]
    named_by_text = all(isinstance(node.get("id"), str) for node in nodes)
    ids = _ids(nodes) if nodes else list(dict.fromkeys(_text(end) for pair in ends for end in pair))
    builder = Builder(source.name)
    for node, values in zip(ids, nodes or [{}] * len(ids), strict=True):
        builder.node(node, with_position(values))
    flat = [end for pair in ends for end in pair]
    are_ids = [_text(end) in builder.index for end in flat]
    # NetworkX 1 and D3's older files give each end as a position in the list of nodes.
    is_old = "multigraph" in data and (isinstance(data.get("graph"), list) or named_by_text)
    # In other files, an end that is no id among ends that are is more likely a mistake, unless it is 0.
    strays = {_text(end) for end, is_id in zip(flat, are_ids, strict=True) if not is_id}
    may_count = is_old or not any(are_ids) or "0" in strays or ("multigraph" in data and bool(strays))
    by_position = may_count and all(type(end) is int and 0 <= end < len(ids) for end in flat)
    for pair, values, one_way in zip(ends, edges, _edge_directions(data, edges), strict=True):
        tail, head = (ids[end] if by_position else _text(end) for end in pair)
        if "key" in values and "id" not in values and _is_graphology(data):
            values["id"] = values.pop("key")
        builder.edge(tail, head, values, one_way=one_way)
    draft = builder.draft(_direction(data))
    draft.note_own_directions(_direction(data))
    if by_position and any(are_ids) and any(ids[end] != str(end) for end in flat):
        draft.notices.append("The ends of edges are read as positions in the list of nodes, counted from 0.")
        draft.corrections.append("the ends of edges are positions in the list of nodes, not ids")
    if not nodes:
        draft.nodes = None
    return draft


def _grouped(source: Source, elements: Any) -> dict[str, Any]:
    """Cytoscape's elements come as two lists, or as one in which the edges are those with a source."""
    if not isinstance(elements, list):
        return elements if isinstance(elements, dict) else {}
    records = _records(source, elements, "element")
    edges = [record for record in records if {"source", "target"} <= record.keys()]
    return {
        "nodes": [record for record in records if not {"source", "target"} <= record.keys()],
        "edges": edges,
    }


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


def _is_graphology(data: dict[str, Any]) -> bool:
    options = data.get("options")
    return isinstance(options, dict) and bool(options.keys() & {"type", "multi", "allowSelfLoops"})


def _edge_directions(data: dict[str, Any], edges: list[dict[str, Any]]) -> list[bool | None]:
    """Whether each edge is one-way; None where it doesn't say. To NetworkX such keys are plain attributes."""
    if "multigraph" in data:
        return [None] * len(edges)
    is_mixed = _is_graphology(data) and data["options"].get("type", "mixed") == "mixed"
    if is_mixed or (_direction(data) is None and any(edge.get("undirected") is True for edge in edges)):
        return [edge.get("undirected") is not True for edge in edges]
    return [edge["directed"] if isinstance(edge.get("directed"), bool) else None for edge in edges]
