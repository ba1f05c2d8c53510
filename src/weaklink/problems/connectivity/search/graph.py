"""Every form of the question as one: remove weighted vertices, at a cost, from a graph of elements.

A node is a vertex of weight 1. An edge that can fail is a vertex of weight 0 between its two ends.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.reachability import components, link_matrix
from weaklink.model.plan import Plan
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search.goal import costs_within_budget
from weaklink.problems.connectivity.singles import new_walk, single_gains

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Widens an index in a kernel, where `int` would leave it unsigned."""


class Graph(NamedTuple):
    """Indices are unsigned, which spares every look-up Numba's test for a negative one."""

    start: np.ndarray
    middle: np.ndarray
    """Of vertex v's entries, those before `middle[v]` lead out of it, and the rest lead in."""
    neighbour: np.ndarray
    weight: np.ndarray
    cost: np.ndarray
    first_edge: int
    """Vertices from here on stand for edges, and have their two ends as their only entries."""
    directed: bool


def as_matrix(graph: Graph) -> sparse.csr_array:
    """A row for each vertex, which marks its neighbours. It shares the graph's arrays."""
    marks = np.ones(len(graph.neighbour), dtype=bool)
    entries = marks, graph.neighbour.view(np.int32), graph.start.view(np.int32)
    return sparse.csr_array(entries, shape=(len(graph.cost),) * 2)


class ElementGraph:
    """A problem's graph of elements, and the way between its plans and masks of removed vertices."""

    def __init__(self, problem: Connectivity) -> None:
        network = problem.network
        size, self.directed = network.node_count, network.directed
        node_costs, edge_costs = np.split(costs_within_budget(problem), [size])
        edges = np.arange(network.edge_count)
        if self.directed:
            # An arc between two strong components is on no cycle, so it connects nothing.
            component = components(size, network.tail, network.head, directed=True)
            edges = edges[component[network.tail] == component[network.head]]
        tail, head = network.tail[edges], network.head[edges]
        # An edge is worth removing only if it is cheaper than both ends, since either does as much.
        fails = edge_costs[edges] < np.minimum(node_costs[tail], node_costs[head])
        self._edges = edges[fails]
        between = size + np.arange(len(self._edges))
        links = link_matrix(
            size + len(between),
            np.concatenate([tail[~fails], tail[fails], between]),
            np.concatenate([head[~fails], between, head[fails]]),
        )
        if not self.directed or not (links != links.T).nnz:
            self.directed, links = False, links + links.T
        cost = np.concatenate([node_costs, edge_costs[self._edges]])
        weight = (np.arange(len(cost)) < size).astype(np.int32)
        # A vertex with no links is in no pair. The first one stays regardless, so that the graph isn't empty.
        kept = np.diff(links.indptr) > 0
        kept[:1] |= not kept.any()
        if not self.directed:
            kept[_fold_leaves(links, weight, cost)] = False
        links = links[kept][:, kept]
        self._nodes = np.flatnonzero(kept[:size])
        self.graph = pack(links, weight[kept], cost[kept], len(self._nodes), self.directed)
        self.size = len(self.graph.cost)
        self._network, self._numbers = network, np.concatenate([self._nodes, size + self._edges])
        self.removable = np.isfinite(self.graph.cost)

    def plan(self, removed: np.ndarray) -> Plan:
        first_edge = self.graph.first_edge
        return Plan(nodes=self._nodes[removed[:first_edge]], edges=self._edges[removed[first_edge:]])

    def with_best_removals(self, removed: np.ndarray, free_size: int, count: int) -> np.ndarray:
        """The mask, and the `count` vertices that alone part the most for their cost. Undirected only."""
        network = self._network
        length, gain = np.zeros((2, network.node_count + network.edge_count))
        length[self._numbers[removed]] = np.inf
        size = network.node_count
        single_gains(network.outgoing, np.ones(size), new_walk(size), length, float(max(free_size, 1)), gain)
        appeal = gain[self._numbers] / (self.graph.cost + 1e-30)
        best = np.argpartition(-appeal, min(count, self.size - 1))[:count]
        widened = removed.copy()
        widened[best[appeal[best] > 0]] = True
        return widened

    def mask(self, plan: Plan) -> np.ndarray:
        """The plan's elements, less those that can't be removed here."""
        return (
            np.concatenate([np.isin(self._nodes, plan.nodes), np.isin(self._edges, plan.edges)])
            & self.removable
        )


def _fold_leaves(links: sparse.csr_array, weight: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """Move each leaf's weight to a neighbouring node that is no dearer, and return those leaves.

    That neighbour is always the better one to remove, and the leaf then counts for nothing.
    """
    degree = np.diff(links.indptr)
    leaves = np.flatnonzero(degree == 1)
    stems = links.indices[links.indptr[leaves]]
    folds = (weight[stems] > 0) & (cost[stems] <= cost[leaves]) & ((degree[stems] > 1) | (stems < leaves))
    np.add.at(weight, stems[folds], 1)
    return leaves[folds]


def pack(
    links: sparse.csr_array, weight: np.ndarray, cost: np.ndarray, first_edge: int, directed: bool
) -> Graph:
    out_degree = np.diff(links.indptr)
    if directed:
        links = sparse.hstack([links, links.T], format="csr")
    links.sort_indices()
    start = links.indptr.astype(np.uint32)
    neighbour = (links.indices % max(len(cost), 1)).astype(np.uint32)
    return Graph(
        start, (start[:-1] + out_degree).astype(np.uint32), neighbour, weight, cost, first_edge, directed
    )
