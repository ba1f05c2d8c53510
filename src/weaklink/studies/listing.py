"""From evaluated plans to a `Ranking`."""

import math
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

from weaklink.engines.clock import Clock
from weaklink.model.fingerprint import identity
from weaklink.model.items import edge_items, labels_of, to_items
from weaklink.model.plan import Plan
from weaklink.model.ranking import Contingency, Kind, Ranking
from weaklink.model.result import to_json_values
from weaklink.posing.problem import Problem
from weaklink.studies.revising import GOALS

MOST_TIES = 50
"""How many plans are listed beyond the last row, for being as bad as it."""


class Entry(NamedTuple):
    plan: Plan
    cost: float
    after: float | None = None
    scenario: str | None = None
    cut_off: list[Hashable] | None = None


class Evaluator:
    """The plain effect of plans, with whatever search that takes."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.problem, self._clock = problem, clock
        self.is_exact = True
        """Cleared once such a search has been cut short."""
        idle = problem.idle_plan()
        self.before = self.effect(Plan())[1] if idle is None else problem.evaluate(idle)

    def effect(self, plan: Plan) -> tuple[Plan, float]:
        """The plan with all that `evaluate` needs, and the measure after it."""
        plan, is_exact = self.problem.complete(plan, self._clock.share(0.5))
        self.is_exact &= is_exact
        return plan, self.problem.evaluate(plan)

    @property
    def notes(self) -> list[str]:
        doubt = "There was no time to prove each cut the least, so the true figures may be worse."
        return [] if self.is_exact else [doubt]


def are_tied(problem: Problem, one: float, other: float) -> bool:
    """Whether two values of the measure, or two harms, differ by no more than rounding."""
    return math.isclose(one, other, rel_tol=problem.precision)


def parameters_of(problem: Problem, *, with_goal: bool) -> dict[str, Any]:
    """The `parameters` of an answer."""
    options = {k: v for k, v in problem.parameters().items() if with_goal or k not in GOALS}
    return to_json_values(options | ({"reading": problem.network.reading} if problem.network.reading else {}))


def ranking_of(
    evaluator: Evaluator,
    kind: Kind,
    entries: Iterable[Entry],
    *,
    proven: bool,
    seconds: float,
    top: int | None = None,
    seed: int = 0,
    notes: Sequence[str] = (),
) -> Ranking:
    """The worst `top` of the entries, in their own order where they tie."""
    problem, network = evaluator.problem, evaluator.problem.network
    ranked = _ranked(problem, list(entries))
    kept = ranked[:top]
    ties = [pair for pair in ranked[len(kept) :] if pair[0] is not None and pair[0] == kept[-1][0]]
    rows = [
        Contingency(
            rank=rank,
            plan=to_items(network, entry.plan),
            cost=entry.cost,
            after=entry.after,
            cut=None if entry.plan.cut is None else edge_items(network, entry.plan.cut),
            scenario=entry.scenario,
            cut_off=entry.cut_off,
        )
        for rank, entry in (*kept, *ties[:MOST_TIES])
    ]
    return Ranking(
        problem=problem.name,
        kind=kind,
        parameters=parameters_of(problem, with_goal=kind == "worst" or not problem.removes),
        network=identity(network),
        seed=int(seed),
        seconds=round(seconds, 3),
        before=evaluator.before,
        proven=proven and evaluator.is_exact,
        top=top,
        ranking=rows[: len(kept)],
        tied=rows[len(kept) :],
        more_tied=len(ties) > MOST_TIES,
        measure=problem.measure_name,
        unit=problem.unit,
        labels=labels_of(network, [item for row in rows for item in row.plan]),
        notes=list(dict.fromkeys([*problem.notes, *evaluator.notes, *notes])),
    )


def _ranked(problem: Problem, entries: list[Entry]) -> list[tuple[int | None, Entry]]:
    known = sorted((-problem.harm(e.after), index) for index, e in enumerate(entries) if e.after is not None)
    ranks: list[tuple[int, int]] = []
    for place, (mildness, index) in enumerate(known, start=1):
        ties = ranks and are_tied(problem, mildness, known[ranks[-1][0] - 1][0])
        ranks.append((ranks[-1][0] if ties else place, index))
    unknown = [(None, entry) for entry in entries if entry.after is None]
    return [*((rank, entries[index]) for rank, index in sorted(ranks)), *unknown]
