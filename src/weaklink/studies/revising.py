"""What one solve's plan or bound says about another solve."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import fields, replace

from weaklink.model.record import CONSEQUENCES
from weaklink.model.result import Result, relative_gap
from weaklink.posing.problem import Problem

GOALS = ("budget", "target", "fraction")


def at_budget(problem: Problem, budget: float) -> Problem:
    """The same question under this budget, whichever way its goal was given."""
    goals = {option.name: None for option in fields(problem) if option.name in GOALS}
    return replace(problem, **goals | {"budget": budget})  # type: ignore[arg-type]


def with_plan(result: Result, donor: Result) -> Result:
    """`result` with the plan of `donor`, which must be allowed in its problem and have the same effect."""
    return replace(
        result,
        status="feasible",
        plan=donor.plan,
        cut=donor.cut,
        labels=donor.labels,
        cost=donor.cost,
        after=donor.after,
        objective=donor.objective,
        **{name: getattr(donor, name) for name in CONSEQUENCES},
    )


def with_bounds(problem: Problem, result: Result, bounds: Iterable[float | None]) -> Result:
    """`result` with the tightest of its own bound and these, and with the status and gap that follow."""
    known = [bound for bound in (result.bound, *bounds) if bound is not None]
    if not known:
        return result
    bound, objective = (max if problem.minimises else min)(known), result.objective
    if objective is None:
        return replace(result, bound=bound, status="infeasible" if bound == math.inf else result.status)
    if result.status == "relaxed":
        return replace(result, bound=bound, gap=None)
    if problem.is_proven(objective, bound):
        return replace(result, status="optimal", bound=objective, gap=0.0)
    return replace(result, status="feasible", bound=bound, gap=relative_gap(objective, bound))


def best(problem: Problem, results: Sequence[Result]) -> Result:
    """The first of the best plans for one problem, with the best of all the bounds."""

    def rank(result: Result) -> tuple[bool, bool, float]:
        objective = result.objective or 0.0
        return (
            result.objective is None,
            result.status == "relaxed",
            objective if problem.minimises else -objective,
        )

    winner = with_bounds(problem, min(results, key=rank), [result.bound for result in results])
    return replace(winner, seconds=round(sum(result.seconds for result in results), 3))
