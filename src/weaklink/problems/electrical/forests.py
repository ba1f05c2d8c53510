"""Spanning forests and components, by union-find."""

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.electrical.circuit import Circuit


def forest(circuit: Circuit, edges: np.ndarray) -> np.ndarray:
    """Marks those of the edges that close no cycle with the ones before them."""
    return _unite(circuit.size, circuit.tail[edges], circuit.head[edges])[0]


def components(size: int, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """The number of each node's component, from 0."""
    root = _unite(size, tail, head)[1]
    return (np.cumsum(root == np.arange(size), dtype=np.int32) - 1)[root]


def _unite(size: int, tail: np.ndarray, head: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    joins, parent = np.empty(len(tail), dtype=bool), np.arange(size, dtype=np.int32)
    _unite_all(parent, tail.astype(np.int32, copy=False), head.astype(np.int32, copy=False), joins)
    return joins, parent


@kernel
def _unite_all(parent: np.ndarray, tail: np.ndarray, head: np.ndarray, joins: np.ndarray) -> None:
    for edge in range(len(tail)):
        one, other = _root(parent, tail[edge]), _root(parent, head[edge])
        joins[edge] = one != other
        parent[max(one, other)] = min(one, other)
    for node in range(len(parent)):
        parent[node] = parent[parent[node]]  # A parent has a lower number, so it already points to its root.


@inner
def _root(parent: np.ndarray, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
