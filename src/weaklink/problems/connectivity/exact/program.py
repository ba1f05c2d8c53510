"""The linear relaxation over paths, solved exactly.

Each choice has a share x, and each pair a u ≥ 1 − Σ x over any path between them. Pairs and paths
enter only once a solution neglects them, so every program on the way is a relaxation too.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model, Solution
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.listing import short_paths

_NEGLECT = 1e-4
_COST_SCALE = 1e3
"""Costs are scaled so that the limit on them is this, far above HiGHS's absolute tolerances."""
_IDLE_SOLVES = 30
"""A slack row that has had no price for this many solves is dropped."""


class Relaxed(NamedTuple):
    bound: float
    """No plan within the limits on x has a lower objective."""
    slopes: np.ndarray
    """How much the bound rises when a choice is moved to its other limit, with the sign of that move."""
    shares: np.ndarray | None
    """The best x, unless the solve was cut off."""


class PathProgram:
    """Its columns are x, the size of the largest component, then u. Its side rows come before its paths."""

    def __init__(self, instance: Instance, most_cost: float, least_value: float) -> None:
        """`least_value` is the target, or under a budget a bound on the measure."""
        self._instance = instance
        self._targeted = instance.problem.budget is None
        self._largest = instance.problem.measure == "largest"
        self._count = len(instance.choices)
        most_cost = most_cost or float(instance.prices.min())
        unit = most_cost / _COST_SCALE
        prices = np.minimum(instance.prices, 2 * most_cost) / unit
        # Weights are scaled to a mean of 1, for the same tolerances.
        mean = float(instance.problem.weights.mean()) or 1.0
        self._weight, value_unit = instance.problem.weights / mean, mean if self._largest else mean**2
        least_value /= value_unit
        self._unit = unit if self._targeted else value_unit
        self._cost = np.append(prices * self._targeted, self._largest and not self._targeted)
        self._size_limits = least_value, least_value if self._targeted else max(least_value, instance.size)
        self._side, self._side_limit = self._side_rows(prices, least_value)
        self._paths = sparse.csr_array((0, self._count))
        self._pair_column, self._idle = np.zeros((2, 0), dtype=int)
        """For each path: the column of its pair, and for how many solves it has had no price."""
        self._columns: dict[int, int] = {}
        self._values = np.zeros(0)
        self._model = Model(presolve="off")
        self._model.add_columns(self._cost, upper=1)
        self._model.set_bounds([self._count], *self._size_limits)
        self._model.add_rows(self._side, upper=self._side_limit)

    def _side_rows(self, prices: np.ndarray, least_value: float) -> tuple[sparse.csc_array, np.ndarray]:
        """The limits on each component or on the pairs, then the budget."""
        choices, size = self._instance.choices, self._instance.size
        rows, limits = [], []
        if self._largest:
            # A node that stays, and its partners, weigh no more than the largest component.
            shape = size, len(self._instance.cost)
            removed = sparse.diags_array(least_value - self._weight, shape=shape, format="csc")[:, choices]
            rows.append(sparse.hstack([removed, sparse.csc_array(-np.ones((size, 1)))]))
            limits += (-self._weight).tolist()
        elif self._targeted:
            rows.append(sparse.csc_array((1, self._count + 1)))
            limits.append(least_value)
        if not self._targeted:
            rows.append(sparse.csc_array(np.append(prices, 0.0)[None]))
            limits.append(_COST_SCALE)
        return sparse.vstack(rows, format="csc"), np.array(limits, dtype=float)

    def solve(self, lower: np.ndarray, upper: np.ndarray, cutoff: float, clock: Clock) -> Relaxed:
        """Solve within these limits on x, or as far as it takes to pass `cutoff`."""
        self._model.set_bounds(np.arange(self._count), lower, upper)
        for limit in cutoff / self._unit + _NEGLECT, math.inf:
            self._model.configure(objective_bound=limit)
            found = self._model.solve(clock)
            if found.status == "infeasible":
                return Relaxed(math.inf, np.zeros(self._count), None)
            relaxed = self._certified(found, lower, upper)
            if found.status == "optimal" and found.values is not None:
                self._values = found.values
                self._idle = np.where(found.row_duals[len(self._side_limit) :] > 0, 0, self._idle + 1)
                return relaxed._replace(shares=found.values[: self._count].clip(lower, upper))
            if relaxed.bound > cutoff:
                break
        return relaxed

    def _certified(self, found: Solution, lower: np.ndarray, upper: np.ndarray) -> Relaxed:
        """The Lagrangian bound of HiGHS's row prices, which holds however inexact they are."""
        sides, count = len(self._side_limit), self._count
        duals = found.row_duals if len(found.row_duals) else np.zeros(sides + len(self._idle))
        on_sides, on_paths = np.minimum(duals[:sides], 0), np.maximum(duals[sides:], 0)
        slopes = (
            self._cost - on_sides @ self._side - np.bincount(self._pair_column, on_paths, len(self._cost))
        )
        slopes[:count] -= on_paths @ self._paths
        terms = (
            on_sides @ self._side_limit,
            on_paths.sum(),
            np.minimum(slopes[:count] * lower, slopes[:count] * upper).sum(),
            min(slopes[count] * size for size in self._size_limits),
            np.minimum(slopes[count + 1 :], 0).sum(),
        )
        bound = sum(terms) - 1e-12 * sum(map(abs, terms))
        return Relaxed(bound * self._unit, slopes[:count] * self._unit, None)

    def add_neglected(self, nearest: int) -> int:
        """Add a path for each pair that the last solution understates, and return how many there were."""
        shares = self._values[: self._count].clip(0, 1)
        pairs, paths = short_paths(self._instance, shares, nearest)
        columns = np.array([self._columns.get(pair, -1) for pair in pairs.tolist()], dtype=int)
        neglected = paths @ shares + np.where(columns < 0, 0.0, self._values[columns]) < 1 - _NEGLECT
        if not neglected.any():
            return 0
        self._drop_idle(shares)
        pairs, paths, columns = pairs[neglected], paths[neglected], columns[neglected]
        columns[columns < 0] = self._add_pairs(pairs[columns < 0])
        self._paths = sparse.vstack([self._paths, paths], format="csr")
        self._pair_column = np.append(self._pair_column, columns)
        self._idle = np.append(self._idle, np.zeros_like(columns))
        paths.resize(len(pairs), len(self._cost))
        own = sparse.csr_array((np.ones(len(pairs)), columns, np.arange(len(pairs) + 1)), shape=paths.shape)
        self._model.add_rows(paths + own, lower=1)
        return len(pairs)

    def _drop_idle(self, shares: np.ndarray) -> None:
        slack = self._paths @ shares + self._values[self._pair_column] > 1 + _NEGLECT
        idle = slack & (self._idle > _IDLE_SOLVES)
        if idle.sum() > len(idle) / 20:
            self._model.delete_rows(len(self._side_limit) + np.flatnonzero(idle))
            self._paths, self._pair_column = self._paths[~idle], self._pair_column[~idle]
            self._idle = self._idle[~idle]

    def _add_pairs(self, pairs: np.ndarray) -> np.ndarray:
        if not len(pairs):
            return pairs
        one, other = np.divmod(pairs, self._instance.size)
        worth = self._weight[one] * self._weight[other]
        if self._largest:
            rows, values = np.append(one, other), self._weight[np.append(other, one)]
        else:
            values = worth if self._targeted else worth[:0]
            rows = np.zeros(len(values), dtype=int)
        places = rows, np.arange(len(rows)) % len(pairs)
        entries = sparse.csc_array((values, places), shape=(len(self._side_limit), len(pairs)))
        self._side = sparse.hstack([self._side, entries], format="csc")
        entries.resize(self._model.row_count, len(pairs))
        cost = worth * (not (self._largest or self._targeted))
        self._cost = np.append(self._cost, cost)
        columns = self._model.add_columns(cost, upper=1, entries=entries)
        self._columns.update(zip(pairs.tolist(), columns.tolist(), strict=True))
        return columns
