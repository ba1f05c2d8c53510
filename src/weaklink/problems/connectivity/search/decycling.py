"""The way to spend a turn on a random-like network, where the best plans break nearly all cycles.

Belief propagation on Zhou's model of a feedback vertex set says which vertices are likeliest to be in a small
one. Those go, a few at a time, as in Mugisha and Zhou's decimation. The trees that are left are cut to size.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import kernel
from weaklink.problems.connectivity.search.annealing import Schedule, anneal
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND
from weaklink.problems.connectivity.search.graph import Graph, as_matrix
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.turn import Turn

_COLDNESS = 12.0
"""The logarithm of the odds in favour of keeping a vertex of typical cost."""
_SWEEPS = 3
"""Between two batches of removals."""
_PASSES_PER_SWEEP = 1.5
_MOST_TRIANGLES = 0.05
_FEWEST_REMOVALS = 1000
"""Annealing by itself does as well on smaller plans."""


class _Core(NamedTuple):
    """The vertices that are still on a cycle or between two."""

    is_in: np.ndarray
    degree: np.ndarray
    held: np.ndarray
    """The weight of each vertex and of the trees that hang on it."""
    removed: np.ndarray


def is_tree_like(graph: Graph) -> bool:
    """Whether nodes are removed, with no directions, and a vertex's neighbours are seldom neighbours too."""
    first = graph.start[:-1][np.diff(graph.start) > 1]
    if graph.directed or graph.first_edge < len(graph.cost) or len(first) < _FEWEST_REMOVALS:
        return False
    return bool(as_matrix(graph)[graph.neighbour[first], graph.neighbour[first + 1]].mean() < _MOST_TRIANGLES)


def suits_decycling(landscape: Landscape, best: Candidate) -> bool:
    """Whether so many vertices are removed that no giant component is left."""
    return bool(10 * best.largest < landscape.graph.weight.sum() and best.removed.sum() >= _FEWEST_REMOVALS)


def decycle(turn: Turn) -> list[Candidate]:
    landscape, pool, effort, random = turn
    graph = landscape.graph
    sweeps = effort.seconds * STEPS_PER_SECOND / (_PASSES_PER_SWEEP * landscape.steps)
    batch = pool[0].removed.sum() / np.clip(0.7 * sweeps / _SWEEPS, 40, 400)
    removed = _break_cycles(turn, batch, pool[0].largest * turn.between(0.3, 1))
    rough = landscape.score(restore_greedily(graph, landscape.goal, removed, random), pool[0].price)
    polish = effort.part(max(effort.left(), 0.1 * effort.seconds))
    polished = anneal(landscape, rough, Schedule(turn.between(0.05, 0.12), turn.reach()), polish, random)
    return sorted([rough, polished], key=lambda each: each.rank)


def _break_cycles(turn: Turn, batch: float, heaviest: float) -> np.ndarray:
    """A mask that leaves trees of about this weight at most."""
    landscape, _, effort, random = turn
    graph, size = landscape.graph, landscape.size
    degree = np.diff(graph.start).astype(np.int64)
    core = _Core(np.ones(size, dtype=bool), degree, graph.weight.astype(float), np.zeros(size, dtype=bool))
    reverse = np.argsort(graph.neighbour, kind="stable").astype(np.uint32)
    messages = random.uniform(0.5, 1, (len(reverse), 2)).astype(np.float32)
    odds = np.exp(_COLDNESS * np.minimum(graph.cost / landscape.goal.unit, 3))
    keeping, stack = np.zeros(size), np.empty(size, dtype=np.int64)
    going, sweeps = np.flatnonzero(degree < 2), 5 * _SWEEPS
    while True:
        _peel(graph, core, going, stack, heaviest)
        members = np.flatnonzero(core.is_in)
        choices = members[landscape.removable[members]]
        if not len(choices) or effort.cancelled:
            core.removed[choices] = True
            return core.removed
        for _ in range(sweeps):
            _pass_messages(graph, core.is_in, members, reverse, odds, messages, keeping)
        effort.spend(int(sweeps * _PASSES_PER_SWEEP * landscape.steps * len(members) / size) + size)
        count = int(min(batch, 0.02 * len(choices)))
        going, sweeps = choices[np.argpartition(keeping[choices], count)[: count + 1]], _SWEEPS
        core.removed[going] = True


@kernel
def _peel(graph: Graph, core: _Core, going: np.ndarray, stack: np.ndarray, heaviest: float) -> None:
    """Take these vertices from the core, and then every leaf. One that holds too much is removed."""
    height = 0
    for vertex in going:
        stack[height], core.degree[vertex] = vertex, 0
        height += 1
    while height:
        height -= 1
        vertex = stack[height]
        core.is_in[vertex] = False
        core.removed[vertex] |= core.held[vertex] > heaviest and graph.cost[vertex] < np.inf
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            other = graph.neighbour[entry]
            if core.is_in[other]:
                core.held[other] += 0.0 if core.removed[vertex] else core.held[vertex]
                core.degree[other] -= 1
                if core.degree[other] == 1:
                    stack[height] = other
                    height += 1


@kernel
def _pass_messages(
    graph: Graph,
    is_in: np.ndarray,
    members: np.ndarray,
    reverse: np.ndarray,
    odds: np.ndarray,
    messages: np.ndarray,
    keeping: np.ndarray,
) -> None:
    """Update what each member tells its neighbours, and its odds of being kept.

    An entry's message has the chance that the neighbour, left to itself, is removed or the root of its tree;
    and the chance that it is kept, divided by that.
    """
    for vertex in members:
        product, total = odds[vertex], 1.0
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            if is_in[graph.neighbour[entry]]:
                product *= messages[entry, 0]
                total += messages[entry, 1]
        keeping[vertex] = product * total
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            if is_in[graph.neighbour[entry]]:
                as_root = product / messages[entry, 0]
                kept = as_root * max(total - messages[entry, 1], 1.0)
                messages[reverse[entry], 0] = (1 + as_root) / (1 + kept)
                messages[reverse[entry], 1] = kept / (1 + as_root)
