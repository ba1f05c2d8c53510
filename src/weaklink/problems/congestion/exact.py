"""Column generation: the game asks for a better route, and the program finds one or proves there is none."""

import math
from collections import defaultdict

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.posing.run import Run
from weaklink.problems.congestion.corridor import Arcs, Corridor, open_corridor
from weaklink.problems.congestion.cuts import TRACE, Point
from weaklink.problems.congestion.game import Game
from weaklink.problems.congestion.problem import Congestion
from weaklink.problems.congestion.program import Program

_ROUTES_DRAWN = 8
_PATIENCE = 8
"""Branching takes over after this many rounds of cuts that gain next to nothing."""
_FINAL_GAP = Congestion.precision / 10
_ANY_NUMBER = 2**31 - 1


def exact(problem: Congestion, run: Run) -> None:
    """Prove the best route or mixture, on any network."""
    corridor = open_corridor(problem, run)
    if corridor is None:
        return
    prover = Prover(corridor, Game(corridor, run), run)
    while not (run.stopped() or prover.finished):
        prover.step(run)


class Prover:
    """Closes the gap in steps. It branches only when the relaxation yields no more cuts or routes."""

    def __init__(self, corridor: Corridor, game: Game, run: Run) -> None:
        self._corridor, self._game, self._run = corridor, game, run
        self._program = Program(corridor, run.prove)
        self._random = run.random()
        self._patience, self._lowest = _PATIENCE, math.inf
        self._gap = math.inf
        self.relaxed: np.ndarray | None = None
        """How much of each arc the last relaxation took."""
        self.finished = False
        """Whether nothing is left to try, which without a proof means that rounding is in the way."""

    @property
    def branching(self) -> bool:
        return not self._patience

    def step(self, clock: Clock, *, nodes: int = _ANY_NUMBER) -> None:
        """Do one round of cuts, or branch once, on at most so many nodes."""
        if self.branching:
            self._branch(clock, nodes)
        else:
            self._cut(clock)

    def _cut(self, clock: Clock) -> None:
        self._run.stage = "tightening the relaxation"
        weights = self._game.weights
        point = self._program.relax(weights, clock)
        if point is None:
            # Where HiGHS gave up on the relaxation, it may yet solve the program that it presolves.
            self._patience = self._patience if clock.stopped() else 0
            return
        self.relaxed = point.taken
        helped = self._round(point)
        tightened = self._program.tighten(point, self._run)
        # Annealing on another thread may have moved the weights meanwhile.
        if helped or not np.array_equal(weights, self._game.weights):
            self._patience, self._lowest = _PATIENCE, math.inf
        elif not tightened:
            self._patience = 0
        elif self._program.value < 0.999 * self._lowest:
            self._patience, self._lowest = _PATIENCE, self._program.value
        else:
            self._patience -= 1

    def _branch(self, clock: Clock, nodes: int) -> None:
        run, game, weights = self._run, self._game, self._game.weights
        run.stage = "branching"
        start, value = game.best_reply(weights)
        # Loops and new weights make most programs obsolete, so each is solved only somewhat past the last.
        open_gap = 1 - value / run.bound if run.bound else 1.0
        gap = max(min(open_gap, self._gap) / 4, _FINAL_GAP)
        unsettled = self._program.branch(weights, start, clock, gap=gap, nodes=nodes, found=self._round)
        if unsettled or game.best_reply(weights)[1] > value or not np.array_equal(weights, game.weights):
            self._patience, self._lowest = _PATIENCE, math.inf
        else:
            self._gap, self.finished = gap, gap == _FINAL_GAP

    def _round(self, point: Point) -> bool:
        return self._game.add(
            [_draw_route(self._corridor, point, self._random) for _ in range(_ROUTES_DRAWN)]
        )


def _draw_route(corridor: Corridor, point: Point, random: np.random.Generator) -> Arcs:
    """A depth-first walk along a solution, which tries each arc first as often as the solution takes it."""
    arcs = np.flatnonzero(point.taken > TRACE)
    arcs = arcs[np.argsort(point.taken[arcs] / random.exponential(size=len(arcs)))]
    untried = defaultdict(list)
    for arc in arcs.tolist():
        untried[int(corridor.tail[arc])].append((arc, int(corridor.head[arc])))
    walk, seen = [(-1, 0)], {0}
    while (node := walk[-1][1]) != corridor.sink:
        if not untried[node]:
            walk.pop()
        elif (step := untried[node].pop())[1] not in seen:
            walk.append(step)
            seen.add(step[1])
    return tuple(arc for arc, _ in walk[1:])
