"""A curve: one question at many budgets, each solve starting from its neighbours' plans.

The budgets are dealt into lanes of neighbours. Each lane climbs from its smallest budget, and then
comes back down over the points that are still unproven. The lanes move in step, one wave of solves at a
time, so what a solve starts from never depends on which worker was quicker.
"""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from weaklink.curves import Curve
from weaklink.errors import InputError
from weaklink.problems.base import Problem
from weaklink.result import Result
from weaklink.solver import Interrupted, Progress
from weaklink.studies import MOST_BUDGETS
from weaklink.studies.checkpoint import Checkpoint, Step
from weaklink.studies.limits import Limits
from weaklink.studies.monotone import fill, monotone
from weaklink.studies.revising import at_budget, best
from weaklink.studies.workers import Job, Workers, opened
from weaklink.text import number

_REPEATABLE_LANE = 5
"""The length of a lane under `iterations`, where the number of workers must make no difference."""
_RETURN_WEIGHT = 0.4
"""The time of a solve on the way down, against one on the way up."""


def curve(
    problem: Problem,
    budgets: Iterable[float],
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    seeds: int = 1,
    threads: int | None = None,
    executor: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Curve:
    """Solve a problem at each budget, in place of its own budget or target.

    The harm never gets milder as the budget grows. `time_limit` is for the whole curve, and `seeds`
    solves each budget that many times. `executor` is a `concurrent.futures` executor, a Dask client
    or a Dask scheduler's address; the same `seed` and `iterations` give the same plans on any of
    them. `out` is a JSON or CSV file that is saved as the points finish, and that the same call
    resumes from.

    >>> import networkx as nx, weaklink as wl
    >>> found = curve(wl.Connectivity(nx.path_graph(11), budget=0), [1, 2, 3])
    >>> [point.after for point in found]
    [20.0, 9.0, 4.0]
    """
    limits = Limits(
        method=method, time_limit=time_limit, iterations=iterations, seed=seed, threads=threads, seeds=seeds
    )
    limits.check(problem)
    ordered = checked_budgets(budgets)
    problem = at_budget(problem, ordered[0])
    checkpoint = Checkpoint(out, problem, ordered, limits)
    with opened(executor, problem.network) as pool:
        sweep = _Sweep(problem, ordered, limits, checkpoint, pool, progress)
        try:
            sweep.run()
        except KeyboardInterrupt as interruption:
            raise sweep.interrupted(interruption) from None
    return sweep.finish()


def checked_budgets(budgets: Iterable[float]) -> list[float]:
    """The distinct budgets, from the smallest up."""
    if isinstance(budgets, str) or not isinstance(budgets, Iterable):
        raise InputError(f"The budgets are {budgets!r}; give a list of numbers, such as range(1, 21).")
    distinct: set[float] = set()
    for given, budget in enumerate(budgets):
        if not (isinstance(budget, Real) and float(budget) >= 0):
            raise InputError(f"A budget is {budget!r}; each must be a number of 0 or more.")
        if given == MOST_BUDGETS:
            raise InputError(f"A curve has at most {MOST_BUDGETS:,} budgets; take larger steps.")
        distinct.add(float(budget))
    if not distinct:
        raise InputError("There are no budgets; give a list of numbers, such as range(1, 21).")
    return sorted(distinct)


class _Wave(NamedTuple):
    budgets: list[float]
    returning: bool


def _waves(budgets: list[float], limits: Limits, width: int) -> list[_Wave]:
    if limits.method not in ("auto", "search"):
        # The published methods make no use of a start.
        return [_Wave(budgets, returning=False)]
    wanted = len(budgets) / _REPEATABLE_LANE if limits.iterations else width / limits.seeds
    lanes = [lane.tolist() for lane in np.array_split(budgets, min(math.ceil(wanted), len(budgets)))]
    rungs = [[lane[k] for lane in lanes if k < len(lane)] for k in range(len(lanes[0]))]
    # The largest budget has no neighbour above it to learn from.
    down = [[budget for budget in rung if budget != budgets[-1]] for rung in rungs[::-1]]
    return [_Wave(rung, returning=False) for rung in rungs] + [_Wave(rung, returning=True) for rung in down]


class _Sweep:
    def __init__(
        self,
        problem: Problem,
        budgets: list[float],
        limits: Limits,
        checkpoint: Checkpoint,
        executor: Executor | None,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self._problem, self._budgets, self._limits, self._checkpoint = problem, budgets, limits, checkpoint
        self._clock = limits.clock()
        self._workers = Workers(problem, executor, self._clock, progress)
        self._threads = limits.threads_each(parallel=executor is not None)
        self._solved = checkpoint.solved
        """Every finished solve. Those of an earlier run come into play in their own wave."""
        self._points = dict(checkpoint.kept)
        """The curve as it stood after the last whole wave."""

    def run(self) -> None:
        wanted = [budget for budget in self._budgets if budget not in self._points]
        waves = _waves(wanted, self._limits, self._workers.width) if wanted else []
        for index, wave in enumerate(waves):
            steps = self._steps(wave)
            for job, result in self._workers.run(self._jobs(steps, waves[index + 1 :])):
                assert job.budget is not None
                self._solved[Step(job.budget, job.seed, wave.returning)] = result
                self._checkpoint.save_progress(self._so_far, gained=result.seconds)
            self._points = self._merged(self._points, self._results(steps))

    def finish(self) -> Curve:
        points = monotone(self._problem, fill(self._points, self._budgets))
        return self._checkpoint.save_finished(list(points.values()))

    def interrupted(self, interruption: KeyboardInterrupt) -> KeyboardInterrupt:
        """Save what is finished, and make the exception that carries it and the point under way."""
        self._checkpoint.save_progress(self._so_far)
        points = self._so_far(*([interruption.result] if isinstance(interruption, Interrupted) else []))
        note = f"Interrupted, with plans for {len(points)} of {len(self._budgets)} budgets."
        return Interrupted(self._checkpoint.curve(points, note)) if points else interruption

    def _steps(self, wave: _Wave) -> list[Step]:
        first = self._limits.seed + wave.returning * self._limits.seeds
        return [
            Step(budget, seed, wave.returning)
            for budget in wave.budgets
            if not (budget in self._points and self._points[budget].status == "optimal")
            for seed in range(first, first + self._limits.seeds)
        ]

    def _jobs(self, steps: list[Step], later: list[_Wave]) -> Iterator[Job]:
        later_turns = sum(self._turns(self._steps(wave)) for wave in later) if self._limits.time_limit else 0
        for step in steps:
            if step not in self._solved and not (self._clock.stopped() and self._can_do_without(step)):
                job = self._limits.job(
                    f"budget {number(step.budget)}{' again' if step.returning else ''}",
                    budget=step.budget,
                    seconds=self._seconds(step, self._turns(steps) + later_turns),
                    seed=step.seed,
                    threads=self._threads,
                    starts=self._neighbours(step.budget),
                )
                yield job._replace(method=self._limits.searching(self._problem)) if step.returning else job

    def _can_do_without(self, step: Step) -> bool:
        """Whether the budget has a plan already, or can take that of a smaller one."""
        have = [*self._points, *(done.budget for done in self._solved)]
        return step.budget in have or (self._problem.nested and min(have, default=math.inf) < step.budget)

    def _seconds(self, step: Step, turns_left: float) -> float:
        if step.returning and self._limits.time_limit is None and self._limits.iterations is None:
            return _RETURN_WEIGHT * self._points[step.budget].seconds / self._limits.seeds
        return self._clock.remaining() * _weight(step) / turns_left

    def _turns(self, steps: list[Step]) -> float:
        """How long the unsolved ones among a wave's steps will take, in solves on the way up."""
        left = [step for step in steps if step not in self._solved]
        return _weight(left[0]) * math.ceil(len(left) / self._workers.width) if left else 0.0

    def _neighbours(self, budget: float) -> list[Result]:
        """The budget's own point if it has one, and the nearest on either side."""
        below = max((other for other in self._points if other < budget), default=None)
        above = min((other for other in self._points if other > budget), default=None)
        return [self._points[other] for other in (budget, below, above) if other in self._points]

    def _results(self, steps: Iterable[Step]) -> list[Result]:
        return [self._solved[step] for step in steps if step in self._solved]

    def _merged(self, points: dict[float, Result], results: list[Result]) -> dict[float, Result]:
        merged = dict(points)
        for result in results:
            budget, result = float(result.parameters["budget"]), replace(result, method=self._limits.method)
            merged[budget] = best(self._problem, [merged[budget], result]) if budget in merged else result
        return monotone(self._problem, merged)

    def _so_far(self, *extra: Result) -> list[Result]:
        results = [*self._results(sorted(self._solved)), *extra]
        return list(self._merged(self._checkpoint.kept, results).values())


def _weight(step: Step) -> float:
    return _RETURN_WEIGHT if step.returning else 1.0
