"""A quick, rough solver for the LP, by packing flow on its rows.

The simplex method slows down badly once thousands of long paths overlap. This is the method of
multipliers, with the flow on one row changed at a time: an element's value rises while it carries more
flow than it costs, and a row takes more flow while its elements' values add up to less than it needs.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.jit import inner, kernel
from weaklink.methods.cuts.goal import Goal
from weaklink.problems.separation.paths import Rows

_SWEEPS = 10


class Packing:
    """Any flow gives a bound, so `bound` is proven however rough `values` still are."""

    def __init__(self, goal: Goal, capacity: np.ndarray, price: np.ndarray) -> None:
        objective, spend = goal.accounts(capacity, price)
        self._usable = (objective < math.inf) & (spend <= goal.limit)
        self._objective, self._spend = np.where(self._usable, objective, 0), np.where(self._usable, spend, 0)
        self._limit = goal.limit
        self.rate = self._steady_rate = _typical(self._objective) / _typical(self._spend)
        self.values = np.zeros(len(capacity))
        self.rows = Rows(sparse.csr_array((0, len(capacity))), np.zeros(0))
        """Those that carry flow."""
        self._flow = np.zeros(0)
        self.bound = 0.0
        self.penalty = np.zeros(len(capacity))
        """What choosing each element adds to `bound`, at least."""

    def improve(self, fresh: Rows, random: np.random.Generator) -> None:
        """Take in new rows, and move the flows and the values one step."""
        self._take_in(fresh, random)
        matrix, least = self.rows
        self._steady_rate += 0.2 * (self.rate - self._steady_rate)
        cost = self._objective + self._steady_rate * self._spend
        give = 1 / np.maximum(cost, 1e-3 * _typical(cost))
        level = self.values + give * (self._flow @ matrix - self._objective - self.rate * self._spend)
        # The limit is one more row, and the rate is its flow.
        spenders = np.flatnonzero(self._spend)
        rows = _Rows(
            np.append(matrix.indptr, matrix.nnz + len(spenders)).astype(np.int64),
            np.append(matrix.indices, spenders),
            np.append(matrix.data, -self._spend[spenders]),
            np.append(least, -self._limit),
        )
        flow = np.append(self._flow, self.rate)
        for _ in range(_SWEEPS):
            _sweep(random.permutation(len(least) + (len(spenders) > 0)), rows, flow, level, give)
        self.values, self.rate = np.maximum(level, 0), flow[-1] if len(spenders) else 0.0
        carrying = flow[:-1] > 0
        self.rows, self._flow = Rows(matrix[carrying], least[carrying]), flow[:-1][carrying]
        self._raise_bound()

    def _take_in(self, fresh: Rows, random: np.random.Generator) -> None:
        fresh = Rows(fresh.matrix @ sparse.diags_array(self._usable.astype(float)), fresh.least)
        fresh.matrix.eliminate_zeros()
        matrix, least = self.rows.joined(fresh)
        # Rows that agree on a random point are the same, and the first has the flow.
        kept = np.unique(matrix @ random.random(matrix.shape[1]) + least, return_index=True)[1]
        kept = kept[np.diff(matrix.indptr)[kept] > 0]
        self.rows = Rows(matrix[kept], least[kept])
        self._flow = np.append(self._flow, np.zeros(len(fresh.least)))[kept]

    def _raise_bound(self) -> None:
        """Scale each row's flow down until no element carries more than it costs."""
        matrix, least = self.rows
        room, load = self._objective + self.rate * self._spend, self._flow @ matrix
        share = np.divide(room, load, out=np.ones(len(room)), where=load > room)
        flow = self._flow * np.minimum.reduceat(share[matrix.indices], matrix.indptr[:-1])
        bound = flow @ least * (1 - 1e-12) - self.rate * self._limit
        if bound > self._objective.sum():
            # Not even choosing everything costs this much, so no choice keeps to the limit.
            bound = math.inf
        if bound > self.bound:
            self.bound, self.penalty = bound, (room - flow @ matrix) - 1e-12 * room


def _typical(values: np.ndarray) -> float:
    return float(np.median(values[values > 0])) if values.any() else 1.0


class _Rows(NamedTuple):
    start: np.ndarray
    element: np.ndarray
    coefficient: np.ndarray
    least: np.ndarray


@kernel
def _sweep(order: np.ndarray, rows: _Rows, flow: np.ndarray, level: np.ndarray, give: np.ndarray) -> None:
    """Take a Newton step on each row's flow. An element's value is its level, where that is above 0."""
    for row in order:
        total, slope = _total_and_slope(row, rows, level, give)
        lacking = rows.least[row] - total
        step = max(lacking / slope, -flow[row])
        if step == 0:
            continue
        # Elements that the step lifts above 0 make it overshoot.
        change = _total_after(step, row, rows, level, give) - total
        if abs(change) > abs(lacking):
            step *= abs(lacking / change)
        flow[row] += step
        for entry in range(rows.start[row], rows.start[row + 1]):
            level[rows.element[entry]] += step * rows.coefficient[entry] * give[rows.element[entry]]


@inner
def _total_and_slope(row: int, rows: _Rows, level: np.ndarray, give: np.ndarray) -> tuple[float, float]:
    total, slope, least_slope = 0.0, 0.0, math.inf
    for entry in range(rows.start[row], rows.start[row + 1]):
        element, coefficient = rows.element[entry], rows.coefficient[entry]
        least_slope = min(least_slope, coefficient**2 * give[element])
        if level[element] > 0:
            total += coefficient * level[element]
            slope += coefficient**2 * give[element]
    return total, max(slope, least_slope)


@inner
def _total_after(step: float, row: int, rows: _Rows, level: np.ndarray, give: np.ndarray) -> float:
    total = 0.0
    for entry in range(rows.start[row], rows.start[row + 1]):
        element, coefficient = rows.element[entry], rows.coefficient[entry]
        total += coefficient * max(0.0, level[element] + step * coefficient * give[element])
    return total
