"""`read`: from a file, a name or another library's object to a network."""

import os
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from weaklink.errors import InputError, require_amount, require_choice
from weaklink.io.building import node_table, roles
from weaklink.io.building.assembly import assemble
from weaklink.io.building.draft import Draft
from weaklink.io.files.decoding import require_encoding
from weaklink.io.files.source import Source
from weaklink.io.formats import detection
from weaklink.io.gis import detection as maps
from weaklink.io.gis import systems
from weaklink.io.gis.points import Points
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
    layer: str | None = None,
    crs: Any = None,
    snap: float | None = None,
    points: Points | str | Sequence[Points | str] | None = None,
) -> Network:
    """Read a network. What was assumed or left out on the way is in its `notices`.

    Args:
        network: A file's path, "-" for standard input, a name such as "topohub:sndlib/germany50", a
            NetworkX or igraph graph, an adjacency matrix, a pandas or Polars frame of edges, or a
            GeoDataFrame of lines.
        nodes: A table of nodes, as a path or a frame. It may list only some of them.
        directed: By default what the file says, else undirected.
        format: The file's format, where its content and extension mislead.
        columns: Columns by the role that they are to play, such as `{"cost": "price"}`.
        duplicates: "keep" or "merge" the edges that repeat. By default they are parallel edges, unless
            an undirected file lists every edge in both directions.
        encoding: The text encoding of files that don't show their own.
        layer: Which layer holds the lines, where a map has several.
        crs: The coordinate system, such as "EPSG:25832", where the file names none or a wrong one.
        snap: Join the lines of a layer that miss each other by this many metres at most.
        points: `Points` that add to the demand, supply or weight of their nearest nodes.

    >>> read("topohub:sndlib/germany50")
    <Network topohub:sndlib/germany50: 50 nodes, 88 edges>
    """
    _check_options(directed, format, duplicates, encoding)
    chosen = roles.checked(columns or {})
    if snap is not None:
        require_amount("--snap", snap, finite=True)
    system = None if crs is None else systems.checked(crs, "--crs")
    sets = [
        Points.of(each) for each in (points if isinstance(points, list | tuple) else [points] * bool(points))
    ]
    found = _open(network, format, encoding)
    if isinstance(found, maps.Map) or maps.is_geoframe(found):
        from weaklink.io.gis.networks import from_map

        draft = from_map(found, chosen, layer=layer, crs=system, snap=snap)
    elif layer is not None or snap is not None:
        raise InputError("--layer and --snap are for a layer of lines, which this isn't; leave them out.")
    else:
        draft = _draft(found, format, chosen, encoding)
    del found
    sheet = None if nodes is None else _node_sheet(nodes, network, chosen, encoding, draft.notices)
    result = assemble(draft, directed=directed, duplicates=duplicates, chosen=chosen)
    node_columns = list(draft.nodes.columns) if draft.nodes else []
    if sheet is not None:
        sheet = node_table.settle_header(result, sheet, chosen)
        node_columns += sheet.columns
        result = node_table.join_nodes(result, sheet, chosen, may_add=draft.nodes is None)
    _require_columns(chosen, {"edge": [*draft.keys.values(), *draft.edges.columns], "node": node_columns})
    if system is not None:
        result = systems.placed_in(result, system)
    if sets:
        result = _with_points(result, sets, network, encoding)
    options = {
        "nodes": os.fspath(nodes) if _is_path(nodes) else None,
        "directed": directed,
        "format": format,
        "columns": chosen or None,
        "duplicates": duplicates,
        "encoding": encoding,
        "layer": layer,
        "crs": system,
        "snap": None if snap is None else float(snap),
        "points": [each.to_json_values() for each in sets] or None,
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
        require_choice("--format", format, (*detection.FORMATS, *maps.FORMATS))
    if duplicates is not None:
        require_choice("--duplicates", duplicates, ("keep", "merge"))
    if encoding is not None:
        require_encoding(encoding)


def _open(network: Any, format: str | None, encoding: str | None) -> Any:
    """A file as its map or its contents, and a folder of tables as its `Path`. The rest stays as it is."""
    if not _is_path(network) or (isinstance(network, str) and network.startswith("topohub:")):
        return network
    folder = Path(os.path.expanduser(network))
    if network and os.path.isdir(folder) and not maps.holds_layers(folder):
        return folder
    return maps.open_input(network, format, encoding)


def _draft(found: Any, format: str | None, chosen: Mapping[str, str], encoding: str | None) -> Draft:
    if isinstance(found, str):
        from weaklink.io.formats.topohub import fetch

        return fetch(found)
    if isinstance(found, Path):
        from weaklink.io.objects.folders import from_folder

        return from_folder(found, chosen, encoding)
    if not isinstance(found, Source):
        return from_object(found, chosen)
    draft = detection.parse(found, format, chosen)
    if not draft.ids:
        raise InputError(f"{found.name} has no nodes; check the file.")
    draft.notices[:0] = found.notices
    return draft


def _located(file: Any, network: Any, what: str, notices: list[str]) -> Any:
    """A result records a path as it was typed, and may be verified from another folder or machine."""
    if _is_path(network) and _is_path(file) and not os.path.exists(file):
        beside = Path(network).parent / PureWindowsPath(file).name
        if os.path.isfile(beside):
            notices.append(f"There is no file {file}, so the {what} are read from {beside}.")
            return beside
    return file


def _node_sheet(
    nodes: Any, network: Any, chosen: Mapping[str, str], encoding: str | None, notices: list[str]
) -> Sheet:
    if is_frame(nodes):
        return from_frame(nodes, "the frame of nodes")
    found = maps.open_input(_located(nodes, network, "nodes", notices), None, encoding)
    if isinstance(found, maps.Map):
        from weaklink.io.gis.opening import open_layer

        layer = open_layer(found, None, lines=False)
        notices += layer.notices
        return layer.sheet
    sheet = read_table(found, "nodes", lambda row: node_table.is_header(row, chosen))
    notices += found.notices
    return sheet


def _with_points(result: Network, sets: list[Points], network: Any, encoding: str | None) -> Network:
    from weaklink.io.gis.placing import add_points

    notices = list(result.notices)
    sets = [replace(each, file=_located(each.file, network, "points", notices)) for each in sets]
    return add_points(replace(result, notices=tuple(notices)), sets, encoding)


def _require_columns(chosen: Mapping[str, str], names: Mapping[str, Collection[str]]) -> None:
    """Refuse a role that was given to a column that isn't there."""
    for role, name in chosen.items():
        kinds = roles.kinds_with(role)
        if not any(roles.find(names[kind], name) for kind in kinds):
            listing = "; ".join(
                f"the {kind}s have {', '.join(map(repr, names[kind])) or 'no columns'}" for kind in kinds
            )
            raise InputError(f"There is no column {name!r} to be the {role}: {listing}.")
