"""Networks from other libraries' objects. They are known by their methods, so none is imported."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.bends import courses_along
from weaklink.io.building.draft import Builder, Draft, with_position
from weaklink.io.building.matrices import from_matrix
from weaklink.io.formats.edge_table import from_sheet
from weaklink.io.objects.models import from_model
from weaklink.io.tables.frames import from_frame, is_frame

_NAME = "the graph"


def from_object(graph: Any, chosen: Mapping[str, str]) -> Draft:
    """The draft of a NetworkX or igraph graph, a modelling tool's network, a matrix, or a frame of edges."""
    if is_frame(graph):
        return from_sheet(from_frame(graph), chosen)
    if hasattr(graph, "tocoo") or isinstance(graph, np.ndarray):
        return from_matrix(graph)
    if hasattr(graph, "adj"):
        kind, builder = "networkx", _from_networkx(graph)
    elif hasattr(graph, "get_edgelist"):
        kind, builder = "igraph", _from_igraph(graph)
    elif (model := from_model(graph)) is not None:
        return model
    else:
        raise InputError(
            f"A {type(graph).__name__} can't be read as a network; pass a file's path, a NetworkX or igraph "
            "graph, a network of pandapower, PyPSA or WNTR, a matrix, or a frame of edges."
        )
    if len(set(map(str, builder.index))) < len(builder.index):
        raise InputError("Two of the graph's nodes are spelled alike, as 1 and '1' are; rename one.")
    draft = builder.draft(graph.is_directed())
    draft.format = kind
    if kind == "networkx" and graph.graph.get("crs"):
        lines = (getattr(line, "coords", ()) for *_, line in graph.edges(data="geometry"))
        draft.crs, draft.courses = str(graph.graph["crs"]), courses_along(draft, lines)
    return draft if draft.directed else draft.physical()


def _from_networkx(graph: Any) -> Builder:
    builder = Builder(_NAME)
    for node, attributes in graph.nodes(data=True):
        builder.node(node, with_position(attributes))
    for source, target, attributes in graph.edges(data=True):
        builder.edge(source, target, attributes)
    return builder


def _from_igraph(graph: Any) -> Builder:
    """Nodes go by `name` where each has its own, and else by their numbers."""
    records = [_given(vertex.attributes()) for vertex in graph.vs]
    names = [record.get("name") for record in records]
    by_name = None not in names and len(set(names)) == len(names)
    ids = [record.pop("name") for record in records] if by_name else list(range(len(records)))
    builder = Builder(_NAME)
    for node, record in zip(ids, records, strict=True):
        builder.node(node, with_position(record))
    for (source, target), edge in zip(graph.get_edgelist(), graph.es, strict=True):
        builder.edge(ids[source], ids[target], _given(edge.attributes()))
    return builder


def _given(attributes: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in attributes.items() if value is not None}
