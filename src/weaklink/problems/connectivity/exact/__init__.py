"""Proofs of the best plan."""

import math

from weaklink.engines.clock import Clock
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.branching import EXHAUSTED, FOUND, Branching
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.run import Run


def exact(problem: Connectivity, run: Run) -> None:
    """Search until the best plan is proven."""
    _branch(Instance(problem), run, run, math.inf)


def attempt(problem: Connectivity, run: Run, clock: Clock) -> None:
    """Try for a proof until the clock stops."""
    _branch(Instance(problem), run, clock, 1e13)


def _branch(instance: Instance, run: Run, clock: Clock, most: float) -> None:
    instance.settle_extremes(run)
    if run.proven:
        return
    budget, goal = _limits(instance, run)
    depth = instance.most_removals(budget)
    if math.comb(len(instance.choices), min(30, max(depth - 1, 0), len(instance.choices) // 2)) > most:
        return
    search = Branching(instance, budget)
    while not clock.stopped() and not run.proven:
        status = search.advance(*_limits(instance, run), 1 + 200_000 // len(instance.cost))
        if status == FOUND:
            run.offer(instance.plan(search.removed))
        elif status == EXHAUSTED:
            run.prove(run.objective or 0)


def _limits(instance: Instance, run: Run) -> tuple[float, int]:
    objective = run.objective
    assert objective is not None
    if instance.problem.budget is None:
        return instance.round_down(objective * (1 - 1e-11)), instance.goal
    return instance.budget, int(objective) - 1
