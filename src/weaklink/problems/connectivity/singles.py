"""What each single removal would do to an undirected network, from one depth-first search."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.model.network import Adjacency, Network
from weaklink.problems.connectivity.bounds.routing import excess


class Walk(NamedTuple):
    """A depth-first forest. `order` lists nodes as they were found; the rest is by node."""

    order: np.ndarray
    found: np.ndarray
    """A node's place in `order`, or -1."""
    low: np.ndarray
    """The earliest place that an edge from the node's subtree leads to, apart from its own `link`."""
    parent: np.ndarray
    link: np.ndarray
    cursor: np.ndarray
    below: np.ndarray
    severed: np.ndarray
    """How many nodes of the subtree hang on this node alone."""


def new_walk(size: int) -> Walk:
    return Walk(*(np.zeros(size, dtype=np.int32) for _ in Walk._fields))


def single_failures(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The connected pairs that are left without each node, and without each edge."""
    if network.directed:
        raise ValueError("one search finds the cuts of an undirected network only")
    size = network.node_count
    length, gain = np.zeros((2, size + network.edge_count))
    left = single_gains(network.outgoing, new_walk(size), length, 1, gain) - gain
    return left[:size], left[size:]


@kernel
def single_gains(links: Adjacency, walk: Walk, length: np.ndarray, cap: int, gain: np.ndarray) -> float:
    """Add to `gain` the `excess` that each element's removal would end, and return the total excess."""
    order, found, low, parent, link, _, below, severed = walk
    for node in range(len(order)):
        found[node] = -1
    total = 0.0
    for root in range(len(order)):
        if found[root] >= 0 or length[root] == np.inf:
            continue
        size = _search(links, walk, length, root)
        whole = excess(size, cap)
        total += whole
        for index in range(size - 1, -1, -1):
            node = order[index]
            gain[node] += whole - excess(size - 1 - severed[node], cap)
            if index and low[node] >= found[parent[node]]:
                piece = excess(below[node], cap)
                severed[parent[node]] += below[node]
                gain[parent[node]] -= piece
                if low[node] > found[parent[node]]:
                    gain[link[node]] += whole - piece - excess(size - below[node], cap)
    return total


@inner
def _search(links: Adjacency, walk: Walk, length: np.ndarray, root: int) -> int:
    """Walk the component of `root`, and return its size."""
    order, found, low, parent, link, cursor, below, severed = walk
    node, count = root, 0
    link[root] = -1
    while True:
        if found[node] < 0:
            order[count], found[node], low[node] = node, count, count
            cursor[node], below[node], severed[node] = links.start[node], 1, 0
            count += 1
        entry = cursor[node]
        if entry < links.start[node + 1]:
            cursor[node] += 1
            other, edge = links.neighbour[entry], len(order) + links.edge[entry]
            if edge == link[node] or length[edge] + length[other] == np.inf:
                continue
            if found[other] < 0:
                parent[other], link[other] = node, edge
                node = other
            elif found[other] < low[node]:
                low[node] = found[other]
        elif node == root:
            return count
        else:
            above = parent[node]
            below[above] += below[node]
            if low[node] < low[above]:
                low[above] = low[node]
            node = above
