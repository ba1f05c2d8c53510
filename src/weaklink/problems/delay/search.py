"""Plans for any curves: complete one greedily, trim it, and improve it by ruin and rebuilding.

Choices are made against the pool, which is quick. A plan counts only once the network agrees, and each
path that proves it wrong joins the pool, so that the same mistake isn't made again.
"""

import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.problems.delay.attempt import Attempt
from weaklink.problems.delay.moves import Draft, cover, new_draft, propose, shed, shed_all
from weaklink.problems.delay.pool import lengths_under
from weaklink.problems.delay.responses import efforts_for, gains_of
from weaklink.problems.delay.routes import Stopped

_STEPS_AT_ONCE = 2000
_TRIES_AT_ONCE = 20
_PROPOSALS_IN_A_ROUND = 10
_COOLING_ROUNDS = 2
"""For each element of the plan, before the heat starts over."""
_REPAIRS = 6
"""How often a proposal may be mended after the network has proved it wrong."""
_HEAT = 0.03
"""How much worse a plan may be at first and still be followed, as a share of the mean amount."""


class Search:
    """Makes plans for an attempt. Every method may raise `Stopped`."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._responses, self._random = attempt, attempt.responses, attempt.space.random
        self._witness = np.full(len(attempt.best), -1, np.int64)

    def adopt(self, gains: np.ndarray) -> np.ndarray:
        """Make any gains reach the goal, trim them from the least up, and offer them."""
        completed = self.complete(gains)
        self._attempt.offer(completed)
        return completed if self._attempt.solved else self._trim(completed, gains)

    def begin(self, patience: Clock) -> None:
        """Offer a first plan: the greedy one or, if that takes too long, fences round the pairs' ends.

        Where very many paths are too short, the greedy way has to list a great many of them.
        """
        attempt = self._attempt
        try:
            attempt.offer(self.complete(attempt.best, patience))
        except Stopped:
            most = np.minimum(attempt.space.most_gains(), attempt.goal)
            self.adopt(most * attempt.space.router.fences(most > 0))

    def complete(self, gains: np.ndarray, patience: Clock | None = None) -> np.ndarray:
        """Round the gains up to what the curves deliver, and add to them until they reach the goal."""
        elements = np.arange(len(gains))
        gains = gains_of(self._responses, elements, efforts_for(self._responses, elements, gains)) * (
            gains > 0
        )
        groups = None
        while groups is None or len(groups):
            if patience is not None and patience.stopped():
                raise Stopped
            draft = self._draft(gains)
            self._cover(draft)
            gains = draft.gains
            groups = self._attempt.learn(gains, groups)
        return gains

    def _trim(self, gains: np.ndarray, priority: np.ndarray) -> np.ndarray:
        attempt, elements = self._attempt, np.flatnonzero(gains)
        draft = self._draft(gains)
        try:
            for element in elements[np.argsort(priority[elements], kind="stable")].tolist():
                shed(attempt.pool.paths, self._responses, draft, element)
                lowered = draft.gains[element] < gains[element]
                if lowered and not attempt.survives(draft.gains, np.array([element])):
                    # The pool now has the shortest path through the element, so this time it is right.
                    draft = self._draft(gains)
                    shed(attempt.pool.paths, self._responses, draft, element)
                gains[element] = draft.gains[element]
        finally:
            attempt.offer(gains)
        return gains

    def improve(self, gains: np.ndarray, clock: Clock, patience: float) -> None:
        """Walk from gains that reach the goal, until `patience` rounds have brought no better plan."""
        attempt, improved = self._attempt, 0
        for count in attempt.rounds(clock):
            if count - improved > patience or not gains.any():
                return
            size = np.count_nonzero(attempt.best)
            cooled = count % (_COOLING_ROUNDS * size) / (_COOLING_ROUNDS * size)
            heat = _HEAT * (1 - cooled) ** 2 * attempt.cost / size
            for allowance in heat * self._random.exponential(size=_PROPOSALS_IN_A_ROUND):
                if (changed := self._move(gains, allowance)) is not None:
                    gains = changed
                    if attempt.offer(gains):
                        improved = count
                if attempt.stopped() or not gains.any():
                    return

    def _move(self, gains: np.ndarray, allowance: float) -> np.ndarray | None:
        attempt, draft = self._attempt, self._draft(gains)
        if not propose(attempt.pool.paths, self._responses, draft, allowance, _TRIES_AT_ONCE, self._seed()):
            return None
        limit = attempt.cost_of(gains) + allowance
        for _ in range(_REPAIRS):
            if attempt.survives(draft.gains, np.flatnonzero(draft.gains < gains)):
                return draft.gains
            draft = self._draft(draft.gains)
            self._cover(draft)
            shed_all(attempt.pool.paths, self._responses, draft, draft.size[0])
            if attempt.cost_of(draft.gains) > limit:
                break
        return None

    def _cover(self, draft: Draft) -> None:
        cover(self._attempt.pool.paths, self._responses, draft, math.inf, 0.01, _STEPS_AT_ONCE, self._seed())

    def _draft(self, gains: np.ndarray) -> Draft:
        return new_draft(gains, lengths_under(self._attempt.pool.paths, gains), self._witness)

    def _seed(self) -> int:
        return int(self._random.integers(2**31))
