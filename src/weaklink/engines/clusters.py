"""Clusters of about a given size with little between them, in a few passes over a sparse graph.

Nodes move to the neighbouring cluster that they have the most links with, less a charge for its size, as in
the Louvain method with a constant Potts model. The clusters then become the nodes of the next level. Unlike
a balanced partition, they have no reason to straddle a river or a mountain range.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.jit import kernel

_GROWTH = 6.0
"""The charge for size lets clusters grow about this much on each level."""
_SWEEPS = 3


class _Level(NamedTuple):
    links: sparse.csr_array
    size: np.ndarray
    charge: float
    cluster: np.ndarray
    """Each node's place on the next level."""
    linked: int = 0
    """How many of the clusters have links to others."""


class Clusters:
    """Ever coarser clusters of a graph, given as a symmetric matrix of what it costs to cut each link.

    >>> import networkx as nx
    >>> links = nx.to_scipy_sparse_array(nx.ring_of_cliques(3, 5), dtype=float)
    >>> cluster = Clusters(links, np.ones(15), np.random.default_rng(0)).at_least(3)
    >>> [len(set(clique)) for clique in cluster.reshape(3, 5)], len(set(cluster))
    ([1, 1, 1], 3)
    """

    def __init__(self, links: sparse.csr_array, size: np.ndarray, random: np.random.Generator) -> None:
        self._levels: list[_Level] = []
        self._random = random
        while links.nnz:
            linked = np.diff(links.indptr) > 0
            charge = links.data.mean() / (_GROWTH * size[linked].mean() ** 2)
            level = _Level(links, size, charge, np.arange(len(size), dtype=np.int32))
            cluster = self._settle(level, level.cluster, charge)
            is_used = np.bincount(cluster) > 0
            cluster, count = (np.cumsum(is_used, dtype=np.int32) - 1)[cluster], int(is_used.sum())
            if len(size) - count < 0.1 * linked.sum():
                break
            tail, head = np.repeat(cluster, np.diff(links.indptr)), cluster[links.indices]
            crossing = tail != head
            links = sparse.csr_array((links.data[crossing], (tail[crossing], head[crossing])), (count, count))
            size = np.bincount(cluster, size)
            self._levels.append(
                level._replace(cluster=cluster, linked=int((np.diff(links.indptr) > 0).sum()))
            )
        self._size = len(self._levels[0].size) if self._levels else len(size)

    def at_least(self, count: float) -> np.ndarray:
        """Each node's cluster on the coarsest level that has this many, with the borders made short."""
        levels = [level for level in self._levels if level.linked >= count]
        if not levels:
            return np.arange(self._size)
        cluster = levels[-1].cluster
        for level in reversed(levels[:-1]):
            cluster = self._settle(level, cluster[level.cluster], 0.1 * levels[-1].charge)
        return cluster

    def _settle(self, level: _Level, cluster: np.ndarray, charge: float) -> np.ndarray:
        links, size = level.links, level.size
        total = np.bincount(cluster, size)
        rows = (
            links.indptr.astype(np.int32, copy=False),
            links.indices.astype(np.int32, copy=False),
            links.data,
        )
        for _ in range(_SWEEPS):
            # Neighbours tend to have near numbers, so a sweep in order is several times the quickest.
            first, step = self._random.integers(len(size)), self._random.choice([-1, 1])
            _sweep(*rows, size, cluster, total, np.zeros(len(total)), charge, int(first), int(step))
        return cluster


@kernel
def _sweep(
    start: np.ndarray,
    neighbour: np.ndarray,
    price: np.ndarray,
    size: np.ndarray,
    cluster: np.ndarray,
    total: np.ndarray,
    pull: np.ndarray,
    charge: float,
    node: int,
    step: int,
) -> None:
    for _ in range(len(size)):
        node += step
        node = 0 if node == len(size) else len(size) - 1 if node < 0 else node
        own = best = cluster[node]
        is_inside = True
        for entry in range(start[node], start[node + 1]):
            is_inside &= cluster[neighbour[entry]] == own
        if is_inside:
            continue
        for entry in range(start[node], start[node + 1]):
            pull[cluster[neighbour[entry]]] += price[entry]
        total[own] -= size[node]
        most = pull[own] - charge * size[node] * total[own]
        for entry in range(start[node], start[node + 1]):
            other = cluster[neighbour[entry]]
            gain = pull[other] - charge * size[node] * total[other]
            if gain > most:
                best, most = other, gain
        for entry in range(start[node], start[node + 1]):
            pull[cluster[neighbour[entry]]] = 0.0
        cluster[node] = best
        total[best] += size[node]
