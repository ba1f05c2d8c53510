"""The system as arcs from one root, in which a plan is a cut with some of its arcs bought."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.reachability import components, reached
from weaklink.problems.supply.system import System

ROOT = 0


class Graph(NamedTuple):
    """A cut serves the demand on the root's side, and the capacity of its arcs that are not bought."""

    demand: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    capacity: np.ndarray
    price: np.ndarray
    element: np.ndarray
    """The node or edge whose loss takes the arc away; -1 for an arc from the root."""

    @property
    def size(self) -> int:
        return len(self.demand)

    def keeping(self, arcs: np.ndarray) -> "Graph":
        return Graph(self.demand, *(column[arcs] for column in self[1:]))

    def merging(self, group: np.ndarray) -> "Graph":
        """The graph with one node for each value of `group`."""
        names, first, name = np.unique(group, return_index=True, return_inverse=True)
        # Numbered by their first nodes, so that the root stays first.
        name = np.argsort(np.argsort(first))[name]
        tail, head = name[self.tail], name[self.head]
        merged = self._replace(demand=np.bincount(name, self.demand, len(names)), tail=tail, head=head)
        return merged.keeping((tail != head) & (head != ROOT))


def build(system: System, prices: np.ndarray) -> Graph:
    """`prices` is by element. A node that can fail is an arc, with its supply before and its demand after."""
    size, edges = len(system.supply), np.arange(len(system.tail))
    fallible = np.flatnonzero(prices[:size] < math.inf)
    entrance = 1 + np.arange(size)
    exit_ = entrance.copy()
    exit_[fallible] = 1 + size + np.arange(len(fallible))
    parts = [
        (np.full(size, ROOT), entrance, system.supply, np.full(size, -1)),
        (entrance[fallible], exit_[fallible], np.full(len(fallible), math.inf), fallible),
        (exit_[system.tail], entrance[system.head], system.forward, size + edges),
        (exit_[system.head], entrance[system.tail], system.backward, size + edges),
    ]
    tail, head, capacity, element = map(np.concatenate, zip(*parts, strict=True))
    capacity[capacity >= system.demand.sum()] = math.inf
    demand = np.bincount(exit_, system.demand, 1 + size + len(fallible))
    graph = Graph(demand, tail, head, capacity, np.append(prices, math.inf)[element], element)
    return graph.keeping(capacity > 0)


def shrunk(graph: Graph) -> Graph:
    """A smaller graph with the same worst case at every budget. Trees and chains fold to one node each."""
    fed = reached(graph.size, graph.tail, graph.head, ROOT)
    graph = graph._replace(demand=graph.demand * fed).keeping(fed[graph.tail])
    graph = graph.merging(np.arange(graph.size) * fed)
    while True:
        extent = graph.size + len(graph.tail)
        # Nothing flows back to the only neighbour that feeds a node.
        graph = graph.keeping(_sole_feeder(graph)[graph.tail] != graph.head)
        graph = _welded(graph._replace(price=np.where(_is_outdone(graph), math.inf, graph.price)))
        if graph.size + len(graph.tail) > 0.97 * extent:
            return graph


def _sole_feeder(graph: Graph) -> np.ndarray:
    """For each node, the one neighbour that all its arcs come from, or else -1."""
    feeder = np.full(graph.size, -1)
    feeder[graph.head] = graph.tail
    feeder[graph.head[feeder[graph.head] != graph.tail]] = -1
    return feeder


def _is_outdone(graph: Graph) -> np.ndarray:
    """Marks the unlimited arcs that cost as much as all else that feeds their tail, which does more harm."""
    tail, head = graph.tail, graph.head
    if not len(tail):
        return np.zeros(0, dtype=bool)
    # An infinite price would spoil the subtraction, so those are counted apart.
    is_fixed = graph.price == math.inf
    price, fixed = (
        np.bincount(head, amount, graph.size)[tail]
        - sparse.csr_array((amount, (tail, head)), shape=(graph.size, graph.size))[head, tail]
        for amount in (np.where(is_fixed, 0, graph.price), is_fixed.astype(float))
    )
    return (graph.capacity == math.inf) & (tail != ROOT) & (fixed == 0) & (price <= graph.price)


def _welded(graph: Graph) -> Graph:
    """Merge the nodes that no best cut parts."""
    is_rigid = (graph.capacity == math.inf) & (graph.price == math.inf)
    feeder = _sole_feeder(graph)
    is_idle = (graph.demand == 0) & (np.bincount(graph.tail, minlength=graph.size) == 0)
    hanging, every = np.flatnonzero(feeder >= 0), np.arange(graph.size)
    idle = hanging[is_idle[hanging]]
    # Each link says that its head is on the root's side if its tail is.
    tail = np.concatenate([graph.tail[is_rigid], hanging, feeder[idle], every])
    head = np.concatenate([graph.head[is_rigid], feeder[hanging], idle, np.full(graph.size, ROOT)])
    return graph.merging(components(graph.size, tail, head, directed=True))
