"""What each single removal would do to an undirected network, from one depth-first search."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.model.network import Adjacency, Network
from weaklink.problems.connectivity.counting import PAIRS, excess, joining


class Walk(NamedTuple):
    """A depth-first forest. `order` lists a tree's nodes as they were found; the rest is by node."""

    order: np.ndarray
    found: np.ndarray
    """A node's place in `order`, or -1."""
    low: np.ndarray
    """The earliest place that an edge from the node's subtree leads to, apart from its own `link`."""
    parent: np.ndarray
    link: np.ndarray
    cursor: np.ndarray
    root: np.ndarray
    below: np.ndarray
    """The weight of the subtree."""
    held: np.ndarray
    """The weight of the node, and of all in its subtree that hangs on it alone."""


def new_walk(size: int) -> Walk:
    return Walk(*np.zeros((7, size), dtype=np.int32), *np.zeros((2, size)))


def single_failures(network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The connected pairs that are left without each node, and without each edge."""
    if network.directed:
        raise ValueError("one search finds the cuts of an undirected network only")
    size = network.node_count
    length, gain = np.zeros((2, size + network.edge_count))
    left = single_gains(network.outgoing, np.ones(size), new_walk(size), length, PAIRS, gain) - gain
    return left[:size], left[size:]


def largest_left(walk: Walk, elements: int) -> np.ndarray:
    """After `single_gains`, the weight of the heaviest component that is left without each element."""
    nodes = np.flatnonzero(walk.found >= 0)
    whole = walk.below[walk.root[nodes]]
    second, first = np.sort(np.append([0.0, 0.0], whole[walk.found[nodes] == 0]))[-2:]
    left = np.full(elements, first)
    nodes = nodes[whole > second]
    left[nodes] = np.maximum(first - walk.held[nodes], second)
    nodes = nodes[walk.found[nodes] > 0]
    above = walk.found[walk.parent[nodes]]
    hanging, bridged = nodes[walk.low[nodes] >= above], nodes[walk.low[nodes] > above]
    np.maximum.at(left, walk.parent[hanging], walk.below[hanging])
    left[walk.link[bridged]] = np.maximum(walk.below[bridged], first - walk.below[bridged]).clip(second)
    return left


@kernel
def single_gains(
    links: Adjacency, weight: np.ndarray, walk: Walk, length: np.ndarray, cap: float, gain: np.ndarray
) -> float:
    """Add to `gain` the pairs, or the `excess`, that each element's removal would end. Returns the total.

    Elements of infinite length are gone already.
    """
    order, found, low, parent, link, _, _, below, held = walk
    for node in range(len(order)):
        found[node] = -1
    total = 0.0
    for root in range(len(order)):
        if found[root] >= 0 or length[root] == np.inf:
            continue
        size = _search(links, weight, walk, length, root)
        whole, later = below[root], 0.0
        if cap != PAIRS:
            total += excess(whole, cap)
        for index in range(size - 1, -1, -1):
            node = order[index]
            gain[node] += joining(held[node], whole - held[node], cap)
            if cap == PAIRS:
                total += weight[node] * later
                later += weight[node]
            else:
                gain[node] += excess(weight[node], cap)
            if index and low[node] >= found[parent[node]]:
                gain[parent[node]] += joining(below[node], held[parent[node]], cap)
                held[parent[node]] += below[node]
                if low[node] > found[parent[node]]:
                    gain[link[node]] += joining(below[node], whole - below[node], cap)
    return total


@inner
def _search(links: Adjacency, weight: np.ndarray, walk: Walk, length: np.ndarray, root: int) -> int:
    """Walk the component of `root`, and return how many nodes it has."""
    order, found, low, parent, link, cursor, _, below, held = walk
    node, count = root, 0
    link[root] = -1
    while True:
        if found[node] < 0:
            order[count], found[node], low[node], walk.root[node] = node, count, count, root
            cursor[node], below[node], held[node] = links.start[node], weight[node], weight[node]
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
