"""Networks from other libraries' graphs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.draft import Builder, Draft

_NAME = "the graph"


def from_object(graph: Any, chosen: Mapping[str, str]) -> tuple[str, Draft]:
    """The kind of object, and its draft."""
    if hasattr(graph, "adj"):
        return "networkx", _from_networkx(graph)
    raise InputError(f"A {type(graph).__name__} is not a network; pass a NetworkX graph or use read().")


def _from_networkx(graph: Any) -> Draft:
    builder = Builder(_NAME)
    for node, attributes in graph.nodes(data=True):
        builder.node(node, attributes)
    for source, target, attributes in graph.edges(data=True):
        builder.edge(source, target, attributes)
    draft = builder.draft(graph.is_directed())
    if not draft.directed:
        draft.two_way, draft.mirrors = np.ones(len(draft.tail), dtype=bool), "never"
    return draft
