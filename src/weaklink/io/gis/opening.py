"""The one door for layers: it picks one from a map or a frame, and settles its coordinate system."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.io.gis import gdal, systems
from weaklink.io.gis.detection import Map
from weaklink.io.gis.geojson import read_geojson
from weaklink.io.gis.layer import Layer, from_shapes, to_cells
from weaklink.io.tables.frames import from_frame


class _Choice(NamedTuple):
    name: str
    has_lines: bool | None
    read: Callable[[], Layer]


def open_layer(found: Any, name: str | None, *, lines: bool) -> Layer:
    """A GeoDataFrame's layer, or a map's: the one with this name, else the only one of the right kind."""
    if not isinstance(found, Map):
        return _from_geoframe(found)
    choices = [choice for file in found.formats for choice in _choices(found, file)]
    if name is not None:
        fitting = [choice for choice in choices if choice.name.casefold() == name.casefold()]
    else:
        fitting = [choice for choice in choices if choice.has_lines in (lines, None) or len(choices) == 1]
    if len(fitting) != 1:
        if not choices:
            raise InputError(f"{found.name} has no stored layer with geometry; export the layer again.")
        listing = ", ".join(repr(choice.name) for choice in choices[:30])
        lacks = "" if name is None else f", and not just one called {name!r}"
        option = "--layer NAME" if lines else "layer=NAME"
        raise InputError(f"{found.name} has the layers {listing}{lacks}; choose with {option}.")
    layer = fitting[0].read()
    if name is None and len(choices) > 1:
        layer.notices.append(f"Of the {len(choices)} layers in {found.name}, {fitting[0].name!r} is read.")
    return layer


def _choices(found: Map, file: str) -> list[_Choice]:
    kind, stem = found.formats[file], Path(file).stem
    if kind == "geojson":
        return [_Choice(stem, None, lambda: read_geojson(found.files[file]()))]
    if kind == "osm":
        raise InputError(f"{file} is OpenStreetMap data; take places from it with --points.")
    source = found.files[file]()
    if kind == "shapefile":
        return [_Choice(stem, gdal.shapefile_has_lines(source), partial(gdal.read_shapefile, found, file))]
    layers = gdal.geopackage_layers(source).items()
    return [_Choice(name, lines, partial(gdal.read_geopackage, source, name)) for name, lines in layers]


def _from_geoframe(frame: Any) -> Layer:
    sheet = from_frame(frame.drop(columns=frame.active_geometry_name))
    for name, column in sheet.columns.items():
        sheet.columns[name] = to_cells(column)
    ids = to_cells(frame.index.to_numpy()) if frame.index.dtype.kind in "iu" else None
    crs = "" if frame.crs is None else frame.crs.to_wkt()
    return Layer(sheet, *from_shapes(np.array(frame.geometry.array)), "geodataframe", crs, ids)


def settle_system(layer: Layer, given: str | None) -> str:
    """The system that the user gave, else the layer's own. Its coordinates must fit."""
    sheet, parts = layer.sheet, layer.parts
    if (wrong := ~(np.abs(parts.points) < 1e15)).any():
        feature = parts.feature[parts.owner[wrong.argmax()]]
        raise sheet.error(int(feature), "a coordinate is not a number, or is out of all range; mend it.")
    crs = given if given is not None else layer.crs and systems.checked(layer.crs, sheet.file)
    systems.require_within(parts.points, crs, sheet.file)
    return crs
