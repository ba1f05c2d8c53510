"""Runs a search on all threads, in rounds that grow, so that answers come early and go on improving."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

import numpy as np

from weaklink.plan import Plan
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND, Effort
from weaklink.problems.run import Run

_GROWTH = 1.3
_LONGEST_SHARE = 0.2
"""No round takes more of the time limit than this, unless the graph is too large for it."""
_LONGEST_COUNTED = 1.0


class Explorer(Protocol):
    steps: int
    """The steps in one pass over the graph."""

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
        self._spent = self._last_gain = self._overrun = 0.0
        run.offer(self._explorer.best)

    def advance(self, *, seconds: float = math.inf) -> None:
        """Take rounds until the search is over, or until they come to about this many seconds."""
        run, end = self._run, self._spent + seconds
        run.stage = "searching"
        with ThreadPoolExecutor(run.threads) as threads:
            while self._spent < end and not self._is_over():
                length, turns = (
                    self._next_length(),
                    range(self._rounds * run.threads, (self._rounds + 1) * run.threads),
                )
                started = run.elapsed()
                outcomes = list(threads.map(self._take_turn, turns, [length] * run.threads))
                self._rounds += 1
                self._spent += length
                if self._explorer.learn(outcomes) and run.offer(self._explorer.best):
                    self._last_gain = self._spent
                self._overrun = max(0.5 * self._overrun, run.elapsed() - started - length)

    def _take_turn(self, turn: int, seconds: float) -> Any:
        effort = Effort(seconds, self._run, counted=self._run.iterations is not None)
        return self._explorer.explore(turn, effort, self._run.random(1 + turn))

    def _is_over(self) -> bool:
        run = self._run
        if run.iterations is not None:
            return run.stopped() or self._rounds >= run.iterations
        patience = max(0.15, 2e4 * self._pass_seconds, 1.5 * self._last_gain)
        return self._time_left() <= 0 or (run.open_ended and self._spent - self._last_gain > patience)

    def _time_left(self) -> float:
        """What remains, less the time to cross and evaluate the last plans."""
        return self._run.remaining() - min(self._overrun, 60 * self._pass_seconds)

    def _next_length(self) -> float:
        shortest = max(0.004, 40 * self._pass_seconds)
        length = shortest * _GROWTH ** min(self._rounds, 200)
        if self._run.iterations is not None:
            return min(length, max(shortest, _LONGEST_COUNTED))
        length = min(length, max(shortest, _LONGEST_SHARE * self._run.seconds, 2000 * self._pass_seconds))
        left = self._time_left()
        return max(left, 1e-3) if left < 1.6 * length else length


def search(problem: Connectivity, run: Run) -> None:
    """Annealing, recombination and separators, with no bound."""
    if not settle_if_trivial(problem, run):
        Search(problem, run).advance()


def settle_if_trivial(problem: Connectivity, run: Run) -> bool:
    """Answer where there is nothing to choose, or the target is out of reach, and say whether that was so."""
    everything = Plan(
        nodes=np.flatnonzero(problem.node_costs < np.inf), edges=np.flatnonzero(problem.edge_costs < np.inf)
    )
    cheapest = min(problem.node_costs.min(initial=np.inf), problem.edge_costs.min(initial=np.inf))
    if problem.budget is not None:
        if not problem.allows(cheapest, 0.0):
            run.prove(problem.evaluate(Plan()))
    elif not run.offer(everything) and run.best is None:
        run.prove(np.inf)
    return run.proven


def _explorer(problem: Connectivity, run: Run) -> Explorer:
    if problem.hops is not None:
        from weaklink.problems.connectivity.search.hops import HopSearch

        return HopSearch(problem, run)
    from weaklink.problems.connectivity.search.portfolio import Portfolio

    return Portfolio(problem, list(run.starts), run.random())
