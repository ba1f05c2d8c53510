"""Try every choice that could matter, in slices that can be taken up again."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from weaklink.methods.sets.ledger import Ledger, joined
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice

_LEAST_PRUNED = 8
"""A bound costs an evaluation, so it is tried only where it could save this many."""


def sift(problem: Problem, run: Run) -> bool:
    """The default `sifter`."""
    ledger = Ledger(run)
    for _ in Branching(ledger, every_plan=True).steps(ledger.limit):
        if run.stopped():
            return False
    return not run.stopped() and ledger.scorer.is_exact and ledger.actions.complete


class Branching:
    """A depth-first search, in which each branch leaves out the actions of the branches before it.

    With `every_plan`, it also reaches the plans that are milder than some part of themselves.
    """

    def __init__(self, ledger: Ledger, *, every_plan: bool = False) -> None:
        self._ledger, self._cost = ledger, ledger.actions.cost
        self._is_monotone = ledger.problem.is_monotone
        self._follows_use = self._is_monotone or not every_plan
        self._limit = 0.0
        self._dearer = math.inf
        """The least cost of a choice that the limit kept out."""

    def prove(self) -> Iterator[None]:
        """Work up to a proof. Under a target, the limit on the cost rises from round to round."""
        ledger, run = self._ledger, self._ledger.run
        if ledger.problem.budget is not None:
            yield from self.steps(ledger.limit)
            if not run.stopped():
                ledger.prove(run.to_beat)
            return
        limit, step = 0.0, self._cost[self._cost > 0].min(initial=math.inf)
        while True:
            yield from self.steps(limit)
            if run.stopped():
                return
            if limit >= ledger.limit or self._dearer > ledger.limit or self._dearer == math.inf:
                return ledger.prove(run.to_beat)
            ledger.prove(self._dearer)
            limit = max(self._dearer, limit + step) * (1 + 1e-12)

    def steps(self, limit: float) -> Iterator[None]:
        """Score all that could matter within a limit on the cost, and pause often."""
        self._limit, self._dearer = limit, math.inf
        self._ledger.harm(())
        stack = [self._below((), np.ones(len(self._cost), dtype=bool))]
        while stack:
            branch = next(stack[-1], False)
            if branch is False:
                stack.pop()
            elif isinstance(branch, tuple):
                stack.append(self._below(*branch))
            yield

    def _below(self, chosen: Choice, allowed: np.ndarray) -> Iterator[tuple[Choice, np.ndarray] | None]:
        """Score the children of a choice, and give those that have children of their own."""
        ledger, cost = self._ledger, self._cost
        spent = ledger.cost(chosen)
        room = min(self._limit, ledger.limit) - spent
        self._note_dearer(spent + cost[allowed & (cost > room)].min(initial=math.inf))
        allowed = allowed & (cost <= room)
        if not allowed.any() or self._is_harmless(chosen, allowed, room):
            return
        children = np.flatnonzero(allowed & ledger.useful(chosen) if self._follows_use else allowed)
        cheapest = cost[allowed].min()
        self._note_dearer(
            spent + cheapest + cost[children][cost[children] + cheapest > room].min(initial=math.inf)
        )
        outlook = yield from self._score(chosen, children)
        for action in children[np.argsort(-outlook, kind="stable")].tolist():
            allowed[action] = False
            if cost[action] + cheapest <= room:
                yield joined(chosen, action), allowed

    def _score(self, chosen: Choice, children: np.ndarray) -> Generator[None, None, np.ndarray]:
        ledger = self._ledger
        ceilings = ledger.scorer.ceilings(chosen) if len(children) else None
        outlook = np.full(len(children), math.inf) if ceilings is None else ceilings[children].astype(float)
        order, size = np.argsort(-outlook, kind="stable"), ledger.scorer.batch
        for first in range(0, len(order), size):
            part = order[first : first + size]
            part = part[outlook[part] > ledger.bar]
            if not len(part):
                break
            outlook[part] = ledger.harms([joined(chosen, action) for action in children[part].tolist()])
            yield None
        return outlook

    def _is_harmless(self, chosen: Choice, allowed: np.ndarray, room: float) -> bool:
        """Whether even all the actions that are left would do too little."""
        rest = np.flatnonzero(allowed)
        has_grandchildren = 2 * self._cost[rest].min() <= room
        if not self._is_monotone or len(rest) < _LEAST_PRUNED or not has_grandchildren:
            return False
        return self._ledger.ceiling((*chosen, *rest.tolist())) <= self._ledger.bar

    def _note_dearer(self, cost: float) -> None:
        self._dearer = min(self._dearer, cost)
