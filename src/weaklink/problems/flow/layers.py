"""Write each arc's table of capacities as a sum of layers, each of which is one arc of the cut graph.

Layer (a, b) counts while the tail is at level a or below and the head at level b or below. Tables from
`keep` are such sums. Other tables leave a remainder: one where an edge gives way only once both of its
ends are downgraded, for example. Without it the layers fall short, which keeps every bound true.
"""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.flow.problem import Flow


class Layers(NamedTuple):
    """Each is indexed by arc, level of its tail and level of its head."""

    table: np.ndarray
    weight: np.ndarray

    @property
    def remainder(self) -> np.ndarray:
        total = self.weight[:, ::-1, ::-1].cumsum(axis=1).cumsum(axis=2)[:, ::-1, ::-1]
        short = total < self.table * (1 - 1e-13)
        return np.subtract(self.table, total, out=np.zeros(total.shape), where=short)


def layers_of(problem: Flow, most: float = math.inf) -> Layers:
    """The layers for a problem, where a capacity above `most` counts as infinite."""
    arcs = problem.arcs
    if not problem.downgrades:
        table = np.where(arcs.capacity[:, :1, :1] > most, math.inf, arcs.capacity[:, :1, :1])
        return Layers(table, table)
    # A level that a node can't take repeats the last that it can, so that it leaves no remainder.
    allowed = np.isfinite(problem.level_costs).cumsum(axis=1) - 1
    arc = np.arange(len(arcs.edge))[:, np.newaxis, np.newaxis]
    table = arcs.capacity[arc, allowed[arcs.tail, :, np.newaxis], allowed[arcs.head, np.newaxis, :]]
    table[table > most] = math.inf
    lowest = np.zeros(len(table), dtype=np.int64)
    return Layers(table, exact_at(table, lowest, lowest))


def exact_at(table: np.ndarray, tail_level: np.ndarray, head_level: np.ndarray) -> np.ndarray:
    """Weights of layers that never exceed each table, and meet it at the given pair of levels."""
    weight = np.zeros(table.shape)
    _stack(np.array(table, order="C"), tail_level, head_level, weight)
    return weight


@kernel
def _stack(room: np.ndarray, tail_level: np.ndarray, head_level: np.ndarray, weight: np.ndarray) -> None:
    top = room.shape[1] - 1
    for arc in range(len(room)):
        for lowest_tail, lowest_head in ((tail_level[arc], head_level[arc]), (0, 0)):
            for a in range(top, lowest_tail - 1, -1):
                for b in range(top, lowest_head - 1, -1):
                    weight[arc, a, b] += _take_room(room[arc], a, b)


@inner
def _take_room(room: np.ndarray, a: int, b: int) -> float:
    """The heaviest that layer (a, b) can be, which is then taken from the room under it."""
    most = math.inf
    for i in range(a + 1):
        for j in range(b + 1):
            most = min(most, room[i, j])
    for i in range(a + 1):
        for j in range(b + 1):
            if room[i, j] < math.inf:
                room[i, j] -= most
    return most
