"""The defender's side of `protect`: choose elements that break up the worst of the known failures.

A failure is covered, and can't happen, when any one of its elements is protected.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.posing.costs import fits
from weaklink.posing.failures.catalogue import Shields

_GAP = 0.05
"""Any cover will do for the proof, so the choice among covers needn't be exact."""


class Failure(NamedTuple):
    elements: Shields
    harm: float


class Covering:
    """The known failures, and the protection under which the worst of them is mildest."""

    def __init__(self, prices: np.ndarray, limit: float) -> None:
        self._prices, self._limit = prices, limit
        self._harms: dict[Shields, float] = {frozenset(): -math.inf}
        self._worst_left: dict[Shields, Failure] = {}
        self.floor = -math.inf
        """By proof, every protection within the limit leaves a failure at least this harmful."""

    def add(self, failure: Failure) -> None:
        self._harms[failure.elements] = max(failure.harm, self._harms.get(failure.elements, -math.inf))
        if not failure.elements:
            self.floor = max(self.floor, failure.harm)
        for protection, worst in self._worst_left.items():
            if failure.harm > worst.harm and protection.isdisjoint(failure.elements):
                self._worst_left[protection] = failure

    def price(self, protection: Shields) -> float:
        return math.fsum(self._prices[list(protection)])

    def worst_left(self, protection: Shields) -> Failure:
        """The worst known failure that a protection doesn't cover."""
        if protection not in self._worst_left:
            worst = max(filter(protection.isdisjoint, self._harms), key=self._harms.__getitem__)
            self._worst_left[protection] = Failure(worst, self._harms[worst])
        return self._worst_left[protection]

    def choose(self, clock: Clock) -> Shields | None:
        """A protection that covers all failures worse than `floor`, which rises until there is one.

        None if time runs out first.
        """
        while not clock.stopped():
            serious = [Failure(*known) for known in self._harms.items() if known[1] > self.floor]
            try:
                protection = self._cover(serious, clock)
            except TimeoutError:
                break
            if protection is not None:
                return protection
            self.floor = min(failure.harm for failure in serious)
        return None

    def _cover(self, serious: list[Failure], clock: Clock) -> Shields | None:
        merit = self._merits()
        elements = sorted(merit)
        choices = [[e for e in failure.elements if e in merit] for failure in serious]
        if not all(choices):
            return None
        model = Model(maximise=True, mip_feasibility_tolerance=1e-9)
        columns = model.add_columns([merit[e] for e in elements], upper=1, integer=True)
        model.add_row(columns, self._prices[elements] / (self._limit or 1), upper=1)
        for choice in choices:
            model.add_row(np.searchsorted(elements, choice), 1, lower=1)
        while True:
            solution = model.solve(clock, gap=_GAP)
            if solution.status == "infeasible":
                return None
            if solution.values is None:
                raise TimeoutError
            chosen = np.flatnonzero(solution.values > 0.5)
            protection = frozenset(elements[column] for column in chosen)
            if fits(self.price(protection), self._limit):
                return protection
            # Within HiGHS's tolerance, but over the limit.
            model.add_row(chosen, 1, upper=len(chosen) - 1)

    def _merits(self) -> dict[int, float]:
        """For each element within the limit, how often it takes part in failures, the worst counting most.

        The failures that aren't known yet tend to share their elements with the known ones.
        """
        merit: dict[int, float] = defaultdict(float)
        for rank, elements in enumerate(sorted(self._harms, key=self._harms.__getitem__), start=1):
            for element in elements:
                merit[element] += rank / len(self._harms)
        return {e: value for e, value in merit.items() if fits(self._prices[e], self._limit)}
