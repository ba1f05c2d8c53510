"""Choose the parts of a defence that break up the worst of the known failures.

A failure does its harm unless it is covered: unless the defence has one of the failure's `elements`.
"""

import math
from collections import defaultdict
from contextlib import suppress
from itertools import count
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.posing.costs import fits

Parts = frozenset[int]
"""The parts of a defence, by number: the things to protect, or the links to build."""
NOTHING: Parts = frozenset()

_GAP = 0.05
"""Any cover will do for the proof, so the choice among covers needn't be exact."""
_MANY_FAILURES = 20
_MOST_DEPTH = 6
_MOST_STEPS = 200_000


class _TooDeepError(Exception):
    """The branching gives up, and leaves the cover to HiGHS."""


class Failure(NamedTuple):
    elements: Parts
    harm: float


class Covering:
    """The known failures, and the defence under which the worst of them is mildest."""

    def __init__(self, prices: np.ndarray, limit: float) -> None:
        self._prices, self._limit = prices, limit
        self._harms: dict[Parts, float] = {frozenset(): -math.inf}
        self._worst_left: dict[Parts, Failure] = {}
        self.floor = -math.inf
        """By proof, every defence within the limit leaves a failure at least this harmful."""

    def add(self, failure: Failure) -> None:
        self._harms[failure.elements] = max(failure.harm, self._harms.get(failure.elements, -math.inf))
        if not failure.elements:
            self.floor = max(self.floor, failure.harm)
        for defence, worst in self._worst_left.items():
            if failure.harm > worst.harm and defence.isdisjoint(failure.elements):
                self._worst_left[defence] = failure

    def price(self, defence: Parts) -> float:
        return math.fsum(self._prices[list(defence)])

    def worst_left(self, defence: Parts) -> Failure:
        """The worst known failure that a defence doesn't cover."""
        if defence not in self._worst_left:
            worst = max(filter(defence.isdisjoint, self._harms), key=self._harms.__getitem__)
            self._worst_left[defence] = Failure(worst, self._harms[worst])
        return self._worst_left[defence]

    def choose(self, clock: Clock, enough: float = math.inf) -> Parts | None:
        """A defence that covers all failures worse than `floor`, which rises until there is one.

        None if time runs out first, or if the floor gets high `enough`.
        """
        while not clock.stopped() and (self.floor < enough or enough == math.inf):
            serious = [Failure(*known) for known in self._harms.items() if known[1] > self.floor]
            try:
                defence = self._cover(serious, clock)
            except TimeoutError:
                break
            if defence is not None:
                return defence
            self.floor = min(failure.harm for failure in serious)
        return None

    def _cover(self, serious: list[Failure], clock: Clock) -> Parts | None:
        merit = self._merits()
        elements = sorted(merit)
        choices = [[e for e in failure.elements if e in merit] for failure in serious]
        if not all(choices):
            return None
        if len(choices) >= _MANY_FAILURES:
            with suppress(_TooDeepError):
                return self._by_branching(choices, merit)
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
            defence = frozenset(elements[column] for column in chosen)
            if fits(self.price(defence), self._limit):
                return defence
            # Within HiGHS's tolerance, but over the limit.
            model.add_row(chosen, 1, upper=len(chosen) - 1)

    def _by_branching(self, choices: list[list[int]], merit: dict[int, float]) -> Parts | None:
        """Where few parts must cover many failures, this is far quicker than a program."""
        choices = sorted((sorted(choice, key=lambda e: -merit[e]) for choice in choices), key=len)
        covers: dict[int, int] = defaultdict(int)
        for bit, choice in enumerate(choices):
            for element in choice:
                covers[element] |= 1 << bit
        prices, steps = dict(zip(merit, self._prices[list(merit)].tolist(), strict=True)), count()

        def extended(chosen: Parts, spent: float, uncovered: int, passed: set[int]) -> Parts | None:
            if not uncovered:
                return chosen
            if len(chosen) >= _MOST_DEPTH:
                raise _TooDeepError
            is_last = not fits(spent + 2 * cheapest, self._limit)
            for element in choices[(uncovered & -uncovered).bit_length() - 1]:
                if next(steps) > _MOST_STEPS:
                    raise _TooDeepError
                left, price = uncovered & ~covers[element], spent + prices[element]
                if not (left and is_last) and element not in passed and fits(price, self._limit):
                    if (found := extended(chosen | {element}, price, left, set(passed))) is not None:
                        return found
                    passed.add(element)
            return None

        cheapest = min(prices.values())
        found = extended(NOTHING, 0.0, (1 << len(choices)) - 1, set())
        for element in sorted(merit, key=lambda e: -merit[e]) if found else ():
            if found and fits(self.price(found) + prices[element], self._limit):
                found |= {element}
        return found

    def _merits(self) -> dict[int, float]:
        """For each element within the limit, how often it takes part in failures, the worst counting most.

        The failures that aren't known yet tend to share their elements with the known ones.
        """
        merit: dict[int, float] = defaultdict(float)
        for rank, elements in enumerate(sorted(self._harms, key=self._harms.__getitem__), start=1):
            for element in elements:
                merit[element] += rank / len(self._harms)
        return {e: value for e, value in merit.items() if fits(self._prices[e], self._limit)}
