"""Makes a curve agree with itself: plans carry up to larger budgets, and bounds down to smaller ones."""

import math
from dataclasses import replace

from weaklink.errors import InputError
from weaklink.model.record import NO_GUARANTEE, Status
from weaklink.model.result import Result, to_json_values
from weaklink.posing.problem import Problem
from weaklink.studies.revising import at_budget, with_bounds, with_plan

_BORROWED = "There was no time to solve this, so it has the plan of a smaller budget."
_NO_GUARANTEE = "none at this budget, since the plan is that of a smaller one"
_MILDER = "The harm is milder than at a smaller budget, whose plan isn't allowed at this one."


def monotone(problem: Problem, points: dict[float, Result]) -> dict[float, Result]:
    """The points in order of budget, none of them milder than one before it."""
    settled: dict[float, Result] = {}
    previous: Result | None = None
    worst: Result | None = None
    for budget, point in sorted(points.items()):
        # The two differ only where a plan can stop being allowed.
        for donor in previous, worst:
            if donor is not None and _harm(problem, donor) > _harm(problem, point):
                point = _carried(problem, point, donor)
        if worst is None or _harm(problem, point) > _harm(problem, worst):
            worst = point
        settled[budget] = previous = point
    if problem.nested:
        ceiling = None
        for budget, point in reversed(settled.items()):
            if ceiling is not None and point.status != "optimal" and ceiling != point.bound:
                settled[budget] = with_bounds(problem, point, [ceiling])
            ceiling = ceiling if settled[budget].bound is None else settled[budget].bound
    return {budget: _disclaimed(point) for budget, point in settled.items()}


def fill(points: dict[float, Result], budgets: list[float]) -> dict[float, Result]:
    """A point for every budget: one that there was no time to solve takes the plan below it."""
    filled: dict[float, Result] = {}
    for index, budget in enumerate(budgets):
        if budget in points:
            filled[budget] = points[budget]
            continue
        below = filled[budgets[index - 1]]
        filled[budget] = replace(
            below,
            parameters=below.parameters | {"budget": to_json_values(budget)},
            status=_status(below, budget),
            seconds=0.0,
            bound=None,
            gap=None,
            guarantee=_NO_GUARANTEE if _status(below, budget) == "relaxed" else None,
            notes=list(dict.fromkeys([*below.notes, _BORROWED])),
        )
    return filled


def _disclaimed(point: Result) -> Result:
    notes = [note for note in point.notes if note != NO_GUARANTEE]
    notes += [NO_GUARANTEE] * (point.status == "relaxed" and not point.guarantee)
    return point if sorted(notes) == sorted(point.notes) else replace(point, notes=notes)


def _harm(problem: Problem, point: Result) -> float:
    return -math.inf if point.objective is None else problem.harm(point.after)


def _status(donor: Result, budget: float) -> Status:
    if donor.status == "unknown":
        return "unknown"
    return "relaxed" if donor.status == "relaxed" and donor.cost > budget else "feasible"


def _carried(problem: Problem, point: Result, donor: Result) -> Result:
    budget = float(point.parameters["budget"])
    if not problem.nested:
        posed = at_budget(problem, budget)
        try:
            cost, after = posed.cost(donor.plan), posed.evaluate(donor.plan)
        except InputError:
            cost = after = math.inf
        if not posed.allows(cost, after):
            return replace(point, notes=list(dict.fromkeys([*point.notes, _MILDER])))
        donor = replace(donor, cost=cost, after=after, objective=after)
    status = _status(donor, budget)
    # A plan that does more harm keeps the point's promise, unless it overspends under no such promise.
    guarantee = (
        point.guarantee if status != "relaxed" or donor.guarantee == point.guarantee else _NO_GUARANTEE
    )
    return with_bounds(problem, replace(with_plan(point, donor), status=status, guarantee=guarantee), [])
