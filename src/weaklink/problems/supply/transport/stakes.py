"""What a search over cuts has to beat, under a budget or a target alike."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from weaklink.posing.costs import SLACK, common_step, spendable
from weaklink.posing.problem import Problem


class Aim(NamedTuple):
    """A plan meets it by costing `limit` or less, and serving less than `bar`."""

    limit: float
    bar: float


class Stakes:
    """The best objective and the best bound, for elements at the given `prices`.

    `on_plan` hears of the elements of each better plan, and `on_bound` of each better bound.
    """

    def __init__(
        self,
        problem: Problem,
        prices: np.ndarray,
        on_plan: Callable[[np.ndarray], object],
        on_bound: Callable[[float], object],
    ) -> None:
        self.prices, self._on_plan, self._on_bound = prices, on_plan, on_bound
        self._precision, self._step = problem.precision, common_step(prices)
        self.has_budget = problem.budget is not None
        self._budget = self._rounded(spendable(problem.budget))
        self._target = (problem.target or 0.0) * (1 + SLACK) + 1e-300
        self.best, self.bound = math.inf, 0.0

    @property
    def most_cost(self) -> float:
        return self._budget if self.has_budget else self.best

    def is_beyond(self, cost: float, served: float) -> bool:
        """Whether a cut buys too much for the budget, or enough for the target."""
        return cost > self._budget if self.has_budget else served < self._target

    def best_of(self, cost: np.ndarray, served: np.ndarray) -> int | None:
        """The best of some plans that cost ever more and serve ever less."""
        allowed = np.flatnonzero(cost <= self._budget if self.has_budget else served < self._target)
        return int(allowed[-1 if self.has_budget else 0]) if len(allowed) else None

    def offer(self, elements: np.ndarray, cost: float, served: float) -> None:
        limit, bar = self.to_win()
        if cost <= limit and cost < math.inf and served < bar:
            self.best = served if self.has_budget else cost
            self._on_plan(elements)

    def to_win(self) -> Aim:
        """The aim of a plan that is better than the best."""
        return self.to_beat(self.best)

    def to_beat(self, objective: float) -> Aim:
        just_under = objective * (1 - self._precision / 2) - 1e-300
        if self.has_budget:
            return Aim(self._budget, just_under)
        return Aim(self._rounded(just_under), self._target)

    def rung(self, share: float) -> float:
        """An objective part of the way from the bound to the best."""
        rung = self.bound + share * (self.best - self.bound)
        return rung if self.has_budget else min(self.best, self._raised(rung))

    def prove(self, bound: float) -> None:
        if (bound := min(bound, self.best)) > self.bound:
            self.bound = bound
            self._on_bound(bound)

    def prove_sum(self, least: float, rate: float) -> None:
        """Use the fact that no plan's service, plus the rate times its cost, is less than this."""
        if self.has_budget:
            self.prove(least - rate * self._budget if rate else least)
        elif least > self._target:
            self.prove(self._raised((least - self._target) / rate) if rate else math.inf)

    def _rounded(self, cost: float) -> float:
        """The greatest sum of prices that could be within a cost."""
        if not self._step or not 0 < cost < 1e9 * self._step:
            return cost
        return math.floor(cost / self._step) * self._step * (1 + 1e-12)

    def _raised(self, cost: float) -> float:
        if not self._step or not 0 < cost < 1e9 * self._step:
            return cost
        return float(f"{math.ceil(cost / self._step - 1e-6) * self._step:.15g}")
