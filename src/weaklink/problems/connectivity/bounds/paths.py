"""Shortest-path trees, where nodes have lengths as well as edges."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner
from weaklink.network import Adjacency


class Graph(NamedTuple):
    outgoing: Adjacency
    incoming: Adjacency
    directed: bool
    hops: int
    """0 for no limit."""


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
    heap: np.ndarray
    place: np.ndarray
    """Where a node is in `heap`."""


def empty_tree(size: int) -> Tree:
    order, parent, link, depth, heap, place = (np.zeros(size, dtype=np.int32) for _ in range(6))
    return Tree(np.zeros(1, dtype=np.int64), order, parent, link, depth, np.full(size, np.inf), heap, place)


@inner
def grow(
    tree: Tree, links: Adjacency, length: np.ndarray, root: int, radius: float, hops: int, most: int
) -> int:
    """Replace the tree with the `most` nodes nearest to `root`, all nearer than `radius`.

    Returns the number of nodes and edges that it looked at.
    """
    size, order, parent, link, depth, distance, heap, place = tree
    for index in range(size[0]):
        distance[order[index]] = np.inf
    hop = _hop_length(hops)
    distance[root], depth[root], heap[0] = length[root], 0, root
    count, waiting, work = 0, 1, 0
    while waiting and count < most:
        node = heap[0]
        waiting -= 1
        _sink(heap, place, distance, waiting)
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
                if distance[other] == np.inf:
                    place[other] = waiting
                    waiting += 1
                distance[other], parent[other], link[other] = further, node, edge
                depth[other] = depth[node] + 1
                _lift(heap, place, distance, other)
    for index in range(waiting):
        distance[heap[index]] = np.inf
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


@inner
def _sink(heap: np.ndarray, place: np.ndarray, key: np.ndarray, count: int) -> None:
    """Fill the top of the heap with the entry that has just dropped off its end."""
    node, hole, child = heap[count], 0, 1
    while child < count:
        child += child + 1 < count and key[heap[child + 1]] < key[heap[child]]
        if key[heap[child]] >= key[node]:
            break
        heap[hole], place[heap[child]] = heap[child], hole
        hole, child = child, 2 * child + 1
    heap[hole], place[node] = node, hole


@inner
def _lift(heap: np.ndarray, place: np.ndarray, key: np.ndarray, node: int) -> None:
    hole = place[node]
    while hole and key[heap[(hole - 1) >> 1]] > key[node]:
        above = (hole - 1) >> 1
        heap[hole], place[heap[above]] = heap[above], hole
        hole = above
    heap[hole], place[node] = node, hole
