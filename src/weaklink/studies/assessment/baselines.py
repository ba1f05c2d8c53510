"""What the usual rankings, bad luck and the most obvious plans would do at the same budgets."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.items import labels_of
from weaklink.model.plan import Item
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.solver import Progress, solve
from weaklink.studies.assessment.agenda import Question
from weaklink.studies.assessment.singles import SinglePoints
from weaklink.studies.revising import at_budget

RANDOM = "random"
RANKINGS = ("degree", "pagerank", "collective-influence", "betweenness")
"""The quickest first, so that a short time limit costs as few of them as it can."""
_DRAWS = 20
_DRAWING_SHARE = 0.4


class Baseline(NamedTuple):
    method: str
    after: list[float]
    """The measure at each budget, as a mean over the draws."""
    draws: int = 1


def baselines(
    question: Question, clock: Clock, seed: int, progress: Callable[[Progress], object]
) -> tuple[list[Baseline], list[Result]]:
    """Each baseline that there was time to finish, and all the plans behind them."""
    draws: list[list[Result]] = []
    drawing = clock.share(_DRAWING_SHARE)
    while len(draws) < _DRAWS and (draw := _ranked(question, RANDOM, drawing, seed + len(draws), progress)):
        draws.append(draw)
    rankings = {method: _ranked(question, method, clock, seed, progress) for method in RANKINGS}
    found = [Baseline(method, [point.after for point in own]) for method, own in rankings.items() if own]
    if draws:
        means = np.mean([[point.after for point in draw] for draw in draws], axis=0)
        found.append(Baseline(RANDOM, means.tolist(), len(draws)))
    return found, [point for own in (*rankings.values(), *draws) for point in own]


def obvious(problem: Problem, points: SinglePoints, like: Result) -> list[Result]:
    """The worst single points of failure, taken one more at a time.

    A search that is short of time can miss even these, on a very large network.
    """
    found: list[Result] = []
    for point in points.worst:
        plan, after = (found[-1].plan, found[-1].after) if found else ([], like.before)
        if problem.cost([point.item]) < math.inf:
            more = _restated(problem, like, [*plan, point.item])
            # One that lies behind another adds next to nothing.
            if after - more.after >= (like.before - point.after) / 2:
                found.append(more)
    return found


def _restated(problem: Problem, result: Result, plan: list[Item]) -> Result:
    """`result` with another plan, and that plan's own cost and effect."""
    after, labels = problem.evaluate(plan), labels_of(problem.network, plan)
    return replace(result, plan=plan, cost=problem.cost(plan), after=after, objective=after, labels=labels)


def _ranked(
    question: Question, method: str, clock: Clock, seed: int, progress: Callable[[Progress], object]
) -> list[Result]:
    """The ranking's plan at each budget, or none at all if time runs out.

    Under a time limit a ranking would cut corners, and so flatter the search that it is compared with.
    """

    def watch(state: Progress | None = None) -> None:
        progress(Progress(0, None, None, f"{method} ranking", state is not None and state.compiling))
        if clock.stopped():
            raise TimeoutError

    problem, points = question.problem, list[Result]()
    try:
        for budget in reversed(question.budgets):
            watch()
            if points and question.counted:
                # A ranking's first picks don't depend on how many more will follow.
                points.append(_restated(problem, points[-1], points[-1].plan[: int(budget)]))
            else:
                points.append(solve(at_budget(problem, budget), method=method, seed=seed, progress=watch))
    except TimeoutError:
        return []
    return points[::-1]
