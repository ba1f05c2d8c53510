"""The sets of shapes that a disk can meet, each with a centre that does."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property, reduce
from itertools import pairwise
from operator import and_

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from weaklink.engines.disks.crossings import Outlines
from weaklink.engines.disks.surface import Segments, Surface, dot, unit

_MOST_PAIRS = 1_500_000
_MOST_TESTS = 300_000_000
"""Past this many pairs of near segments, or tests of a centre against one, only some centres are tried."""
_SAMPLED_TESTS = 20_000_000
_MOST_BEADS = 200_000
_AT_ONCE = 1_000_000
_NUDGE = 1e-6


class Shapes:
    """Points and lines. Shape `owner[i]` has the segment from `start[i]` to `end[i]`, given as x + iy."""

    def __init__(self, surface: Surface, owner: np.ndarray, start: np.ndarray, end: np.ndarray) -> None:
        self._surface, self._owner = surface, owner
        self._segments = Segments(surface, surface.points(start), surface.points(end))

    def met(self, place: complex) -> np.ndarray:
        """The shapes that the disk around a place meets."""
        which = np.arange(len(self._segments))
        centre = np.broadcast_to(self._surface.points(np.array([place])), (len(which), 3))
        return np.unique(self._owner[self._segments.touched(centre, which)])

    def every_set(self, *, maximal: bool) -> tuple[list[tuple[complex, np.ndarray]], bool]:
        """A centre for each set, or each that no other holds, and whether none was left out."""
        centres = self._centres(nudged=not maximal)
        complete = centres is not None
        found = self._distinct(self._sampled() if centres is None else centres)
        keys = _maximal(list(found)) if maximal else list(found)
        return list(zip(self._settled(keys, found), map(_members, keys), strict=True)), complete

    @cached_property
    def _beads(self) -> tuple[cKDTree, np.ndarray, float]:
        """Points along the segments, the segment of each, and how far a segment's point can be from one."""
        segments, surface = self._segments, self._surface
        span = segments.end - segments.start
        length = np.sqrt(dot(span, span))
        spacing = max(min(surface.reach / 2, 0.1 if surface.curved else np.inf), length.sum() / _MOST_BEADS)
        counts = np.maximum(1, np.ceil(length / spacing)).astype(np.int64)
        which = np.repeat(np.arange(len(segments)), counts)
        share = (np.arange(len(which)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / counts[which]
        beads = surface.onto(segments.start[which] + share[:, None] * span[which])
        # On the globe, the middle of a long chord stretches as it is lifted to the surface.
        stretch = 1 / np.sqrt(np.maximum(1 - length**2 / 4, 1e-12)) if surface.curved else 1
        return cKDTree(beads), which, float((length / counts * stretch).max()) / 2 + 2 * surface.slack

    @cached_property
    def _crowding(self) -> float:
        """About how many beads lie within reach of a centre."""
        tree, _, gap = self._beads
        some = tree.data[:: max(1, tree.n // 500)]
        return float(tree.query_ball_point(some, self._surface.reach + gap, return_length=True).mean())

    def _centres(self, *, nudged: bool) -> np.ndarray | None:
        """A centre in every cell of the outlines, or on its rim unless `nudged`; None if too many."""
        (tree, which, gap), segments, surface = self._beads, self._segments, self._surface
        if tree.n * self._crowding > 20 * _MOST_PAIRS:
            return None
        near = which[tree.query_pairs(2 * (surface.reach + gap), output_type="ndarray")]
        near = near[self._owner[near[:, 0]] != self._owner[near[:, 1]]]
        one, other = np.divmod(np.unique(near[:, 0] * len(segments) + near[:, 1]), len(segments))
        if len(one) > _MOST_PAIRS:
            return None
        outlines, centres = Outlines(segments, self._owner), [segments.start]
        for first in range(0, len(one), _AT_ONCE // 10):
            part = slice(first, first + _AT_ONCE // 10)
            point, a, b = outlines.crossings(one[part], other[part])
            steps = [_NUDGE * surface.reach * unit(s * a + t * b) for s in (1, -1) for t in (1, -1) if nudged]
            centres += [point, *(surface.onto(point + step) for step in steps)]
        if nudged:
            # An outline that nothing crosses has a cell on each side, too.
            for way in segments.side, -segments.side, -segments.forward, -segments.backward:
                centres += [
                    surface.onto(end + (1 - _NUDGE) * surface.offset * way)
                    for end in (segments.start, segments.end)
                ]
        found = np.concatenate(centres)
        found = found[np.isfinite(found).all(axis=1)]
        # Shapes that meet at a node share its rim, and so their crossings. Sorting also keeps near centres
        # together, which makes their tests quicker.
        cell = np.round(found / (surface.slack / 4))
        order = np.lexsort((*cell.T, np.floor(found[:, 0] / (4 * surface.reach))))
        found = found[order[np.append(True, np.diff(cell[order], axis=0).any(axis=1))]]
        return found if len(found) * self._crowding <= _MOST_TESTS else None

    def _sampled(self) -> np.ndarray:
        tree = self._beads[0]
        most = max(100, int(_SAMPLED_TESTS / max(self._crowding, 200)))
        return tree.data[np.random.default_rng(0).permutation(tree.n)[:most]]

    def _sets(self, centres: np.ndarray) -> Iterator[bytes]:
        """The shapes that each centre's disk meets, as a key."""
        tree, which, gap = self._beads
        size, step = len(self._segments), max(1, int(_AT_ONCE / self._crowding))
        for first in range(0, len(centres), step):
            part = centres[first : first + step]
            near = cKDTree(part).sparse_distance_matrix(
                tree, self._surface.reach + gap, output_type="ndarray"
            )
            row, segment = near["i"], which[near["j"]]
            sure = near["v"] < self._surface.reach
            doubtful = np.flatnonzero(~sure)
            sure[doubtful] = self._segments.touched(part[row[doubtful]], segment[doubtful])
            cells = row[sure], self._owner[segment[sure]]
            shape = len(part), max(size, int(self._owner.max()) + 1)
            met = sparse.csr_array((np.ones(len(cells[0]), dtype=bool), cells), shape=shape)
            shapes = met.indices.astype(np.int32)
            yield from (shapes[begin:end].tobytes() for begin, end in pairwise(met.indptr.tolist()))

    def _distinct(self, centres: np.ndarray) -> dict[bytes, np.ndarray]:
        rows: dict[bytes, list[int]] = defaultdict(list)
        for row, key in enumerate(self._sets(centres)):
            rows[key].append(row)
        return {key: centres[found] for key, found in rows.items() if key}

    def _settled(self, keys: list[bytes], found: dict[bytes, np.ndarray]) -> list[complex]:
        """A place for each set: the middle of its centres if that meets the same, since it bears rounding."""
        surface = self._surface
        middles = surface.onto(np.array([found[key].mean(axis=0) for key in keys]).reshape(-1, 3))
        middles = np.nan_to_num(middles)
        for row, (key, met) in enumerate(zip(keys, list(self._sets(middles)), strict=True)):
            if met != key:
                middles[row] = found[key][0]
        return surface.places(middles).tolist()


def _members(key: bytes) -> np.ndarray:
    return np.frombuffer(key, dtype=np.int32).astype(np.int64)


def _maximal(keys: list[bytes]) -> list[bytes]:
    kept: list[bytes] = []
    # For each shape, a bit for every kept set that has it.
    holders: dict[int, int] = defaultdict(int)
    for key in sorted(keys, key=len, reverse=True):
        members = np.frombuffer(key, dtype=np.int32).tolist()
        if not reduce(and_, map(holders.__getitem__, members)):
            for member in members:
                holders[member] |= 1 << len(kept)
            kept.append(key)
    return kept
