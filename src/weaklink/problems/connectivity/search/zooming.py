"""The way to spend a turn on a large, sparse graph: search shrunken ones, from coarse to fine."""

from functools import cached_property

import numpy as np
from scipy import sparse

from weaklink.engines.clusters import Clusters
from weaklink.problems.connectivity.search.bisection import cover, nearest_first
from weaklink.problems.connectivity.search.components import components
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.portfolio import Portfolio
from weaklink.problems.connectivity.search.shrinking import Shrunken
from weaklink.problems.connectivity.search.turn import Turn

_FEWEST_VERTICES = 15_000
_WIDEST_FRONT = 0.06
"""A graph has small separators if no more than this share of it is at one distance from a vertex."""
_LEAST_CLUSTER = 25
_DEAREST_LINK = 20
"""For clustering, a link that can't be cut costs as much as this many typical ones."""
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

    def __call__(self, turn: Turn) -> list[Candidate]:
        """Search in turn among the borders of clusters, and among the surroundings of the best plans."""
        landscape, pool, effort, random = turn
        made = [plan for plan in pool[:4] if 0 < _LEAST_CLUSTER * plan.removed.sum() < landscape.size]
        is_coarse, borders = not made or random.random() < 0.7, None
        while True:
            if is_coarse:
                opened = borders = self._borders(turn) if borders is None else borders
            else:
                opened = self._near(turn, made[: random.choice([1, 3])])
            made, is_coarse = self._search(turn, opened, made, effort.seconds / _STEPS), not is_coarse
            # A plan among borders is rough until it has been refined, which is worth running late for.
            if effort.used() >= (1 if is_coarse else _MOST_LATE) or effort.cancelled:
                return [landscape.score(plan.removed, plan.price) for plan in made]

    def _search(
        self, turn: Turn, opened: np.ndarray, plans: list[Candidate], seconds: float
    ) -> list[Candidate]:
        """The best few plans, best first, that a search of these vertices and of the plans' own finds."""
        landscape, _, effort, random = turn
        opened = np.logical_or.reduce([opened, *(plan.removed for plan in plans)]) & landscape.removable
        shrunken = Shrunken(self._graph, opened, random)
        small = Landscape(landscape.problem, shrunken.graph, landscape.scale)
        portfolio = Portfolio(small, [shrunken.reduce(plan.removed) for plan in plans], random)
        effort.spend(6 * landscape.steps + 100 * small.steps)
        for number in range(_SUB_ROUNDS):
            if not effort.cancelled:
                portfolio.learn([portfolio.explore(number, effort.part(seconds / _SUB_ROUNDS), random)])
        return [plan._replace(removed=shrunken.expand(plan.removed)) for plan in portfolio.pool[:3]]

    def _borders(self, turn: Turn) -> np.ndarray:
        """Marks vertices that part the clusters of several sizes."""
        graph, (links, tail, head, through) = self._graph, self._links
        size = (1 + graph.weight[: graph.first_edge] / graph.grain) / 2
        clusters = Clusters(links, size, turn.random)
        opened = np.zeros(self._landscape.size, dtype=bool)
        count = max(turn.between(200, 1000), _clusters_needed(self._landscape))
        for share in 1, 0.1, 0.01:
            cluster = clusters.at_least(max(share * count, 4))
            crossing = np.flatnonzero(cluster[tail] != cluster[head])
            opened[through[crossing][through[crossing] >= 0]] = True
            crossing = crossing[through[crossing] < 0]
            opened[cover(graph, tail[crossing], head[crossing])] = True
        turn.effort.spend(25 * self._landscape.steps)
        return opened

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
        is_fork[graph.first_edge :] = is_fork[self._ends].any(axis=0)
        return is_fork

    @cached_property
    def _ends(self) -> np.ndarray:
        return (
            self._graph.neighbour.view(np.int32)[self._graph.start[self._graph.first_edge] :].reshape(-1, 2).T
        )

    @cached_property
    def _links(self) -> tuple[sparse.csr_array, np.ndarray, np.ndarray, np.ndarray]:
        """What it costs to cut between two nodes; and each link's ends, and its vertex or -1."""
        graph, nodes = self._graph, self._graph.first_edge
        tail = np.repeat(np.arange(nodes, dtype=np.int32), np.diff(graph.start[: nodes + 1]))
        head = graph.neighbour.view(np.int32)[: len(tail)]
        is_direct = (tail < head) & (head < nodes)
        tail, head = tail[is_direct], head[is_direct]
        price = np.append(np.minimum(graph.cost[tail], graph.cost[head]), graph.cost[nodes:])
        through = np.append(np.full(len(tail), -1), np.arange(nodes, len(graph.cost)))
        tail, head = np.append(tail, self._ends[0]), np.append(head, self._ends[1])
        price = np.clip(price / self._landscape.goal.unit, 1e-3, _DEAREST_LINK)
        one_way = sparse.csr_array((price, (tail, head)), shape=(nodes, nodes))
        return sparse.csr_array(one_way + one_way.T), tail, head, through
