"""A curve: one question at many budgets, each solve starting from its neighbours' plans."""

import math
import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from weaklink.errors import InputError, require_amount
from weaklink.model.curve import Curve
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.solver import Interrupted, Progress
from weaklink.studies import MOST_BUDGETS
from weaklink.studies.checkpoint import Checkpoint
from weaklink.studies.execution.workers import Job, Workers, opened
from weaklink.studies.limits import LEAST_SECONDS, Limits
from weaklink.studies.monotone import fill, monotone
from weaklink.studies.revising import at_budget, best
from weaklink.studies.waves import Step, plan_waves, turns
from weaklink.text import number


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
        require_amount("A budget", budget)
        if given == MOST_BUDGETS:
            raise InputError(f"A curve has at most {MOST_BUDGETS:,} budgets; take larger steps.")
        distinct.add(float(budget))
    if not distinct:
        raise InputError("There are no budgets; give a list of numbers, such as range(1, 21).")
    return sorted(distinct)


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
        self._overrun, self._saved_up = LEAST_SECONDS, 0.0
        """How far the latest solve ran past its time, and the time of the waves that sat out since."""

    def run(self) -> None:
        wanted = [budget for budget in self._budgets if budget not in self._points]
        waves = plan_waves(wanted, self._limits, self._workers.width)
        lengths = list(map(self._turns, waves))
        for index, wave in enumerate(waves):
            later_turns = sum(lengths[index + 1 :])
            if not self._sits_out(wave, later_turns):
                for job, result in self._workers.run(self._jobs(wave, later_turns)):
                    assert job.budget is not None
                    self._solved[Step(job.budget, job.seed, wave[0].returning)] = result
                    self._overrun = max(LEAST_SECONDS, result.seconds - (job.time_limit or math.inf))
                    self._checkpoint.save_progress(self._so_far, gained=result.seconds)
            if results := self._results(wave):
                self._points = self._merged(self._points, results)
                lengths = list(map(self._turns, waves))

    def finish(self) -> Curve:
        points = monotone(self._problem, fill(self._points, self._budgets))
        return self._checkpoint.save_finished(list(points.values()))

    def interrupted(self, interruption: KeyboardInterrupt) -> KeyboardInterrupt:
        """Save the curve so far, with the point under way, and make the exception that carries it."""
        points = self._so_far(*([interruption.result] if isinstance(interruption, Interrupted) else []))
        if not points:
            return interruption
        self._checkpoint.save_progress(lambda: points)
        note = f"Interrupted, with plans for {len(points)} of {len(self._budgets)} budgets."
        return Interrupted(self._checkpoint.curve(points, note))

    def _to_do(self, wave: list[Step]) -> list[Step]:
        def is_proven(budget: float) -> bool:
            return budget in self._points and self._points[budget].status == "optimal"

        return [step for step in wave if step not in self._solved and not is_proven(step.budget)]

    def _turns(self, wave: list[Step]) -> float:
        return turns(self._to_do(wave), self._workers.width)

    def _sits_out(self, wave: list[Step], later_turns: float) -> bool:
        """Whether a wave's share of time is too short to use, and is better saved up for a later wave.

        The points that do get solved are then spread over the whole curve.
        """
        if self._limits.time_limit is None or not (length := self._turns(wave)):
            return False
        self._saved_up += self._clock.remaining() * length / (length + later_turns)
        needed = any(step.budget == self._budgets[-1] or not self._can_do_without(step) for step in wave)
        if self._saved_up < self._overrun and not needed:
            return True
        self._saved_up = 0.0
        return False

    def _can_do_without(self, step: Step) -> bool:
        """Whether the budget has a plan already, or can take that of a smaller one."""
        have = [*self._points, *(done.budget for done in self._solved if not done.returning)]
        return step.budget in have or (self._problem.nested and min(have, default=math.inf) < step.budget)

    def _jobs(self, wave: list[Step], later_turns: float) -> Iterator[Job]:
        limits = self._limits
        for step in self._to_do(wave):
            if self._clock.stopped() and self._can_do_without(step):
                continue
            again = step.budget in self._points
            seconds = self._clock.remaining() * step.weight / (self._turns(wave) + later_turns)
            if again and limits.time_limit is None and limits.iterations is None:
                seconds = step.weight * self._points[step.budget].seconds / limits.seeds
            job = limits.job(
                f"budget {number(step.budget)}{' again' if again else ''}",
                budget=step.budget,
                seconds=seconds,
                seed=step.seed,
                threads=self._threads,
                starts=self._neighbours(step.budget),
            )
            yield job._replace(method=limits.searching(self._problem)) if again else job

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
