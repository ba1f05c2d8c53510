"""The facts about a network that let its owner see whether it was read rightly."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from weaklink.errors import InputError
from weaklink.io.building import repeats, roles
from weaklink.model.network import Network
from weaklink.model.result import to_json_values
from weaklink.model.table import PLAIN, Table, key_of

_MAY_BE_NEGATIVE = ("value", "demand", "reactance")
_MAY_BE_EMPTY = ("supply", "demand", "reactance")


def describe(network: Network) -> dict[str, Any]:
    """As JSON values."""
    size, tail, head = network.node_count, network.tail, network.head
    links = coo_array((np.ones(len(tail), dtype=bool), (tail, head)), shape=(size, size))
    components, component = connected_components(links, directed=network.directed, connection="strong")
    degree = np.bincount(tail, minlength=size) + np.bincount(head, minlength=size)
    facts = {
        "name": network.name,
        "format": network.format,
        "nodes": size,
        "edges": network.edge_count,
        "directed": network.directed,
        "parallel_edges": repeats.count_repeats(tail, head, directed=network.directed),
        "components": components,
        "largest_component": np.bincount(component).max(initial=0),
        "isolated_nodes": (degree == 0).sum(),
        "first_ids": [str(node) for node in network.ids[:5]],
        "first_edge_ids": _first_edge_ids(network),
        "edge_kinds": _edge_kinds(network.edge_table),
        "one_way_edges": 0 if network.one_way is None else network.one_way.sum(),
        "units": dict(network.units),
        "crs": network.crs,
        "supply": _total(network.node_table, "supply"),
        "demand": _total(network.node_table, "demand"),
        "sources": [str(network.ids[node]) for node in network.sources],
        "sinks": [str(network.ids[node]) for node in network.sinks],
        "zones": 0 if network.closed is None else network.closed.sum(),
        "demands": 0 if network.demands is None else len(network.demands.flow),
        "edge_columns": _columns(network.edge_table),
        "node_columns": _columns(network.node_table),
        "faults": _faults(network.edge_table) + _faults(network.node_table),
        "notices": network.notices,
    }
    return to_json_values(facts)


def _first_edge_ids(network: Network) -> list[str]:
    return [str(name) for name in network.edge_table.columns.get("id", ())[:5]]


def _edge_kinds(edges: Table) -> dict[str, int]:
    """How many edges there are of each of the commonest kinds."""
    return dict(Counter(filter(None, edges.columns.get("kind", ()))).most_common(8))


def _total(nodes: Table, role: str) -> dict[str, Any] | None:
    if role not in nodes:
        return None
    amounts = nodes.columns[role][nodes.columns[role] > 0]
    return {"total": amounts.sum(), "nodes": len(amounts)}


def _columns(table: Table) -> list[dict[str, Any]]:
    columns = []
    for role, origin in table.origins.items():
        column: dict[str, Any] = {"name": origin.name, "role": role}
        if role in table and table.columns[role].dtype != object:
            filled = table.columns[role][~np.isnan(table.columns[role])]
            column["empty"] = table.size - len(filled)
            if len(filled):
                column |= {"least": filled.min(), "most": filled.max()}
        columns.append(column)
    taken = {*table.origins, *(origin.name for origin in table.origins.values())}
    others = [name for name in table.columns if name not in taken and not name.endswith(PLAIN)]
    return columns + [{"name": name, "role": None} for name in others]


def _faults(table: Table) -> list[str]:
    """What a question would say of each column, if it used it."""
    faults = []
    for key, column in table.columns.items():
        role = "weight" if key == key_of(table.kind, "weight") else key
        if roles.is_decisive(table.kind, role) and roles.takes_numbers(role):
            try:
                filled = np.nan_to_num(column) if role in _MAY_BE_EMPTY else column
                replace(table, columns={key: filled}).numbers(role, negative=role in _MAY_BE_NEGATIVE)
            except InputError as error:
                faults.append(str(error))
    return list(dict.fromkeys(faults))
