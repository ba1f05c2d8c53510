"""Runs the branch and bound on ever harder claims, up to the claim that the best plan is optimal.

Each rung proves a bound, so the work is not lost if the top is never reached, and the growth from
rung to rung says early on whether it will be.
"""

import math

from weaklink.engines.clock import Clock
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.branching import EXHAUSTED, FOUND, Branching
from weaklink.problems.run import Run

_RUNGS = 8
_SLICE_SECONDS = 0.005


class Claim:
    """That no plan has an objective of `level` or less, or beats the best plan."""

    def __init__(self, instance: Instance, run: Run, level: float = math.inf) -> None:
        self._instance, self._run, self._level = instance, run, level
        self._search = Branching(instance, self._limits()[0])
        self._steps = 1
        self.seconds = 0.0

    def settle(self, clock: Clock) -> bool:
        """Work until the clock stops or the claim is proven, and say whether it is."""
        run = self._run
        while not clock.stopped() and not run.proven:
            watch = Clock()
            status = self._search.advance(*self._limits(), self._steps)
            if status == FOUND:
                run.offer(self._instance.plan(self._search.removed))
            elif status == EXHAUSTED:
                self._instance.prove(run, self._instance.next_above(self._level))
            elif watch.elapsed() < _SLICE_SECONDS:
                self._steps *= 2
            self.seconds += watch.elapsed()
            if status == EXHAUSTED:
                return True
        return run.proven

    def _limits(self) -> tuple[float, int]:
        budget, goal = self._instance.limits(self._run)
        if self._instance.problem.budget is None:
            return min(budget, self._instance.round_down(self._level)), goal
        return budget, int(min(goal, self._level))


def climb(instance: Instance, run: Run, clock: Clock, trial: Clock) -> None:
    """Try for a proof. Once `trial` has stopped, go on only while it looks to be within reach."""
    top = Claim(instance, run)
    if top.settle(trial.share(0.25)):
        return
    stride = _gap(run) / _RUNGS
    times: list[float] = []
    while not clock.stopped() and not run.proven:
        rungs = _gap(run) / stride
        if rungs <= 1.5 or (len(times) > 2 and _forecast(times, rungs) < clock.remaining() / 20):
            top.settle(clock)
            return
        claim = Claim(instance, run, (run.bound or 0) + stride)
        while not claim.settle(Clock(0.02, clock)):
            hopeless = _forecast([*times, claim.seconds], rungs - 1) > clock.remaining()
            if clock.stopped() or (trial.stopped() and (hopeless or not times)):
                return
        times.append(claim.seconds)
        if trial.stopped() and _forecast(times, rungs - 1) > clock.remaining():
            return


def _gap(run: Run) -> float:
    return (run.objective or 0) - (run.bound or 0)


def _forecast(times: list[float], rungs: float) -> float:
    """The time for the rung that is this many above the last, if they go on growing as of late."""
    recent = [max(seconds, 1e-3) for seconds in times[-3:]]
    growth = (recent[-1] / recent[0]) ** (1 / max(len(recent) - 1, 1))
    return recent[-1] * max(growth, 2.0) ** rungs
