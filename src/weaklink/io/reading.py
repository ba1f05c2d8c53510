"""`read`: from a file, a name or another library's object to a network."""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from weaklink.errors import InputError, require_choice
from weaklink.io.building import node_table, roles
from weaklink.io.building.assembly import assemble
from weaklink.io.building.draft import Draft
from weaklink.io.files.decoding import require_encoding
from weaklink.io.files.source import open_source
from weaklink.io.formats import detection
from weaklink.io.gis.detection import layer_files
from weaklink.io.objects.graphs import from_object
from weaklink.io.tables.frames import from_frame, is_frame
from weaklink.io.tables.opening import read_table
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network


def read(
    network: Any,
    /,
    *,
    nodes: Any = None,
    directed: bool | None = None,
    format: str | None = None,
    columns: Mapping[str, str] | None = None,
    duplicates: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Read a network. What was assumed or left out on the way is in its `notices`.

    Args:
        network: A file's path, "-" for standard input, a name such as "topohub:sndlib/germany50", a
            NetworkX or igraph graph, an adjacency matrix, or a pandas or Polars frame of edges.
        nodes: A table of nodes, as a path or a frame. It may list only some of them.
        directed: By default what the file says, else undirected.
        format: The file's format, where its content and extension mislead.
        columns: Columns by the role that they are to play, such as `{"cost": "price"}`.
        duplicates: "keep" or "merge" the edges that repeat. By default they are parallel edges, unless
            an undirected file lists every edge in both directions.
        encoding: The text encoding of files that don't show their own.

    >>> read("topohub:sndlib/germany50")
    <Network topohub:sndlib/germany50: 50 nodes, 88 edges>
    """
    _check_options(directed, format, duplicates, encoding)
    chosen = roles.checked(columns or {})
    draft = _draft(network, format, chosen, encoding)
    sheet = None if nodes is None else _node_sheet(nodes, network, chosen, encoding, draft.notices)
    result = assemble(draft, directed=directed, duplicates=duplicates, chosen=chosen)
    node_columns = list(draft.nodes.columns) if draft.nodes else []
    if sheet is not None:
        sheet = node_table.settle_header(result, sheet, chosen)
        node_columns += sheet.columns
        result = node_table.join_nodes(result, sheet, chosen, may_add=draft.nodes is None)
    _require_columns(chosen, {"edge": [*draft.keys.values(), *draft.edges.columns], "node": node_columns})
    options = {
        "nodes": os.fspath(nodes) if _is_path(nodes) else None,
        "directed": directed,
        "format": format,
        "columns": chosen or None,
        "duplicates": duplicates,
        "encoding": encoding,
    }
    return replace(result, reading={name: value for name, value in options.items() if value is not None})


def as_network(network: Any) -> Network:
    """The network itself, or what `read` makes of anything else."""
    return network if isinstance(network, Network) else read(network)


def _is_path(candidate: Any) -> bool:
    return isinstance(candidate, str | os.PathLike)


def _check_options(directed: Any, format: Any, duplicates: Any, encoding: Any) -> None:
    if directed not in (None, True, False):
        raise InputError(f"directed is {directed!r}; it must be True, False or None.")
    if format is not None:
        require_choice("--format", format, detection.FORMATS)
    if duplicates is not None:
        require_choice("--duplicates", duplicates, ("keep", "merge"))
    if encoding is not None:
        require_encoding(encoding)


def _draft(network: Any, format: str | None, chosen: Mapping[str, str], encoding: str | None) -> Draft:
    if not _is_path(network):
        return from_object(network, chosen)
    if isinstance(network, str) and network.startswith("topohub:"):
        from weaklink.io.formats.topohub import fetch

        return fetch(network)
    folder = Path(os.path.expanduser(network))
    if network and os.path.isdir(folder) and not layer_files(folder):
        from weaklink.io.objects.folders import from_folder

        return from_folder(folder, chosen, encoding)
    source = open_source(network, encoding)
    draft = detection.parse(source, format, chosen)
    if not draft.ids:
        raise InputError(f"{source.name} has no nodes; check the file.")
    draft.notices[:0] = source.notices
    return draft


def _node_sheet(
    nodes: Any, network: Any, chosen: Mapping[str, str], encoding: str | None, notices: list[str]
) -> Sheet:
    if is_frame(nodes):
        return from_frame(nodes, "the frame of nodes")
    # A result records the path as it was typed, and may be verified from another folder or machine.
    if _is_path(network) and _is_path(nodes) and not os.path.exists(nodes):
        beside = Path(network).parent / Path(nodes).name
        if os.path.isfile(beside):
            notices.append(f"There is no file {nodes}, so the nodes are read from {beside}.")
            nodes = beside
    source = open_source(nodes, encoding)
    sheet = read_table(source, "nodes", lambda row: node_table.is_header(row, chosen))
    notices += source.notices
    return sheet


def _require_columns(chosen: Mapping[str, str], names: Mapping[str, Collection[str]]) -> None:
    """Refuse a role that was given to a column that isn't there."""
    for role, name in chosen.items():
        kinds = roles.kinds_with(role)
        if not any(roles.find(names[kind], name) for kind in kinds):
            listing = "; ".join(
                f"the {kind}s have {', '.join(map(repr, names[kind])) or 'no columns'}" for kind in kinds
            )
            raise InputError(f"There is no column {name!r} to be the {role}: {listing}.")
