"""Shortest-path trees, where nodes have lengths as well as edges."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.heap import Heap, empty, new_heap, pop, push
from weaklink.engines.jit import inner
from weaklink.model.network import Adjacency


class Graph(NamedTuple):
    outgoing: Adjacency
    incoming: Adjacency
    directed: bool
    hops: int
    """0 for no limit."""
    weight: np.ndarray
    unit: float
    """1 if all weights are whole numbers, and else 0."""


class Tree(NamedTuple):
    """A tree of `size[0]` nodes, listed in `order` with parents first, and the room to grow it."""

    size: np.ndarray
    order: np.ndarray
    parent: np.ndarray
    link: np.ndarray
    """The element that joins a node to its parent."""
    depth: np.ndarray
    distance: np.ndarray
    """Counts both ends, and `_hop_length` for each hop. Infinite outside the tree."""
    heap: Heap


def empty_tree(size: int) -> Tree:
    order, parent, link, depth = (np.zeros(size, dtype=np.int32) for _ in range(4))
    return Tree(
        np.zeros(1, dtype=np.int64), order, parent, link, depth, np.full(size, np.inf), new_heap(size)
    )


@inner
def grow(
    tree: Tree, links: Adjacency, length: np.ndarray, root: int, radius: float, hops: int, most: int
) -> int:
    """Replace the tree with the `most` nodes nearest to `root`, all nearer than `radius`.

    Returns the number of nodes and edges that it looked at.
    """
    size, order, parent, link, depth, distance, heap = tree
    for index in range(size[0]):
        distance[order[index]] = np.inf
    hop = _hop_length(hops)
    distance[root], depth[root] = length[root], 0
    push(heap, root, length[root])
    count, work = 0, 0
    while heap.size[0] and count < most:
        node = pop(heap)
        order[count] = node
        count += 1
        work += 1
        if hops and depth[node] == hops:
            continue
        work += links.start[node + 1] - links.start[node]
        here, limit = distance[node] + hop, radius + hop * (depth[node] + 1)
        for entry in range(links.start[node], links.start[node + 1]):
            other, edge = links.neighbour[entry], len(order) + links.edge[entry]
            further = here + length[edge] + length[other]
            if further < distance[other] and further < limit:
                distance[other], parent[other], link[other] = further, node, edge
                depth[other] = depth[node] + 1
                push(heap, other, further)
    for index in range(heap.size[0]):
        distance[heap.item[index]] = np.inf
    empty(heap)
    size[0] = count
    return work


@inner
def path_length(tree: Tree, node: int, hops: int) -> float:
    """The length of the path from the root to `node`, with both ends."""
    return tree.distance[node] - _hop_length(hops) * tree.depth[node]


@inner
def _hop_length(hops: int) -> float:
    """Under a hop limit, a hop outweighs any path of lengths up to 2, so no node within reach is missed."""
    return 8.0 * hops
