"""`assess`: pose the questions, and share the time among them."""

import math
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Executor
from numbers import Real
from typing import Any

from weaklink.curves import Curve
from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.io import as_network
from weaklink.network import Network
from weaklink.problems.connectivity import Connectivity
from weaklink.result import Result
from weaklink.solver import Interrupted, Progress, check_limits
from weaklink.studies import PROTECTABLE, protection
from weaklink.studies.assessment.agenda import Question, pose, rounded_up, topics, typical
from weaklink.studies.assessment.baselines import RANDOM, RANKINGS, Baseline, baselines
from weaklink.studies.assessment.record import Assessment
from weaklink.studies.assessment.section import Section
from weaklink.studies.assessment.singles import SinglePoints, single_points
from weaklink.studies.limits import LEAST_SECONDS
from weaklink.studies.revising import at_budget
from weaklink.studies.sweep import checked_budgets, curve
from weaklink.studies.workers import opened

_DEFAULT_PROTECTED = 3
_WEIGHTS = {"singles": 1.0, "curve": 4.0, "baselines": 2.5, "protection": 2.0}
"""The shares of the time. What a step leaves unused goes to those after it."""


def assess(
    network: Any,
    *,
    budgets: Iterable[float] | None = None,
    protect: float | None = None,
    sources: Any = (),
    sinks: Any = (),
    terminals: Any = (),
    pairs: Iterable[Any] | None = None,
    paths: Iterable[Any] | None = None,
    protected: Iterable[Any] = (),
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> Assessment:
    """Find a network's single points of failure, its worst node and edge failures, and what to protect.

    `budgets` are those of the curves, by default 1 to 10 or 20 failures of a typical cost. `protect`
    is how much may be protected, by default 3 elements; 0 leaves protection out. `sources` and `sinks`
    add flow and detours, `terminals` and `pairs` add separation and detours, and `paths` add
    congestion. `time_limit` is for the whole; by default it grows with the network, and keeps the
    call under a minute. `executor` is as for `curve`.

    >>> import networkx as nx
    >>> assessment = assess(nx.path_graph("abcde"))
    >>> print(assessment.findings[0].text)  # doctest: +ELLIPSIS
    3 nodes and 4 edges can each split the network alone. The worst node is c, which cuts off 2 other...
    """
    network = as_network(network)
    check_limits(time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    if protect is not None and not (isinstance(protect, Real) and float(protect) >= 0):
        raise InputError(f"The amount to protect is {protect!r}; it must be a number of 0 or more.")
    everything = Connectivity(network, budget=1, remove="both", protected=protected)
    ordered = None if budgets is None else checked_budgets(budgets)
    groups = topics(
        network,
        sources=_nodes(network, sources, "--source"),
        sinks=_nodes(network, sinks, "--sink"),
        terminals=_nodes(network, terminals, "--terminal"),
        pairs=_reusable(pairs),
        paths=_reusable(paths),
    )
    notes: list[str] = []
    questions = [
        q for group in groups for q in pose(network, group, list(everything.protected), ordered, notes)
    ]
    limits = {q.title: _protection_limit(q, protect) for q in questions}
    if time_limit is None and iterations is None:
        time_limit = _default_seconds(network, len(questions))
    with opened(executor, network) as pool:
        options = {"iterations": iterations, "seed": seed, "threads": threads}
        study = _Study(questions, limits, Clock(time_limit or math.inf), options, pool, progress, notes)
        singles = single_points(everything, study.share("singles"))
        try:
            study.run()
        except KeyboardInterrupt:
            notes.append("Interrupted: this is what was found until then.")
            raise Interrupted(study.write_up(network, singles)) from None
    return study.write_up(network, singles)


def _nodes(network: Network, given: Any, option: str) -> list[Hashable]:
    """One node id or several, as the network spells them."""
    single = isinstance(given, str) or not isinstance(given, Iterable)
    if single or (isinstance(given, tuple) and given and network.find(given) is not None):
        given = [given]
    return [network.ids[network.index(node, option)] for node in given]


def _reusable(rows: Any) -> Any:
    """Several questions read the same rows, so an iterator won't do."""
    return list(rows) if hasattr(rows, "__next__") else rows


def _default_seconds(network: Network, questions: int) -> float:
    """Little for a small network, and for a large one a minute less what reading and drawing it take."""
    size = network.node_count + network.edge_count
    return min(max(3.0 * max(1, questions), size / 25), max(15.0, 48 - size / 30_000))


def _protection_limit(question: Question, given: float | None) -> float:
    problem = question.problem
    if problem.name not in PROTECTABLE or given == 0:
        return 0
    table = problem.network.node_table if "node" in problem.acts_on else problem.network.edge_table
    price = typical(table.numbers("protect_cost"))
    return rounded_up(_DEFAULT_PROTECTED * price) if given is None else given


class _Study:
    """Answers the questions in turn: the baselines, the curve and then the protection of each."""

    def __init__(
        self,
        questions: list[Question],
        protection_limits: dict[str, float],
        clock: Clock,
        options: dict[str, Any],
        executor: Executor | None,
        progress: Callable[[Progress], object] | None,
        notes: list[str],
    ) -> None:
        self._questions, self._protection_limits, self._clock = questions, protection_limits, clock
        self._options, self._executor, self._notes = options, executor, notes
        self._progress = progress or (lambda _: None)
        self._sections: list[Section] = []
        steps = ["singles", *(step for question in questions for step in self._steps(question))]
        self._weight_left = sum(_WEIGHTS[step] for step in steps)

    def _steps(self, question: Question) -> list[str]:
        ranked = question.problem.name == "connectivity"
        return (
            ["baselines"] * ranked
            + ["curve"]
            + ["protection"] * bool(self._protection_limits[question.title])
        )

    def share(self, step: str) -> Clock:
        """The clock of the next step."""
        fraction = _WEIGHTS[step] / self._weight_left
        self._weight_left -= _WEIGHTS[step]
        return self._clock.share(fraction)

    def run(self) -> None:
        # The added questions are mostly proven early, and what they leave goes to connectivity, which isn't.
        for question in sorted(self._questions, key=lambda each: each.problem.name == "connectivity"):
            try:
                self._answer(question)
            except InputError as error:
                if question.problem.name == "connectivity":
                    raise
                # An added question that its method refuses mustn't cost the answers so far.
                self._notes.append(f"“{question.title}” couldn't be finished: {error}")

    def _answer(self, question: Question) -> None:
        steps = self._steps(question)
        compared, plans = self._baselines(question) if "baselines" in steps else ([], [])
        section = Section(question=question, curve=self._curve(question), baselines=compared)
        section.adopt(plans)
        self._sections.append(section)
        if "protection" in steps:
            self._protect(section, self.share("protection"))

    def _baselines(self, question: Question) -> tuple[list[Baseline], list[Result]]:
        clock, seed = self.share("baselines"), self._options["seed"]
        compared, plans = baselines(question, clock, seed, self._teller(question))
        if lacking := sorted({*RANKINGS, RANDOM} - {baseline.method for baseline in compared}):
            self._notes.append(f"There was no time to compare “{question.title}” with: {', '.join(lacking)}.")
        return compared, plans

    def _curve(self, question: Question) -> Curve:
        clock = self.share("curve")
        try:
            found = curve(
                question.problem, question.budgets, executor=self._executor, **self._limits(question, clock)
            )
        except Interrupted as interruption:
            self._sections.append(Section(question=question, curve=interruption.result))
            raise
        if self._executor is not None:
            # Other processes' compiling doesn't stop this clock, and mustn't starve the later steps.
            self._clock.seconds += max(0.0, clock.elapsed() - clock.seconds)
        return found

    def _protect(self, section: Section, clock: Clock) -> None:
        question, worst = section.question, section.focus
        if worst.after == worst.before:
            return
        if clock.stopped():
            self._notes.append(f"There was no time to choose a protection for “{question.title}”.")
            return
        problem = at_budget(question.problem, question.budgets[section.focus_index])
        limit = self._protection_limits[question.title]
        section.protection = protection.protect(
            problem, limit, starts=[worst], **self._limits(question, clock)
        )
        section.adopt([section.protection])

    def _limits(self, question: Question, clock: Clock) -> dict[str, Any]:
        seconds = None if clock.seconds == math.inf else max(LEAST_SECONDS, clock.remaining())
        return self._options | {"time_limit": seconds, "progress": self._teller(question)}

    def _teller(self, question: Question) -> Callable[[Progress], object]:
        def tell(state: Progress) -> object:
            stage = f"{question.title.lower()}: {state.stage}"
            return self._progress(Progress(self._clock.elapsed(), None, None, stage, state.compiling))

        return tell

    def write_up(self, network: Network, singles: dict[str, SinglePoints]) -> Assessment:
        titles = [question.title for question in self._questions]
        sections = sorted(self._sections, key=lambda section: titles.index(section.title))
        assumed = [note for section in sections for note in section.question.problem.notes]
        return Assessment(
            network=network,
            single_points=singles,
            sections=sections,
            notes=list(dict.fromkeys([*assumed, *self._notes])),
            seed=int(self._options["seed"]),
            iterations=self._options["iterations"],
            seconds=round(self._clock.elapsed(), 3),
        )
