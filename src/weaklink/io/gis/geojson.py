"""GeoJSON, also with one feature to a line.

GDAL would follow a link to a coordinate system, and parses the file twice, so Python's own parser reads it.
"""

import json
import re
from array import array
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.files import limits
from weaklink.io.files.source import Source
from weaklink.io.gis import systems
from weaklink.io.gis.layer import AREA, LINE, POINT, Layer, Parts, sheet_of_records, to_cells

_DIMENSIONS = {"Point": POINT, "LineString": LINE, "Polygon": AREA}
_BETWEEN = re.compile(r"[\s\x1e]*")


class _Features:
    """Takes each feature as soon as it is parsed, since lists of coordinates would fill the memory."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.records: list[dict[str, Any]] = []
        self.ids: list[Any] = []
        self.coordinates = array("d")
        self.parts = array("q")
        """For each part: its number of points, its feature and its dimension."""

    def take(self, parsed: dict[str, Any]) -> Any:
        if parsed.get("type") != "Feature" or not ("geometry" in parsed or "properties" in parsed):
            return parsed
        try:
            self._add(parsed.get("geometry"), 0)
            self.records.append(dict(parsed.get("properties") or ()))
        except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
            complaint = "the feature's geometry or properties are not valid GeoJSON; export the layer again."
            raise self.source.error(len(self.records) + 1, complaint) from None
        self.ids.append(parsed.get("id"))
        return None

    def _add(self, geometry: Any, depth: int) -> None:
        if geometry is None:
            return
        if depth > limits.NESTING:
            raise ValueError(limits.TOO_DEEP)
        kind = geometry["type"]
        if kind == "GeometryCollection":
            for member in geometry["geometries"]:
                self._add(member, depth + 1)
            return
        dimension = _DIMENSIONS[kind.removeprefix("Multi")]
        for part in geometry["coordinates"] if kind.startswith("Multi") else [geometry["coordinates"]]:
            if part:
                points = part if dimension == LINE else [part] if dimension == POINT else part[0]
                self.coordinates.fromlist([axis for point in points for axis in (point[0], point[1])])
                self.parts.fromlist([len(points), len(self.records), dimension])


def read_geojson(source: Source) -> Layer:
    features = _Features(source)
    top = _parse(source, features)
    if not features.records:
        raise InputError(f"{source.name} has no list of features, or an empty one; check the file.")
    sizes, feature, dimension = np.array(features.parts).reshape(-1, 3).T
    parts = Parts.of_sizes(np.array(features.coordinates).view(complex), sizes, feature)
    layer = Layer(sheet_of_records(source.name, features.records), parts, dimension, "geojson")
    layer.notices += source.notices
    if None not in features.ids:
        layer.ids = to_cells(features.ids)
    layer.crs = _system(top, layer)
    return layer


def _parse(source: Source, features: _Features) -> Any:
    text, decoder, position, top = source.text, json.JSONDecoder(object_hook=features.take), 0, None
    try:
        while (position := _BETWEEN.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            top, position = decoder.raw_decode(text, position)
            _require_taken(top, source, len(features.records))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{source.name}, line {error.lineno}: the JSON is damaged ({error.msg}); save it again."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"{source.name}: a number's length or the nesting is past the limit.") from None
    return top


def _require_taken(top: Any, source: Source, taken: int) -> None:
    """A feature that was taken leaves None in its place, so anything else would be lost unseen."""
    listed = top.get("features") if isinstance(top, dict) else None
    if isinstance(listed, list):
        row = next((row for row, rest in enumerate(listed, 1) if rest is not None), 0)
    else:
        row = taken + 1 if top is not None and taken else 0
    if row:
        raise source.error(row, 'this is no feature; give it "type": "Feature" and a geometry.')


def _system(top: Any, layer: Layer) -> str:
    """The standard has only WGS 84, but its first version let a file name another system, or none."""
    if not isinstance(top, dict) or "crs" not in top:
        return systems.WGS84 if systems.could_be_degrees(layer.parts.points) else ""
    match top["crs"]:
        case {"properties": {"name": str(name)}} | {"properties": {"code": int(name)}} | str(name):
            return str(name)
        case {"properties": {"href": _} | {"url": _}}:
            layer.notices.append(
                f"{layer.sheet.file} links to its coordinate system; links are not followed."
            )
    return ""
