"""The exact gain of every single removal in an undirected graph, from one depth-first search."""

import numpy as np

from weaklink.engines.jit import kernel
from weaklink.problems.connectivity.search.components import REMOVED, components
from weaklink.problems.connectivity.search.elements import Graph
from weaklink.problems.connectivity.search.goal import load, loads


def with_best_removals(graph: Graph, removed: np.ndarray, free_size: int, count: int) -> np.ndarray:
    """The mask, and the `count` vertices that each alone take off the most load for their cost."""
    label, size = components(graph, removed)
    parted, parted_load = np.zeros(len(label), dtype=np.int64), np.zeros(len(label))
    _find_parted(graph, label, free_size, parted, parted_load, np.zeros((5, len(label)), dtype=np.int64))
    whole = size[label]
    gain = loads(whole, free_size) - parted_load - loads(whole - parted - graph.weight, free_size)
    appeal = gain / (graph.cost + 1e-30)
    best = np.argpartition(-appeal, min(count, len(appeal) - 1))[:count]
    widened = removed.copy()
    widened[best[appeal[best] > 0]] = True
    return widened


@kernel
def _find_parted(
    graph: Graph,
    label: np.ndarray,
    free_size: int,
    parted: np.ndarray,
    parted_load: np.ndarray,
    space: np.ndarray,
) -> None:
    """For each vertex, the weight and the load of the subtrees that hang on it alone."""
    path, order, low, below, done = space[0], space[1], space[2], space[3], space[4]
    visited = 0
    for root in range(len(label)):
        depth = -1 if label[root] == REMOVED or order[root] else 0
        path[0] = root
        while depth >= 0:
            vertex = path[depth]
            if not order[vertex]:
                visited += 1
                order[vertex], low[vertex], below[vertex] = visited, visited, graph.weight[vertex]
            entry = graph.start[vertex] + done[vertex]
            if entry < graph.start[vertex + 1]:
                other = graph.neighbour[entry]
                done[vertex] += 1
                if order[other]:
                    low[vertex] = min(low[vertex], order[other])
                elif label[other] != REMOVED:
                    depth += 1
                    path[depth] = other
                continue
            depth -= 1
            if depth >= 0:
                parent = path[depth]
                below[parent] += below[vertex]
                low[parent] = min(low[parent], low[vertex])
                if low[vertex] >= order[parent]:
                    parted[parent] += below[vertex]
                    parted_load[parent] += load(below[vertex], free_size)
