"""Clusters of a sparse graph's nodes, whose borders are where its cheap cuts lie."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import sparse

from weaklink.engines.clusters import Clusters
from weaklink.problems.connectivity.search.bisection import cover
from weaklink.problems.connectivity.search.landscape import Landscape

_DEAREST_LINK = 20
"""For clustering, a link that can't be cut costs as much as this many typical ones."""


class Districts:
    """A parting gives each node's district."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self._graph = landscape, landscape.graph
        graph, nodes = self._graph, self._graph.first_edge
        neighbour = graph.neighbour.view(np.int32)
        self.ends = neighbour[graph.start[nodes] :].reshape(-1, 2).T
        """The two ends of each vertex that stands for an edge."""
        tail = np.repeat(np.arange(nodes, dtype=np.int32), np.diff(graph.start[: nodes + 1]))
        head = neighbour[: len(tail)]
        is_direct = (tail < head) & (head < nodes)
        tail, head = tail[is_direct], head[is_direct]
        price = np.append(np.minimum(graph.cost[tail], graph.cost[head]), graph.cost[nodes:])
        self._price = np.clip(price / landscape.goal.unit, 1e-3, _DEAREST_LINK)
        self._through = np.append(np.full(len(tail), -1), np.arange(nodes, len(graph.cost)))
        """Each link's own vertex, or -1."""
        self._tail, self._head = np.append(tail, self.ends[0]), np.append(head, self.ends[1])
        one_way = sparse.csr_array((self._price, (self._tail, self._head)), shape=(nodes, nodes))
        self._links = sparse.csr_array(one_way + one_way.T)

    def partings(self, counts: Iterable[float], random: np.random.Generator) -> list[np.ndarray]:
        """For each count, a parting into at least that many districts."""
        graph = self._graph
        clusters = Clusters(self._links, (1 + graph.weight[: graph.first_edge] / graph.grain) / 2, random)
        return [clusters.at_least(count) for count in counts]

    def borders(self, partings: list[np.ndarray]) -> np.ndarray:
        """Marks vertices that part all the districts."""
        return np.logical_or.reduce([self._cutting(self._crossing(parting)) for parting in partings])

    def enclosures(self, partings: list[np.ndarray]) -> Iterator[np.ndarray]:
        """For each parting, the border of the district that is best to cut off within the budget, if any.

        Where the budget affords no balanced cut, the best plan is often like that, and hard to come upon.
        """
        graph, goal = self._graph, self._landscape.goal
        for parting in partings if goal.has_budget else ():
            crossing, weight = self._crossing(parting), np.bincount(parting, graph.weight[: graph.first_edge])
            sides = parting[self._tail[crossing]], parting[self._head[crossing]]
            # With directions, a two-way link is listed twice, and arcs need only be cut one way.
            prices = np.tile(self._price[crossing], 2) / (1 + graph.directed)
            price = np.bincount(np.concatenate(sides), prices, len(weight))
            parted = weight * (weight.sum() - weight) * ((price > 0) & (price <= goal.limit / goal.unit))
            if parted[best := parted.argmax()]:
                is_spared = graph.directed & (self._through[crossing] >= 0)
                yield self._cutting(crossing[(sides[0] == best) | ((sides[1] == best) & ~is_spared)])

    def _crossing(self, parting: np.ndarray) -> np.ndarray:
        return np.flatnonzero(parting[self._tail] != parting[self._head])

    def _cutting(self, links: np.ndarray) -> np.ndarray:
        """Marks vertices that cut these links."""
        marks, through = np.zeros(self._landscape.size, dtype=bool), self._through[links]
        marks[through[through >= 0]] = True
        direct = links[through < 0]
        marks[cover(self._graph, self._tail[direct], self._head[direct])] = True
        return marks & self._landscape.removable
