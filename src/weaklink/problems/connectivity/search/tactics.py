"""The things that a thread can spend one round of the search on."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.problems.connectivity.search.annealing import Schedule, anneal, loosened
from weaklink.problems.connectivity.search.bisection import METIS_PASSES
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND, Effort
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.pool import pooled
from weaklink.problems.connectivity.search.recombination import recombine
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.separators import Separators

_POLISH_STEPS = 5000
"""For each removed vertex, to settle a plan after it was cut anew."""
_MOST_HEALINGS = 6


class Turn(NamedTuple):
    """What one thread has for one round."""

    pool: list[Candidate]
    """Good plans, the best first."""
    effort: Effort
    random: np.random.Generator
    has_cut: bool
    """Whether the search has tried separators before."""


class Tactics:
    """Each tactic returns the plans that it made, the best first."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape = landscape
        self._separators = Separators(landscape)

    def swap(self, removed: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
        """Remove the `count` best vertices, then put back those that do least. Undirected graphs only."""
        graph, goal = self._landscape.graph, self._landscape.goal
        return restore_greedily(
            graph, goal, self._landscape.elements.with_best_removals(removed, goal.free_size, count), random
        )

    def afresh(self, turn: Turn) -> list[Candidate]:
        """Anneal a new plan, made greedily or from a METIS partition, for a layout unlike the pool's."""
        landscape, (pool, effort, random, _) = self._landscape, turn
        surplus = random.choice([0.0, 0.15, 0.3, 0.5, 0.9])
        removed = landscape.elements.removable
        metis_steps = METIS_PASSES * landscape.steps
        if random.random() < 0.6 and metis_steps < effort.seconds * STEPS_PER_SECOND * 1.5:
            pieces = landscape.graph.weight.sum() / max(pool[0].largest, 1)
            removed = self._separators.partition(max(2, round(pieces * _between(random, 0.7, 4))), random)
            effort.spend(metis_steps)
        start = landscape.score(
            restore_greedily(landscape.graph, loosened(landscape.goal, surplus), removed, random)
        )
        schedule = Schedule(_between(random, 0.18, 0.7), self._reach(turn), surplus)
        return [anneal(landscape, start, schedule, effort.part(effort.left()), random)]

    def reheat(self, turn: Turn) -> list[Candidate]:
        """Warm a plan of the pool until its details melt, and cool it again."""
        effort, random = turn.effort, turn.random
        schedule = Schedule(
            _between(random, 0.12, 0.45), self._reach(turn), random.choice([0.0, 0.0, 0.0, 0.1, 0.3])
        )
        return [anneal(self._landscape, self._pick(turn), schedule, effort, random)]

    def breed(self, turn: Turn) -> list[Candidate]:
        """Many short anneals, most from the removals of two plans together, each crossed with a third."""
        landscape, (pool, effort, random, _) = self._landscape, turn
        price = pool[0].price
        # A pool of its own is free of the layout that the main one has settled on.
        pool = pool if random.random() < 0.65 else []
        while effort.used() < 1 or not pool:
            parents = [pool[index] for index in random.permutation(len(pool))[:3]]
            is_new = len(pool) < 6 or random.random() < 0.2
            removed = landscape.elements.removable if is_new else parents[0].removed | parents[1].removed
            schedule = Schedule(
                _between(random, 0.08, 0.2), self._reach(turn), random.choice([0.0, 0.1, 0.2])
            )
            removed = restore_greedily(
                landscape.graph, loosened(landscape.goal, schedule.surplus), removed, random
            )
            seconds = min(effort.left(), _between(random, 300, 2000) * landscape.steps / STEPS_PER_SECOND)
            found = anneal(landscape, landscape.score(removed, price), schedule, effort.part(seconds), random)
            pool = pooled(pool, found, *(recombine(landscape, found, mate) for mate in parents[-1:]))
            effort.spend(20 * landscape.steps)
        return pool

    def recut(self, turn: Turn) -> list[Candidate]:
        """Walk from plan to plan by changing whole separators."""
        landscape, effort, random = self._landscape, turn.effort, turn.random
        best = current = self._pick(turn)
        if not turn.has_cut or random.random() < 0.2:
            removed = self._separators.cut(np.zeros_like(best.removed), 0.0, effort, random)
            best = current = self._settle(removed, None, turn)
        while effort.used() < 1:
            found = self._settle(self._change_separators(current, turn), current, turn)
            tolerance = 0.25 * landscape.goal.unit * (1 - effort.used()) * random.exponential()
            if found.rank <= current.rank or (
                not found.rank[0] and landscape.loss(found, current) < tolerance
            ):
                current = found
            best = min(best, found, key=lambda candidate: candidate.rank)
        return [best]

    def _change_separators(self, plan: Candidate, turn: Turn) -> np.ndarray:
        landscape, separators, effort, random = self._landscape, self._separators, turn.effort, turn.random
        removed = plan.removed
        if not landscape.graph.directed and random.random() < 0.15:
            for _ in range(random.integers(1, 4)):
                removed = self.swap(removed, int(_between(random, 1, 2.0 + removed.sum())), random)
                effort.spend(6 * landscape.steps)
            return removed
        if random.random() < 0.3:
            return separators.cut(separators.straighten(removed, effort, random), 0.0, effort, random)
        for _ in range(random.choice([0, 1, 1, 2, 2, 3, 5])):
            removed = separators.heal(removed, random)
            effort.spend(landscape.steps)
        if removed is not plan.removed and random.random() < 0.7:
            return separators.cut(removed, 0.0, effort, random)
        # Cut on credit, and pay it back with whatever then does least.
        removed = separators.cut(
            removed, max(0.3 * plan.cost, 2 * landscape.goal.unit) * random.random(), effort, random
        )
        for _ in range(_MOST_HEALINGS):
            effort.spend(2 * landscape.steps)
            healed = (
                separators.heal_weakest(removed, 2 * plan.price, random)
                if landscape.overspends(removed)
                else removed
            )
            if healed is removed:
                break
            removed = healed
        return separators.cut(removed, 0.0, effort, random)

    def _settle(self, removed: np.ndarray, rival: Candidate | None, turn: Turn) -> Candidate:
        """Bring a mask to the limit and, unless it is far behind its rival, polish it."""
        landscape, effort, random = self._landscape, turn.effort, turn.random
        restored = restore_greedily(landscape.graph, landscape.goal, removed, random)
        rough = landscape.score(restored, rival and rival.price)
        effort.spend(3 * landscape.steps)
        if rival and landscape.loss(rough, rival) > 0.1 * rival.cost + 2 * landscape.goal.unit:
            return rough
        steps = _POLISH_STEPS * (np.count_nonzero(removed) + 5) + 3 * landscape.steps
        polish = effort.part(min(steps / STEPS_PER_SECOND, effort.seconds / 2))
        polished = anneal(landscape, rough, Schedule(0.12, self._reach(turn)), polish, random)
        return min(rough, polished, key=lambda candidate: candidate.rank)

    def _pick(self, turn: Turn) -> Candidate:
        """The best plan or, at times, one that is not far behind it."""
        best = turn.pool[0]
        margin = 0.05 * best.cost + 2 * self._landscape.goal.unit
        close = [each for each in turn.pool if self._landscape.loss(each, best) <= margin]
        return close[int(len(close) * turn.random.random() ** 3)]

    def _reach(self, turn: Turn) -> int:
        """Far enough to enclose a typical piece of the best plan, and no farther than pays.

        In a directed graph, large pieces come off in a cascade of small ones.
        """
        graph = self._landscape.graph
        if graph.directed:
            return int(_between(turn.random, 3, 60))
        vertices = min(max(turn.pool[0].piece, 10), 60) * _between(turn.random, 0.8, 3)
        return int(vertices * len(graph.neighbour) / graph.first_edge)


def _between(random: np.random.Generator, low: float, high: float) -> float:
    """A random number, even on a logarithmic scale."""
    return math.exp(random.uniform(math.log(low), math.log(high)))
