"""A result as GeoJSON, for maps."""

import json
import math

from weaklink.io.exports.records import items, record_of
from weaklink.model.network import Network
from weaklink.model.result import Result, to_json_values


def to_geojson(result: Result, network: Network) -> str:
    """A point for each node in the result, and a line for each edge or route."""
    positions = network.positions
    assert positions is not None
    features = []
    for part, item in items(result):
        names = item.get("path") or [item[key] for key in ("node", "source", "target") if key in item]
        points = [[float(positions.x[node]), float(positions.y[node])] for node in map(network.index, names)]
        geometry = (
            {"type": "Point", "coordinates": points[0]}
            if "node" in item
            else {"type": "LineString", "coordinates": points}
        )
        is_placed = all(math.isfinite(axis) for point in points for axis in point)
        properties = to_json_values(record_of(result, part, item))
        features.append(
            {"type": "Feature", "geometry": geometry if is_placed else None, "properties": properties}
        )
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False) + "\n"
