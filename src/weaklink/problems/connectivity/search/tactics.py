"""The things that a thread can spend one round of the search on."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.problems.connectivity.search.annealing import Schedule, anneal, loosened
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND, Effort
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.separators import Separators

_METIS_PASSES = 60
"""About what METIS takes, in passes over the graph."""
_POLISH_STEPS = 5000
"""For each removed vertex, to settle a plan after it was cut anew."""
_MOST_HEALINGS = 6


class Turn(NamedTuple):
    """What one thread has for one round."""

    pool: list[Candidate]
    """Good plans, the best first."""
    effort: Effort
    random: np.random.Generator


class Tactics:
    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self._separators = Separators(landscape)

    def afresh(self, turn: Turn) -> Candidate:
        """Anneal a new plan, made greedily or from a METIS partition, for a layout unlike the pool's."""
        landscape, (pool, effort, random) = self._landscape, turn
        surplus = random.choice([0.0, 0.15, 0.3, 0.5, 0.9])
        removed = landscape.elements.removable
        metis_steps = _METIS_PASSES * landscape.steps
        if random.random() < 0.6 and metis_steps < effort.seconds * STEPS_PER_SECOND / 2:
            pieces = landscape.graph.weight.sum() / max(pool[0].largest, 1)
            removed = self._separators.partition(max(2, round(pieces * _between(random, 0.7, 4))), random)
            effort.spend(metis_steps)
        start = landscape.score(
            restore_greedily(landscape.graph, loosened(landscape.goal, surplus), removed, random)
        )
        schedule = Schedule(_between(random, 0.18, 0.7), self._reach(turn), surplus)
        return anneal(landscape, start, schedule, effort.part(effort.left()), random)

    def reheat(self, turn: Turn) -> Candidate:
        """Warm a plan of the pool until its details melt, and cool it again."""
        pool, effort, random = turn
        schedule = Schedule(
            _between(random, 0.12, 0.45), self._reach(turn), random.choice([0.0, 0.0, 0.0, 0.1, 0.3])
        )
        return anneal(self._landscape, pool[int(len(pool) * random.random() ** 4)], schedule, effort, random)

    def recut(self, turn: Turn) -> Candidate:
        """Walk from plan to plan by healing separators and cutting new ones."""
        landscape, (pool, effort, random) = self._landscape, turn
        best = current = pool[int(len(pool) * random.random() ** 3)]
        if random.random() < 0.25 or not best.rank[0] == 0 < best.cost:
            best = current = self._recut(np.zeros_like(best.removed), 0.0, None, turn)
        while effort.used() < 1:
            removed, overdraft = current.removed, 0.0
            for _ in range(random.choice([0, 1, 1, 2, 2, 3, 5])):
                removed = self._separators.heal(removed, random)
                effort.spend(landscape.steps)
            if removed is current.removed or random.random() < 0.3:
                overdraft = max(0.3 * current.cost, 2 * landscape.goal.unit) * random.random()
            found = self._recut(removed, overdraft, current.price, turn)
            tolerance = 0.25 * landscape.goal.unit * (1 - effort.used()) * random.exponential()
            if found.rank <= current.rank or (
                not found.rank[0] and landscape.loss(found, current) < tolerance
            ):
                current = found
            best = min(best, found, key=lambda candidate: candidate.rank)
        return best

    def _recut(self, removed: np.ndarray, overdraft: float, price: float | None, turn: Turn) -> Candidate:
        landscape, (_, effort, random) = self._landscape, turn
        removed = self._separators.cut(removed, overdraft, effort, random)
        for _ in range(_MOST_HEALINGS if overdraft and price else 0):
            cut = removed
            if not landscape.overspends(cut):
                break
            removed = self._separators.heal(cut, random, below=2 * (price or 0))
            effort.spend(2 * landscape.steps)
            if removed is cut:
                break
        rough = landscape.score(restore_greedily(landscape.graph, landscape.goal, removed, random), price)
        steps = _POLISH_STEPS * (np.count_nonzero(removed) + 5) + 10 * landscape.steps
        polish = effort.part(min(steps / STEPS_PER_SECOND, effort.seconds / 2))
        polished = anneal(landscape, rough, Schedule(0.12, 200), polish, random)
        return min(rough, polished, key=lambda candidate: candidate.rank)

    def _reach(self, turn: Turn) -> int:
        """Far enough to enclose a typical piece of the best plan, and no farther than pays."""
        graph = self._landscape.graph
        vertices = min(max(turn.pool[0].piece, 10), 60) * _between(turn.random, 0.8, 3)
        return int(vertices * len(graph.neighbour) / graph.first_edge)


def _between(random: np.random.Generator, low: float, high: float) -> float:
    """A random number, even on a logarithmic scale."""
    return math.exp(random.uniform(math.log(low), math.log(high)))
