"""The true courses of edges, from the points that a model lists for each."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from weaklink.io.building.draft import Draft
from weaklink.model.network import Courses


def to_points(pairs: Any) -> list[complex]:
    """Pairs of coordinates as x + iy. A map is no part of a model, so a damaged line is just no line."""
    try:
        return [complex(float(pair[0]), float(pair[1])) for pair in pairs]
    except (TypeError, ValueError, LookupError, OverflowError):
        return []


def bends_of(line: list[complex], tail: Sequence[complex], head: Sequence[complex]) -> list[complex]:
    """A line's points from tail to head, without those two. Each end is a list of its one place, or empty.

    >>> bends_of([2 + 0j, 1 + 1j, 0j], [0j], [2 + 0j])
    [(1+1j)]
    """
    if not (line and tail and head):
        return []
    if abs(line[0] - head[0]) + abs(line[-1] - tail[0]) < abs(line[0] - tail[0]) + abs(line[-1] - head[0]):
        line = line[::-1]
    return line[line[0] == tail[0] : len(line) - (line[-1] == head[0])]


def to_courses(bends: Sequence[Sequence[complex]]) -> Courses | None:
    """None if every edge is straight."""
    points = np.array([point for edge in bends for point in edge], dtype=complex)
    if not len(points):
        return None
    return Courses(np.cumsum([0, *map(len, bends)]), points.real.copy(), points.imag.copy())


def courses_along(draft: Draft, lines: Iterable[Any]) -> Courses | None:
    """From each edge's pairs of coordinates, where the nodes have `x` and `y`, as OSMnx's do."""
    columns = {} if draft.nodes is None else draft.nodes.columns
    places = [to_points([pair]) for pair in zip(columns.get("x", ()), columns.get("y", ()), strict=False)]
    if not places:
        return None
    edges = zip(lines, draft.tail.tolist(), draft.head.tolist(), strict=True)
    return to_courses([bends_of(to_points(line), places[tail], places[head]) for line, tail, head in edges])
