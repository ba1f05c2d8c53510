"""Answers an assessment's questions in turn, and shares the time among them."""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.model.curve import Curve
from weaklink.model.ranking import Ranking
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
from weaklink.studies.ranking import rank
from weaklink.studies.reinforcement import reinforce
from weaklink.studies.revising import at_budget, with_bounds, with_plan
from weaklink.studies.scenarios import evaluate
from weaklink.studies.sweep import curve

_WEIGHTS = {
    "singles": 1.0,
    "baselines": 2.5,
    "criticality": 3.0,
    "curve": 4.0,
    "runners-up": 1.5,
    "protection": 3.0,
    "reinforcement": 3.0,
}
"""The shares of the time. What a step leaves unused goes to those after it."""
_APPENDIX_SHARES = 0.3, 0.08
"""What is left of those for the appendix: on a small network, where it is enough for proofs, and else."""
_SMALL = 300
_WORTH_RESUMING = 0.1
_RUNNERS_UP = 10
_NEW_LINKS = 3
_MOST_SINGLES = 50_000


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
        weights = [_weight(step, question) for question in self.questions for step in _steps(question)]
        self._weight_left = _WEIGHTS["singles"] + sum(weights)
        self._singles = single_points(self.everything, self._share("singles"))
        try:
            # What tends to be proven early, or matters least, goes first, and leaves its time to the others.
            for question in sorted(self.questions, key=_turn):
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
        singles = self._criticality(question) if "criticality" in question.extras else None
        section = Section(
            question=question, curve=self._curve(question), baselines=compared, criticality=singles
        )
        section.adopt([*plans, *self._obvious(question.problem, section.focus)])
        self._sections[question.title] = section
        self._adopt_first(section, singles)
        if "runners-up" in _steps(question):
            self._rank(section)
        if question.protect:
            self._protect(section)
        if "reinforcement" in _steps(question):
            self._reinforce(section)

    def _criticality(self, question: Question) -> Ranking:
        top = None if question.problem.network.edge_count <= _MOST_SINGLES else 1000
        limits = self._limits(question, self._share("criticality", question))
        return rank(question.problem, top, singles=True, **limits)

    def _rank(self, section: Section) -> None:
        question, clock = section.question, self._share("runners-up", section.question)
        if section.focus.after != section.focus.before:
            section.ranking = rank(_focused(section), _RUNNERS_UP, **self._limits(question, clock))
            self._adopt_first(section, section.ranking)
            # A list that lacks the worst case that is known would only mislead.
            if not len(section.ranking) or not math.isclose(
                section.ranking[0].after or 0, section.focus.after, rel_tol=1e-6
            ):
                self.notes.append(f"There was no time to list the runners-up of “{question.title}”.")
                section.ranking = None

    def _adopt_first(self, section: Section, ranking: Ranking | None) -> None:
        if ranking is not None and len(ranking) and ranking[0].after is not None:
            section.adopt([evaluate(section.question.problem, ranking[0].plan)])  # type: ignore[list-item]

    def _reinforce(self, section: Section) -> None:
        question, clock = section.question, self._share("reinforcement", section.question)
        if section.focus.after == section.focus.before:
            return
        limits = self._limits(question, clock)
        result = reinforce(_focused(section), _NEW_LINKS, starts=[section.focus], **limits)
        if result.is_checked:
            section.reinforcement = result
        else:
            self.notes.append(f"There was no time to choose new links for “{question.title}”.")

    def _use_time_left(self) -> None:
        """Go back to the points that are unproven, if the later steps left time worth having."""
        unproven = [
            section
            for section in self._sections.values()
            if section.unproven and section.question.place != "appendix"
        ]
        if self.iterations or self.clock.remaining() < _WORTH_RESUMING * self.clock.seconds:
            return
        for done, section in enumerate(unproven):
            limits = self._limits(section.question, self.clock.share(1 / (len(unproven) - done)))
            limits["seed"] += 1
            section.merge(curve(section.question.problem, section.unproven, executor=self.executor, **limits))

    def _baselines(self, question: Question) -> tuple[list[Baseline], list[Result]]:
        compared, plans = baselines(
            question, self._share("baselines", question), self.seed, self._teller(question)
        )
        if lacking := sorted({*RANKINGS, RANDOM} - {baseline.method for baseline in compared}):
            self.notes.append(f"There was no time to compare “{question.title}” with: {', '.join(lacking)}.")
        return compared, plans

    def _curve(self, question: Question) -> Curve:
        clock = self._share("curve", question)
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
        question, worst, clock = section.question, section.focus, self._share("protection", section.question)
        if worst.after == worst.before:
            return
        if not clock.stopped():
            problem = _focused(section)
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
        if not protection.is_checked:
            return None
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
        if not isinstance(problem, Connectivity) or problem.failures.has_sets:
            return []
        return obvious(problem, self._singles[problem.acts_on[0]], like)

    def _share(self, step: str, question: Question | None = None) -> Clock:
        weight = _weight(step, question)
        fraction = min(1.0, weight / self._weight_left)
        self._weight_left -= weight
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
        shown = [section for section in sections if section.question.place != "appendix"]
        assumed = [note for section in shown or sections for note in section.question.problem.notes]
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
    wanted = {
        "baselines": question.is_connectivity,
        "criticality": "criticality" in question.extras,
        "curve": True,
        "runners-up": "runners-up" in question.extras and question.focus_index > 0,
        "protection": question.protect > 0,
        "reinforcement": "reinforcement" in question.extras
        and question.protect > 0
        and question.problem.network.positions is not None,
    }
    return [step for step, is_wanted in wanted.items() if is_wanted]


def _weight(step: str, question: Question | None) -> float:
    if question is None or question.place != "appendix":
        return _WEIGHTS[step]
    return _WEIGHTS[step] * _APPENDIX_SHARES[question.problem.network.node_count >= _SMALL]


def _turn(question: Question) -> tuple[bool, bool, int]:
    return question.place != "appendix", question.is_connectivity, len(question.extras)


def _focused(section: Section) -> Problem:
    return at_budget(section.question.problem, section.question.budgets[section.focus_index])
