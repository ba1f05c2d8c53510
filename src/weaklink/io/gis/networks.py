"""The one door for maps that are networks."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.gis.detection import Map
from weaklink.io.gis.lines import from_layer
from weaklink.io.gis.opening import open_layer
from weaklink.io.gis.osm import read_roads


@contextmanager
def _uncollected() -> Iterator[None]:
    """Millions of shapes and records form no cycles, yet the collector would go over them again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_uncollected()
def from_map(
    found: Any, chosen: Mapping[str, str], *, layer: str | None, crs: str | None, snap: float | None
) -> Draft:
    """The draft of a `Map` or a GeoDataFrame."""
    if not (isinstance(found, Map) and "osm" in found.formats.values()):
        return from_layer(open_layer(found, layer, lines=True), chosen, crs, snap)
    if layer is not None or snap is not None:
        raise InputError(f"{found.name} says itself which roads meet, so leave out --layer and --snap.")
    return read_roads(found.files[found.name]())
