"""The way to spend a turn on a large, sparse graph: search shrunken ones, from coarse to fine."""

from functools import cached_property

import numpy as np

from weaklink.problems.connectivity.search.bisection import nearest_first
from weaklink.problems.connectivity.search.components import components
from weaklink.problems.connectivity.search.districts import Districts
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.portfolio import Portfolio
from weaklink.problems.connectivity.search.shrinking import Shrunken
from weaklink.problems.connectivity.search.turn import Turn

_FEWEST_VERTICES = 15_000
_WIDEST_FRONT = 0.06
"""A graph has small separators if no more than this share of it is at one distance from a vertex."""
_LEAST_CLUSTER = 25
_STEPS, _SUB_ROUNDS = 4, 6
"""A turn has time for about this many searches, each of this many rounds."""
_MOST_LATE = 2.5


def suits_zooming(landscape: Landscape) -> bool:
    """Whether the graph is large and sparse, and a plan leaves pieces that are many clusters wide."""
    graph = landscape.graph
    if landscape.size < _FEWEST_VERTICES or not landscape.removable.any():
        return False
    if _LEAST_CLUSTER * _clusters_needed(landscape) > graph.first_edge:
        return False
    label = components(graph, np.zeros(landscape.size, dtype=bool))[0]
    root = (label == np.bincount(label).argmax()).argmax()
    order, distance = nearest_first(graph, np.array([root]))
    fronts = np.bincount(distance[order[order < graph.first_edge]])
    return bool(fronts.max() <= _WIDEST_FRONT * fronts.sum())


def _clusters_needed(landscape: Landscape) -> float:
    goal, total = landscape.goal, float(landscape.graph.weight.sum())
    if goal.has_budget:
        return goal.limit / goal.unit
    return 8 * total / max(goal.free_size, 2 * goal.limit / max(total, 1), 1)


class Zoom:
    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self._graph = landscape, landscape.graph
        self._districts = Districts(landscape)

    def __call__(self, turn: Turn) -> list[Candidate]:
        """Search in turn among the borders of clusters, and among the surroundings of the best plans."""
        landscape, pool, effort, random = turn
        made = [plan for plan in pool[:4] if 0 < _LEAST_CLUSTER * plan.removed.sum() < landscape.size]
        is_coarse, borders = not made or random.random() < 0.7, None
        while True:
            starts = [plan.removed for plan in made]
            if not is_coarse:
                opened = self._near(turn, made[: random.choice([1, 3])])
            elif borders is None:
                partings = self._partings(turn)
                opened = borders = self._districts.borders(partings)
                starts += self._districts.enclosures(partings)
            else:
                opened = borders
            made, is_coarse = self._search(turn, opened, starts, effort.seconds / _STEPS), not is_coarse
            # A plan among borders is rough until it has been refined, which is worth running late for.
            if effort.used() >= (1 if is_coarse else _MOST_LATE) or effort.cancelled:
                return [landscape.score(plan.removed, plan.price) for plan in made]

    def _search(
        self, turn: Turn, opened: np.ndarray, starts: list[np.ndarray], seconds: float
    ) -> list[Candidate]:
        """The best few plans, best first, that a search of these vertices and of the starts' own finds."""
        landscape, _, effort, random = turn
        opened = np.logical_or.reduce([opened, *starts]) & landscape.removable
        shrunken = Shrunken(self._graph, opened, random)
        small = Landscape(landscape.problem, shrunken.graph, landscape.scale)
        portfolio = Portfolio(small, list(map(shrunken.reduce, starts)), random)
        effort.spend(6 * landscape.steps + 100 * small.steps)
        for number in range(_SUB_ROUNDS):
            if not effort.cancelled:
                portfolio.learn([portfolio.explore(number, effort.part(seconds / _SUB_ROUNDS), random)])
        return [plan._replace(removed=shrunken.expand(plan.removed)) for plan in portfolio.pool[:3]]

    def _partings(self, turn: Turn) -> list[np.ndarray]:
        """Districts of three sizes."""
        count = max(turn.between(200, 1000), _clusters_needed(self._landscape))
        turn.effort.spend(25 * self._landscape.steps)
        return self._districts.partings([max(share * count, 4) for share in (1, 0.1, 0.01)], turn.random)

    def _near(self, turn: Turn, plans: list[Candidate]) -> np.ndarray:
        """Marks the vertices nearest to the plans' own, and farther out, those where chains meet."""
        removed = np.flatnonzero(np.logical_or.reduce([plan.removed for plan in plans]))
        order = nearest_first(self._graph, removed)[0]
        order = order[self._landscape.removable[order]]
        count = int(max(turn.between(500, 3000), min(turn.between(6, 20) * len(removed), len(order) / 8)))
        opened = np.zeros(self._landscape.size, dtype=bool)
        opened[order[: count // 2]] = opened[order[self._is_fork[order]][:count]] = True
        turn.effort.spend(3 * self._landscape.steps)
        return opened

    @cached_property
    def _is_fork(self) -> np.ndarray:
        """Marks the nodes with more than two links, and the edges at those."""
        graph = self._graph
        is_fork = graph.middle - graph.start[:-1] > 2
        is_fork[graph.first_edge :] = is_fork[self._districts.ends].any(axis=0)
        return is_fork
