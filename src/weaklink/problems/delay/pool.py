"""The paths that have been found too short so far, indexed by path and by element."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.jit import inner, kernel


class Paths(NamedTuple):
    """Path p passes `element[start[p]:start[p + 1]]`. Elements that can't be lengthened are left out."""

    start: np.ndarray
    element: np.ndarray
    base: np.ndarray
    """Each path's length before anything is spent."""
    pair: np.ndarray
    """The pair that each path joins."""
    uses: np.ndarray
    """How many of the paths pass each element."""
    newest: np.ndarray
    older: np.ndarray
    owner: np.ndarray
    """An element's entries form a chain, from `newest[element]` through `older[entry]` to -1, so that
    paths can be added without sorting. `owner[entry]` is the entry's path."""


class Pool:
    """A growing set of distinct paths."""

    def __init__(self, element_count: int) -> None:
        self.size = 0
        self._numbers: dict[int, int] = {}
        self._element = np.zeros(0, np.int64)
        self._older, self._owner = np.zeros(0, np.int32), np.zeros(0, np.int32)
        self._start, self._base, self._pair = np.zeros(1, np.int64), np.zeros(0), np.zeros(0, np.int32)
        self._uses = np.zeros(element_count, np.int32)
        self._newest = np.full(element_count, -1, np.int32)

    @property
    def paths(self) -> Paths:
        size = self.size
        by_path = self._start[: size + 1], self._element, self._base[:size], self._pair[:size]
        return Paths(*by_path, self._uses, self._newest, self._older, self._owner)

    def add(self, elements: np.ndarray, base: float, pair: int) -> int:
        """Add a path unless it is there already, and return its number."""
        number = self._numbers.setdefault(hash((elements.tobytes(), base)), self.size)
        if number == self.size:
            first = self._start[number]
            self._make_room(number + 2, first + len(elements))
            self._element[first : first + len(elements)] = elements
            self._start[number + 1], self._base[number], self._pair[number] = (
                first + len(elements),
                base,
                pair,
            )
            self.size += 1
            _chain(self.paths, number)
        return number

    def matrix(self) -> sparse.csr_array:
        """A row for each path, with a 1 for each of its elements."""
        start = self._start[: self.size + 1]
        entries = np.ones(start[-1]), self._element[: start[-1]].copy(), start.copy()
        return sparse.csr_array(entries, shape=(self.size, len(self._newest)))

    def _make_room(self, paths: int, entries: int) -> None:
        if paths > len(self._start):
            by_path: list[np.ndarray] = [self._start, self._base, self._pair]
            self._start, self._base, self._pair = (np.resize(array, 2 * paths) for array in by_path)
        if entries > len(self._element):
            by_entry: list[np.ndarray] = [self._element, self._older, self._owner]
            self._element, self._older, self._owner = (np.resize(array, 2 * entries) for array in by_entry)


@kernel
def _chain(paths: Paths, path: int) -> None:
    for entry in range(paths.start[path], paths.start[path + 1]):
        element = paths.element[entry]
        paths.older[entry], paths.owner[entry] = paths.newest[element], path
        paths.newest[element] = entry
        paths.uses[element] += 1


@inner
def lengthen(paths: Paths, lengths: np.ndarray, element: int, change: float) -> None:
    """Add to the length of every path through an element."""
    entry = paths.newest[element]
    while entry >= 0:
        lengths[paths.owner[entry]] += change
        entry = paths.older[entry]


@kernel
def lengths_under(paths: Paths, gains: np.ndarray) -> np.ndarray:
    """The length of each path."""
    lengths = paths.base.copy()
    for element in range(len(gains)):
        if gains[element]:
            lengthen(paths, lengths, element, gains[element])
    return lengths
