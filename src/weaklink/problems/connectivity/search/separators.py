"""Moves of whole separators, for where no change of one vertex helps."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import kernel
from weaklink.engines.partition import Partitioner
from weaklink.problems.connectivity.search.bisection import Bisection, cover, links_among, partitioner
from weaklink.problems.connectivity.search.components import REMOVED, components
from weaklink.problems.connectivity.search.cutter import Wish
from weaklink.problems.connectivity.search.effort import Effort
from weaklink.problems.connectivity.search.goal import loads
from weaklink.problems.connectivity.search.graph import Graph, signed
from weaklink.problems.connectivity.search.landscape import Landscape

_MOST_FAILURES = 3


class _Borders(NamedTuple):
    """The removed vertices, grouped into separators by the two components that they lie between."""

    label: np.ndarray
    size: np.ndarray
    members: np.ndarray
    separator: np.ndarray
    """For each member, its separator: an index into `one` and `other`."""
    one: np.ndarray
    other: np.ndarray


class Separators:
    """Each move returns a new mask, or the very one that it was given if it found nothing to do."""

    def __init__(self, landscape: Landscape) -> None:
        self._landscape, self._graph = landscape, landscape.graph

    @cached_property
    def _whole(self) -> tuple[np.ndarray, np.ndarray, Partitioner]:
        everything = np.arange(len(self._graph.cost))
        tail, head = links_among(self._graph, everything)
        return tail, head, partitioner(self._graph, everything, tail, head)

    def partition(self, parts: int, random: np.random.Generator) -> np.ndarray:
        """A mask that parts the graph about as METIS does: one end of each link between two parts."""
        cost, (tail, head, metis) = self._graph.cost, self._whole
        part = metis.split(parts, imbalance=random.uniform(0.05, 0.6), seed=int(random.integers(2**30)))
        crossing = part[tail] != part[head]
        removed = np.zeros(len(cost), dtype=bool)
        removed[cover(self._graph, tail[crossing], head[crossing])] = True
        return removed & self._landscape.removable

    def heal(self, removed: np.ndarray, random: np.random.Generator) -> np.ndarray:
        """Put back the separator of a random removed vertex."""
        borders = self._borders(removed, with_junctions=random.random() < 0.2)
        return (
            _without(removed, borders, random.choice(borders.separator)) if len(borders.members) else removed
        )

    def heal_weakest(self, removed: np.ndarray, price: float, random: np.random.Generator) -> np.ndarray:
        """Put back about the separator that does least for its cost, if that is less than the price."""
        borders = self._borders(removed)
        if not len(borders.members):
            return removed
        one, other, free = (
            borders.size[borders.one],
            borders.size[borders.other],
            self._landscape.goal.free_size,
        )
        added = loads(one + other, free) - loads(one, free) - loads(other, free)
        cost = np.bincount(borders.separator, self._graph.cost[borders.members])
        worth = added / (cost + 1e-30) * random.lognormal(0, 0.3, len(cost))
        return _without(removed, borders, worth.argmin()) if worth.min() <= price else removed

    def straighten(self, removed: np.ndarray, effort: Effort, random: np.random.Generator) -> np.ndarray:
        """Swap the separator of a random removed vertex for the best cut near it."""
        graph, borders = self._graph, self._borders(removed)
        if not len(borders.members):
            return removed
        chosen = random.choice(borders.separator)
        sides = borders.one[chosen], borders.other[chosen]
        if REMOVED in sides:
            return removed
        one, other = (np.flatnonzero(borders.label == side) for side in sides)
        healed = _without(removed, borders, chosen)
        label, size = components(graph, healed)
        effort.spend(4 * self._landscape.steps)
        if label[one[0]] != label[other[0]]:
            return removed
        bisection = Bisection(graph, np.flatnonzero(label == label[one[0]]), effort, random)
        healed[bisection.between(one, other, self._wish(healed, size, 0.0, random))] = True
        return healed

    def cut(
        self, removed: np.ndarray, overdraft: float, effort: Effort, random: np.random.Generator
    ) -> np.ndarray:
        """Add cuts until the target is met or the budget is spent. The first may overspend by `overdraft`."""
        graph, goal = self._graph, self._landscape.goal
        removed, failures = removed.copy(), 0
        while failures < _MOST_FAILURES and not effort.overdue:
            label, size = components(graph, removed)
            effort.spend(self._landscape.steps)
            odds, wish = loads(size, goal.free_size) ** 1.5, self._wish(removed, size, overdraft, random)
            if not odds.any() or wish.enough <= 0 or wish.most_cost < 0.1 * goal.unit:
                break
            members = np.flatnonzero(label == random.choice(len(odds), p=odds / odds.sum()))
            cut = Bisection(graph, members, effort, random).anywhere(wish)
            removed[cut], overdraft = True, 0.0
            failures += not len(cut)
        return removed

    def _wish(
        self, removed: np.ndarray, size: np.ndarray, overdraft: float, random: np.random.Generator
    ) -> Wish:
        goal, thrift = self._landscape.goal, random.choice([0.3, 0.7, 1.0, 1.0])
        if goal.has_budget:
            return Wish(
                goal.limit + overdraft - self._graph.cost[removed].sum(), np.inf, thrift, goal.free_size
            )
        excess = self._landscape.load(removed, size) - goal.limit
        return Wish(np.inf, np.inf if overdraft else excess, thrift, goal.free_size)

    def _borders(self, removed: np.ndarray, *, with_junctions: bool = False) -> _Borders:
        members = np.flatnonzero(removed)
        label, size = components(self._graph, removed)
        sides = _largest_beside(self._graph, label, size, members).astype(np.int64)
        # A junction also holds off a third sizeable component, so it belongs to no one separator.
        counts = (size[sides[:, 2]] <= 0.3 * size[sides[:, 1]]) | with_junctions
        one, other = np.sort(sides[counts, :2]).T
        pairs, separator = np.unique(one * len(size) + other, return_inverse=True)
        return _Borders(label, size, members[counts], separator, *np.divmod(pairs, len(size)))


def _without(removed: np.ndarray, borders: _Borders, separator: int | np.integer) -> np.ndarray:
    healed = removed.copy()
    healed[borders.members[borders.separator == separator]] = False
    return healed


@kernel
def _largest_beside(graph: Graph, label: np.ndarray, size: np.ndarray, members: np.ndarray) -> np.ndarray:
    """For each member, the three largest components next to it, with REMOVED where there are fewer."""
    sides = np.empty((len(members), 3), dtype=np.int32)
    for index, vertex in enumerate(members):
        first = second = third = REMOVED
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            other = signed(label[graph.neighbour[entry]])
            if size[other] > size[first]:
                first, second, third = other, first, second
            elif other != first and size[other] > size[second]:
                second, third = other, second
            elif other != first and other != second and size[other] > size[third]:
                third = other
        sides[index, 0], sides[index, 1], sides[index, 2] = first, second, third
    return sides
