"""Removes elements in the order of any score, until the budget is spent or the target is reached."""

import itertools
import math
from bisect import bisect_left

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.plan import Plan
from weaklink.posing.costs import spendable
from weaklink.posing.elements import plan_on
from weaklink.posing.run import Run
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.rankings.scores import Scorer

_STEPS_PER_SECOND = 7e7
_SHARE_ONE_BY_ONE = 0.2
"""Elements go one at a time for about this share of the time limit, and then in growing batches."""
_EVALUATION_STEPS = 5
"""For each element."""
_BATCHED = "To keep to the time limit, some elements went in batches between rankings."


def remove_by_rank(problem: Connectivity, run: Run, scorer: Scorer, *, for_cost: bool = True) -> None:
    """With `for_cost`, what counts is the score for each unit of cost."""
    removal = _Removal(problem)
    too_few = _rank_until_enough(removal, run, scorer, for_cost)
    count = len(removal.order)
    if removal.is_enough(count, run):
        # Not the run's own clock, which also stops as soon as a plan leaves nothing connected.
        clock = Clock(max(0.0, run.seconds - run.elapsed()) + 0.2)
        count = bisect_left(
            range(count), True, too_few, key=lambda size: not clock.stopped() and removal.is_enough(size, run)
        )
    elif problem.budget is None:
        run.prove(math.inf)
        return
    run.settle(removal.plan(count), None)


def _rank_until_enough(removal: "_Removal", run: Run, scorer: Scorer, for_cost: bool) -> int:
    """Remove enough, or somewhat more, or all that can go. Returns a count that is known to be too few."""
    size, order = len(removal.cost), removal.order
    steps, evaluation = scorer.steps + 3 * size + 5_000, _EVALUATION_STEPS * size
    singly = max(1.0, _SHARE_ONE_BY_ONE * run.seconds * _STEPS_PER_SECOND / steps)
    # The bisection for the fewest removals that are enough must fit in after the last ranking.
    clock = Clock(max(run.remaining() / 2, run.remaining() - 30 * evaluation / _STEPS_PER_SECOND), run)
    too_few, scores = 0, np.zeros(0)
    for ranking in itertools.count(1):
        if not len(candidates := removal.candidates()):
            break
        fresh = scorer(removal.edges_alive, clock)
        last = clock.stopped()
        scores = scores if last and len(scores) else _for_cost(fresh, removal.cost) if for_cost else fresh
        batch = len(candidates) if last else 1 + min(int((len(order) / singly) ** 1.4), len(order) // 3)
        removal.take(candidates[_top(scores[candidates], batch)])
        if len(order) > ranking and _BATCHED not in run.notes:
            run.notes.append(_BATCHED)
        if not last and len(order) > 1.2 * too_few and ranking % math.ceil(4 * evaluation / steps) == 0:
            if removal.is_enough(len(order), run):
                break
            too_few = len(order)
    return too_few


def _for_cost(scores: np.ndarray, costs: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        return np.divide(scores, costs, out=np.full(len(costs), math.inf), where=costs > 0)


def _top(scores: np.ndarray, count: int) -> np.ndarray:
    """The places of the highest scores, from the highest down. Ties go to the earliest."""
    if count == 1:
        return np.array([scores.argmax()])
    least = np.partition(scores, -count)[-count] if count < len(scores) else -math.inf
    places = np.flatnonzero(scores >= least)
    return places[np.argsort(-scores[places], kind="stable")][:count]


class _Removal:
    """The elements removed so far. Element v is node v, and element n + e is edge e."""

    def __init__(self, problem: Connectivity) -> None:
        self._problem, self._size = problem, problem.network.node_count
        self.cost = problem.element_costs
        self.order: list[int] = []
        self._alive = np.ones(len(self.cost), dtype=bool)
        self.edges_alive = self._alive[self._size :]
        self._room = spendable(problem.budget)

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
            network = self._problem.network
            self.edges_alive &= self._alive[network.tail] & self._alive[network.head]

    def plan(self, count: int) -> Plan:
        return plan_on(self._problem.network, np.array(self.order[:count], dtype=int))

    def is_enough(self, count: int, run: Run) -> bool:
        """Offer the first `count` removals, and say whether they reach the target or leave nothing."""
        scored = run.score(self.plan(count))
        if self._problem.budget is None:
            return run.keep(scored) or self._problem.allows(scored.cost, scored.after)
        run.keep(scored)
        return not scored.after
