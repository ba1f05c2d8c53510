"""Disks as actions: each takes the nodes in it and the edges that pass through it."""

from functools import lru_cache

import numpy as np

from weaklink.engines.disks.shapes import Shapes
from weaklink.engines.disks.surface import Surface
from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.text import count

Disk = tuple[float, float, float]
"""x, y and radius."""


class Areas:
    """The disks of one radius. Where removing more is never milder, only the `maximal` ones matter."""

    def __init__(self, network: Network, radius: float, notes: list[str], *, maximal: bool) -> None:
        positions = network.positions
        if positions is None:
            raise InputError(
                f"--radius needs coordinates, and {network.name} has none; give x and y, or lon and lat, "
                "in a table of nodes (--nodes)."
            )
        if positions.geographic:
            network.node_table.refuse(
                abs(positions.y) > 90, "lat is beyond 90; if these aren't degrees, call them x and y.", "lat"
            )
        else:
            notes.append("The radius is in the unit of the coordinates x and y.")
        if unplaced := int((~np.isfinite(positions.x + positions.y)).sum()):
            notes.append(f"No area takes the {count(unplaced, 'node')} with no coordinates, or their edges.")
        self._network, self.radius, self._notes, self._maximal = network, float(radius), notes, maximal

    def within(self, x: float, y: float, radius: float) -> np.ndarray:
        """The elements that a disk meets."""
        return _shapes(self._network, radius).met(complex(x, y))

    def worth_trying(self, fallible: np.ndarray) -> tuple[list[tuple[Disk, np.ndarray]], bool]:
        """A disk for each set of elements that one can take, and whether none was left out."""
        found, complete = _every_set(self._network, self.radius, self._maximal)
        if not complete:
            self._notes.append(
                "There are too many distinct areas to list, so only some were tried, and nothing is proven."
            )
        distinct: dict[bytes, tuple[Disk, np.ndarray]] = {}
        for place, met in found:
            members = met[fallible[met]]
            distinct.setdefault(members.tobytes(), ((place.real, place.imag, self.radius), members))
        return list(distinct.values()), complete


@lru_cache(maxsize=2)
def _shapes(network: Network, radius: float) -> Shapes:
    positions = network.positions
    assert positions is not None
    place = positions.x + 1j * positions.y
    edge, start, end = network.segments()
    owner = np.concatenate([np.arange(network.node_count), network.node_count + edge])
    start, end = np.concatenate([place, start]), np.concatenate([place, end])
    known = np.isfinite(start + end)
    surface = Surface(radius, curved=positions.geographic, origin=start[known][0])
    return Shapes(surface, owner[known], start[known], end[known])


@lru_cache(maxsize=2)
def _every_set(
    network: Network, radius: float, maximal: bool
) -> tuple[list[tuple[complex, np.ndarray]], bool]:
    return _shapes(network, radius).every_set(maximal=maximal)
