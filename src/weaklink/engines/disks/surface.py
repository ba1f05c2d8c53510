"""The plane and the unit sphere, as points in space. Distances are chords, which stay exact when small."""

import math

import numpy as np

EARTH_KM = 6371.0088
"""The mean radius."""


def dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", a, b)


def unit(vectors: np.ndarray) -> np.ndarray:
    """The vectors at length 1; NaN for one of length 0."""
    with np.errstate(invalid="ignore", divide="ignore"):
        return vectors / np.sqrt(dot(vectors, vectors))[:, None]


class Surface:
    """A surface with a disk size. On the globe, places are in degrees and the radius is in km."""

    def __init__(self, radius: float, *, curved: bool, origin: complex = 0) -> None:
        self.curved, self._origin = curved, origin
        angle = min(radius / EARTH_KM, math.pi)
        self.reach = 2 * math.sin(angle / 2) if curved else radius
        """The chord from a disk's centre to its rim."""
        self.offset = math.sin(min(angle, math.pi / 2)) if curved else radius
        """How far the centre of a disk that touches a line is from that line's plane."""
        self.slack = max(1e-9 * self.reach, 1e-14 * (1 if curved else abs(origin)))
        """What lies this near the rim is in the disk, so that rounding can't lose it."""

    def points(self, places: np.ndarray) -> np.ndarray:
        """Points in space, from places as x + iy."""
        if not self.curved:
            near = places - self._origin
            return np.column_stack([near.real, near.imag, np.zeros(len(near))])
        lon, lat = np.radians(places.real), np.radians(places.imag)
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def places(self, points: np.ndarray) -> np.ndarray:
        """The inverse of `points`."""
        x, y, z = points.T
        if not self.curved:
            return x + 1j * y + self._origin
        return np.degrees(np.arctan2(y, x)) + 1j * np.degrees(np.arctan2(z, np.hypot(x, y)))

    def rim(self, place: complex) -> np.ndarray:
        """Places all around the edge of the disk with this centre."""
        turn = np.exp(2j * np.pi * np.linspace(0, 1, 73))
        if not self.curved:
            return place + self.reach * turn
        centre, east = self.points(np.array([place, place.real + 90]))
        drop = self.reach**2 / 2
        around = turn.real[:, None] * east + turn.imag[:, None] * np.cross(centre, east)
        return self.places((1 - drop) * centre + math.sqrt(max(self.reach**2 - drop**2, 0)) * around)

    def up(self, points: np.ndarray) -> np.ndarray:
        return points if self.curved else np.broadcast_to([0.0, 0.0, 1.0], points.shape)

    def onto(self, points: np.ndarray) -> np.ndarray:
        """The nearest points on the surface."""
        return unit(points) if self.curved else points


class Segments:
    """Shortest lines between points. One whose ends are the same is a point."""

    def __init__(self, surface: Surface, start: np.ndarray, end: np.ndarray) -> None:
        self.surface, self.start, self.end = surface, start, end
        self.side = unit(np.cross(surface.up(start), end - start))
        """The normal of the plane that holds the segment. NaN for a point."""
        self.forward = np.cross(self.side, surface.up(start))
        self.backward = np.cross(surface.up(end), self.side)
        """The way into the segment from its start, and from its end."""

    def __len__(self) -> int:
        return len(self.start)

    def beside(self, points: np.ndarray, which: np.ndarray, slack: float = 0.0) -> np.ndarray:
        """Whether each point's nearest on its segment lies between the ends."""
        ahead = dot(points - self.start[which], self.forward[which]) >= -slack
        return ahead & (dot(points - self.end[which], self.backward[which]) >= -slack)

    def touched(self, centres: np.ndarray, which: np.ndarray) -> np.ndarray:
        """Whether the disk around each centre meets its segment."""
        surface = self.surface
        from_start, from_end = centres - self.start[which], centres - self.end[which]
        nearer = np.minimum(dot(from_start, from_start), dot(from_end, from_end))
        passes = abs(dot(from_start, self.side[which])) <= surface.offset + surface.slack
        passes &= (dot(from_start, self.forward[which]) >= 0) & (dot(from_end, self.backward[which]) >= 0)
        return passes | (nearer <= (surface.reach + surface.slack) ** 2)
