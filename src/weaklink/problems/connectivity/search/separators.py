"""Moves of whole separators, for where no change of one vertex helps."""

from functools import cached_property

import numpy as np

from weaklink.engines.jit import kernel
from weaklink.engines.partition import Partitioner
from weaklink.problems.connectivity.search.components import REMOVED, components
from weaklink.problems.connectivity.search.cutter import BAND, SINK, SOURCE, Wish, advance, new_cutter
from weaklink.problems.connectivity.search.effort import SLICE, Effort
from weaklink.problems.connectivity.search.elements import Graph
from weaklink.problems.connectivity.search.goal import loads
from weaklink.problems.connectivity.search.landscape import Landscape

_WIDEST_BAND = 60_000
_MOST_FAILURES = 3


class Separators:
    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self._graph = landscape, landscape.graph

    @cached_property
    def _links(self) -> tuple[np.ndarray, np.ndarray]:
        tail = np.repeat(np.arange(len(self._graph.cost), dtype=np.uint32), np.diff(self._graph.start))
        once = tail < self._graph.neighbour
        return tail[once], self._graph.neighbour[once]

    @cached_property
    def _partitioner(self) -> Partitioner:
        graph, (tail, head) = self._graph, self._links
        # A hub's removal cuts many links at once, so each of them counts for less.
        share = (
            np.minimum(graph.cost, 1e3 * self._landscape.goal.unit)
            / np.maximum(np.diff(graph.start), 1) ** 0.5
        )
        weights = np.minimum(share[tail], share[head])
        return Partitioner(len(graph.cost), tail, head, node_weights=graph.weight, edge_weights=weights)

    def partition(self, parts: int, random: np.random.Generator) -> np.ndarray:
        """A mask that parts the graph about as METIS does: one end of each link between two parts."""
        graph, (tail, head) = self._graph, self._links
        part = self._partitioner.split(
            parts, imbalance=random.uniform(0.05, 0.6), seed=int(random.integers(2**30))
        )
        crossing = part[tail] != part[head]
        tail, head = tail[crossing], head[crossing]
        covers = np.bincount(np.concatenate([tail, head]), minlength=len(graph.cost)) / (graph.cost + 1e-300)
        removed = np.zeros(len(graph.cost), dtype=bool)
        removed[np.where(covers[tail] >= covers[head], tail, head)] = True
        return removed & self._landscape.elements.removable

    def heal(self, removed: np.ndarray, random: np.random.Generator, *, below: float = np.inf) -> np.ndarray:
        """The mask without the separator between two components, or the mask itself if none will do.

        Any may be chosen, unless `below` is given: then it is about the one that adds the least load
        for its cost, if that is below this price.
        """
        graph, members = self._graph, np.flatnonzero(removed)
        label, size = components(graph, removed)
        sides = _largest_beside(graph, label, size, members)
        # A vertex that also holds off a third sizeable component belongs to no one separator.
        plain = (size[sides[:, 2]] <= 0.3 * size[sides[:, 1]]) | (random.random() < 0.2 and below == np.inf)
        if not plain.any():
            return removed
        members, sides = members[plain], np.sort(sides[plain, :2]).astype(np.int64)
        pairs, separator = np.unique(sides[:, 0] * len(size) + sides[:, 1], return_inverse=True)
        chosen = random.choice(separator)
        if below < np.inf:
            one, other = (size[side] for side in np.divmod(pairs, len(size)))
            free = self._landscape.goal.free_size
            added = loads(one + other, free) - loads(one, free) - loads(other, free)
            ratio = (
                added
                / (np.bincount(separator, graph.cost[members]) + 1e-30)
                * random.lognormal(0, 0.3, len(pairs))
            )
            chosen = ratio.argmin()
            if ratio[chosen] > below:
                return removed
        healed = removed.copy()
        healed[members[separator == chosen]] = False
        return healed

    def cut(
        self, removed: np.ndarray, overdraft: float, effort: Effort, random: np.random.Generator
    ) -> np.ndarray:
        """Add cuts until the target is met or the budget is spent. The first may overspend by `overdraft`."""
        graph, goal = self._graph, self._landscape.goal
        removed, failures = removed.copy(), 0
        while failures < _MOST_FAILURES and not effort.cancelled:
            label, size = components(graph, removed)
            effort.spend(self._landscape.steps)
            load = loads(size, goal.free_size)
            thrift = random.choice([0.3, 0.7, 1.0, 1.0])
            if goal.has_budget:
                wish = Wish(
                    goal.limit + overdraft - graph.cost[removed].sum(), np.inf, thrift, goal.free_size
                )
            else:
                wish = Wish(np.inf, np.inf if overdraft else load.sum() - goal.limit, thrift, goal.free_size)
            if not load.any() or wish.enough <= 0 or wish.most_cost < 0.1 * goal.unit:
                break
            component = random.choice(len(load), p=load / load.sum())
            cut = self._cut_component(label, np.flatnonzero(label == component), wish, effort, random)
            removed[cut], overdraft = True, 0.0
            failures += not len(cut)
            if effort.used() > 2:
                break
        return removed

    def _cut_component(
        self, label: np.ndarray, members: np.ndarray, wish: Wish, effort: Effort, random: np.random.Generator
    ) -> np.ndarray:
        graph = self._graph
        if len(members) < 3:
            return members[:0]
        position = self._positions(label, members, random)
        order = np.argsort(position)
        members, position = members[order], position[order]
        # The wider the band, the freer the cut's course, and the more it takes to find.
        width = min(1 - 0.9 * random.random() ** 2, _WIDEST_BAND / len(members))
        first = int((1 - width) * (0.5 if random.random() < 0.6 else random.random()) * len(members))
        band = slice(max(1, first), max(2, min(len(members) - 1, first + int(width * len(members)))))
        zone = np.zeros(len(label), dtype=np.uint8)
        zone[members[: band.start]], zone[members[band]], zone[members[band.stop :]] = SOURCE, BAND, SINK
        weight = graph.weight[members]
        ends = weight[: band.start].sum(), weight[band.stop :].sum()
        cutter = new_cutter(graph, zone, members[band], position[band], ends)
        tally, allowed = cutter.tally, 400 * (len(cutter.head) + 100)
        while not tally["finished"] and tally["work"] < allowed and not effort.cancelled:
            advance(cutter, wish, int(weight.sum()), SLICE)
        effort.spend(int(tally["work"]) + 6 * len(cutter.head) + 30 * len(members) + 20_000)
        return members[band][cutter.cut[: tally["cut_size"]]]

    def _positions(self, label: np.ndarray, members: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Place the members on a line between two of them, which are often far apart."""
        away = _distances(self._graph, label, random.choice(members))[members]
        position = away + random.random(len(members))
        for _ in range(random.choice([1, 1, 2, 3])):
            is_far = random.random() < 0.6
            pole = (
                members[(away + random.random(len(members))).argmax()] if is_far else random.choice(members)
            )
            former, away = away, _distances(self._graph, label, pole)[members]
            position = former - away + random.random(len(members))
        return position


@kernel
def _distances(graph: Graph, label: np.ndarray, root: int) -> np.ndarray:
    """Hops from the root within its component, whatever the arcs' directions."""
    distance = np.empty(len(label), dtype=np.int32)
    queue = np.empty(len(label), dtype=np.int32)
    for vertex in range(len(label)):
        distance[vertex] = -1 if label[vertex] == label[root] else 0
    distance[root], queue[0], done, found = 0, root, 0, 1
    while done < found:
        vertex = queue[done]
        done += 1
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            other = graph.neighbour[entry]
            if distance[other] < 0:
                distance[other], queue[found] = distance[vertex] + 1, other
                found += 1
    return distance


@kernel
def _largest_beside(graph: Graph, label: np.ndarray, size: np.ndarray, members: np.ndarray) -> np.ndarray:
    """For each member, the three largest components next to it, with REMOVED where there are fewer."""
    sides = np.empty((len(members), 3), dtype=np.int32)
    for index, vertex in enumerate(members):
        first = second = third = REMOVED
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            other = np.int64(label[graph.neighbour[entry]])
            if size[other] > size[first]:
                first, second, third = other, first, second
            elif other != first and size[other] > size[second]:
                second, third = other, second
            elif other != first and other != second and size[other] > size[third]:
                third = other
        sides[index, 0], sides[index, 1], sides[index, 2] = first, second, third
    return sides
