"""From a layer of lines to the draft of a network."""

from collections.abc import Mapping

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.building.columns import units_of
from weaklink.io.building.draft import Draft
from weaklink.io.formats.edge_dialects import heed_dialect
from weaklink.io.formats.edge_directions import heed_directions
from weaklink.io.gis import ends, systems
from weaklink.io.gis.extra import library
from weaklink.io.gis.joining import Joined
from weaklink.io.gis.layer import LINE, Layer, Parts, from_shapes
from weaklink.io.gis.naming import name_edges
from weaklink.io.gis.opening import settle_system
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Courses
from weaklink.text import count

_ADDING_UP = ("length", "travel_time", "resistance", "reactance")


def from_layer(layer: Layer, chosen: Mapping[str, str], crs: str | None, snap: float | None) -> Draft:
    system, layer.sheet.format = _system(layer, crs), layer.format
    wiring = _wire(layer, _lines(layer), chosen, system, snap)
    draft = to_draft(wiring.joined, wiring.ids, layer.sheet, system)
    draft.format, draft.keys, draft.notices = layer.format, wiring.keys, layer.notices
    for name in wiring.keys.values():
        draft.edges.columns.pop(name, None)
    name_edges(draft, layer, wiring.joined.lines.feature, chosen)
    _measure(draft, wiring.joined.lines, chosen)
    _heed_columns(draft, wiring.backward, chosen)
    draft.units = units_of("edge", draft.edges, chosen, draft.edge_roles)
    ends.note_pieces(wiring.joined, draft.notices)
    return draft


def to_draft(joined: Joined, ids: list[str], features: Sheet, crs: str) -> Draft:
    """An edge for each line, as it is drawn, with its feature's attributes."""
    lines, both, places = joined
    axes = ("lon", "lat") if systems.is_geographic(crs) else ("x", "y")
    # A tip that had to move to its node stays as a bend.
    is_bend = np.append(True, lines.points[1:] != lines.points[:-1])
    is_bend[lines.start[:-1]] = True
    owner = lines.owner
    is_bend &= (lines.points != places[both[owner, 0]]) & (lines.points != places[both[owner, 1]])
    bends = Parts.of_sizes(lines.points[is_bend], np.bincount(owner[is_bend], minlength=lines.size), owner)
    return Draft(
        ids=ids,
        tail=both[:, 0].astype(np.int32),
        head=both[:, 1].astype(np.int32),
        edges=features.select(lines.feature),
        nodes=Sheet(features.file, len(ids), dict(zip(axes, (places.real, places.imag), strict=True))),
        courses=Courses(bends.start, bends.points.real, bends.points.imag),
        crs=crs,
    )


def _system(layer: Layer, given: str | None) -> str:
    name, system = layer.sheet.file, settle_system(layer, given)
    if not system:
        lack = "no .prj beside it" if layer.format == "shapefile" and not layer.crs else "no known system"
        example = "4326 for degrees" if systems.could_be_degrees(layer.parts.points) else "25832"
        layer.notices.append(
            f"{name} has {lack}, so lengths and --snap are in the unit of its coordinates; name the "
            f"coordinate system to have metres, as in --crs EPSG:{example}."
        )
    return system


def _lines(layer: Layer) -> Parts:
    sheet, is_line = layer.sheet, (layer.dimension == LINE) & (np.diff(layer.parts.start) > 1)
    if not is_line.any():
        raise InputError(
            f"{sheet.file} has no lines, so it is no network; points and areas go with a layer of lines, as "
            "in --points demand=FILE."
        )
    lines = layer.parts if is_line.all() else layer.parts.select(np.flatnonzero(is_line))
    parts = np.bincount(lines.feature, minlength=sheet.size)
    if (parts == 0).any():
        layer.notices.append(
            f"Left out {count(int((parts == 0).sum()), 'feature')} with no line, such as row "
            f"{parts.argmin() + 1} of {sheet.file}."
        )
    return _chained(lines, parts[lines.feature] > 1)


def _chained(lines: Parts, is_part: np.ndarray) -> Parts:
    """The lines, with the parts of one feature made one where each starts at another's end."""
    if not is_part.any():
        return lines
    shapely = library("shapely", "A layer of lines")
    whole, parts = lines.select(np.flatnonzero(~is_part)), lines.select(np.flatnonzero(is_part))
    features, index = np.unique(parts.feature, return_inverse=True)
    merged = shapely.line_merge(shapely.multilinestrings(parts.to_shapely(), indices=index), directed=True)
    parts, _ = from_shapes(merged)
    both = Parts.of_sizes(
        np.concatenate([whole.points, parts.points]),
        np.concatenate([np.diff(whole.start), np.diff(parts.start)]),
        np.concatenate([whole.feature, features[parts.feature]]),
    )
    return both.select(np.argsort(both.feature, kind="stable"))


def _wire(layer: Layer, lines: Parts, chosen: Mapping[str, str], crs: str, snap: float | None) -> ends.Wiring:
    if names := ends.end_columns(layer.sheet, chosen):
        wiring = ends.by_columns(layer.sheet, lines, names)
        if chosen.keys() & {"source", "target"} or ends.fits_geometry(wiring):
            if snap:
                ends.note_unused_snap(names, layer.notices)
            return wiring
        layer.notices.append(
            f"The columns {names[0]!r} and {names[1]!r} don't fit the map, so the lines are joined by their "
            f'geometry; --column "source={names[0]}" takes them for the ends all the same.'
        )
    return ends.by_geometry(lines, crs, snap or 0.0, layer.notices)


def _measure(draft: Draft, lines: Parts, chosen: Mapping[str, str]) -> None:
    """Lengths come from the map, since a column of them may be in any unit, or out of date."""
    columns, lengths = draft.edges.columns, lines.lengths(draft.crs)
    own = roles.find(columns, "length")
    whole = np.bincount(lines.feature, lengths)[lines.feature]
    if (lengths < whole).any():
        _share_out(draft.edges, chosen, np.divide(lengths, whole, out=np.ones(len(whole)), where=whole > 0))
    if not (roles.find(columns, chosen.get("length", "")) or (own and not draft.crs)):
        name = "length (m)" if draft.crs and "length (m)" not in columns else "length (measured)"
        # The last digits may differ between machines, and a result must verify on any.
        columns[name], draft.edge_roles["length"] = lengths.round(3 if draft.crs else 9), name
        if own:
            draft.notices.append(
                f'Lengths are measured on the map, in metres; --column "length={own}" takes the layer\'s own.'
            )


def _share_out(edges: Sheet, chosen: Mapping[str, str], shares: np.ndarray) -> None:
    """What adds up along a line is divided among its pieces."""
    for name in {roles.find(edges.columns, chosen.get(role, role)) for role in _ADDING_UP}:
        if name is not None and (values := cells.plain_floats(edges.columns[name])) is not None:
            edges.columns[name] = values * shares


def _heed_columns(draft: Draft, backward: np.ndarray | None, chosen: Mapping[str, str]) -> None:
    """Columns mean what they do in a table of edges, except that a one-way street runs as it is drawn."""
    if backward is None:
        draft.mirrors = "never"
    elif not roles.find(draft.edges.columns, "oneway", "one_way"):
        turn(draft, backward)
    heed_dialect(draft, chosen)
    tail = draft.tail
    heed_directions(draft, chosen)
    assert draft.courses is not None
    draft.courses = draft.courses.select(np.arange(len(tail)), draft.tail != tail)
    draft.former, draft.corrections, draft.arc_corrections = None, [], []


def turn(draft: Draft, backward: np.ndarray) -> None:
    """Turn the marked edges around, with their courses."""
    assert draft.courses is not None
    draft.tail[backward], draft.head[backward] = draft.head[backward], draft.tail[backward]
    draft.courses = draft.courses.select(np.arange(len(backward)), backward)
