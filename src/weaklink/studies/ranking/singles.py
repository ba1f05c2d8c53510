"""The criticality table: each action alone."""

import heapq
import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run
from weaklink.posing.scorer import Scorer
from weaklink.studies.limits import Limits
from weaklink.studies.listing import Entry, Evaluator, are_tied
from weaklink.studies.revising import at_budget
from weaklink.studies.watching import Tell, watch
from weaklink.text import count


class Singles:
    """Evaluates the likeliest to be harmful first, and skips what the scorer proves harmless."""

    def __init__(self, problem: Problem, top: int | None, limits: Limits, clock: Clock) -> None:
        dearest = float(problem.actions.cost.max(initial=0))
        if problem.budget is None or problem.budget < dearest:
            problem = at_budget(problem, dearest)
        self.top, self.evaluator = top, Evaluator(problem, clock)
        self._problem, self._actions = problem, problem.actions
        threads = limits.threads_each(parallel=False)
        self._run = Run(problem, time_limit=clock.seconds, seed=limits.seed, threads=threads, within=clock)
        self._run.before = self.evaluator.before
        self._evaluated: dict[int, Entry] = {}
        self._harmless = np.zeros(len(self._actions), dtype=bool)
        self._is_finished = False

    def work(self, progress: Tell) -> bool:
        """Fill in the table, and say whether Ctrl-C ended that."""
        interrupted = watch(
            self._fill, self._run, progress, lambda: f"{count(len(self._evaluated), 'failure')} evaluated"
        )
        self.proven = self._is_finished and self._actions.complete
        return interrupted

    def _fill(self) -> None:
        problem, ceilings = self._problem, self._ceilings()
        worst: list[float] = []
        for action in np.argsort(-ceilings, kind="stable").tolist():
            is_idle = self._harmless[action] and problem.is_monotone and problem.idle_plan() is not None
            is_outranked = len(worst) == self.top and ceilings[action] < worst[0]
            if is_idle or (is_outranked and not are_tied(problem, ceilings[action], worst[0])):
                break
            if self._run.stopped():
                self._is_finished = bool(self._harmless[action]) and problem.idle_plan() is not None
                return
            entry = self._evaluated[action] = self._entry(action)
            if self.top is not None and entry.after is not None:
                push = heapq.heappush if len(worst) < self.top else heapq.heappushpop
                push(worst, problem.harm(entry.after))
        self._is_finished = True

    def _ceilings(self) -> np.ndarray:
        problem, intact = self._problem, self._problem.harm(self.evaluator.before)
        scorer: Scorer = problem.load(problem.scorer)(self._run)
        found, in_use = scorer.ceilings(()), scorer.in_use(())
        if not scorer.is_exact:
            found = in_use = None
        ceilings = np.full(len(self._actions), math.inf) if found is None else np.array(found, dtype=float)
        if in_use is not None:
            ceilings[self._actions.matrix @ in_use.astype(float) == 0] = intact
        slack = problem.precision * abs(intact) if math.isfinite(intact) else 0.0
        self._harmless = (ceilings <= intact + slack) & (ceilings > -math.inf)
        ceilings[ceilings == -math.inf] = math.inf
        return ceilings

    def _entry(self, action: int) -> Entry:
        plan = self._actions.plan([action])
        if (cost := self._problem.cost(plan)) == math.inf:
            return Entry(plan, cost)
        plan, after = self.evaluator.effect(plan)
        return Entry(plan, cost, after)

    def entries(self) -> list[Entry]:
        """A row for each action that is allowed alone."""
        actions, evaluated = self._actions, dict(self._evaluated)
        intact = None if self._problem.idle_plan() is None else self.evaluator.before
        entries = [
            evaluated.get(action) or Entry(actions.plan([action]), cost, intact if harmless else None)
            for action, (cost, harmless) in enumerate(zip(actions.cost.tolist(), self._harmless, strict=True))
        ]
        return [entry for entry in entries if entry.cost < math.inf]

    def notes(self) -> list[str]:
        notes = []
        if (
            not self._problem.is_monotone
            and self._harmless.sum() > self._harmless[list(self._evaluated)].sum()
        ):
            notes.append("Some that are proven to do no harm have the intact value, though they might help.")
        if not self._is_finished:
            notes.append("The time ran out; raise --time-limit for the whole table.")
        return notes
