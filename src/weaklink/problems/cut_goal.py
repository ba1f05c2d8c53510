"""A budget and a target as one thing, for the questions that pay a price to lower a cut's capacity.

Under a budget the capacity is the *objective* and the price is the *spend*, which has a limit. Under a
target they trade places. The methods see only objective and spend, so each serves both forms.
"""

import math
from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.problems.base import Problem
from weaklink.problems.run import Run, Scored

T = TypeVar("T")

_MOST_DECIMALS = 6
_PATIENCE_SECONDS = 8.0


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
        # A bound must cover all that `Problem.allows`, which forgives this much.
        self.limit = limit * (1 + 1e-9)
        if spend_step := common_step(spend):
            self.limit = math.floor(self.limit / spend_step) * spend_step * (1 + 1e-12)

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
        return round(math.ceil(bound / self.step - 1e-3) * self.step, _MOST_DECIMALS)

    def worth_finding(self, run: Run) -> float:
        """The greatest objective that would improve on the run's best plan."""
        return min(ceiling(run) * (1 - 1e-10), ceiling(run) - 0.999 * self.step)


def ceiling(run: Run) -> float:
    """The objective of the run's best plan; infinite if it has none."""
    return math.inf if run.objective is None else run.objective


class Patience(Clock):
    """The run's clock, which in an open-ended run also stops once the gap has stopped closing."""

    def __init__(self, run: Run) -> None:
        super().__init__(parent=run)
        self._run = run
        self._gap, self._closed_at = math.inf, 0.0

    def remaining(self) -> float:
        gap = ceiling(self._run) - (self._run.bound or 0.0)
        if gap < 0.9 * self._gap:
            self._gap, self._closed_at = gap, self.elapsed()
        has_stalled = self._gap < math.inf and self.elapsed() > 2 * self._closed_at + _PATIENCE_SECONDS
        return 0.0 if has_stalled and self._run.open_ended else super().remaining()


def common_step(values: np.ndarray) -> float:
    """The greatest short decimal that divides all the finite values, or 0.

    >>> common_step(np.array([1.5, 0, 2.25, np.inf])), common_step(np.array([1, np.pi]))
    (0.75, 0.0)
    """
    values = np.unique(values[values < math.inf])
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = values * 10**decimals
        if scaled.max(initial=0) < 2**53 and np.allclose(scaled, scaled.round(), rtol=1e-14, atol=0):
            return int(np.gcd.reduce(scaled.round().astype(np.int64))) / 10**decimals
    return 0.0


def settle_within(
    run: Run, goal: Goal, candidates: Iterable[Scored], bound: float, *ratios: tuple[float, float]
) -> None:
    """Answer with the best candidate that keeps one of the (objective, spend) ratios.

    The first is measured against a proven `bound`, so a guarantee is stated only when it is true. Of
    the plans that keep it, one within the limit comes first, and else the nearest to the limit.
    """

    def kept(scored: Scored) -> tuple[float, float] | None:
        objective, spend = goal.accounts(scored.after, scored.cost)
        for ratio in ratios:
            if objective <= ratio[0] * bound * (1 + 1e-7) and spend <= ratio[1] * goal.limit:
                return ratio
        return None

    def rank(scored: Scored) -> tuple[bool, float, float, float]:
        objective, spend = goal.accounts(scored.after, scored.cost)
        return kept(scored) is None, max(spend, goal.limit), objective, spend

    best = min((scored for scored in candidates if scored.cost < math.inf), key=rank, default=None)
    if best is not None:
        ratio = kept(best)
        run.settle(best.plan, None if ratio is None else _in_words(goal, *ratio))


def _in_words(goal: Goal, objective: float, spend: float) -> str:
    capacity, price = (
        "at most" if ratio == 1 else f"at most {math.ceil(ratio * 100 - 1e-9) / 100:g} times"
        for ratio in goal.accounts(objective, spend)
    )
    if goal.has_budget:
        return f"leaves {capacity} the least that the budget allows, and costs {price} the budget"
    return f"costs {price} the least that reaches the target, and leaves {capacity} the target"
