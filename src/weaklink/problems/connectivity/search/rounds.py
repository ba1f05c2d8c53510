"""Runs a search on all threads, in rounds that grow, so that answers come early and go on improving."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np

from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND, Effort

_GROWTH = 1.3
_LONGEST_SHARE = 0.2
"""No round takes more of the time limit than this, unless the graph is too large for it."""
_LONGEST_COUNTED = 1.0


class Explorer(Protocol):
    steps: int
    """The steps in one pass over the graph."""
    lacks_start: bool
    """Whether the first plan comes only with the first round, which is then taken however late it is."""

    @property
    def best(self) -> Plan: ...

    def explore(self, turn: int, effort: Effort, random: np.random.Generator) -> Any: ...

    def learn(self, outcomes: list[Any]) -> bool: ...


class Search:
    """A search that can be paused. An iteration is one round, in which every thread takes one turn."""

    def __init__(self, problem: Connectivity, run: Run) -> None:
        self._run = run
        self._explorer = _explorer(problem, run)
        self._rounds = 0
        self._pass_seconds = self._explorer.steps / STEPS_PER_SECOND
        self._spent = self._last_gain = 0.0
        """The planned lengths of the rounds so far, and of those up to the last better plan."""
        self._overrun = self._scoring = 0.0
        """By how much rounds have lately run over, and how long the plain evaluation takes."""
        self._offer_best()

    def advance(
        self, *, seconds: float = math.inf, until_stall: bool = False, until_below: float = -math.inf
    ) -> None:
        """Take rounds for about this many seconds, or until the search is over.

        If asked, it also pauses once it stalls, or once the objective is below a value.
        """
        run, end = self._run, self._spent + seconds
        run.stage = "searching"
        with ThreadPoolExecutor(run.threads) as threads:
            while self._spent < end and not self._is_over() and not (until_stall and self._has_stalled()):
                length, started = self._next_length(), run.elapsed()
                turns = range(self._rounds * run.threads, (self._rounds + 1) * run.threads)
                outcomes = list(threads.map(self._take_turn, turns, [length] * run.threads))
                self._rounds += 1
                self._spent += length
                if self._explorer.learn(outcomes) and self._offer_best():
                    self._last_gain = self._spent
                self._overrun = max(0.5 * self._overrun, run.elapsed() - started - length)
                if run.to_beat < until_below:
                    break

    def _offer_best(self) -> bool:
        started = self._run.elapsed()
        is_better = self._run.offer(self._explorer.best)
        self._scoring = self._run.elapsed() - started
        return is_better

    def _take_turn(self, turn: int, seconds: float) -> Any:
        effort = Effort(seconds, self._run, counted=self._run.iterations is not None)
        return self._explorer.explore(turn, effort, self._run.random(1 + turn))

    def _is_over(self) -> bool:
        run = self._run
        if run.iterations is not None:
            return run.stopped() or self._rounds >= run.iterations
        if not self._rounds and not run.proven and self._explorer.lacks_start:
            return False
        return self._time_left() <= 0 or (run.open_ended and self._has_stalled())

    def _has_stalled(self) -> bool:
        return self._spent - self._last_gain > max(0.15, 2e4 * self._pass_seconds, 1.5 * self._last_gain)

    def _time_left(self) -> float:
        """What remains, less the time to cross and evaluate the last plans."""
        return self._run.remaining() - self._scoring - min(self._overrun, 60 * self._pass_seconds)

    def _next_length(self) -> float:
        shortest = max(0.004, 40 * self._pass_seconds)
        length = shortest * _GROWTH ** min(self._rounds, 200)
        if self._run.iterations is not None:
            return min(length, max(shortest, _LONGEST_COUNTED))
        length = min(length, max(shortest, _LONGEST_SHARE * self._run.seconds, 2000 * self._pass_seconds))
        length, left = max(length, 4 * self._scoring), self._time_left()
        return max(left, 1e-3) if left < 1.6 * length else length


def search(problem: Connectivity, run: Run) -> None:
    """Annealing, recombination and separators, with no bound."""
    Instance(problem).settle_extremes(run)
    if not run.proven:
        Search(problem, run).advance()


def _explorer(problem: Connectivity, run: Run) -> Explorer:
    if problem.hops is not None:
        from weaklink.problems.connectivity.search.hops import HopSearch

        return HopSearch(problem, run)
    from weaklink.problems.connectivity.search.explorer import ComponentSearch

    return ComponentSearch(problem, run.starts, run.random())
