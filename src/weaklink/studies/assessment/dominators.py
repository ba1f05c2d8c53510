"""How many nodes each single failure parts from the rest of a directed network.

Give each strong piece a root. Without an element, a node stays with its root unless that element lies
on every way from the root to it, or on every way back: unless it dominates the node in the network or in
its reverse (Italiano, Laura and Santaroni). An edge takes part as a vertex in its own middle.
"""

import numpy as np
from scipy.sparse.csgraph import breadth_first_order

from weaklink.engines.jit import kernel
from weaklink.engines.reachability import link_matrix
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.studies.assessment.pieces import pieces

_NODES_AT_ONCE = 2048


def parted_from_root(network: Network, piece: np.ndarray) -> np.ndarray:
    """For each node and then each edge, how many other nodes its loss parts from their root.

    For a root itself, it is how many are parted from the largest part of its piece that remains.
    """
    size = network.node_count
    inside = np.flatnonzero(piece[network.tail] == piece[network.head])
    tail, middle, head = network.tail[inside], size + inside, network.head[inside]
    # A busy root dominates little else, which keeps the trees shallow.
    busiest_first = np.argsort(-np.bincount(np.append(tail, head), minlength=size), kind="stable")
    roots = busiest_first[np.unique(piece[busiest_first], return_index=True)[1]]
    top = size + network.edge_count
    outward = _dominator_tree(top, roots, np.append(tail, middle), np.append(middle, head))
    inward = _dominator_tree(top, roots, np.append(head, middle), np.append(middle, tail))

    parted, last_seen = np.zeros(top, dtype=np.int64), np.full(top, -1)
    for first in range(0, size, _NODES_AT_ONCE):
        _count_dominated(outward, inward, first, min(first + _NODES_AT_ONCE, size), last_seen, parted)

    part, part_sizes = pieces(network, Plan(nodes=roots))
    largest = np.zeros(len(roots), dtype=np.int64)
    np.maximum.at(largest, piece[part >= 0], part_sizes[part[part >= 0]])
    parted[roots] -= largest
    return parted


def _dominator_tree(top: int, roots: np.ndarray, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """Each vertex's nearest dominator, on the ways from an added vertex `top` that leads to all roots."""
    tail, head = np.append(tail, np.full(len(roots), top)), np.append(head, roots)
    order, parent = breadth_first_order(link_matrix(top + 1, tail, head), top)
    rank = np.zeros(top + 1, dtype=np.int64)
    rank[order] = np.arange(len(order))
    by_head = np.argsort(rank[head], kind="stable")
    tail, head, parent = tail[by_head], head[by_head], parent.astype(np.int64)
    while _lift(tail, head, rank, parent):
        pass
    return parent


@kernel
def _lift(tail: np.ndarray, head: np.ndarray, rank: np.ndarray, parent: np.ndarray) -> bool:
    """Hang each arc's head from the nearest ancestor that its parent shares with the arc's tail.

    From any spanning tree, this ends at the dominator tree (Cooper, Harvey and Kennedy).
    """
    moved = False
    for arc in range(len(tail)):
        one, other = tail[arc], parent[head[arc]]
        while one != other:
            if rank[one] > rank[other]:
                one = parent[one]
            else:
                other = parent[other]
        moved |= one != parent[head[arc]]
        parent[head[arc]] = one
    return moved


@kernel
def _count_dominated(
    outward: np.ndarray, inward: np.ndarray, first: int, last: int, last_seen: np.ndarray, parted: np.ndarray
) -> None:
    """Count each of these nodes once at every vertex that is above it in either tree."""
    for node in range(first, last):
        for parent in outward, inward:
            above = parent[node]
            while above < len(parted):
                if last_seen[above] != node:
                    last_seen[above] = node
                    parted[above] += 1
                above = parent[above]
