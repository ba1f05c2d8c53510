"""The default method: column generation for the proof, and annealing for the routes that it misses."""

import math
from concurrent.futures import ThreadPoolExecutor

from weaklink.engines.clock import Clock
from weaklink.posing.patience import Patience
from weaklink.posing.run import Run
from weaklink.problems.congestion.annealing import Annealer
from weaklink.problems.congestion.corridor import Corridor, open_corridor
from weaklink.problems.congestion.exact import Prover
from weaklink.problems.congestion.game import Game
from weaklink.problems.congestion.problem import Congestion

_SEARCH_SHARE_ACYCLIC, _SEARCH_SHARE_CYCLIC = 0.1, 0.5
"""Annealing's share of a single thread. Without cycles, rounding the relaxation does nearly as well."""
_SLICES_PER_ROUND = 20
_NODES_PER_ROUND = 20


def auto(problem: Congestion, run: Run) -> None:
    """The best mixture and the best bound that the limits allow."""
    corridor = open_corridor(problem, run)
    if corridor is None:
        return
    game = Game(corridor, run)
    prover = Prover(corridor, game, run)
    searches = [_Search(corridor, game, prover, run, stream) for stream in range(max(1, run.threads - 1))]
    if run.iterations is not None:
        _count_rounds(searches[0], prover, run, run.iterations)
    elif run.threads == 1:
        share = _SEARCH_SHARE_ACYCLIC if corridor.acyclic else _SEARCH_SHARE_CYCLIC
        _take_turns(searches[0], prover, run, share)
    else:
        _work_side_by_side(searches, prover, run)


class _Search:
    """Anneals the best known reply to the present weights, again and again, ever more slowly."""

    def __init__(self, corridor: Corridor, game: Game, prover: Prover, run: Run, stream: int) -> None:
        self._game, self._prover, self._run = game, prover, run
        self._annealer = Annealer(corridor, run.random(1 + stream))
        self._coolings = 0
        self._slices, self._most_slices = 3.0, max(50, corridor.size)
        # A mixture takes many routes, so there a length that still works is kept.
        self._growth_after_success = 2 if corridor.scenario_count == 1 else 1.1
        self._patience = Patience(run)

    def cool(self, slices: int, clock: Clock) -> bool:
        """Anneal once, and say whether that helped."""
        self._coolings += 1
        weights = self._game.weights
        start = self._game.best_reply(weights)[0]
        relaxed = self._prover.relaxed if self._coolings % 3 else None
        return self._game.add(self._annealer.cool(start, weights, relaxed, slices, clock))

    def take_turn(self) -> None:
        helped = self.cool(round(self._slices), self._run.share(0.9))
        self._slices = min(self._slices * (self._growth_after_success if helped else 1.5), self._most_slices)
        if self._patience.stopped():
            self._run.stop()

    def keep_going(self) -> None:
        while not self._run.stopped():
            self.take_turn()


def _count_rounds(search: _Search, prover: Prover, run: Run, rounds: int) -> None:
    """Work that is measured in moves and nodes, never in seconds, so that it can be repeated."""
    for number in range(1, rounds + 1):
        if run.stopped():
            return
        if not prover.finished:
            prover.step(run, nodes=_NODES_PER_ROUND * number)
        search.cool(min(2 * number, _SLICES_PER_ROUND), Clock(parent=run))


def _take_turns(search: _Search, prover: Prover, run: Run, share: float) -> None:
    searched = 0.0
    while not run.stopped():
        started = run.elapsed()
        if searched <= share * started or prover.finished:
            search.take_turn()
            searched += run.elapsed() - started
        else:
            # Branching may never end, while a relaxation that is cut short proves nothing.
            prover.step(run.share(0.7, at_most=max(1, started) if prover.branching else math.inf))


def _work_side_by_side(searches: list[_Search], prover: Prover, run: Run) -> None:
    with ThreadPoolExecutor(len(searches)) as pool:
        tasks = [pool.submit(search.keep_going) for search in searches]
        try:
            while not (run.stopped() or prover.finished):
                prover.step(run)
            for task in tasks:
                task.result()
        finally:
            run.stop()
