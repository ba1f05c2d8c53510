"""What the usual rankings, and plain bad luck, would do at the same budgets."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.result import Result
from weaklink.solver import Progress, solve
from weaklink.studies.assessment.agenda import Question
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
    draws, drawing = [], clock.share(_DRAWING_SHARE)
    while len(draws) < _DRAWS and (draw := _ranked(question, RANDOM, drawing, seed + len(draws), progress)):
        draws.append(draw)
    rankings = {method: _ranked(question, method, clock, seed, progress) for method in RANKINGS}
    found = [Baseline(method, [point.after for point in own]) for method, own in rankings.items() if own]
    if draws:
        means = np.mean([[point.after for point in draw] for draw in draws], axis=0)
        found.append(Baseline(RANDOM, means.tolist(), len(draws)))
    return found, [point for own in (*rankings.values(), *draws) for point in own]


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
                plan = points[-1].plan[: int(budget)]
                after, cost = problem.evaluate(plan), problem.cost(plan)
                points.append(replace(points[-1], plan=plan, cost=cost, after=after, objective=after))
            else:
                points.append(solve(at_budget(problem, budget), method=method, seed=seed, progress=watch))
    except TimeoutError:
        return []
    return points[::-1]
