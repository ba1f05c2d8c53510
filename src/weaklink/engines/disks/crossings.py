"""Where the outlines of the regions within a disk's radius of two shapes cross.

An outline is made of rims, around the ends of segments, and of sides, along them. The set that a disk
meets changes only when its centre crosses an outline, so every such set is met at or beside a crossing
(Neumayer, Zussman, Cohen and Modiano).
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from weaklink.engines.disks.surface import Segments, Surface, dot, unit


class Crossings(NamedTuple):
    point: np.ndarray
    one: np.ndarray
    other: np.ndarray
    """The normals of the two outlines there."""


class Outlines:
    """The outlines of shapes, each of which is a run of segments with the same `owner`."""

    def __init__(self, segments: Segments, owner: np.ndarray) -> None:
        self._segments, self._surface = segments, segments.surface
        continues = np.append(False, owner[1:] == owner[:-1])
        self._before = np.where(continues[:, None], np.roll(segments.backward, 1, axis=0), np.nan)
        self._is_last = np.append(~continues[1:], True) & ~np.isnan(segments.side[:, 0])

    def crossings(self, one: np.ndarray, other: np.ndarray) -> Crossings:
        """The crossings of the parts of the outlines that belong to each of these pairs of segments."""
        found = list(self._each(one, other))
        return Crossings(*map(np.concatenate, zip(*found, strict=True)))

    def _each(self, one: np.ndarray, other: np.ndarray) -> Iterator[Crossings]:
        for at_end in False, True:
            for other_at_end in False, True:
                yield from self._rim_with_rim(one, at_end, other, other_at_end)
            for sign in 1, -1:
                yield from self._rim_with_side(one, at_end, other, sign)
                yield from self._rim_with_side(other, at_end, one, sign)
        for sign in 1, -1:
            for other_sign in 1, -1:
                yield from self._side_with_side(one, sign, other, other_sign)

    def _has_rim(self, which: np.ndarray, at_end: bool) -> np.ndarray:
        """The rim at a bend belongs to the segment that starts there."""
        return self._is_last[which] if at_end else np.ones(len(which), dtype=bool)

    def _centres(self, which: np.ndarray, at_end: bool) -> np.ndarray:
        return (self._segments.end if at_end else self._segments.start)[which]

    def _is_outside(self, outward: np.ndarray, which: np.ndarray, at_end: bool) -> np.ndarray:
        """Whether a point of a rim is on the outline, and not within reach of a segment that meets there."""
        segments, slack = self._segments, 100 * self._surface.slack
        if at_end:
            return ~(dot(outward, segments.backward[which]) > slack)
        return ~(
            (dot(outward, segments.forward[which]) > slack) | (dot(outward, self._before[which]) > slack)
        )

    def _rim_with_rim(
        self, one: np.ndarray, at_end: bool, other: np.ndarray, other_at_end: bool
    ) -> Iterator[Crossings]:
        both = self._has_rim(one, at_end) & self._has_rim(other, other_at_end)
        one, other = one[both], other[both]
        centre = self._centres(one, at_end)
        apart = self._centres(other, other_at_end) - centre
        for rows, outward in _on_rim(self._surface, centre, apart, dot(apart, apart) / 2):
            from_other = outward - apart[rows]
            valid = self._is_outside(outward, one[rows], at_end)
            valid &= self._is_outside(from_other, other[rows], other_at_end)
            yield Crossings((centre[rows] + outward)[valid], unit(outward[valid]), unit(from_other[valid]))

    def _rim_with_side(
        self, one: np.ndarray, at_end: bool, other: np.ndarray, sign: int
    ) -> Iterator[Crossings]:
        has_rim = self._has_rim(one, at_end)
        one, other, segments, surface = one[has_rim], other[has_rim], self._segments, self._surface
        centre, side = self._centres(one, at_end), segments.side[other]
        level = sign * surface.offset + dot(side, segments.start[other] - centre)
        for rows, outward in _on_rim(surface, centre, side, level):
            point = centre[rows] + outward
            valid = self._is_outside(outward, one[rows], at_end) & segments.beside(
                point, other[rows], surface.slack
            )
            yield Crossings(point[valid], unit(outward[valid]), side[rows][valid])

    def _side_with_side(
        self, one: np.ndarray, sign: int, other: np.ndarray, other_sign: int
    ) -> Iterator[Crossings]:
        segments, surface = self._segments, self._surface
        origin, a, b = segments.start[one], segments.side[one], segments.side[other]
        across, along = np.cross(a, b), segments.forward[one]
        level = other_sign * surface.offset + dot(b, segments.start[other] - origin)
        with np.errstate(invalid="ignore", divide="ignore"):
            # From the first side, go along it until the second is met.
            rest = level - sign * surface.offset * dot(a, b)
            if surface.curved:
                toward = np.cross(unit(across), a)
                step = (other_sign - sign * dot(a, b)) * surface.offset / dot(toward, b)
                base = sign * surface.offset * a + step[:, None] * toward
                height = np.sqrt(1 - dot(base, base))[:, None] * unit(across)
                points = [base + height, base - height]
            else:
                points = [origin + sign * surface.offset * a + (rest / dot(along, b))[:, None] * along]
            for point in points:
                valid = segments.beside(point, one, surface.slack) & segments.beside(
                    point, other, surface.slack
                )
                yield Crossings(point[valid], a[valid], b[valid])


def _on_rim(
    surface: Surface, centre: np.ndarray, normal: np.ndarray, level: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The steps d from each centre to its rim with normal · d = level, and the rows that have any."""
    up = surface.up(centre)
    drop = -(surface.reach**2) / 2 if surface.curved else 0.0
    tilt = dot(normal, up)
    flat = normal - tilt[:, None] * up
    with np.errstate(invalid="ignore", divide="ignore"):
        along = (level - drop * tilt) / np.sqrt(dot(flat, flat))
    spread = np.sqrt(surface.reach**2 - drop**2)
    rows = np.flatnonzero(abs(along) <= spread + surface.slack / 2)
    along, up, flat = along[rows], up[rows], unit(flat[rows])
    middle = drop * up + along[:, None] * flat
    aside = np.sqrt(np.maximum(spread**2 - along**2, 0))[:, None] * np.cross(up, flat)
    yield rows, middle + aside
    yield rows, middle - aside
