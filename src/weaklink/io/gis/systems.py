"""Coordinate systems, and distances in metres. A point is x + iy, and an unknown system is ""."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.gis.extra import library
from weaklink.model.network import Network

WGS84 = "EPSG:4326"

NAMES_A_FILE = re.compile(
    r"grids\s*=(?!\s*@null(?![^\s\"]))|_GRIDS|\b(init|file|model)\s*=(?!\s*epsg:\d)|PARAMETERFILE|GEOIDMODEL"
    r"|proj\s*=\s*pipeline",
    re.IGNORECASE,
)
"""What would make PROJ open a grid, or a list of definitions."""

_EQUATOR, _ECCENTRICITY_SQUARED, _MEAN_RADIUS = 6_378_137.0, 0.00669437999014, 6_371_008.8


def checked(crs: Any, where: str) -> str:
    """A system by its code if it has one, else as WKT."""
    text = f"EPSG:{crs}" if str(crs).isdecimal() else str(crs).strip()
    if re.fullmatch(r"(urn:ogc:def:crs:)?(OGC:[\d.:]*CRS84|EPSG:+4326)", text, re.IGNORECASE):
        return WGS84
    if NAMES_A_FILE.search(text):
        raise InputError(
            f"{where}: the coordinate system names another file, which is never opened; give the system by "
            "its code, as in --crs EPSG:25832."
        )
    pyproj = library("pyproj", f"{where}: a coordinate system")
    try:
        system = pyproj.CRS(text).to_2d()
    except pyproj.exceptions.CRSError:
        raise InputError(
            f"{where}: {text[:60]!r} is no known coordinate system; give one by its code, as in --crs "
            "EPSG:25832."
        ) from None
    if not (system.is_geographic or system.is_projected):
        return ""
    code = system.to_authority(min_confidence=90)
    return system.to_wkt() if code is None else ":".join(code).replace("OGC:CRS84", WGS84)


@cache
def is_geographic(crs: str) -> bool:
    """Whether the coordinates are degrees of longitude and latitude."""
    if crs in ("", WGS84):
        return crs == WGS84
    system = library("pyproj", "A coordinate system").CRS(crs)
    return bool(system.is_geographic) and system.axis_info[0].unit_name.lower().startswith("degree")


def past_degrees(points: np.ndarray) -> np.ndarray:
    """Marks the points that can't be a longitude and a latitude."""
    return (np.abs(points.real) > 360) | (np.abs(points.imag) > 90)


def could_be_degrees(points: np.ndarray) -> bool:
    return not past_degrees(points).any()


def transformed(points: np.ndarray, source: str, target: str) -> np.ndarray:
    """The points in another system; NaN for those that have no place in it."""
    if source == target:
        return points
    pyproj = library("pyproj", "Changing the coordinate system")
    with _offline(pyproj):
        try:
            transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"Coordinates in {source[:60]} can't be turned into {target[:60]}; give another --crs."
            ) from None
        # As a list, a single point isn't taken for a scalar.
        axes = (axis.tolist() if len(points) == 1 else axis for axis in (points.real, points.imag))
        moved = np.column_stack(transformer.transform(*axes))
    moved[~np.isfinite(moved).all(axis=1)] = np.nan
    return moved.view(complex).ravel()


@contextmanager
def _offline(pyproj: Any) -> Iterator[None]:
    """PROJ may be set up to fetch the grids of a system, and then a file would choose what is fetched."""
    enabled = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield
    finally:
        pyproj.network.set_network_enabled(enabled)


def in_space(points: np.ndarray, crs: str) -> np.ndarray:
    """Rows of three coordinates in which near points are their true distance apart, in metres.

    They are measured from the Earth's centre, so no projection distorts them. An unknown system keeps its
    own unit.
    """
    if not crs:
        return np.column_stack([points.real, points.imag, np.zeros(len(points))])
    degrees = points if is_geographic(crs) else transformed(points, crs, WGS84)
    lon, lat = np.radians(degrees.real), np.radians(degrees.imag)
    radius = _EQUATOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    across, up = radius * np.cos(lat), radius * (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.column_stack([across * np.cos(lon), across * np.sin(lon), up])


def apart(one: np.ndarray, other: np.ndarray, crs: str) -> np.ndarray:
    """The distances over the ground between rows of `in_space`.

    >>> ends = in_space(np.array([0j, 1 + 0j]), WGS84)
    >>> apart(ends[:1], ends[1:], WGS84).round().tolist()
    [111319.0]
    """
    chord = np.linalg.norm(one - other, axis=1)
    return 2 * _MEAN_RADIUS * np.arcsin(np.minimum(chord / (2 * _MEAN_RADIUS), 1)) if crs else chord


def spelled(distance: float, crs: str) -> str:
    """A distance with its unit."""
    return f"{distance:{',.0f' if distance >= 100 else '.3g'}} {'m' if crs else 'units'}"


def require_within(points: np.ndarray, crs: str, where: str) -> None:
    """Refuse coordinates that can't be in this system."""
    placed = points[np.isfinite(points)]
    if not crs or not len(placed):
        return
    extremes = placed[[pick(axis) for axis in (placed.real, placed.imag) for pick in (np.argmin, np.argmax)]]
    degrees = extremes if is_geographic(crs) else transformed(extremes, crs, WGS84)
    for point, place in zip(extremes, degrees, strict=True):
        if np.isnan(place) or not could_be_degrees(np.array([place])):
            raise InputError(
                f"{where}: the point {point.real:.9g}, {point.imag:.9g} lies outside the coordinate system "
                f"{crs[:60]}; give the right one with --crs."
            )


def system_of(network: Network) -> str:
    """The system of the network's positions."""
    positions = network.positions
    if positions is not None and positions.geographic and not is_geographic(network.crs):
        return WGS84
    return network.crs


def placed_in(network: Network, crs: str) -> Network:
    """The network with its positions declared to be in this system."""
    positions, table = network.positions, network.node_table
    if positions is None:
        raise InputError(
            f"{network.name} has no coordinates for --crs to describe; give x and y in a table of nodes."
        )
    if positions.geographic and not is_geographic(crs):
        raise InputError(f"{network.name} has longitudes and latitudes, which --crs {crs[:60]} doesn't use.")
    require_within(positions.x + 1j * positions.y, crs, network.name)
    if is_geographic(crs) and not positions.geographic:
        role = {"x": "lon", "y": "lat"}
        table = replace(
            table,
            columns={role.get(name, name): column for name, column in table.columns.items()},
            origins={role.get(name, name): origin for name, origin in table.origins.items()},
        )
    return replace(network, crs=crs, node_table=table)
