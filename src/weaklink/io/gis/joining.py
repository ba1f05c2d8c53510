"""Where lines meet, by their geometry alone: at their ends, and where one ends on another's middle."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from weaklink.io.gis import systems
from weaklink.io.gis.extra import library
from weaklink.io.gis.layer import Parts

_NEIGHBOURS = 8
"""How many near ends each end is compared with. More would only matter to a snap that is far too wide."""
_SHORT = 3
"""A line up to this many times the distance is too short for both its ends to join one other line."""
_BATCH = 20_000


class Joined(NamedTuple):
    lines: Parts
    ends: np.ndarray
    """A row for each line, with the node at its first point and the node at its last."""
    places: np.ndarray
    """Where each node is."""


class Touches(NamedTuple):
    """Nodes that lie near a line which doesn't end at them."""

    node: np.ndarray
    line: np.ndarray
    gap: np.ndarray
    along: np.ndarray
    """How far along the line its nearest point is, in the plane of the coordinates."""
    foot: np.ndarray
    """That point."""

    def select(self, which: np.ndarray) -> "Touches":
        return Touches(*(column[which] for column in self))


def components(size: int, pairs: np.ndarray) -> np.ndarray:
    links = coo_array((np.ones(len(pairs), dtype=bool), pairs.T), shape=(size, size))
    return connected_components(links, directed=False)[1]


def numbered(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The keys numbered as they first appear, and where each one does."""
    _, first, kind = np.unique(keys.ravel(), return_index=True, return_inverse=True)
    order = np.argsort(first)
    return np.argsort(order)[kind].reshape(keys.shape), first[order]


def join_ends(lines: Parts, crs: str, distance: float) -> tuple[Joined, int]:
    """Make a node of the ends that lie within the distance. Also says how many ends had to move."""
    ends, first = numbered(lines.ends)
    places = lines.ends.ravel()[first]
    space = systems.in_space(places, crs)
    gaps, near = KDTree(space, balanced_tree=False).query(space, _NEIGHBOURS, distance_upper_bound=distance)
    one, rank = np.nonzero(np.isfinite(gaps) & (near != np.arange(len(places))[:, None]))
    pairs, gaps = np.column_stack([one, near[one, rank]]), gaps[one, rank]
    cluster = components(len(places), pairs)
    # Where a whole line would vanish in one node, its two ends are kept apart.
    swallowed = (cluster[ends[:, 0]] == cluster[ends[:, 1]]) & (ends[:, 0] != ends[:, 1])
    if swallowed.any():
        crowded = np.isin(cluster[pairs[:, 0]], cluster[ends[swallowed, 0]])
        allowed = _nearest_first(pairs[crowded][np.argsort(gaps[crowded], kind="stable")], ends[swallowed])
        cluster = components(len(places), np.concatenate([pairs[~crowded], allowed]))
    node, first = numbered(cluster)
    return Joined(lines, node[ends], places[first]), len(places) - len(first)


def _nearest_first(pairs: np.ndarray, apart: np.ndarray) -> np.ndarray:
    """The pairs that can be merged, in turn, while the two ends in each row of `apart` stay apart."""
    leader: dict[int, int] = {}
    lines_at: dict[int, set[int]] = defaultdict(set)
    for line, ends in enumerate(apart.tolist()):
        for end in ends:
            lines_at[end].add(line)

    def find(end: int) -> int:
        while (above := leader.get(end, end)) != end:
            leader[end] = leader.get(above, above)
            end = leader[end]
        return end

    merged = []
    for pair in pairs.tolist():
        small, large = sorted(map(find, pair), key=lambda end: len(lines_at[end]))
        if small != large and lines_at[small].isdisjoint(lines_at[large]):
            leader[small] = large
            lines_at[large] |= lines_at.pop(small)
            merged.append(pair)
    return np.array(merged, dtype=np.int64).reshape(-1, 2)


class Finder:
    """Finds the lines that pass near nodes."""

    def __init__(self, joined: Joined, crs: str) -> None:
        self.joined, self.crs = joined, crs
        self.shapely = library("shapely", "A layer of lines")
        # Degrees of longitude are drawn shorter, so that the nearest point in the plane is truly so.
        middle = np.median(joined.places.imag)
        self.stretch = max(np.cos(np.radians(middle)), 0.01) if systems.is_geographic(crs) else 1.0
        self.shapes = joined.lines.to_shapely(self.stretch)
        self.scale = self._least_scale()
        self.tree = self.shapely.STRtree(self.shapes)

    def touches(self, nodes: np.ndarray, reach: float) -> Touches:
        """For each of the nodes, the nearest line within reach, and any other that is just as near."""
        found = [self._within(batch, reach) for batch in np.array_split(nodes, len(nodes) // _BATCH + 1)]
        touches = Touches(*map(np.concatenate, zip(*found, strict=True)))
        touches = touches.select(~self._already_linked(touches, _SHORT * reach))
        nearest = np.full(len(self.joined.places), np.inf)
        np.minimum.at(nearest, touches.node, touches.gap)
        return touches.select(touches.gap <= nearest[touches.node] + 1e-6 * reach)

    def _within(self, nodes: np.ndarray, reach: float) -> Touches:
        shapely, places = self.shapely, self.joined.places[nodes]
        plane, radius = np.column_stack([places.real * self.stretch, places.imag]), reach / self.scale
        diagonals = shapely.linestrings(plane[:, None] + radius * np.array([[-1], [1]]))
        near, line = self.tree.query(diagonals)
        foreign = (self.joined.ends[line] != nodes[near, None]).all(axis=1)
        near, line = near[foreign], line[foreign]
        asked, index = np.unique(near, return_inverse=True)
        points = shapely.points(plane[asked])[index]
        close = shapely.distance(points, self.shapes[line]) <= radius
        near, line = near[close], line[close]
        along = shapely.line_locate_point(self.shapes[line], points[close])
        x, y = shapely.get_coordinates(shapely.line_interpolate_point(self.shapes[line], along)).T
        foot = x / self.stretch + 1j * y
        gap = systems.apart(
            systems.in_space(places[near], self.crs), systems.in_space(foot, self.crs), self.crs
        )
        return Touches(nodes[near], line, gap, along, foot).select(gap <= reach)

    def _least_scale(self) -> float:
        """Less than the distance that one unit of the plane covers, anywhere in the network."""
        places, step = self.joined.places, 1e-4
        if not self.crs:
            return 1.0
        extremes = [pick(axis) for axis in (places.real, places.imag) for pick in (np.argmin, np.argmax)]
        sample = np.concatenate([places[extremes], places[:: len(places) // 100 + 1]])
        here, *moved = (systems.in_space(sample + step * way, self.crs) for way in (0, 1 / self.stretch, 1j))
        least = np.fmin.reduce(np.concatenate([systems.apart(here, there, self.crs) for there in moved]))
        return float(np.fmax(0.8 * least / step, 1e-3))

    def _already_linked(self, touches: Touches, short: float) -> np.ndarray:
        """Marks the touches that a short line already makes, where joining would invent a second way."""
        ends = self.joined.ends
        own = np.flatnonzero(np.isin(ends, touches.node).any(axis=1))
        neighbours = defaultdict(list)
        if len(own):
            for one, other in ends[own[self.joined.lines.select(own).lengths(self.crs) <= short]].tolist():
                neighbours[one].append(other)
                neighbours[other].append(one)
        linked = np.zeros(len(touches.node), dtype=bool)
        doubtful = np.flatnonzero(np.isin(touches.node, list(neighbours)))
        node, line, gap = (column[doubtful].tolist() for column in touches[:3])
        gaps = dict(zip(zip(node, line, strict=True), gap, strict=True))
        linked[doubtful] = [
            any(n in ends[at] or (gaps.get((n, at), np.inf), n) < (own_gap, v) for n in neighbours[v])
            for (v, at), own_gap in gaps.items()
        ]
        return linked

    def split(self, touches: Touches) -> Joined:
        """The lines, cut where the nodes touch them."""
        lines, ends, places = self.joined
        if not len(touches.node):
            return self.joined
        touches = touches.select(np.lexsort((touches.along, touches.line)))
        steps = np.abs(np.diff(lines.points.real * self.stretch + 1j * lines.points.imag))
        steps[lines.start[1:-1] - 1] = 0
        travelled = np.concatenate([[0], np.cumsum(steps)])
        first, last = lines.start[touches.line], lines.start[touches.line + 1] - 1
        before = np.clip(np.searchsorted(travelled, travelled[first] + touches.along), first + 1, last)
        # Each cut adds its point twice: to end one piece, and to start the next.
        cut = np.where(touches.gap <= exact(self.crs), places[touches.node], touches.foot)
        points = np.insert(lines.points, np.repeat(before, 2), np.repeat(cut, 2))
        old_starts = lines.start + 2 * np.searchsorted(before, lines.start, side="right")
        start = np.sort(np.concatenate([old_starts, before + 2 * np.arange(len(before)) + 1]))
        tail = np.insert(ends[:, 0], touches.line + 1, touches.node)
        head = np.insert(ends[:, 1], touches.line, touches.node)
        feature = np.insert(lines.feature, touches.line, lines.feature[touches.line])
        return Joined(Parts(points, start, feature), np.column_stack([tail, head]), places)


def exact(crs: str) -> float:
    """The distance within which two points differ only by rounding."""
    return 1e-3 if crs else 1e-9
