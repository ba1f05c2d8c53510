"""What the methods share: the scorer, the room that a choice has, and the bounds that shares give."""

import math

import numpy as np

from weaklink.methods.sets.ledger import Ledger
from weaklink.posing.costs import common_step, spendable
from weaklink.posing.run import Run
from weaklink.problems.traffic.scorer import TrafficScorer


class Goal(Ledger):
    """Only one thread may ask it for harms. Any may offer choices and bounds."""

    scorer: TrafficScorer

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._step = common_step(self.actions.cost)
        self._everything = spendable(float(self.actions.cost.sum()))
        self.regrets = np.zeros(len(self.actions)), math.inf
        """No choice within the room does more harm than the number, less the array's sum over its actions."""

    @property
    def room(self) -> float:
        return self.rounded(self.limit)

    def rounded(self, limit: float) -> float:
        """A limit on the cost, lowered to the most that a choice within it can cost."""
        limit = min(limit, self._everything)
        return min(limit, math.floor(limit / self._step) * self._step * (1 + 1e-12)) if self._step else limit

    def prove_dearer(self, cost: float) -> None:
        """Record that the target is out of reach at this cost."""
        self.prove(min(self.run.to_beat, self.rounded(cost) + self._step))

    def prove_shares(self, total: float, shares: np.ndarray) -> None:
        """Record the bound that follows if no worse choice gets past the total plus its actions' shares."""
        fitting = np.flatnonzero((self.actions.cost <= self.limit) & (shares > 0))
        shares, cost = shares[fitting], self.actions.cost[fitting]
        order = np.argsort(-shares / np.maximum(cost, 1e-100))
        shares, cost = shares[order], cost[order]
        if self.problem.budget is not None:
            self.prove(max(total + most_gain(shares, cost, self.room), self.run.to_beat))
        elif total + shares[cost == 0].sum() < self.bar:
            harms, costs = np.append(0, shares.cumsum()) + total, np.append(0, cost.cumsum())
            self.prove_dearer(float(np.interp(self.bar, harms, costs)) * (1 - 1e-9))


def most_gain(shares: np.ndarray, cost: np.ndarray, room: float) -> float:
    """The sum of the first shares that the room pays for, the last of them in part."""
    left = room - (cost.cumsum() - cost)
    return float(
        shares @ np.where(left >= cost, 1.0, np.maximum(left, 0) / np.maximum(cost, 1e-100)).clip(0, 1)
    )
