"""Sets of nodes that edges merge.

`groups` finds the same as `reachability.components` does with no directions. It builds no matrix, so it
is the one for inner loops, but it has to load Numba.
"""

import numpy as np

from weaklink.engines.jit import inner, kernel


def spanning(size: int, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """Marks those of the edges that close no cycle with the ones before them."""
    return _unite(size, tail, head)[0]


def groups(size: int, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """The number of each node's set, from 0.

    >>> groups(4, np.array([3]), np.array([0])).tolist()
    [0, 1, 2, 0]
    """
    parent = _unite(size, tail, head)[1]
    return (np.cumsum(parent == np.arange(size), dtype=np.int32) - 1)[parent]


def _unite(size: int, tail: np.ndarray, head: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    joins, parent = np.empty(len(tail), dtype=bool), np.arange(size, dtype=np.int32)
    _unite_all(parent, tail.astype(np.int32, copy=False), head.astype(np.int32, copy=False), joins)
    return joins, parent


@kernel
def _unite_all(parent: np.ndarray, tail: np.ndarray, head: np.ndarray, joins: np.ndarray) -> None:
    for edge in range(len(tail)):
        one, other = root(parent, tail[edge]), root(parent, head[edge])
        joins[edge] = one != other
        parent[max(one, other)] = min(one, other)
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]  # A parent has a lower number, so it already points to its root.


@inner
def root(parent: np.ndarray, node: int) -> int:
    """The node that stands for this one's set."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
