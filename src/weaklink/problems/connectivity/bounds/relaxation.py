"""The linear relaxation, approached from both sides: a fractional plan, and an average of routings.

The plan gives each element a share from 0 to 1, and parts a pair when every path's shares add up to 1.
Routings avoid the plan, and the plan moves to where they are heaviest, by multiplicative weights.
Only the routings prove anything, so a poor fractional plan can weaken a bound but never falsify it.
"""

import numpy as np

from weaklink.problems.connectivity.bounds.instance import ROUNDING, Instance

_LEAST_SHARE = 0.01
"""No share falls below this part of the mean, so that each can soon recover."""


class Relaxation:
    def __init__(self, instance: Instance, budget: float) -> None:
        """`budget` is the problem's, or under a target the cost of a known plan."""
        self._instance = instance
        self.removals = instance.most_removals(budget)
        self._spend = budget
        self._shares = self._scaled(np.ones(len(instance.choices)))
        self.bound = 0.0
        """The most pairs proven to stay connected, or under a target the highest cost proven."""
        self.forget()

    def forget(self) -> None:
        """Start a new average."""
        self.routings = 0
        self.pairs = 0.0
        self._load = np.zeros(len(self._shares))
        self._rate = 0.0

    def lengths(self) -> np.ndarray:
        """The fractional plan, by element."""
        length = self._instance.base_length.copy()
        length[self._instance.choices] = self._shares
        return length

    def steer(self, load: np.ndarray, step: float, portion: float = 1.0) -> None:
        """Move the plan towards the heavy loads of a `portion` of a routing."""
        shares, prices = self._shares, self._instance.prices
        typical = self._rate or (load * shares).sum() / (prices * shares).sum() / portion
        if typical:
            self._shares = self._scaled(shares * np.exp(np.minimum(step / typical * load / prices, 1.0)))

    def record(self, pairs: float, load: np.ndarray) -> None:
        """Add a routing to the average, in which later ones count for more."""
        self.routings += 1
        weight = 3 / (self.routings + 2)
        self.pairs = (1 - weight) * self.pairs + weight * pairs
        self._load = (1 - weight) * self._load + weight * load
        bound, self._rate = self._knapsack()
        self.bound = max(self.bound, bound)
        if self._instance.problem.budget is None:
            self._spend = max(1.03 * bound, 0.8 * self._spend, 0.1 * self._instance.prices.min())

    def hopeful(self, budget: float, pairs_left: float) -> np.ndarray:
        """Marks the choices that the average routing allows in a plan with these limits."""
        surplus = self._load * (1 + ROUNDING) - self._rate * self._instance.prices
        most_parted = (self._rate * budget + surplus.clip(0).sum()) * (1 + ROUNDING) + surplus.clip(None, 0)
        return most_parted >= self.pairs * (1 - ROUNDING) - pairs_left

    def _knapsack(self) -> tuple[float, float]:
        """The bound from buying the heaviest loads first, and the load that the last unit of money buys."""
        instance, rate = self._instance, self._load / self._instance.prices
        # More than `removals` elements cost more than the budget, so the rest need no sorting.
        top = np.argpartition(-rate, min(self.removals, len(rate) - 1))[: self.removals + 1]
        top = top[np.argsort(-rate[top])]
        spent = np.append(0.0, np.cumsum(instance.prices[top]))
        parted = np.append(0.0, np.cumsum(self._load[top])) * (1 + ROUNDING)
        pairs = self.pairs * (1 - ROUNDING)
        if instance.problem.budget is None:
            need = pairs - instance.most_pairs(instance.goal)
            bound = cost = float(np.interp(need, parted, spent)) if need > 0 else 0.0
        else:
            cost = instance.budget
            bound = pairs - float(np.interp(cost, spent, parted))
        return bound, rate[top[np.searchsorted(spent[1:-1], cost)]]

    def _scaled(self, shares: np.ndarray) -> np.ndarray:
        prices = self._instance.prices
        for _ in range(2):
            shares = np.minimum(shares * (self._spend / (prices * shares).sum()), 1.0)
        return np.maximum(shares, _LEAST_SHARE * self._spend / prices.sum())
