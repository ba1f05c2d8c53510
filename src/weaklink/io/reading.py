"""`read`: from a file, a name or another library's object to a network."""

import os
from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any

from weaklink.io import node_table, roles
from weaklink.io.assembly import assemble
from weaklink.io.graphs import from_object
from weaklink.io.source import open_source
from weaklink.io.tables import read_table
from weaklink.network import Network


def read(
    network: Any,
    *,
    nodes: Any = None,
    directed: bool | None = None,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a network."""
    chosen = roles.checked(columns or {})
    if not isinstance(network, str | os.PathLike):
        kind, draft = from_object(network, chosen)
    elif str(network).startswith("topohub:"):
        kind, draft = "topohub", import_module("weaklink.io.topohub").fetch(network)
    else:
        source = open_source(network, encoding)
        adjacency = ":" in source.text[:100].partition("\n")[2][:8]
        kind = "tntp" if source.extension == ".tntp" else "adjacency" if adjacency else "edge_table"
        module = import_module(f"weaklink.io.formats.{kind}")
        draft = module.parse(source, chosen) if kind == "edge_table" else module.parse(source)
    result = assemble(draft, directed=directed, duplicates=duplicates, chosen=chosen)
    if nodes is not None:
        sheet = read_table(open_source(nodes, encoding), lambda row: node_table.is_header(row, chosen))
        result = node_table.join_nodes(result, sheet, chosen, may_add=draft.nodes is None)
    given = {"nodes": nodes and os.fspath(nodes), "directed": directed, "format": format}
    given |= {"columns": chosen or None, "duplicates": duplicates, "encoding": encoding}
    return replace(result, format=kind, reading={k: v for k, v in given.items() if v is not None})


def as_network(network: Any) -> Network:
    """The network itself, or what `read` makes of anything else."""
    return network if isinstance(network, Network) else read(network)
