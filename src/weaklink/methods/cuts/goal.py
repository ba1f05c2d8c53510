"""A budget and a target as one thing, for the questions that pay a price to lower a cut's capacity.

Under a budget the capacity is the *objective* and the price is the *spend*, which has a limit. Under a
target they trade places. The methods see only objective and spend, so each serves both forms.
"""

import math
from typing import TypeVar

import numpy as np

from weaklink.posing.costs import common_step, slack
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run

T = TypeVar("T")


class Goal:
    """`capacities` and `prices` hold every figure that a plan's capacity and price can be a sum of."""

    def __init__(self, problem: Problem, capacities: np.ndarray, prices: np.ndarray) -> None:
        self.has_budget = problem.budget is not None
        objective, spend = self.accounts(capacities, prices)
        self.step = common_step(objective)
        """Any two objectives differ by a multiple of this; 0 if no such number is known."""
        limit = problem.budget if problem.budget is not None else problem.target
        assert limit is not None
        # No finite plan counts a figure more than twice, so this changes nothing but an infinite limit.
        limit = min(float(limit), 2 * float(spend[spend < math.inf].sum()))
        self.limit = limit + slack(limit)
        if spend_step := common_step(spend):
            self.limit = min(self.limit, math.floor(self.limit / spend_step) * spend_step * (1 + 1e-12))

    def accounts(self, capacity: T, price: T) -> tuple[T, T]:
        """The two as (objective, spend). It is its own inverse."""
        return (capacity, price) if self.has_budget else (price, capacity)

    def at_rate(self, spend: np.ndarray, rate: float) -> np.ndarray:
        """Spends in units of objective. One that breaks the limit alone is infinite."""
        return np.multiply(spend, rate, out=np.full(spend.shape, math.inf), where=spend <= self.limit)

    def round_up(self, bound: float) -> float:
        """A bound, raised to the next value that an objective can have."""
        if not self.step or not 0 < bound < 1e9 * self.step:
            return max(bound, 0.0)
        # Fifteen digits drop the rounding error of the product, so that three steps of 0.1 are 0.3.
        return float(f"{math.ceil(bound / self.step - 1e-3) * self.step:.15g}")

    def worth_finding(self, run: Run) -> float:
        """The greatest objective that would improve on the run's best plan."""
        return min(run.to_beat * (1 - 1e-10), run.to_beat - 0.999 * self.step)
