"""Runs the branch and bound in slices, on the claim that the best plan is optimal or on weaker ones."""

import math

from weaklink.engines.clock import Clock
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.branching import EXHAUSTED, FOUND, Branching

_RUNGS = 6
_SLICE_SECONDS = 0.003


class Claim:
    """That no plan beats the best one and has an objective of `level` or less."""

    def __init__(self, instance: Instance, run: Run, level: float = math.inf) -> None:
        self._instance, self._run, self._level = instance, run, level
        self._search = Branching(instance, self._limits()[0])
        self._steps = 1
        self._seconds = 0.0
        self._settled = False

    def settle(self, clock: Clock, *, patience: float = math.inf) -> bool:
        """Work until the claim is proven, the clock stops, or the forecast is above `patience` seconds."""
        while not (self._settled or self._run.proven or clock.stopped() or self.seconds_left() > patience):
            self._advance()
        return self._settled or self._run.proven

    def seconds_left(self) -> float:
        return self._seconds * self._search.work_left()

    def _advance(self) -> None:
        # The first step also loads the kernel, which says nothing of the steps to come.
        watch, first = Clock(), not self._search.steps
        status = self._search.advance(*self._limits(), self._steps)
        self._seconds += 0.0 if first else watch.elapsed()
        if status == FOUND:
            self._run.offer(self._instance.plan(self._search.removed))
        elif status == EXHAUSTED:
            self._settled = True
            self._instance.prove(self._run, self._instance.next_above(self._level))
        elif watch.elapsed() < _SLICE_SECONDS:
            self._steps *= 2

    def _limits(self) -> tuple[float, float]:
        budget, goal = self._instance.limits(self._run)
        if self._instance.problem.budget is None:
            return min(budget, self._instance.round_down(self._level)), goal
        return budget, self._instance.value_below(min(goal, self._level))


def climb(instance: Instance, run: Run, clock: Clock) -> None:
    """Prove ever stronger claims, so that the bound has risen even if the last one is out of reach."""
    least, most = run.bound or 0.0, run.objective or 0.0
    for rung in range(1, _RUNGS + 1):
        level = least + (most - least) * rung / _RUNGS if rung < _RUNGS else math.inf
        if run.proven or (level >= (run.bound or 0) and not Claim(instance, run, level).settle(clock)):
            return
