"""One view of a budget and a target: to improve is to exceed a value within a spending limit."""

import math
from collections.abc import Callable

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.plan import Plan
from weaklink.posing.costs import SLACK, slack
from weaklink.posing.run import Run

ROUNDING = SLACK / 2
"""Figures within this share of each other count as equal."""
_PATIENCE = 8
"""Evaluating a plan on the way may take one part in this many of the time."""


def spending_limit(run: Run) -> float:
    """The most that a plan can cost and still be better than the best so far. It is finite."""
    costs, budget, cheapest = run.problem.edge_costs, run.problem.budget, run.objective
    everything = float(costs[costs < math.inf].sum()) * (1 + ROUNDING)
    if budget is not None:
        return min(budget + slack(budget) / 2, everything)
    return everything if cheapest is None else cheapest * (1 - ROUNDING)


def sufficient_value(run: Run) -> float:
    """The value past which more harm counts for nothing."""
    target = run.problem.target
    return math.inf if target is None or target == math.inf else target - slack(target, is_sum=False) / 2


def meet_goal(run: Run, clock: Clock, method: Callable[[float], float]) -> None:
    """Call a method that takes a budget, offers its plan and returns that plan's value.

    Under a target, the budget is doubled until it is enough, and then bisected.
    """
    limit, costs = spending_limit(run), run.problem.edge_costs
    if run.problem.budget is not None:
        method(limit)
        return
    step = min(limit, costs[costs > 0].min(initial=math.inf))
    short, enough = 0.0, step
    while method(min(enough * (1 + ROUNDING), limit)) < sufficient_value(run):
        if enough >= limit or clock.stopped():
            return
        short, enough = enough, 2 * enough
    while enough - short > max(1.5 * step, enough / 1000) and not clock.stopped():
        middle = (short + enough) / 2
        if method(middle * (1 + ROUNDING)) < sufficient_value(run):
            short = middle
        else:
            enough = middle


class Interim:
    """Offers the plans that a method passes on its way, as often as their evaluation can be afforded."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._pause = Clock(0.5)

    def offer(self, edges: np.ndarray) -> None:
        # With a set number of iterations, the outcome must not depend on the clock.
        if self._run.iterations is None and self._pause.stopped():
            watch = Clock()
            offer(self._run, edges)
            self._pause = Clock(max(0.5, _PATIENCE * watch.elapsed()))


def offer(run: Run, edges: np.ndarray) -> float:
    """Offer the plan that removes these edges, and return its true value."""
    scored = run.score(Plan(edges=np.sort(edges)))
    run.keep(scored)
    return scored.after
