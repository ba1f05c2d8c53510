"""Networks from other libraries' graphs."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.network import Network
from weaklink.table import Table


def as_network(graph: Any) -> Network:
    """The network itself, or one made from a NetworkX graph."""
    if isinstance(graph, Network):
        return graph
    if not hasattr(graph, "adj"):
        raise InputError(f"A {type(graph).__name__} is not a network; pass a NetworkX graph or use read().")
    index = {node: i for i, node in enumerate(graph)}
    edges = [edge for edge in graph.edges(data=True) if edge[0] != edge[1]]
    return Network(
        ids=list(graph),
        tail=np.array([index[edge[0]] for edge in edges], dtype=np.int32),
        head=np.array([index[edge[1]] for edge in edges], dtype=np.int32),
        directed=graph.is_directed(),
        node_table=_table("node", [data for _, data in graph.nodes(data=True)]),
        edge_table=_table("edge", [edge[2] for edge in edges]),
    )


def _table(kind: str, records: list[Mapping[str, Any]]) -> Table:
    columns = {}
    for name in dict.fromkeys(name for record in records for name in record):
        if all(isinstance(record.get(name, 0), Real) for record in records):
            columns[name] = np.array([record.get(name, np.nan) for record in records], dtype=float)
        else:
            columns[name] = np.array([str(record.get(name, "")) for record in records], dtype=object)
    listed = np.array([bool(record) for record in records]) * np.arange(1, len(records) + 1)
    return Table(kind, len(records), columns, "the graph", listed if kind == "node" else None)
