"""A mixed-integer program for networks that fall into small pieces.

Each choice has a binary x, and each pair a u ≥ 1 − Σ x over any path between them. Pairs and paths
enter only once a solution neglects them, so every program on the way is a relaxation and gives a bound.
"""

import math

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model, Solution
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.listing import short_paths
from weaklink.problems.run import Run

_NEGLECT = 1e-4
_TOLERANCE = 1e-6
"""How far HiGHS's bound may overshoot, relatively."""
_COST_SCALE = 1e4
"""Costs are scaled so that the limit on them is this, far above HiGHS's absolute tolerances."""


class PathProgram:
    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance, self._run = instance, run
        self._targeted = instance.problem.budget is None
        self._largest = instance.problem.measure == "largest"
        limit = float(run.objective or 0) if self._targeted else instance.budget
        self._unit = limit / _COST_SCALE
        affordable = instance.prices <= limit
        prices = np.where(affordable, instance.prices, 0.0) / self._unit
        self.model = Model(mip_abs_gap=0.99 * (instance.step / self._unit if self._targeted else 1))
        self._x = self.model.add_columns(prices * self._targeted, upper=affordable)
        self._column: dict[int, int] = {}
        """The u of each pair, by `source * size + target`."""
        if self._largest:
            self._limit_components()
        elif self._targeted:
            self.model.add_row([], [], upper=instance.goal)
        if not self._targeted:
            self.model.add_row(self._x, prices, upper=_COST_SCALE)
        self._nearest = 4
        self.fractional = len(self._x)
        """How many choices the linear relaxation leaves undecided."""

    def _limit_components(self) -> None:
        """Row v says that node v's partners, if it stays, are fewer than the size of the largest component."""
        instance = self._instance
        least = instance.goal if self._targeted else max(1, math.ceil(self._run.bound or 0))
        (largest,) = self.model.add_columns(
            [not self._targeted], lower=least, upper=least if self._targeted else instance.size
        )
        on_nodes = np.flatnonzero(instance.choices < instance.size)
        removed, removes = np.zeros((2, instance.size), dtype=int)
        removed[instance.choices[on_nodes]], removes[instance.choices[on_nodes]] = on_nodes, least - 1
        self.model.add_sums((removed, removes), (largest, -1), upper=-1)

    def relax(self, clock: Clock) -> bool:
        """Solve the linear relaxation once, and add what it neglects. Says whether there is more to do."""
        found = self.model.solve(clock)
        self._prove(found.bound)
        if found.status != "optimal" or found.values is None:
            return False
        shares = found.values[self._x]
        self.fractional = int((np.abs(shares - np.rint(shares)) > _NEGLECT).sum())
        if not self.fractional:
            self._offer(found.values)
        # The first solutions neglect nearly every pair, and mending the near ones changes them entirely.
        while (added := self._add_paths(found.values)) < self._instance.size / 8:
            if self._nearest >= self._instance.size:
                return added > 0
            self._nearest *= 2
            if added:
                break
        return True

    def solve(self, clock: Clock) -> bool:
        """As `relax`, in whole numbers."""
        self.model.set_integer(self._x)
        self._nearest = self._instance.size
        points: list[np.ndarray] = []
        found: Solution = self.model.solve(clock, start=self._start(), on_solution=points.append)
        self._prove(found.bound)
        if found.values is None:
            return False
        added = 0
        for point in [found.values, *points[-4:]]:
            point[self._x] = np.rint(point[self._x])
            self._offer(point)
            added += self._add_paths(point) if not self._run.proven and not clock.stopped() else 0
        return added > 0

    def _start(self) -> np.ndarray:
        assert self._run.best is not None
        plan, start = self._run.best.plan, np.full(self.model.column_count, math.nan)
        start[self._x] = np.isin(
            self._instance.choices, np.append(plan.nodes, plan.edges + self._instance.size)
        )
        return start

    def _offer(self, values: np.ndarray) -> None:
        self._run.offer(self._instance.plan(self._instance.choices[values[self._x] > 0.5]))

    def _prove(self, bound: float) -> None:
        if not math.isfinite(bound):
            return
        if not self._targeted:
            self._run.prove(math.ceil(bound * (1 - _TOLERANCE) - _NEGLECT))
        else:
            self._run.prove(self._instance.round_up(bound * (1 - _TOLERANCE) * self._unit))

    def _add_paths(self, values: np.ndarray) -> int:
        """Add a row for each pair that these values leave more connected than its u says."""
        shares = values[self._x].clip(0, 1)
        pairs, paths = short_paths(self._instance, shares, self._nearest)
        columns = np.array([self._column.get(pair, -1) for pair in pairs.tolist()], dtype=int)
        admitted = np.append(values, 0.0)[np.where(columns < len(values), columns, -1)]
        neglected = np.flatnonzero(paths @ shares + admitted < 1 - _NEGLECT)
        pairs, paths, columns = pairs[neglected], paths[neglected], columns[neglected]
        columns[columns < 0] = self._add_pairs(pairs[columns < 0])
        paths.resize(len(pairs), self.model.column_count)
        own = sparse.csr_array((np.ones(len(pairs)), (np.arange(len(pairs)), columns)), shape=paths.shape)
        self.model.add_rows(paths + own, lower=1)
        return len(pairs)

    def _add_pairs(self, pairs: np.ndarray) -> np.ndarray:
        if self._largest:
            rows = np.concatenate(np.divmod(pairs, self._instance.size))
        else:
            rows = np.zeros(len(pairs) if self._targeted else 0, dtype=int)
        places = rows, np.resize(np.arange(len(pairs)), len(rows))
        entries = sparse.coo_array((np.ones(len(rows)), places), shape=(self.model.row_count, len(pairs)))
        counted = np.full(len(pairs), not (self._largest or self._targeted))
        columns = self.model.add_columns(counted, upper=1, entries=entries)
        self._column.update(zip(pairs.tolist(), columns.tolist(), strict=True))
        return columns
