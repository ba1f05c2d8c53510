"""Where the records of an answer lie. A point is x + iy, in the network's own coordinates."""

import numpy as np

from weaklink.io.exports.records import Record
from weaklink.io.gis.layer import Parts
from weaklink.model.network import Network

_EARTH_KM = 6371.0088
_CORNERS = 90


class Shapes:
    def __init__(self, network: Network) -> None:
        positions = network.positions
        assert positions is not None
        self.network, self.geographic = network, positions.geographic
        self.places = positions.x + 1j * positions.y
        edge, start, _ = network.segments()
        sizes = np.bincount(edge, minlength=network.edge_count)
        points = np.insert(start, np.cumsum(sizes), self.places[network.head])
        self.edges = Parts.of_sizes(points, sizes + 1, np.arange(network.edge_count))

    def of(self, record: Record) -> tuple[str, np.ndarray]:
        """The GeoJSON type of a record's shape, and its points."""
        index = self.network.index
        if "node" in record:
            return "Point", self.places[[index(record["node"])]]
        if "path" in record:
            steps = zip(record["edges"], map(index, record["path"]), strict=False)
            rest = [self._course(edge, start)[1:] for edge, start in steps]
            return "LineString", np.concatenate([self.places[[index(record["path"][0])]], *rest])
        if "edge" in record:
            return "LineString", self._course(record["edge"], index(record["source"]))
        if "source" in record:
            return "LineString", self.places[[index(record["source"]), index(record["target"])]]
        if "area_x" in record:
            return "Polygon", self._rim(complex(record["area_x"], record["area_y"]), record["area_radius"])
        return "Point", np.array([complex(np.nan)])

    def _course(self, edge: int, start: int) -> np.ndarray:
        points = self.edges.points[self.edges.start[edge] : self.edges.start[edge + 1]]
        return points if self.network.tail[edge] == start else points[::-1]

    def _rim(self, centre: complex, radius: float) -> np.ndarray:
        """Anticlockwise, and closed."""
        way = np.exp(2j * np.pi * (np.arange(_CORNERS + 1) % _CORNERS) / _CORNERS)
        if not self.geographic:
            return centre + radius * way
        angle, middle = radius / _EARTH_KM, np.radians(centre.imag)
        height = np.sin(middle) * np.cos(angle) + np.cos(middle) * np.sin(angle) * way.imag
        east = np.arctan2(way.real * np.sin(angle) * np.cos(middle), np.cos(angle) - np.sin(middle) * height)
        return centre.real + np.degrees(east) + 1j * np.degrees(np.arcsin(np.clip(height, -1, 1)))
