"""An answer as a GeoPackage: the whole network with its marks, in its own coordinate system."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from weaklink.io.exports.marks import Columns, attributes, beside, marks
from weaklink.io.exports.records import COLUMNS, Record, records
from weaklink.io.exports.shapes import Shapes
from weaklink.io.gis import systems
from weaklink.io.gis.extra import library
from weaklink.io.tables.cells import from_values
from weaklink.model.items import NAMES
from weaklink.model.network import Network
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result

PURPOSE = "Saving a GeoPackage"

_OWN_LAYERS = {"area": ("areas", "Polygon"), "trip": ("trips", "LineString")}
_KEYS = {"FID": "feature_number", "GEOMETRY_NAME": "geom"}


def to_geopackage(answer: Result | Ranking, network: Network) -> bytes:
    raw, shapely = library("pyogrio.raw", PURPOSE), library("shapely", PURPOSE)
    with TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "answer.gpkg")
        for layer, kind, shapes, columns in _layers(answer, network, shapely):
            fields = list(map(_field, columns.values()))
            raw.write(
                path,
                shapely.to_wkb(shapes),
                [values for values, _ in fields],
                list(columns),
                [empty for _, empty in fields],
                layer=layer,
                driver="GPKG",
                geometry_type=kind,
                crs=systems.system_of(network) or None,
                layer_options=_KEYS,
            )
        return path.read_bytes()


def _layers(
    answer: Result | Ranking, network: Network, shapely: Any
) -> Iterator[tuple[str, str, Any, Columns]]:
    shapes, (on_nodes, on_edges) = Shapes(network), marks(answer, network)
    ids = np.array(list(map(str, network.ids)), dtype=object)
    edges, nodes = network.edge_table, network.node_table

    names = {key: edges.columns[key] for key in NAMES if key in edges}
    names |= {"edge": np.arange(edges.size), "source": ids[network.tail], "target": ids[network.head]}
    links, on_links = _by_link(network, on_edges)
    columns = _joined(names | on_links, attributes(network, edges))
    lines = shapes.edges.select(links)
    drawn = lines._replace(points=np.nan_to_num(lines.points)).to_shapely()
    drawn[~np.isfinite(lines.ends).all(axis=1)] = None
    yield "edges", "LineString", drawn, {name: column[links] for name, column in columns.items()}

    names = {"node": ids} | ({"label": nodes.columns["label"]} if "label" in nodes else {})
    drawn = shapely.points(shapes.places.real, shapes.places.imag)
    drawn[~np.isfinite(shapes.places)] = None
    yield "nodes", "Point", drawn, _joined(names | on_nodes, attributes(network, nodes))

    others = [record for record in records(answer) if record.get("part") in _OWN_LAYERS]
    for part, (layer, kind) in _OWN_LAYERS.items():
        if listed := [record for record in others if record["part"] == part]:
            make, outlines = getattr(shapely, kind), (shapes.of(record)[1] for record in listed)
            made = [make(np.c_[p.real, p.imag]) if np.isfinite(p).all() else None for p in outlines]
            yield layer, kind, made, _as_columns(listed)


def _as_columns(listed: list[Record]) -> Columns:
    used = [key for key in COLUMNS if key != "part" and any(key in record for record in listed)]
    cells = {key: from_values([record.get(key) for record in listed]) for key in used}
    return {key: np.array(column, getattr(column, "dtype", object)) for key, column in cells.items()}


def _by_link(network: Network, on_edges: Columns) -> tuple[np.ndarray, Columns]:
    """One arc for each link, and the marks with those of the other arc moved onto it."""
    arcs = np.arange(network.edge_count)
    first = arcs if network.first_arc is None else network.first_arc
    second = np.flatnonzero(first != arcs)
    if "rank" in on_edges:
        is_worse = np.nan_to_num(on_edges["rank"], nan=np.inf)
        second = second[is_worse[second] < is_worse[first[second]]]
    for column in on_edges.values():
        if "rank" in on_edges:
            column[first[second]] = column[second]
        elif column.dtype == object:
            column[first[second]] = np.maximum(column[first[second]], column[second])
        else:
            column[first[second]] = np.fmax(column[first[second]], column[second])
    return np.flatnonzero(first == arcs), on_edges


def _joined(lead: Columns, own: Columns) -> Columns:
    """A GeoPackage can't tell names apart by their letter case."""
    columns = dict(lead)
    for name, column in own.items():
        columns |= beside({name: column}, [*columns, *_KEYS.values()])
    return columns


def _field(column: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
    """The values, as integers if they all are, and which are empty."""
    if column.dtype == object:
        return column, column == ""
    if column.dtype != float:
        return column, None
    empty = np.isnan(column)
    filled = np.where(empty, 0, column)
    is_whole = not empty.all() and ((np.abs(filled) < 2**53) & (filled == filled.round())).all()
    return filled.astype(np.int64) if is_whole else filled, empty
