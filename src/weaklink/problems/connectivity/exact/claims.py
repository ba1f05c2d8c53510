"""Runs the branch and bound in slices, on the claim that the best plan is optimal or on weaker ones."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.branching import EXHAUSTED, FOUND, Branching
from weaklink.problems.connectivity.exact.outline import Outline

_RUNGS = 6
_SLICE_SECONDS = 0.005
_ALONE_SHARE = 0.2
"""A search is shared between threads once it has had this share of its time, as that ends its forecasts."""
_MOST_ALONE_SECONDS = 3.0


class Claim:
    """That no plan beats the best one and has an objective of `level` or less.

    Given an outline, it first lists the groups that such a plan could hit, and then searches those alone.
    """

    def __init__(
        self, instance: Instance, run: Run, level: float = math.inf, outline: Outline | None = None
    ) -> None:
        self._instance, self._run, self._level = instance, run, level
        self._suspects: set[int] = set()
        self._begin(outline, None if outline else instance.is_hopeful)

    def settle(self, clock: Clock, *, patience: float = math.inf) -> bool:
        """Work until the claim is proven, the clock stops, or the forecast is above `patience` seconds."""
        run, alone = self._run, clock.share(_ALONE_SHARE, at_most=_MOST_ALONE_SECONDS)
        with ThreadPoolExecutor(run.threads) as threads:
            while self._searches and not (run.proven or clock.stopped() or self.seconds_left() > patience):
                # Which of two equal plans is found first must not depend on the clock in a repeatable run.
                if alone.stopped() and self._seconds > 20 * _SLICE_SECONDS and run.iterations is None:
                    self._share()
                self._advance(threads)
        return not self._searches or run.proven

    def seconds_left(self) -> float:
        if self._is_shared or not self._searches:
            return 0.0
        return self._seconds * self._searches[0].work_left() / self._run.threads

    def _begin(self, outline: Outline | None, among: np.ndarray | None) -> None:
        self._outline = outline
        self._searches = [
            Branching(outline.instance if outline else self._instance, self._limits()[0], among)
        ]
        self._steps, self._seconds, self._is_shared = 1, 0.0, False

    def _share(self) -> None:
        for search in self._searches.copy():
            if len(self._searches) < self._run.threads and (other := search.share()):
                self._searches.append(other)
                self._is_shared = True

    def _advance(self, threads: ThreadPoolExecutor) -> None:
        searches, outline, (budget, goal) = self._searches.copy(), self._outline, self._limits()
        if outline:
            goal -= outline.uncounted(self._instance.most_removals(budget))
        # The first step also loads the kernel, which says nothing of the steps to come.
        watch, is_first = Clock(), not searches[0].steps
        others = [threads.submit(search.advance, budget, goal, self._steps) for search in searches[1:]]
        statuses = [searches[0].advance(budget, goal, self._steps), *(other.result() for other in others)]
        self._seconds += 0.0 if is_first else watch.elapsed()
        if watch.elapsed() < _SLICE_SECONDS and FOUND not in statuses:
            self._steps *= 2
        for search, status in zip(searches, statuses, strict=True):
            if status == EXHAUSTED:
                self._searches.remove(search)
            elif status == FOUND and not outline:
                self._run.offer(self._instance.plan(search.removed))
            elif status == FOUND and outline:
                if outline.instance.cost[search.removed].sum() + self._instance.prices.min() <= budget:
                    # With money to spare, any other element could make up for the outline's optimism.
                    return self._begin(None, self._instance.is_hopeful)
                self._suspects.update(search.removed.tolist())
                search.reject()
        if not self._searches and outline and self._suspects:
            self._begin(None, outline.members(np.array(list(self._suspects))) & self._instance.is_hopeful)
        elif not self._searches:
            self._instance.prove(self._run, self._instance.next_above(self._level))
        return None

    def _limits(self) -> tuple[float, float]:
        budget, goal = self._instance.limits(self._run)
        if self._instance.problem.budget is None:
            return min(budget, self._instance.round_down(self._level)), goal
        return budget, self._instance.value_below(min(goal, self._level))


def climb(instance: Instance, run: Run, clock: Clock, outline: Outline | None = None) -> None:
    """Prove ever stronger claims, so that the bound has risen even if the last one is out of reach."""
    least, most = run.bound or 0.0, run.objective or 0.0
    for rung in range(1, _RUNGS + 1):
        level = least + (most - least) * rung / _RUNGS if rung < _RUNGS else math.inf
        if run.proven or (
            level >= (run.bound or 0) and not Claim(instance, run, level, outline).settle(clock)
        ):
            return
