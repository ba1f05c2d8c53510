"""An answer as GeoJSON, for maps."""

import json
from typing import Any

import numpy as np

from weaklink.io.exports.marks import attributes, beside
from weaklink.io.exports.records import COLUMNS, Record, records
from weaklink.io.exports.shapes import Shapes
from weaklink.io.gis import systems
from weaklink.model.items import NAMES
from weaklink.model.network import Network
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result, to_json_values
from weaklink.model.table import Table


def to_geojson(answer: Result | Ranking, network: Network) -> str:
    """A feature for each record, in WGS 84 if the network's coordinate system is known."""
    listed, crs = list(records(answer)), systems.system_of(network)
    shapes = list(map(Shapes(network).of, listed))
    points = np.concatenate([np.empty(0, dtype=complex), *(points for _, points in shapes)])
    if crs and len(points):
        points = systems.transformed(points, crs, systems.WGS84)
    pieces = np.split(points, np.cumsum([len(points) for _, points in shapes]))
    features = [
        {"type": "Feature", "geometry": _geometry(kind, piece), "properties": to_json_values(properties)}
        for (kind, _), piece, properties in zip(
            shapes, pieces, _with_attributes(listed, network), strict=False
        )
    ]
    # A null system is how GeoJSON's first version says that none may be assumed.
    collection = {"type": "FeatureCollection", **({} if crs else {"crs": None}), "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def _geometry(kind: str, points: np.ndarray) -> dict[str, Any] | None:
    if not np.isfinite(points).all():
        return None
    pairs = np.column_stack([points.real, points.imag]).tolist()
    return {"type": kind, "coordinates": {"Point": pairs[0], "Polygon": [pairs]}.get(kind, pairs)}


def _with_attributes(listed: list[Record], network: Network) -> list[Record]:
    """Each record with its element's own names first, and that element's other columns last."""
    taken = {*NAMES, *(key for record in listed for key in record)}
    full = [{key: record[key] for key in COLUMNS if key in record} for record in listed]
    for table in network.node_table, network.edge_table:
        own = [index for index, record in enumerate(listed) if table.kind in record]
        elements = [listed[index][table.kind] for index in own]
        rows = np.array(list(map(network.index, elements)) if table.kind == "node" else elements, dtype=int)
        columns = beside(attributes(network, table), taken)
        cells = Table(
            table.kind, len(rows), {name: column[rows] for name, column in columns.items()}
        ).records()
        for index, filled in zip(own, cells, strict=True):
            names = {key: full[index][key] for key in ("node", *NAMES) if key in full[index]}
            full[index] = names | full[index] | filled
    return full
