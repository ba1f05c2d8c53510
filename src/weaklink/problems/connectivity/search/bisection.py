"""One good cut of one component: lay its vertices along a line, and cut a band of that line by flow."""

import numpy as np

from weaklink.engines.jit import kernel
from weaklink.engines.partition import Partitioner
from weaklink.problems.connectivity.search.cutter import BAND, SINK, SOURCE, Wish, advance, new_cutter
from weaklink.problems.connectivity.search.effort import SLICE, Effort
from weaklink.problems.connectivity.search.graph import Graph, as_matrix

METIS_PASSES = 40
"""About what METIS takes, in passes over the graph."""
_WIDEST_BAND = 50_000


def links_among(graph: Graph, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each link between two members once, by their places in `members`."""
    tail, head = as_matrix(graph)[members][:, members].tocoo().coords
    return tail[tail < head], head[tail < head]


def partitioner(graph: Graph, members: np.ndarray, tail: np.ndarray, head: np.ndarray) -> Partitioner:
    """METIS cuts links, so each is priced at its cheaper end, and less at a hub, which cuts many at once."""
    degree = graph.start[members + 1] - graph.start[members]
    share = graph.cost[members] / np.sqrt(np.maximum(degree, 1))
    prices = np.minimum(share[tail], share[head])
    return Partitioner(len(members), tail, head, node_weights=graph.weight[members], edge_weights=prices)


def cover(graph: Graph, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """One end of each of these links: the one that cuts more of them for its cost."""
    covers = np.bincount(np.concatenate([tail, head]), minlength=len(graph.cost))
    at_tail, at_head = (covers[end] / (graph.cost[end] + 1e-30) for end in (tail, head))
    return np.where(at_tail >= at_head, tail, head)


def nearest_first(graph: Graph, roots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The vertices that are joined to any of the roots, nearest first, and each vertex's distance."""
    distance, queue = np.full(len(graph.cost), -1, dtype=np.int32), np.empty(len(graph.cost), dtype=np.int64)
    distance[roots], queue[: len(roots)] = 0, roots
    _spread(graph, distance, queue, len(roots))
    return queue[: np.count_nonzero(distance >= 0)], distance


class Bisection:
    """Ways to cut the component whose vertices are `members`. Each returns the cut, which may be empty."""

    def __init__(
        self, graph: Graph, members: np.ndarray, effort: Effort, random: np.random.Generator
    ) -> None:
        self._graph, self._members, self._effort, self._random = graph, members, effort, random
        self._steps = int((graph.start[members + 1] - graph.start[members]).sum()) + len(members)

    def anywhere(self, wish: Wish) -> np.ndarray:
        """The larger the component, the more it pays to let METIS say where."""
        size = len(self._members)
        if size < 3:
            return self._members[:0]
        return (
            self._by_metis(wish)
            if self._random.random() < size / (size + 10_000)
            else self._between_poles(wish)
        )

    def between(self, one: np.ndarray, other: np.ndarray, wish: Wish) -> np.ndarray:
        """A cut near the border between two sets of members."""
        position = self._distances(one) - self._distances(other)
        count = len(position)
        # A band as wide as the cut's reach lets it wander off; a narrow one is quick, and keeps the balance.
        width = min(count, _WIDEST_BAND) * 0.8 * 0.1 ** self._random.random()
        border = np.count_nonzero(position < 0)
        return self._cut(position, int(border - width / 2), int(border + width / 2) + 1, wish)

    def _by_metis(self, wish: Wish) -> np.ndarray:
        members, random = self._members, self._random
        total = float(self._graph.weight[members].sum())
        # Parting a share s from the rest takes off about s(1 - s) total² pairs.
        needed = 0.5 - np.sqrt(max(0.0, 0.25 - wish.enough / total**2))
        share = max(needed, 0.02) if needed < 0.5 or random.random() < 0.6 else random.uniform(0.25, 0.5)
        imbalance = random.choice([0.02, 0.1, 0.3])
        parts = partitioner(self._graph, members, *links_among(self._graph, members))
        side = parts.split([share, 1 - share], imbalance=imbalance, seed=int(random.integers(2**30)))
        self._effort.spend(METIS_PASSES * self._steps)
        return self.between(members[side == 0], members[side == 1], wish)

    def _between_poles(self, wish: Wish) -> np.ndarray:
        """Order the members between two of them, which are often far apart."""
        members, random, count = self._members, self._random, len(self._members)
        position = away = self._distances(random.choice(members, 1))
        for _ in range(random.choice([1, 1, 2, 3])):
            pole = (away + random.random(count)).argmax() if random.random() < 0.6 else random.integers(count)
            former, away = away, self._distances(members[[pole]])
            position = former - away
        width = min((1 - 0.9 * random.random() ** 2) * count, _WIDEST_BAND)
        first = (count - width) * (0.5 if random.random() < 0.6 else random.random())
        return self._cut(position, int(first), int(first + width), wish)

    def _distances(self, roots: np.ndarray) -> np.ndarray:
        distance = np.zeros(len(self._graph.cost), dtype=np.int32)
        distance[self._members] = -1
        distance[roots] = 0
        _spread(self._graph, distance, np.concatenate([roots, self._members]), len(roots))
        self._effort.spend(2 * self._steps)
        return distance[self._members]

    def _cut(self, position: np.ndarray, first: int, last: int, wish: Wish) -> np.ndarray:
        graph, effort = self._graph, self._effort
        position = position + self._random.random(len(position))
        order = np.argsort(position)
        members, position = self._members[order], position[order]
        band = slice(max(1, first), max(2, min(len(members) - 1, last)))
        zone = np.zeros(len(graph.cost), dtype=np.uint8)
        zone[members[: band.start]], zone[members[band]], zone[members[band.stop :]] = SOURCE, BAND, SINK
        weight = graph.weight[members]
        ends = weight[: band.start].sum(), weight[band.stop :].sum()
        cutter = new_cutter(graph, zone, members[band], position[band], ends)
        tally, total, allowed = cutter.tally, int(weight.sum()), 400 * (len(cutter.head) + 100)
        while not tally["finished"] and tally["work"] < allowed and not effort.cancelled:
            advance(cutter, wish, total, SLICE)
        effort.spend(int(tally["work"]) + 6 * len(cutter.head) + 10 * len(members) + 30_000)
        return members[band][cutter.cut[: tally["cut_size"]]]


@kernel
def _spread(graph: Graph, distance: np.ndarray, queue: np.ndarray, found: int) -> None:
    """Fill in the negative distances from the first `found` of the queue, whatever the arcs' directions."""
    done = 0
    while done < found:
        vertex = queue[done]
        done += 1
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            other = graph.neighbour[entry]
            if distance[other] < 0:
                distance[other], queue[found] = distance[vertex] + 1, other
                found += 1
