"""A layer as its file has it: attributes, and geometry in flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from weaklink.io.files import limits
from weaklink.io.gis import systems
from weaklink.io.gis.extra import library
from weaklink.io.tables.cells import Cells, from_values
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Courses

POINT, LINE, AREA = 0, 1, 2

_LONGEST_EXACT = 10**15


class Parts(NamedTuple):
    """Part p belongs to `feature[p]`, and has the points `start[p]:start[p + 1]`, each as x + iy."""

    points: np.ndarray
    start: np.ndarray
    feature: np.ndarray

    @classmethod
    def of_sizes(cls, points: np.ndarray, sizes: np.ndarray, feature: np.ndarray) -> "Parts":
        return cls(points, np.concatenate([[0], np.cumsum(sizes, dtype=np.int64)]), feature)

    @property
    def size(self) -> int:
        return len(self.feature)

    @property
    def owner(self) -> np.ndarray:
        """The part of each point."""
        return np.repeat(np.arange(self.size), np.diff(self.start))

    @property
    def ends(self) -> np.ndarray:
        """A row for each part, with its first point and its last."""
        return self.points[np.column_stack([self.start[:-1], self.start[1:] - 1])]

    def select(self, parts: np.ndarray, backward: np.ndarray | None = None) -> "Parts":
        start, x, y = Courses(self.start, self.points.real, self.points.imag).select(parts, backward)
        return Parts(x + 1j * y, start, self.feature[parts])

    def lengths(self, crs: str) -> np.ndarray:
        """In metres, or in the coordinates' unit if the system is unknown."""
        space = systems.in_space(self.points, crs)
        steps = np.append(systems.apart(space[:-1], space[1:], crs), 0)
        steps[self.start[1:] - 1] = 0
        return np.add.reduceat(steps, self.start[:-1])

    def to_shapely(self, stretch: float = 1.0) -> np.ndarray:
        """Line strings, with x multiplied by `stretch`."""
        shapely = library("shapely", "A layer of lines")
        return shapely.linestrings(self.points.real * stretch, self.points.imag, indices=self.owner)


@dataclass
class Layer:
    sheet: Sheet
    """A row for each feature."""
    parts: Parts
    dimension: np.ndarray
    """For each part: POINT, LINE, or AREA for the outline of one."""
    format: str
    crs: str = ""
    """As the file spells it."""
    ids: Cells | None = None
    """What the format calls each feature, apart from its attributes."""
    notices: list[str] = field(default_factory=list)

    def centres(self) -> np.ndarray:
        """The mean of each feature's points; NaN if it has none."""
        feature, points, size = self.parts.feature[self.parts.owner], self.parts.points, self.sheet.size
        # An outline repeats its first point at its end.
        weight = np.ones(len(points))
        weight[self.parts.start[:-1][(self.dimension == AREA) & (np.diff(self.parts.start) > 1)]] = 0
        x, y, total = (np.bincount(feature, weight * axis, size) for axis in (points.real, points.imag, 1))
        with np.errstate(invalid="ignore"):
            return x / total + 1j * (y / total)


def from_shapes(shapes: np.ndarray) -> tuple[Parts, np.ndarray]:
    """The parts of Shapely geometries, and the dimension of each."""
    shapely = library("shapely", "A layer")
    feature = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, index = shapely.get_parts(shapes, return_index=True)
        feature = feature[index]
    filled = shapely.get_num_coordinates(shapes) > 0
    shapes, feature = shapes[filled], feature[filled]
    dimension = shapely.get_dimensions(shapes)
    shapes[dimension == AREA] = shapely.get_exterior_ring(shapes[dimension == AREA])
    points = shapely.get_coordinates(shapes).view(complex).ravel()
    return Parts.of_sizes(points, shapely.get_num_coordinates(shapes), feature), dimension


def to_cells(values: Sequence[Any] | np.ndarray) -> Cells:
    """An attribute as floats or as text. Long serial numbers would not survive as floats."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return values.astype(float)
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    if set(map(type, listed)) <= {str, type(None)}:
        return [value.strip() if value else "" for value in listed]
    cells = from_values(listed)
    if isinstance(cells, np.ndarray) and (np.abs(cells) > _LONGEST_EXACT).any():
        return ["" if value is None else str(value) for value in listed]
    return cells


def sheet_of(name: str, size: int, columns: dict[str, Cells]) -> Sheet:
    limits.require_within(len(columns), limits.COLUMNS, "columns", name)
    return Sheet(name, size, columns, np.arange(1, size + 1, dtype=np.int32))


def sheet_of_records(name: str, records: list[dict[str, Any]]) -> Sheet:
    names = dict.fromkeys(key for keys in dict.fromkeys(map(tuple, records)) for key in keys)
    limits.require_table_size(len(names), len(records), sum(map(len, records)), name)
    columns = {key: to_cells([record.get(key) for record in records]) for key in names}
    return sheet_of(name, len(records), columns).named(key.strip() for key in names)
