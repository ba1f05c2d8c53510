"""The default method: column generation for the proof, with annealing for the routes that it misses."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count

from weaklink.problems.congestion.annealing import Annealer
from weaklink.problems.congestion.corridor import Corridor, open_corridor
from weaklink.problems.congestion.exact import Prover
from weaklink.problems.congestion.game import Game
from weaklink.problems.congestion.problem import Congestion
from weaklink.problems.run import Run

_SEARCH_SHARE = 0.4
"""The share of the time that annealing gets when it has no thread of its own."""
_STALL_SECONDS = 10.0
_NODES_PER_ROUND = 20


def auto(problem: Congestion, run: Run) -> None:
    corridor = open_corridor(problem, run)
    if corridor is None:
        return
    game = Game(corridor, run)
    prover = Prover(corridor, game, run)
    searches = [_Search(corridor, game, prover, run, stream) for stream in range(max(1, run.threads - 1))]
    if run.iterations is not None:
        for round_number in range(1, run.iterations + 1):
            if run.stopped():
                return
            searches[0].cool()
            prover.step(run, nodes=_NODES_PER_ROUND * round_number)
    elif run.threads == 1:
        _take_turns(searches[0], prover, run)
    else:
        _work_side_by_side(searches, prover, run)


def _take_turns(search: "_Search", prover: Prover, run: Run) -> None:
    searched = 0.0
    while not run.stopped():
        started = run.elapsed()
        if searched <= _SEARCH_SHARE * started or prover.finished:
            search.cool()
            searched += run.elapsed() - started
        else:
            prover.step(run.share(1, at_most=max(1, started)))


def _work_side_by_side(searches: list["_Search"], prover: Prover, run: Run) -> None:
    with ThreadPoolExecutor(len(searches)) as pool:
        tasks = [pool.submit(search.keep_cooling) for search in searches]
        try:
            while not (run.stopped() or prover.finished):
                prover.step(run)
            for task in tasks:
                task.result()
        finally:
            run.stop()


class _Search:
    """Anneals the best known reply to the present weights, again and again."""

    def __init__(self, corridor: Corridor, game: Game, prover: Prover, run: Run, stream: int) -> None:
        self._game, self._prover, self._run = game, prover, run
        self._annealer = Annealer(corridor, run.random(1 + stream))
        self._coolings = count(1)
        self._progress = (0.0, 0.0), 0.0

    def keep_cooling(self) -> None:
        while not self._run.stopped():
            self.cool()

    def cool(self) -> None:
        number, weights = next(self._coolings), self._game.weights
        # Mostly short coolings, with ones 2, 4, 8 ... times as long in between, since no length suits all.
        slices = 4 * (number & -number)
        relaxed = self._prover.relaxed if number % 3 else None
        start = self._game.best_reply(weights)[0]
        self._game.add([self._annealer.improve(start, weights, relaxed, slices, self._run)])
