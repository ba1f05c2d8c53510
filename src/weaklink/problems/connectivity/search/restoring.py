"""Greedy restoring: put back the vertices that add the least load for what they cost."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.engines.union_find import root
from weaklink.problems.connectivity.search.components import REMOVED, components
from weaklink.problems.connectivity.search.goal import Goal, load
from weaklink.problems.connectivity.search.graph import Graph, signed

_BUCKETS_PER_DOUBLING = 16
_BUCKETS = 128 * _BUCKETS_PER_DOUBLING


class _Forest(NamedTuple):
    """Union-find over the components, and a queue of removed vertices in buckets of like appeal."""

    label: np.ndarray
    parent: np.ndarray
    size: np.ndarray
    counted: np.ndarray
    first: np.ndarray
    following: np.ndarray


def restore_greedily(
    graph: Graph, goal: Goal, removed: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Put vertices back until the budget is met, or while the target holds.

    Directions are ignored in merging components, which can misjudge a directed plan: score the outcome.
    """
    label, size = components(graph, removed)
    order = random.permutation(np.flatnonzero(removed))
    size = np.concatenate([size, np.zeros(len(order), dtype=np.int64)])
    forest = _Forest(
        label=label,
        parent=np.arange(len(size)),
        size=size,
        counted=np.full(len(size), -1),
        first=np.full(_BUCKETS, -1),
        following=np.full(len(label), -1),
    )
    _restore(graph, goal, forest, order)
    return label == REMOVED


@kernel
def _restore(graph: Graph, goal: Goal, forest: _Forest, order: np.ndarray) -> None:
    cost, total_load, unused = 0.0, -graph.all_own, len(forest.size) - len(order)
    for size in forest.size:
        total_load += load(size, goal.free_size)
    for vertex in order:
        cost += graph.cost[vertex]
        total_load += graph.own[vertex]
        forest.following[vertex], forest.first[0] = forest.first[0], vertex
    # What a vertex would add mostly grows as others return, so it is worked out again only in its turn.
    bucket, turn = 0, 0
    while bucket < _BUCKETS:
        vertex = forest.first[bucket]
        if vertex < 0:
            bucket += 1
            continue
        forest.first[bucket] = forest.following[vertex]
        turn += 1
        added = _added_load(graph, goal, forest, vertex, turn)
        due = _bucket(graph, goal, vertex, added)
        if due > bucket:
            forest.following[vertex], forest.first[due] = forest.first[due], vertex
            continue
        if added == 0 or (cost > goal.limit if goal.has_budget else total_load + added <= goal.limit):
            _merge(graph, forest, vertex, unused)
            unused += 1
            cost -= graph.cost[vertex]
            total_load += added


@inner
def _bucket(graph: Graph, goal: Goal, vertex: int, added: float) -> int:
    # The degree breaks ties, so that hubs wait.
    degree = graph.start[vertex + 1] - graph.start[vertex]
    appeal = (added + 0.01 * degree + 0.01) * goal.unit / graph.cost[vertex]
    return int(min(max((np.log2(appeal) + 32) * _BUCKETS_PER_DOUBLING, 0.0), _BUCKETS - 1.0))


@inner
def _added_load(graph: Graph, goal: Goal, forest: _Forest, vertex: int, turn: int) -> float:
    size, before = signed(graph.weight[vertex]), graph.own[vertex] if graph.all_own else 0.0
    for entry in range(graph.start[vertex], graph.start[vertex + 1]):
        block = root(forest.parent, signed(forest.label[graph.neighbour[entry]]))
        if forest.counted[block] != turn:
            forest.counted[block] = turn
            size += forest.size[block]
            before += load(forest.size[block], goal.free_size)
    return load(size, goal.free_size) - before


@inner
def _merge(graph: Graph, forest: _Forest, vertex: int, home: int) -> None:
    forest.label[vertex], forest.size[home] = home, graph.weight[vertex]
    for entry in range(graph.start[vertex], graph.start[vertex + 1]):
        block = root(forest.parent, signed(forest.label[graph.neighbour[entry]]))
        if block != REMOVED and block != home:
            if forest.size[block] > forest.size[home]:
                block, home = home, block
            forest.parent[block] = home
            forest.size[home] += forest.size[block]
