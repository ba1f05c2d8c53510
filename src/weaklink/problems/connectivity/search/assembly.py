"""The way to spend a turn on making plans from the pieces that many earlier ones left."""

import math
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from weaklink.problems.connectivity.search.annealing import Schedule, anneal
from weaklink.problems.connectivity.search.cliques import clique_cover
from weaklink.problems.connectivity.search.components import REMOVED, components
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND
from weaklink.problems.connectivity.search.graph import as_matrix
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.packing import Packing
from weaklink.problems.connectivity.search.recombination import recombine
from weaklink.problems.connectivity.search.turn import MOST_MADE, Turn

_FEWEST_PLANS, _MOST_PLANS = 12, 200
_MOST_VERTICES = 3_000_000
"""Over all plans that are kept."""
_MOST_PIECES = 2500
_MOST_REMOVALS = 5000
"""Beyond this, one program can take in too little of the network to pay."""
_POLISHES = 3


class Assembler:
    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self._plans: list[Candidate] = []
        """The best distinct plans so far, best first. Unlike the pool's, they may be much alike."""

    def remember(self, plans: list[Candidate]) -> None:
        distinct = {plan.removed.tobytes(): plan for plan in self._plans + plans}
        most = min(_MOST_PLANS, _MOST_VERTICES // self._landscape.size)
        self._plans = sorted(distinct.values(), key=lambda each: each.rank)[:most]

    def suits(self, best: Candidate) -> bool:
        """Whether there are plans enough, and they leave many pieces."""
        graph = self._landscape.graph
        if graph.directed or len(self._plans) < _FEWEST_PLANS or best.removed.sum() > _MOST_REMOVALS:
            return False
        return best.load > 0 and 8 * best.largest < graph.weight.sum()

    def assemble(self, turn: Turn) -> list[Candidate]:
        """Pack pieces again and again, and anneal each outcome a little, for new pieces that fit it."""
        landscape, pool, effort, random = turn
        best, made = pool[0], list[Candidate]()
        while effort.used() < 1:
            parents = [best, *made[-4 * _POLISHES :], *self._draw(turn)]
            pieces = self._nearby(turn, *self._pieces(turn, parents))
            packing = Packing(turn, pieces, self._cliques, best)
            found = [plan for plan in (packing.dive(0.0), packing.dive(0.7)) if plan is not None]
            start = min(found, key=lambda each: each.rank, default=best)
            for _ in range(_POLISHES):
                seconds = min(effort.left(), turn.between(100, 600) * landscape.steps / STEPS_PER_SECOND)
                schedule = Schedule(turn.between(0.05, 0.2), turn.reach())
                made.append(anneal(landscape, start, schedule, effort.part(seconds), random))
            for plan in found + made[-_POLISHES:]:
                best = min(best, recombine(landscape, plan, best), key=lambda each: each.rank)
                effort.spend(20 * landscape.steps)
            del made[:-MOST_MADE]
        return [best, *made]

    def _draw(self, turn: Turn) -> list[Candidate]:
        """A few or many of the plans. The better ones are the likelier."""
        count = len(self._plans)
        order = np.argsort(np.arange(1, count + 1) * turn.random.exponential(size=count))
        return [self._plans[index] for index in order[: int(1.3 * turn.between(min(10, count), count))]]

    def _pieces(self, turn: Turn, parents: list[Candidate]) -> tuple[sparse.csc_array, np.ndarray]:
        """A column for each distinct piece, and which of them are the first parent's."""
        graph, size = self._landscape.graph, self._landscape.size
        labels = np.array([components(graph, parent.removed)[0] for parent in parents], dtype=np.int64)
        counts, kept = labels.max(axis=1) + 1, labels != REMOVED
        vertex, piece = np.nonzero(kept)[1], (labels + (np.cumsum(counts) - counts)[:, None])[kept]
        # Equal pieces have equal sums of random numbers.
        marks = np.bincount(piece, turn.random.random(size)[vertex], counts.sum())
        distinct = np.unique(marks, return_index=True)[1]
        distinct = distinct[marks[distinct] > 0]
        pieces = sparse.csc_array((np.ones(len(piece), np.float32), (vertex, piece)), (size, len(marks)))
        turn.effort.spend(8 * len(parents) * self._landscape.steps)
        return pieces[:, distinct], distinct < counts[0]

    def _nearby(self, turn: Turn, pieces: sparse.csc_array, is_own: np.ndarray) -> sparse.csc_array:
        """The own pieces and, of the rest, as many as time allows around one of them."""
        size, starts = self._landscape.size, pieces.indptr[:-1]
        centre = pieces.indices[turn.random.choice(starts if is_own.all() else starts[~is_own])]
        near = breadth_first_order(as_matrix(self._landscape.graph), centre, return_predecessors=False)
        distance = np.full(size, size)
        distance[near] = np.arange(len(near))
        farness = np.where(is_own, -1, np.minimum.reduceat(distance[pieces.indices], starts))
        others = turn.between(0.3, 1) * _MOST_PIECES * math.sqrt(min(1, turn.effort.seconds))
        return pieces[:, np.argsort(farness, kind="stable")[: int(is_own.sum() + others)]]

    @cached_property
    def _cliques(self) -> sparse.csr_array:
        return clique_cover(self._landscape.graph)
