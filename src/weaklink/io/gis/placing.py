"""Points go to their nearest node, and add up there."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from weaklink.errors import InputError, require_amount
from weaklink.io.building import roles
from weaklink.io.files.source import Source
from weaklink.io.gis import systems
from weaklink.io.gis.detection import Map, is_geoframe, open_input
from weaklink.io.gis.layer import Layer
from weaklink.io.gis.opening import open_layer, settle_system
from weaklink.io.gis.osm import read_places
from weaklink.io.gis.points import ROLES, Points
from weaklink.io.tables import cells
from weaklink.io.tables.frames import from_frame, is_frame
from weaklink.io.tables.opening import read_table
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network
from weaklink.model.table import PLAIN, Origin, key_of
from weaklink.text import count, number, suggestion

_AXES = (
    (("lon", "longitude", "lng", "long"), ("lat", "latitude"), systems.WGS84),
    (("x", "easting", "point_x", "x_coord"), ("y", "northing", "point_y", "y_coord"), ""),
)
_FAR = 10
"""Points that all lie this many times the network's own size from it are in another coordinate system."""


def add_points(network: Network, sets: Sequence[Points], encoding: str | None) -> Network:
    """The network with each role that points are given for. It is 0 at a node that gets none."""
    notices, table, units = list(network.notices), network.node_table, dict(network.units)
    columns, origins = dict(table.columns), dict(table.origins)
    for role in ROLES:
        found = [_place(network, points, encoding, notices) for points in sets if points.role == role]
        if not found:
            continue
        if role in table:
            notices.append(f"The points take the place of the {role} that the nodes had.")
        key, (origin, _) = key_of("node", role), found[0]
        columns.pop(key + PLAIN, None)
        columns[key], origins[key] = np.sum([amounts for _, amounts in found], axis=0), origin
        units.pop(role, None)
        if unit := roles.unit_of(origin.name):
            units[role] = unit
    table = replace(table, columns=columns, origins=origins)
    return replace(network, node_table=table, notices=tuple(notices), units=units)


def _place(
    network: Network, points: Points, encoding: str | None, notices: list[str]
) -> tuple[Origin, np.ndarray]:
    """Where the amounts come from, and their sum at each node."""
    sheet, places, crs = _open(points, encoding, notices)
    if not (size := sheet.size):
        raise InputError(f"{sheet.file} has no points; add a row for each.")
    kept = _chosen(sheet, points)
    sheet, places = sheet.select(kept), places[kept]
    if (unplaced := ~np.isfinite(places)).any():
        raise sheet.error(int(unplaced.argmax()), "the point has no place; give it one, or delete the row.")
    name, amounts = _amounts(sheet, points, notices)
    system = systems.system_of(network)
    if crs and system:
        places = systems.transformed(places, crs, system)
    elif crs or system:
        lacking, other = (network.name, sheet.file) if crs else (sheet.file, network.name)
        notices.append(f"{lacking} names no coordinate system, so it is taken to have that of {other}.")
    nodes, distances = _nearest(network, sheet, places, system)
    farthest = int(distances.argmax())
    notices.append(
        f"{sheet.file}: a {points.role} of {number(float(amounts.sum()))} from "
        f"{f'{sheet.size:,} of ' * (sheet.size < size)}{count(size, 'point')} "
        f"goes to the nearest {count(len(np.unique(nodes)), 'node')}. The farthest point "
        f"({sheet.where(farthest).removeprefix(sheet.file + ', ')}) is "
        f"{systems.spelled(distances[farthest], system)} from its node."
    )
    return Origin(name, sheet.file), np.bincount(nodes, amounts, network.node_count)


def _open(points: Points, encoding: str | None, notices: list[str]) -> tuple[Sheet, np.ndarray, str]:
    """The rows, the place of each, and their system."""
    crs = None if points.crs is None else systems.checked(points.crs, "--points")
    if points.file is None:
        raise InputError(f"The points of {points.role} were a frame; give them again, as with --points.")
    found = points.file if is_frame(points.file) else open_input(points.file, None, encoding)
    if isinstance(found, Map) or is_geoframe(found):
        layer = _layer(found, points)
        notices += layer.notices
        return layer.sheet, layer.centres(), settle_system(layer, crs)
    if isinstance(found, Source):
        sheet = read_table(found, "points", lambda row: _axes(row) is not None)
        sheet = sheet if sheet.headed else sheet.with_header()
        notices += found.notices
    else:
        sheet = from_frame(found, "the frame of points")
    if (axes := _axes(list(sheet.columns))) is None:
        raise InputError(
            f"{sheet.file} has no coordinates; call two of its columns lon and lat, or x and y. They are "
            f"{sheet.listing()}."
        )
    places = _numbers(sheet, axes[0]) + 1j * _numbers(sheet, axes[1])
    crs = crs or axes[2]
    if systems.is_geographic(crs) and (wrong := systems.past_degrees(places)).any():
        complaint = (
            "this is no longitude and latitude; mend the row, or add the points' system, as in ,crs=25832."
        )
        raise sheet.error(int(wrong.argmax()), complaint)
    return sheet, places, crs


def _layer(found: object, points: Points) -> Layer:
    if isinstance(found, Map) and "osm" in found.formats.values():
        return read_places(found.files[found.name](), points.choices)
    return open_layer(found, points.layer, lines=False)


def _axes(names: Sequence[str]) -> tuple[str, str, str] | None:
    """The columns of the two coordinates, and the system that their names imply."""
    for across, up, crs in _AXES:
        if (x := roles.find(names, *across)) and (y := roles.find(names, *up)):
            return x, y, crs
    return None


def _numbers(sheet: Sheet, name: str) -> np.ndarray:
    values, fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
    if fault:
        raise sheet.error(fault.element, f"{name} {fault.complaint}")
    return values


def _column(sheet: Sheet, name: str) -> str:
    if (found := roles.find(sheet.columns, name)) is None:
        raise InputError(f"{sheet.file} has no column {name!r}; it has {sheet.listing() or 'none'}.")
    return found


def _chosen(sheet: Sheet, points: Points) -> np.ndarray:
    kept = np.ones(sheet.size, dtype=bool)
    for name, values in points.choices.items():
        texts = cells.texts(sheet.columns[_column(sheet, name)])
        spellings, (codes,) = cells.distinct(texts)
        folded = list(map(_plain, spellings))
        wanted = list(map(_plain, values))
        for value, word in zip(values, wanted, strict=True):
            if word not in folded:
                cure = suggestion(value, spellings) or f"it has {', '.join(map(repr, spellings[:10]))}."
                raise InputError(f"{sheet.file} has no point whose {name} is {value!r}; {cure}")
        kept &= np.isin(folded, wanted)[codes]
    if not kept.any():
        raise InputError(f"No point of {sheet.file} meets all the conditions; give fewer.")
    return np.flatnonzero(kept)


def _plain(text: str) -> str:
    """The same for the ways in which people type one word.

    >>> _plain("Fire  Station."), _plain("3.0")
    ('fire station', '3')
    """
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split()).removesuffix(".0").rstrip(".")


def _amounts(sheet: Sheet, points: Points, notices: list[str]) -> tuple[str, np.ndarray]:
    amount = points.amount
    if amount is None and (amount := roles.find(sheet.columns, points.role)) is None:
        if likely := [names[0] for _, names in roles.candidates("node", sheet.columns)]:
            notices.append(f"Each point of {sheet.file} counts as 1; add ,amount={likely[0]} to use that.")
        return "points", np.ones(sheet.size)
    if not isinstance(amount, str) or (cells.is_number(amount) and amount not in sheet.columns):
        (each,), _ = cells.floats([str(amount)])
        require_amount("The amount of --points", float(each))
        return "points", np.full(sheet.size, each)
    name = _column(sheet, amount)
    amounts = _numbers(sheet, name)
    if (wrong := ~(amounts >= 0)).any():
        raise sheet.error(int(wrong.argmax()), f"{name} is empty or negative; give it a number of 0 or more.")
    return name, amounts


def _nearest(network: Network, sheet: Sheet, places: np.ndarray, crs: str) -> tuple[np.ndarray, np.ndarray]:
    """Each point's nearest node that has an edge, and how far that is."""
    positions = network.positions
    used = np.union1d(network.tail, network.head)
    if positions is None or not len(used := used[np.isfinite(positions.x + positions.y)[used]]):
        raise InputError(
            f"{network.name} has no coordinates, so points can't find their nodes; give lon and lat in a "
            "table of nodes (--nodes)."
        )
    nodes = systems.in_space(positions.x[used] + 1j * positions.y[used], crs)
    space = systems.in_space(places, crs)
    if np.isfinite(space).all() and (not systems.is_geographic(crs) or systems.could_be_degrees(places)):
        nearest = KDTree(nodes, balanced_tree=False).query(space)[1]
        distances = systems.apart(space, nodes[nearest], crs)
        if distances.min() <= _FAR * np.linalg.norm(np.ptp(nodes, axis=0)):
            return used[nearest], distances
    raise InputError(
        f"{sheet.file}: its points lie nowhere near {network.name}. See if its axes are swapped, or give its "
        "coordinate system, as in --points ROLE=FILE,crs=EPSG:4326, and the network's with --crs."
    )
