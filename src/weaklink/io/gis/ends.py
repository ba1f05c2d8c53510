"""The nodes at the ends of a layer's lines: from its columns where it has them, else from its geometry."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.building.draft import numbered_ids
from weaklink.io.gis import systems
from weaklink.io.gis.joining import Finder, Joined, components, exact, join_ends, numbered
from weaklink.io.gis.layer import Parts
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet
from weaklink.text import count

GEOMETRY = "geometry"

_NEAR_MISS = 5.0
"""In metres. In an unknown system it is a twentieth of the middling line."""
_MOST_ENDS_CHECKED = 20_000
"""Of more loose ends than this, a sample tells how many are near misses."""
_BY_GEOMETRY = f"--column source={GEOMETRY} joins the lines by their geometry instead"


class Wiring(NamedTuple):
    joined: Joined
    ids: list[str]
    keys: dict[str, str]
    """The columns of the source and the target."""
    backward: np.ndarray | None = None
    """Marks the lines that are drawn from their target to their source."""


def end_columns(sheet: Sheet, chosen: Mapping[str, str]) -> tuple[str, str] | None:
    asked = [chosen[role] for role in ("source", "target") if role in chosen]
    if any(name.casefold() == GEOMETRY for name in asked):
        return None
    # WNTR writes start_node_name, which a shapefile cuts to start_node and end_node_n.
    stems = {roles.normal(name).removesuffix("_name").removesuffix("_n"): name for name in sheet.columns}
    if found := roles.find_ends(sheet.columns, chosen):
        return found
    if asked:
        raise InputError(
            f"{sheet.file}: name two of its columns, with --column source=NAME and --column target=NAME. "
            f"They are {sheet.listing()}."
        )
    found = roles.find_ends(stems, {})
    return found and (stems[found[0]], stems[found[1]])


def by_columns(sheet: Sheet, lines: Parts, names: tuple[str, str]) -> Wiring:
    """Each feature is one edge, even if its parts have gaps between them."""
    features, first = np.unique(lines.feature, return_index=True)
    lines = Parts(lines.points, np.append(lines.start[first], len(lines.points)), features)
    columns = [cells.texts(sheet.columns[name])[features] for name in names]
    for name, column in zip(names, columns, strict=True):
        if (empty := column == "").any():
            raise sheet.error(
                int(features[empty.argmax()]), f"{name!r} is empty; fill it in, or {_BY_GEOMETRY}."
            )
    ids, both = cells.distinct(*columns)
    ends = np.column_stack(both)
    backward = _drawn_backward(lines.ends, ends)
    ends[backward] = ends[backward, ::-1]
    places = lines.ends.ravel()[np.unique(ends.ravel(), return_index=True)[1]]
    return Wiring(Joined(lines, ends, places), ids, {"source": names[0], "target": names[1]}, backward)


def _drawn_backward(tips: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """A line's tip belongs to the node whose other lines have a tip near it."""
    order = np.argsort(ends.ravel(), kind="stable")
    degree = np.bincount(ends.ravel())
    node = ends.ravel()[order]
    first = (np.cumsum(degree) - degree)[node]
    misses = np.zeros((len(order), 2))
    for step in 1, -1:
        other = order[first + (np.arange(len(order)) - first + step) % degree[node]] // 2
        misses[order] += np.abs(tips[order // 2, :, None] - tips[other, None, :]).min(axis=2)
    at_source, at_target = misses[0::2], misses[1::2]
    return 2 * (at_source[:, 1] + at_target[:, 0]) < at_source[:, 0] + at_target[:, 1]


def fits_geometry(wiring: Wiring) -> bool:
    """Columns called "from" and "to" may as well hold house numbers, or the towns that a route links."""
    lines, ends, places = wiring.joined
    tips = lines.ends
    astray = np.abs(places[ends] - tips).sum(axis=1)
    far = astray > np.median(np.abs(tips[:, 0] - tips[:, 1]))
    return bool(far.mean() < 0.3) and len(places) <= 1.2 * len(numbered(tips)[1]) + 2


def by_geometry(lines: Parts, crs: str, snap: float, notices: list[str]) -> Wiring:
    distance = max(snap, exact(crs))
    joined, moved = join_ends(lines, crs, distance)
    finder = Finder(joined, crs)
    joins = finder.touches(np.arange(len(joined.places)), distance)
    loose = np.setdiff1d(np.flatnonzero(np.bincount(joined.ends.ravel()) == 1), joins.node)
    if snap:
        notices.append(f"Within {systems.spelled(snap, crs)}, {count(moved, 'end')} snapped to another end.")
    if len(joins.node):
        notices.append(
            f"Cut {count(len(np.unique(joins.line)), 'line')} at {count(len(joins.node), 'place')} where "
            "another line ends on the middle; the pieces keep their feature's id."
        )
    _note_misses(finder, loose, distance, notices)
    joined = finder.split(joins)
    _note_crossings(joined, notices)
    return Wiring(joined, numbered_ids(len(joined.places)), {"source": GEOMETRY, "target": GEOMETRY})


def _note_misses(finder: Finder, loose: np.ndarray, distance: float, notices: list[str]) -> None:
    (lines, ends, places), crs = finder.joined, finder.crs
    near = _NEAR_MISS if crs else float(np.median(lines.lengths(crs))) / 20
    sample = np.sort(np.random.default_rng(0).permutation(loose)[:_MOST_ENDS_CHECKED])
    # A snap that nearly sufficed is worth a wider look, but not without end.
    misses = finder.touches(sample, float(np.clip(2 * distance, near, 4 * near)))
    misses = misses.select(misses.gap > distance)
    if len(misses.node):
        worst = int(misses.gap.argmax())
        node, gap = misses.node[worst], float(misses.gap[worst])
        amount = round(len(np.unique(misses.node)) * len(loose) / len(sample))
        notices.append(
            f"Near misses: {'about ' * (len(sample) < len(loose))}{count(amount, 'loose end')} within "
            f"{systems.spelled(gap, crs)} of another line, such as that of row "
            f"{lines.feature[(ends == node).argmax() // 2] + 1} at {places[node].real:.9g}, "
            f"{places[node].imag:.9g}; --snap {_rounded_up(gap):g} joins them."
        )


def _rounded_up(gap: float) -> float:
    """To two digits.

    >>> _rounded_up(0.5), _rounded_up(123)
    (0.51, 130.0)
    """
    unit = 10.0 ** (np.floor(np.log10(gap)) - 1)
    return float(f"{(np.floor(gap / unit + 1e-3) + 1) * unit:.2g}")


def _note_crossings(joined: Joined, notices: list[str]) -> None:
    """Layers that were cut from OpenStreetMap mark a junction only by a point that two lines share."""
    lines = joined.lines
    inner = np.ones(len(lines.points), dtype=bool)
    inner[lines.start[:-1]] = inner[lines.start[1:] - 1] = False
    order = np.argsort(lines.points[inner])
    points, owner = lines.points[inner][order], lines.owner[inner][order]
    shared = np.unique(points[1:][(points[1:] == points[:-1]) & (owner[1:] != owner[:-1])])
    if len(shared):
        notices.append(
            f"Lines pass through one point without ending there in {count(len(shared), 'place')}, such as "
            f"{shared[0].real:.9g}, {shared[0].imag:.9g}. They don't meet; if they should, split them there."
        )


def note_pieces(joined: Joined, notices: list[str]) -> None:
    sizes = np.bincount(components(len(joined.places), joined.ends)[joined.ends[:, 0]])
    if len(sizes) > 1:
        notices.append(
            f"The lines form {len(sizes):,} separate pieces; the largest has {sizes.max():,} of the "
            f"{sizes.sum():,} lines."
        )


def note_unused_snap(names: tuple[str, str], notices: list[str]) -> None:
    notices.append(
        f"The ends are in the columns {names[0]!r} and {names[1]!r}, so --snap does nothing; {_BY_GEOMETRY}."
    )
