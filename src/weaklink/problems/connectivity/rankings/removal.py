"""Removes elements in the order of any score, until the budget is spent or the target is reached."""

import math
from bisect import bisect_left

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.plan import Plan
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.rankings.scores import Scorer
from weaklink.problems.run import Run

_STEPS_PER_SECOND = 7e7
_SHARE_ONE_BY_ONE = 0.2
"""Elements go one at a time for about this share of the time limit, and then in growing batches."""


def remove_by_rank(problem: Connectivity, run: Run, scorer: Scorer, *, for_cost: bool = True) -> None:
    """With `for_cost`, what counts is the score for each unit of cost."""
    removal = _Removal(problem)
    steps = scorer.steps + 2 * len(removal.cost) + 5_000
    singly = max(1.0, _SHARE_ONE_BY_ONE * run.seconds * _STEPS_PER_SECOND / steps)
    short_of_goal, rankings = 0, 0
    while len(candidates := removal.candidates()):
        watch = Clock()
        scores = scorer(removal.edges_alive)[candidates]
        if for_cost:
            costs = removal.cost[candidates]
            with np.errstate(over="ignore"):
                scores = np.divide(scores, costs, out=np.full(len(costs), math.inf), where=costs > 0)
        last = run.remaining() < 3 * watch.elapsed() + 40 * len(removal.cost) / _STEPS_PER_SECOND
        batch = len(candidates) if last else 1 + int(len(removal.order) / singly)
        removal.take(candidates[_top(scores, batch)])
        rankings += 1
        if len(removal.order) > 1.2 * short_of_goal and not last:
            if removal.is_enough(len(removal.order), run):
                break
            short_of_goal = len(removal.order)
    if rankings < len(removal.order):
        run.notes.append("To keep to the time limit, some elements went in batches between rankings.")
    count = len(removal.order)
    if removal.is_enough(count, run):
        count = bisect_left(range(count), True, short_of_goal, key=lambda size: removal.is_enough(size, run))
    elif problem.budget is None:
        run.prove(math.inf)
        return
    run.settle(removal.plan(count), None)


def _top(scores: np.ndarray, count: int) -> np.ndarray:
    """The places of the highest scores, from the highest down. Ties go to the earliest."""
    if count == 1:
        return scores.argmax(keepdims=True)
    least = np.partition(scores, -count)[-count] if count < len(scores) else -math.inf
    places = np.flatnonzero(scores >= least)
    return places[np.argsort(-scores[places], kind="stable")][:count]


class _Removal:
    """The elements removed so far. Element v is node v, and element n + e is edge e."""

    def __init__(self, problem: Connectivity) -> None:
        self._problem, self._size = problem, problem.network.node_count
        self.cost = np.concatenate([problem.node_costs, problem.edge_costs])
        self.order: list[int] = []
        self._alive = np.ones(len(self.cost), dtype=bool)
        self.edges_alive = self._alive[self._size :]
        self._room = math.inf if problem.budget is None else problem.budget * (1 + 1e-10)

    def candidates(self) -> np.ndarray:
        return np.flatnonzero(self._alive & (self.cost <= self._room) & (self.cost < math.inf))

    def take(self, elements: np.ndarray) -> None:
        """Remove each in turn, if it can still be paid for."""
        for element, cost in zip(elements.tolist(), self.cost[elements].tolist(), strict=True):
            if cost <= self._room:
                self._room -= cost
                self.order.append(element)
                self._alive[element] = False
        if (elements < self._size).any():
            self.edges_alive &= (
                self._alive[self._problem.network.tail] & self._alive[self._problem.network.head]
            )

    def plan(self, count: int) -> Plan:
        elements = np.array(self.order[:count], dtype=int)
        return Plan(
            nodes=elements[elements < self._size], edges=elements[elements >= self._size] - self._size
        )

    def is_enough(self, count: int, run: Run) -> bool:
        """Offer the first `count` removals, and say whether they reach the target or leave nothing."""
        scored = run.score(self.plan(count))
        if self._problem.budget is None:
            return run.keep(scored) or self._problem.allows(scored.cost, scored.after)
        run.keep(scored)
        return not scored.after
