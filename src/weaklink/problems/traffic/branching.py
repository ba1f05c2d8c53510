"""The proof: every choice that could matter, in slices of work."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from weaklink.posing.costs import spendable
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run
from weaklink.problems.traffic.descent import DONE, TOO_DEEP, descend, new_stack
from weaklink.problems.traffic.goal import Goal
from weaklink.problems.traffic.roads import new_workspace
from weaklink.problems.traffic.scorer import FIRST_FREE, INTACT

_SLICE = 400_000
"""How many nodes are visited between two pauses."""


def sift(problem: Problem, run: Run) -> bool:
    """Offer every plan that beats the run's and needs all its actions, and say whether that was finished."""
    steps = _within(Goal(run), math.inf, bounds=False)
    try:
        while not run.stopped():
            next(steps)
    except StopIteration as end:
        return end.value and problem.actions.complete
    return False


def prove(goal: Goal) -> Iterator[None]:
    """Work up to a proof. Under a target, the limit on the cost rises from round to round."""
    run, cost = goal.run, goal.actions.cost
    if goal.problem.budget is not None:
        if (yield from _within(goal, math.inf, bounds=True)):
            goal.prove(run.to_beat)
        return
    limit, cheapest = 0.0, cost[cost > 0].min(initial=math.inf)
    while (yield from _within(goal, spendable(limit), bounds=False)):
        if goal.room <= spendable(limit):
            return goal.prove(run.to_beat)
        goal.prove_dearer(spendable(limit))
        limit = max(limit + cheapest, 1.1 * limit, run.bound or 0.0)
        yield


def _within(goal: Goal, limit: float, *, bounds: bool) -> Generator[None, None, bool]:
    """Offer what gets past the bar within a limit on the cost, and say whether all could be tried.

    With `bounds`, it proves on the way what the branches that are left allow.
    """
    roads, forest = goal.scorer.roads, goal.scorer.forest
    work, cheapest = new_workspace(roads), float(roads.cost.min(initial=math.inf))
    stack = new_stack(roads, [INTACT, *range(FIRST_FREE, len(forest.harm))])
    begun = -1
    while True:
        room = goal.rounded(min(limit, goal.limit))
        (regret, ceiling), bar = goal.regrets, goal.bar
        found = descend(roads, forest, work, stack, regret, ceiling - bar, bar, room, cheapest, _SLICE)
        if found in (DONE, TOO_DEEP):
            if found == TOO_DEEP:
                goal.run.notes.append("Plans of so many failures take too much memory to try them all.")
            return found == DONE
        if found > 0:
            goal.offer(tuple(sorted(stack.chosen[:found].tolist())))
        if bounds and begun != (begun := max(stack.taken[0] - 1, 0)):
            left, shares = slice(begun, stack.count_of[0]), np.zeros(len(roads.cost))
            shares[stack.branches[0, left]] = stack.shares[0, left]
            goal.prove_shares(forest.harm[INTACT], shares)
        yield
