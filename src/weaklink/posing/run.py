"""What a method is handed: its limits, and the place to leave plans and bounds."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.plan import Plan
from weaklink.posing.problem import OPEN_ENDED_SECONDS, Problem

__all__ = ["OPEN_ENDED_SECONDS", "Run", "Scored"]


class Scored(NamedTuple):
    plan: Plan
    cost: float
    after: float


class Run(Clock):
    """One solve. Any thread may offer plans and bounds; the run stops itself once they meet.

    A method must offer as it goes, since the solve returns at the deadline, or at Ctrl-C, with what
    it has by then. Given `iterations`, a method's choices must not depend on the clock or on which
    thread is quicker.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int = 0,
        threads: int = 1,
        starts: Sequence[Plan] = (),
        within: Clock | None = None,
    ) -> None:
        super().__init__(problem.most_seconds if time_limit is None else time_limit, within)
        self.problem = problem
        self.open_ended = time_limit is None and iterations is None
        """Whether the method should end by itself once it has stopped improving."""
        self.iterations = iterations
        self.seed = seed
        self.threads = threads
        self.starts = starts
        """Plans for similar problems. They may break the budget, the target or a protection."""
        self.best: Scored | None = None
        self.bound: float | None = None
        self.before: float | None = None
        """Set by the solver, or by the method where the problem has no idle plan."""
        self.guarantee: str | None = None
        self.notes: list[str] = []
        self.stage = ""
        """A few words on what the method is doing, for the progress line."""
        self._lock = threading.Lock()

    def random(self, stream: int = 0) -> np.random.Generator:
        """One of the run's independent, repeatable streams of random numbers."""
        return np.random.default_rng([self.seed, stream])

    def aside(self) -> "Run":
        """A run that starts from this one's best plan and stops when this one does, but keeps its finds."""
        other = Run(self.problem, time_limit=self.seconds, seed=self.seed, threads=self.threads, within=self)
        other.best, other.before = self.best, self.before
        return other

    def on(self, problem: Problem, clock: Clock, *, iterations: int | None = None) -> "Run":
        """A run of another problem, with this one's seed and threads, that stops when the clock does."""
        seconds = min(clock.remaining(), self.seconds)
        return Run(
            problem,
            time_limit=seconds,
            iterations=iterations,
            seed=self.seed,
            threads=self.threads,
            within=clock,
        )

    def open(self) -> None:
        """Start from the plan that does nothing, where that takes no search."""
        if (idle := self.problem.idle_plan()) is not None:
            scored = self.score(idle)
            self.before = scored.after
            self.keep(scored)

    def work(self, method: str) -> None:
        """Run a method on this thread, unless there is nothing left to find."""
        if not self.proven or self.before is None:
            self.problem.method(method)(self.problem, self)

    def score(self, plan: Plan) -> Scored:
        return Scored(plan, self.problem.cost(plan), self.problem.evaluate(plan))

    def offer(self, plan: Plan) -> bool:
        """Evaluate a plan, and keep it if it is allowed and the best so far. Says whether it was kept."""
        return self.keep(self.score(plan))

    def keep(self, scored: Scored) -> bool:
        """As `offer`, for a plan that `score` has already evaluated."""
        with self._lock:
            if not self._allowed(scored):
                return False
            if (
                self.best is not None
                and self._allowed(self.best)
                and self._rank(self.best) <= self._rank(scored)
            ):
                return False
            self.best = scored
        self._stop_if_proven()
        return True

    def settle(self, plan: Plan, guarantee: str | None) -> None:
        """Make this plan the answer, even if it breaks the budget or misses the target."""
        scored = self.score(plan)
        with self._lock:
            self.best, self.guarantee = scored, guarantee

    def prove(self, bound: float) -> None:
        """Record that no allowed plan beats `bound`. Under a target, infinity proves it out of reach."""
        if self.problem.radius is not None and not self.problem.actions.complete:
            return
        with self._lock:
            sign = 1 if self.problem.minimises else -1
            if sign * bound > (-math.inf if self.bound is None else sign * self.bound):
                self.bound = float(bound)
        self._stop_if_proven()

    @property
    def objective(self) -> float | None:
        """The objective of the best allowed plan."""
        best = self.best
        return self.problem.objective(best.cost, best.after) if best and self._allowed(best) else None

    @property
    def to_beat(self) -> float:
        """As `objective`, but the worst that there is while no plan is allowed."""
        objective = self.objective
        return objective if objective is not None else math.inf if self.problem.minimises else -math.inf

    @property
    def proven(self) -> bool:
        """Whether the best plan is known to be optimal, or the target to be out of reach."""
        objective, bound = self.objective, self.bound
        if objective is None:
            return self.problem.budget is None and bound == math.inf
        if objective == (self.problem.worst if self.problem.budget is not None else 0):
            return True
        return bound is not None and self.problem.is_proven(objective, bound)

    def _stop_if_proven(self) -> None:
        if self.proven:
            self.stop()

    def _allowed(self, scored: Scored) -> bool:
        return self.problem.allows(scored.cost, scored.after)

    def _rank(self, scored: Scored) -> tuple[float, float]:
        mildness = scored.after if self.problem.harm_lowers else -scored.after
        return (scored.cost, mildness) if self.problem.budget is None else (mildness, scored.cost)
