"""The harm of every choice that has been scored, and what a choice must do to matter."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from weaklink.posing.costs import reaches, slack, spendable
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice, Scorer

_MOST_REMEMBERED = 1_000_000
_LARGEST = float(np.finfo(float).max)


def joined(chosen: Iterable[int], action: int) -> Choice:
    return tuple(sorted((*chosen, action)))


def without(chosen: Choice, action: int) -> Choice:
    return tuple(other for other in chosen if other != action)


class Ledger:
    """Scores each choice once, and offers the run every one that beats its plan."""

    def __init__(self, run: Run) -> None:
        self.run, self.problem, self.actions = run, run.problem, run.problem.actions
        self.scorer: Scorer = self.problem.load(self.problem.scorer)(run)
        self.known: dict[Choice, float] = {}
        self.scored = 0
        """How many choices have been scored. Unlike the clock, it is the same in every run."""
        threshold = self.problem.threshold
        self._wanted = None if threshold is None else self.problem.harm(threshold)

    @property
    def limit(self) -> float:
        """The most that a choice may cost: the budget, or just under the cost of the best plan."""
        if self._wanted is None:
            return spendable(self.problem.budget)
        cost = self.run.to_beat
        return cost - slack(cost) / 2 if cost < math.inf else cost

    @property
    def bar(self) -> float:
        """The harm that a choice must exceed."""
        if self._wanted is not None:
            return (
                self._wanted - max(self.problem.precision * abs(self._wanted), 1e-300)
                if self._wanted < math.inf
                else _LARGEST
            )
        bar = self.problem.harm(self.run.to_beat)
        return bar + self.problem.precision / 2 * abs(bar) if math.isfinite(bar) else bar

    def is_enough(self, harm: float) -> bool:
        """Whether this harm reaches the target."""
        return self._wanted is not None and reaches(harm, self._wanted, self.problem.precision)

    def cost(self, chosen: Choice) -> float:
        return math.fsum(self.actions.cost[action] for action in chosen)

    def affordable(self, chosen: Choice, limit: float | None = None) -> np.ndarray:
        """Marks the actions that can be added."""
        marks = self.actions.cost <= (self.limit if limit is None else limit) - self.cost(chosen)
        marks[list(chosen)] = False
        return marks

    def useful(self, chosen: Choice) -> np.ndarray:
        """Marks actions such that any worse choice that holds `chosen` holds one of them too."""
        in_use = self.scorer.in_use(chosen)
        in_use = np.ones(self.actions.matrix.shape[1]) if in_use is None else in_use.astype(float)
        in_use[self.actions.elements(chosen)] = 0
        return self.actions.matrix @ in_use > 0

    def harm(self, chosen: Choice) -> float:
        """The harm of a choice; minus infinity if the run stopped first."""
        return self.harms([chosen])[0]

    def harms(self, choices: Sequence[Choice]) -> list[float]:
        """As `harm`, for several."""
        new = [chosen for chosen in dict.fromkeys(choices) if chosen not in self.known]
        found = dict(zip(new, self.scorer.harms(new), strict=False)) if new else {}
        self.scored += len(found)
        if len(self.known) < _MOST_REMEMBERED:
            self.known.update(found)
        for chosen, harm in found.items():
            if harm > self.bar and self.cost(chosen) <= self.limit:
                self.offer(chosen)
        return [found.get(chosen, self.known.get(chosen, -math.inf)) for chosen in choices]

    def ceiling(self, chosen: Choice) -> float:
        """A harm that no part of a choice exceeds, if the problem is monotone."""
        harm = self.harm(tuple(sorted(chosen)))
        return math.inf if harm == -math.inf else harm

    def offer(self, chosen: Choice) -> None:
        self.run.offer(self.problem.complete(self.actions.plan(chosen), self.run)[0])

    def drop_needless(self) -> None:
        """Take from the run's plan each action that it is as harmful without."""
        run, best = self.run, self.run.best
        if best is None or self.problem.budget is None:
            return
        whole = chosen = tuple(self.actions.of(best.plan))
        harm = self.problem.harm(best.after)
        for action in whole:
            smaller = without(chosen, action)
            if reaches(
                self.known[smaller] if smaller in self.known else self.scorer.harm(smaller), harm, 1e-12
            ):
                chosen = smaller
        if chosen != whole:
            plan = self.problem.complete(self.actions.plan(chosen), run)[0]
            if reaches(self.problem.harm(self.problem.evaluate(plan)), harm, 1e-12):
                run.settle(plan, None)

    def prove(self, bound: float) -> None:
        """Record a bound on the objective, unless a score that it rests on is in doubt."""
        if self.scorer.is_exact:
            self.run.prove(bound)
