"""Two ways to feed routings to a relaxation.

Each is a generator that yields the work done after each short round, and ends when it has stalled.
"""

import math
from collections.abc import Generator, Iterator
from itertools import count

import numpy as np

from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.bounds.relaxation import Relaxation
from weaklink.problems.connectivity.bounds.routing import Router, route_pieces, route_sources
from weaklink.problems.connectivity.counting import PAIRS

_ROUND_WORK = 200_000
"""A round of sources looks at this many nodes and edges, or at the whole network a few times."""
_TREE_RADIUS = 0.6
"""The ends of a wider tree are too often parted by the fractional plan to be worth routing."""


def by_trees(
    instance: Instance, relaxation: Relaxation, router: Router, random: np.random.Generator
) -> Iterator[int]:
    """Route all pairs within each tree of a forest. A forest takes one search, so this works at any size.

    One removal can ruin a tree, so while there are few forests, their trees are kept small enough
    to outnumber the removals.
    """
    size, graph = instance.size, instance.graph
    if graph.hops == 1:
        return
    # Two nodes that are within half of the hops of a root are within the hops of each other.
    graph = graph._replace(hops=graph.hops // 2)
    left = int(instance.node_pairs(instance.goal)) if instance.problem.budget is None else 0
    stall = Stall(32)
    for forests in count(1):
        most = min(size, 2 + max(size * forests // (4 * relaxation.removals + 1), 4 * left // size))
        roots, load = random.permutation(size).astype(np.int32), np.zeros(len(instance.cost))
        pairs = route_pieces(graph, router, relaxation.lengths(), roots, _TREE_RADIUS, most, PAIRS, load)
        load = load[instance.choices]
        relaxation.record(pairs, load)
        relaxation.steer(load, 0.5 / math.sqrt(forests))
        yield 3 * len(instance.cost) + 5_000
        if stall.reached(relaxation):
            return


def by_sources(
    instance: Instance, relaxation: Relaxation, router: Router, random: np.random.Generator
) -> Iterator[int]:
    """Route each pair on a shortest path of its own, which in the end solves the relaxation.

    A sweep takes a search from every node, so the first sweeps look at the nearest nodes only.
    """
    relaxation.forget()
    most, stall = 32, Stall(8)
    while not stall.reached(relaxation):
        pairs, load = yield from _sweep(instance, relaxation, router, random, min(most, instance.size))
        if most < 4 * instance.size:
            most *= 4
            if pairs > 1.5 * relaxation.pairs:
                relaxation.forget()
        relaxation.record(pairs, load)
        yield 0


def _sweep(
    instance: Instance, relaxation: Relaxation, router: Router, random: np.random.Generator, most: int
) -> Generator[int, None, tuple[float, np.ndarray]]:
    size = instance.size
    order, rank = random.permutation(size).astype(np.int32), random.permutation(size).astype(np.int32)
    step = 1.5 / math.sqrt(relaxation.routings + 1)
    pairs, swept, first, batch = 0.0, np.zeros(len(instance.choices)), 0, max(1, _ROUND_WORK // most // 16)
    while first < size:
        sources, load = order[first : first + min(batch, 1 + size // 4)], np.zeros(len(instance.cost))
        routed, work = route_sources(
            instance.graph, router, relaxation.lengths(), sources, rank, 1.0, most, load
        )
        load = load[instance.choices]
        pairs, swept, first = pairs + routed, swept + load, first + len(sources)
        relaxation.steer(load, step, len(sources) / size)
        batch = 1 + min(4 * batch, len(sources) * max(_ROUND_WORK, 4 * len(instance.cost)) // (work + 1))
        yield work + len(instance.cost) + 3_000
    return pairs, swept


class Stall:
    """Looks, each time that the routings have doubled, at whether the bound has grown."""

    def __init__(self, routings: int) -> None:
        self._next, self._bound = routings, -1.0

    def reached(self, relaxation: Relaxation) -> bool:
        if relaxation.routings < self._next:
            return False
        before, self._bound, self._next = self._bound, relaxation.bound, 2 * self._next
        return relaxation.bound <= 1.01 * before
