"""The solves against each defence, and how hard each has been attacked."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.model.items import edge_items, to_items
from weaklink.model.plan import Plan
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run
from weaklink.solver import Interrupted, Progress, solve, write_up
from weaklink.studies.defence.covering import NOTHING, Parts
from weaklink.studies.defence.defender import Defender
from weaklink.studies.limits import LEAST_SECONDS, Limits
from weaklink.studies.revising import with_bounds, with_plan
from weaklink.studies.watching import Tell
from weaklink.text import count

_CUT_SHORT = 0.9
"""A solve that took this share of its time is taken to have been ended by the clock."""


class Attacks:
    def __init__(self, defender: Defender, limits: Limits, clock: Clock, progress: Tell) -> None:
        self._defender, self._limits, self._clock, self._progress = defender, limits, clock, progress
        self.results: dict[Parts, Result] = {}
        """The latest solve against each defence, with the best bound of them all."""
        self.effort: dict[Parts, float] = {}
        """The seconds of the longest solve against each. One that ends by itself counts in full."""
        self.undefended_effort = 0.0
        """The seconds that the worst case without any defence took to find."""
        self.used_its_time = False
        """Whether it was the clock that ended the latest solve."""
        self._solves = 0

    def is_solved(self, parts: Parts) -> bool:
        """Whether the worst failure that a defence leaves is proven."""
        return parts in self.results and self.results[parts].status == "optimal"

    def attack(
        self, parts: Parts, seconds: float, *, scouting: bool = False, starts: Sequence[Result] = ()
    ) -> None:
        """Search for the worst failure that a defence leaves, from the failures that are known."""
        limits, problem = self._limits, self._defender.posed(parts)
        if self.results:
            starts = [self._as_start(problem, plan) for plan in self._defender.known(parts)]
        granted = self._clock.remaining() if limits.iterations else min(seconds, self._clock.remaining())
        # Until some solve has been proven, a short look is better spent on the search alone.
        scouting = scouting and not any(map(self.is_solved, self.results))
        try:
            result = solve(
                problem,
                method=limits.searching(problem) if scouting else limits.method,
                time_limit=max(LEAST_SECONDS, granted),
                iterations=limits.iterations,
                seed=limits.seed + self._solves,
                threads=limits.threads,
                starts=starts,
                progress=self._tell,
            )
        except Interrupted as interruption:
            self._record(parts, replace(interruption.result, notes=interruption.result.notes[:-1]), 0.0)
            raise
        self._solves += 1
        self.used_its_time = result.seconds >= _CUT_SHORT * granted
        self._record(parts, result, min(seconds, granted) if self.used_its_time else seconds)
        if not parts:
            harm = max((problem.harm(start.after) for start in starts), default=0.0)
            earlier = [s.seconds for s in starts if not self._defender.exceeds(harm, problem.harm(s.after))]
            self.undefended_effort = max(self.undefended_effort, min(seconds, result.seconds), *earlier)

    def _as_start(self, problem: Problem, plan: Plan) -> Result:
        cut = None if plan.cut is None else edge_items(problem.network, plan.cut)
        return replace(self.results[NOTHING], plan=to_items(problem.network, plan), cut=cut, seconds=0.0)

    def _record(self, parts: Parts, result: Result, effort: float) -> None:
        defender = self._defender
        if result.status == "relaxed":
            raise InputError(
                f"The method {result.method} overspends the budget, so it can't judge a {defender.noun}; "
                "use auto."
            )
        defender.learn(parts, result)
        bounds = [
            other.bound
            for less, other in self.results.items()
            if less == parts or (defender.only_helps and less < parts)
        ]
        self.effort[parts] = max(effort, self.effort.get(parts, 0.0))
        self.results[parts] = with_bounds(defender.problem, result, bounds)

    def worst_case(self, parts: Parts) -> Result:
        """The solve against a defence, brought up to date with the failures that were found since."""
        defender, result = self._defender, self.results[parts]
        if not defender.exceeds(defender.worst(parts), defender.problem.harm(result.after)):
            return result
        problem = defender.posed(parts)
        run = Run(problem)
        run.before = result.before
        for plan in defender.known(parts)[:1]:
            with suppress(InputError):
                run.offer(problem.failures.settle(plan))
        if run.best is None or problem.harm(run.best.after) <= problem.harm(result.after):
            return result
        worse = write_up(run, result.method)
        return with_bounds(problem, replace(with_plan(result, worse), notes=worse.notes), [])

    def _tell(self, state: Progress) -> None:
        if self._progress is not None:
            stage = f"{count(len(self.results), self._defender.noun)} tried"
            self._progress(Progress(self._clock.elapsed(), None, None, stage, state.compiling))
