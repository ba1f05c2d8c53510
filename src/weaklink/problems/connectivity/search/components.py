"""The components that are left when some vertices are removed."""

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.search.graph import Graph

REMOVED = 0
"""The label of a removed vertex. Components are numbered from 1."""
_UNSEEN = 0xFFFFFFFF


def components(graph: Graph, removed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each vertex's component, and each component's weight."""
    label = (~removed).astype(np.uint32)
    size = np.empty(len(label) + 1, dtype=np.int64)
    count = relabel(graph, label, size, scratch(graph))
    return label, size[:count]


def scratch(graph: Graph) -> np.ndarray:
    """Working space for `relabel`."""
    return np.empty((5 if graph.directed else 1, len(graph.cost) + 1), dtype=np.uint32)


@kernel
def relabel(graph: Graph, label: np.ndarray, size: np.ndarray, space: np.ndarray) -> int:
    """Label the kept vertices by component, fill in the weights, and return the first unused label.

    In a directed graph, arcs between strong components lead from higher labels to lower ones.
    """
    for vertex in range(len(label)):
        if label[vertex] != REMOVED:
            label[vertex] = _UNSEEN
    size[REMOVED] = 0
    count = 1
    for root in range(len(label)):
        if label[root] != _UNSEEN:
            continue
        if graph.directed:
            count = _strong_components(graph, root, count, label, size, space)
        else:
            size[count] = flood(graph, root, count, label, space[0])
            count += 1
    return count


@inner
def flood(graph: Graph, root: int, new: int, label: np.ndarray, queue: np.ndarray) -> int:
    """Relabel all that is joined to `root` by vertices with its label, and return the weight of that."""
    old = label[root]
    label[root], queue[0] = new, root
    done, found, weight = 0, 1, 0
    while done < found:
        vertex = queue[done]
        done += 1
        weight += graph.weight[vertex]
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            other = graph.neighbour[entry]
            if label[other] == old:
                label[other], queue[found] = new, other
                found += 1
    return weight


@inner
def _strong_components(
    graph: Graph, root: int, count: int, label: np.ndarray, size: np.ndarray, space: np.ndarray
) -> int:
    """Tarjan's search from one root. A vertex's place on the stack serves as its discovery number."""
    path, stack, place, low, cursor = space[0], space[1], space[2], space[3], space[4]
    on_stack = _UNSEEN - 1
    depth, height = 0, 0
    path[0] = root
    while depth >= 0:
        vertex = path[depth]
        if label[vertex] == _UNSEEN:
            label[vertex], stack[height], cursor[vertex] = on_stack, vertex, graph.start[vertex]
            place[vertex] = low[vertex] = height
            height += 1
        if cursor[vertex] < graph.middle[vertex]:
            other = graph.neighbour[cursor[vertex]]
            if label[other] == _UNSEEN:
                depth += 1
                path[depth] = other
                continue
            if label[other] == on_stack:
                low[vertex] = min(low[vertex], low[other])
            cursor[vertex] += 1
            continue
        depth -= 1
        if low[vertex] == place[vertex]:
            size[count] = 0
            while height > place[vertex]:
                height -= 1
                label[stack[height]] = count
                size[count] += graph.weight[stack[height]]
            count += 1
    return count
