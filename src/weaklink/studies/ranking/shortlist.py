"""The worst plans so far, and the run through which any method adds to them."""

import bisect
import math
import threading
from collections.abc import Callable

from weaklink.engines.clock import Clock
from weaklink.methods.sets.ledger import without
from weaklink.model.plan import Plan
from weaklink.posing.costs import fits
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run, Scored
from weaklink.posing.scorer import Choice
from weaklink.studies.listing import MOST_TIES, are_tied

_HUGE = 1e300


class Shortlist:
    """The `top` worst choices that need all their actions, and some that tie with the last.

    Any thread may add to it. `harm` scores a choice.
    """

    def __init__(self, problem: Problem, top: int, intact: float, harm: Callable[[Choice], float]) -> None:
        self.problem, self._top, self._score = problem, top, harm
        self.bar = intact
        """The harm that a choice must exceed. It never falls."""
        self.changes = 0
        self._kept: list[tuple[float, Choice]] = []
        """By minus the harm."""
        self._harms: dict[Choice, float] = {(): intact}
        self._seen: set[Choice] = {()}
        self._lock = threading.RLock()

    def choices(self) -> list[Choice]:
        """The worst first."""
        return [chosen for _, chosen in self._kept[:]]

    def add(self, chosen: Choice) -> bool:
        """Keep a choice, or else the parts of it that do as much. Says whether any was kept."""
        with self._lock:
            if chosen in self._seen:
                return False
            self._seen.add(chosen)
            cost = math.fsum(self.problem.actions.cost[list(chosen)])
            if not fits(cost, self.problem.budget or 0.0) or not self._exceeds(self._harm(chosen), self.bar):
                return False
            parts = [without(chosen, action) for action in chosen]
            # The parts that are scored already are free to look at.
            for part in sorted(parts, key=lambda part: part not in self._harms):
                if self._harm(part) == -math.inf:
                    return False
                if not self._exceeds(self._harms[chosen], self._harms[part]):
                    return self.add(part)
            self._keep(chosen)
            return True

    def _harm(self, chosen: Choice) -> float:
        if chosen not in self._harms:
            self._harms[chosen] = self._score(chosen)
        return self._harms[chosen]

    def _exceeds(self, harm: float, other: float) -> bool:
        return harm > other and not are_tied(self.problem, harm, other)

    def _keep(self, chosen: Choice) -> None:
        kept, room = self._kept, self._top + MOST_TIES + 1
        bisect.insort(kept, (-self._harms[chosen], chosen))
        self.changes += 1
        if len(kept) < self._top:
            return
        last = -kept[self._top - 1][0]
        while len(kept) > room or not are_tied(self.problem, -kept[-1][0], last):
            kept.pop()
        # Until there are more ties than will be listed, a tie must get over the bar too.
        just_under = _HUGE if last == math.inf else last - 3 * self.problem.precision * abs(last) - 1 / _HUGE
        self.bar = max(self.bar, last if len(kept) == room else just_under)


class Collecting(Run):
    """A run that hands every offer to a shortlist, and whose `to_beat` is the shortlist's bar."""

    def __init__(self, shortlist: Shortlist, like: Run, clock: Clock) -> None:
        seconds = clock.remaining()
        super().__init__(like.problem, time_limit=seconds, seed=like.seed, threads=like.threads, within=clock)
        self._shortlist, self.before = shortlist, like.before

    def offer(self, plan: Plan) -> bool:
        return self._shortlist.add(tuple(self.problem.actions.of(plan)))

    def keep(self, scored: Scored) -> bool:
        return self.offer(scored.plan)

    def prove(self, bound: float) -> None:
        """A bound on the worst plan says nothing of the others."""

    @property
    def objective(self) -> float:
        return self.problem.harm(self._shortlist.bar)

    @property
    def proven(self) -> bool:
        return False
