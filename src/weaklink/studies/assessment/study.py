"""Answers an assessment's questions in turn, and shares the time among them."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.model.curve import Curve
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.problems.connectivity import Connectivity
from weaklink.solver import Interrupted, Progress
from weaklink.studies.assessment.agenda import Question
from weaklink.studies.assessment.baselines import RANDOM, RANKINGS, Baseline, baselines, obvious
from weaklink.studies.assessment.record import Assessment
from weaklink.studies.assessment.section import Section
from weaklink.studies.assessment.singles import SinglePoints, single_points
from weaklink.studies.limits import LEAST_SECONDS
from weaklink.studies.protection import protect
from weaklink.studies.revising import at_budget, with_bounds, with_plan
from weaklink.studies.sweep import curve

_WEIGHTS = {"singles": 1.0, "baselines": 2.5, "curve": 4.0, "protection": 2.0}
"""The shares of the time. What a step leaves unused goes to those after it."""
_WORTH_RESUMING = 0.1


@dataclass(kw_only=True)
class Study:
    everything: Connectivity
    """The problem in which any node or edge that isn't protected may fail."""
    questions: list[Question]
    notes: list[str]
    clock: Clock
    iterations: int | None
    seed: int
    threads: int | None
    executor: Executor | None
    progress: Callable[[Progress], object] | None

    _singles: dict[str, SinglePoints] = field(init=False)
    _sections: dict[str, Section] = field(init=False, default_factory=dict)
    _weight_left: float = field(init=False)

    def run(self) -> Assessment:
        steps = ["singles", *(step for question in self.questions for step in _steps(question))]
        self._weight_left = sum(_WEIGHTS[step] for step in steps)
        self._singles = single_points(self.everything, self._share("singles"))
        try:
            # Added questions tend to be proven early. They go first, and leave their time to the others.
            for question in sorted(self.questions, key=lambda question: question.is_connectivity):
                self._try(question)
            self._use_time_left()
        except KeyboardInterrupt:
            self.notes.append("Interrupted: this is what was found until then.")
            raise Interrupted(self._write_up()) from None
        return self._write_up()

    def _try(self, question: Question) -> None:
        try:
            self._answer(question)
        except InputError as error:
            if question.is_connectivity:
                raise
            self.notes.append(f"“{question.title}” couldn't be finished: {error}")

    def _answer(self, question: Question) -> None:
        compared, plans = self._baselines(question) if question.is_connectivity else ([], [])
        section = Section(question=question, curve=self._curve(question), baselines=compared)
        section.adopt([*plans, *self._obvious(question.problem, section.focus)])
        self._sections[question.title] = section
        if question.protect:
            self._protect(section)

    def _use_time_left(self) -> None:
        """Go back to the points that are unproven, if the later steps left time worth having."""
        unproven = [section for section in self._sections.values() if section.unproven]
        if self.iterations or self.clock.remaining() < _WORTH_RESUMING * self.clock.seconds:
            return
        for done, section in enumerate(unproven):
            limits = self._limits(section.question, self.clock.share(1 / (len(unproven) - done)))
            limits["seed"] += 1
            section.merge(curve(section.question.problem, section.unproven, executor=self.executor, **limits))

    def _baselines(self, question: Question) -> tuple[list[Baseline], list[Result]]:
        compared, plans = baselines(question, self._share("baselines"), self.seed, self._teller(question))
        if lacking := sorted({*RANKINGS, RANDOM} - {baseline.method for baseline in compared}):
            self.notes.append(f"There was no time to compare “{question.title}” with: {', '.join(lacking)}.")
        return compared, plans

    def _curve(self, question: Question) -> Curve:
        clock = self._share("curve")
        limits = self._limits(question, clock)
        try:
            found = curve(question.problem, question.budgets, executor=self.executor, **limits)
        except Interrupted as interruption:
            self._sections[question.title] = Section(question=question, curve=interruption.result)
            raise
        if self.executor is not None:
            # Other processes' compiling doesn't stop this clock, and mustn't starve the later steps.
            self.clock.seconds += max(0.0, clock.elapsed() - clock.seconds)
        return found

    def _protect(self, section: Section) -> None:
        question, worst, clock = section.question, section.focus, self._share("protection")
        if worst.after == worst.before:
            return
        if not clock.stopped():
            problem = at_budget(question.problem, question.budgets[section.focus_index])
            starts = [worst, *self._obvious(problem, worst)]
            result = protect(problem, question.protect, starts=starts, **self._limits(question, clock))
            section.protection = self._vetted(problem, result)
            section.adopt([result])
        if section.protection is None:
            self.notes.append(f"There was no time to choose a protection for “{question.title}”.")

    def _vetted(self, problem: Problem, protection: Result) -> Result | None:
        """The protection, with an obvious failure that its search missed; None if that search hardly began.

        A search that finds nothing makes any protection look good.
        """
        if protection.bound == protection.after:
            return protection
        shielded = replace(problem, protected=[*problem.protected, *(protection.protected or [])])
        missed = [
            plan
            for plan in self._obvious(shielded, protection)
            if shielded.allows(plan.cost, plan.after) and plan.after < protection.after
        ]
        if not missed:
            return protection if protection.plan else None
        if protection.before - protection.after < (protection.before - missed[-1].after) / 2:
            return None
        mended = with_bounds(shielded, with_plan(protection, missed[-1]), [])
        return replace(mended, status="feasible", labels=protection.labels | mended.labels)

    def _obvious(self, problem: Problem, like: Result) -> list[Result]:
        if not isinstance(problem, Connectivity):
            return []
        return obvious(problem, self._singles[problem.acts_on[0]], like)

    def _share(self, step: str) -> Clock:
        fraction = _WEIGHTS[step] / self._weight_left
        self._weight_left -= _WEIGHTS[step]
        return self.clock.share(fraction)

    def _limits(self, question: Question, clock: Clock) -> dict[str, Any]:
        return {
            "time_limit": None if clock.seconds == math.inf else max(LEAST_SECONDS, clock.remaining()),
            "iterations": self.iterations,
            "seed": self.seed,
            "threads": self.threads,
            "progress": self._teller(question),
        }

    def _teller(self, question: Question) -> Callable[[Progress], None]:
        def tell(state: Progress) -> None:
            if self.progress is not None:
                stage = f"{question.title.lower()}: {state.stage}"
                self.progress(Progress(self.clock.elapsed(), None, None, stage, state.compiling))

        return tell

    def _write_up(self) -> Assessment:
        sections = [self._sections[each.title] for each in self.questions if each.title in self._sections]
        assumed = [note for section in sections for note in section.question.problem.notes]
        return Assessment(
            network=self.everything.network,
            single_points=self._singles,
            sections=sections,
            notes=list(dict.fromkeys([*assumed, *self.notes])),
            seed=int(self.seed),
            iterations=self.iterations,
            seconds=round(self.clock.elapsed(), 3),
        )


def _steps(question: Question) -> list[str]:
    wanted = {"baselines": question.is_connectivity, "curve": True, "protection": question.protect > 0}
    return [step for step, is_wanted in wanted.items() if is_wanted]
