"""The limits of a study, and each solve's share of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from weaklink.engines.clock import Clock
from weaklink.errors import InputError, require_whole
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.solver import check_limits, cores
from weaklink.studies.execution.workers import Job

LEAST_SECONDS = 0.01


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The options of `solve`, for many solves. `time_limit` is for all of them together."""

    method: str
    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int | None
    seeds: int = 1

    def check(self, problem: Problem) -> None:
        """Refuse here what would otherwise fail on a worker, or after a wait."""
        if not isinstance(problem, Problem):
            raise InputError("A study takes a problem, such as Connectivity(network, budget=3).")
        problem.method(self.method)
        check_limits(
            time_limit=self.time_limit, iterations=self.iterations, seed=self.seed, threads=self.threads
        )
        require_whole("seeds", self.seeds, 1)

    @property
    def uses_starts(self) -> bool:
        """Whether the method builds on the plans that it is given. The published methods don't."""
        return self.method in ("auto", "search")

    def clock(self) -> Clock:
        return Clock(self.time_limit or math.inf)

    def threads_each(self, *, parallel: bool) -> int:
        """The threads of one solve. They steer its plan, so a repeatable study has the same anywhere."""
        return self.threads or (1 if parallel or self.iterations else cores())

    def searching(self, problem: Problem) -> str:
        """The method for where a proof has been tried in vain, and only a better plan is wanted."""
        return (
            "search"
            if self.method == "auto" and "search" in problem.methods and not problem.failures.has_sets
            else self.method
        )

    def job(
        self,
        title: str,
        *,
        seconds: float,
        seed: int,
        threads: int,
        budget: float | None = None,
        starts: Sequence[Result] = (),
    ) -> Job:
        time_limit = max(seconds, LEAST_SECONDS) if seconds < math.inf else None
        return Job(title, budget, self.method, time_limit, self.iterations, seed, threads, starts)
