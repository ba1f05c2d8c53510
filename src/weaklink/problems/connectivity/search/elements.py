"""Every form of the question as one: remove weighted vertices, at a cost, from a graph of elements.

A node is a vertex of weight 1, or of its own weight. An edge that can fail is a vertex of weight 0 between
its two ends.
"""

import numpy as np
from scipy import sparse

from weaklink.engines.reachability import components, link_matrix
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.posing.costs import common_step
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search.components import components as pieces
from weaklink.problems.connectivity.search.goal import costs_within_budget, loads
from weaklink.problems.connectivity.search.graph import pack

_MOST_UNITS = 2**26
"""Floats count the pairs among this many units of weight exactly."""


class ElementGraph:
    """A problem's graph of elements, and the way between its plans and masks of removed vertices."""

    def __init__(self, problem: Connectivity) -> None:
        network = problem.network
        size, directed = network.node_count, network.directed
        node_costs, edge_costs = np.split(costs_within_budget(problem), [size])
        # An edge is worth removing only if it is cheaper than both ends, since either does as much.
        fails = edge_costs < np.minimum(node_costs[network.tail], node_costs[network.head])
        edges, opposite = np.arange(network.edge_count), None
        if directed and fails.any() and (paired := _paired_arcs(network, edge_costs)) is not None:
            (edges, opposite), directed = paired, False
        elif directed:
            # An arc between two strong components is on no cycle, so it connects nothing.
            component = components(size, network.tail, network.head, directed=True)
            edges = edges[component[network.tail] == component[network.head]]
        tail, head, fails = network.tail[edges], network.head[edges], fails[edges]
        self._edges, self._opposite = edges[fails], None if opposite is None else opposite[fails]
        between = np.arange(size, size + len(self._edges), dtype=tail.dtype)
        links = link_matrix(
            size + len(between),
            np.concatenate([tail[~fails], tail[fails], between]),
            np.concatenate([head[~fails], between, head[fails]]),
        )
        if not directed or not (links != links.T).nnz:
            directed, links = False, links + links.T
        cost = np.concatenate([node_costs, edge_costs[self._edges]])
        units, self.scale = _in_units(problem.weights) if problem.weighted else (np.ones(size, np.int64), 1.0)
        """The weight that one unit stands for."""
        weight = np.append(units, np.zeros(len(between), np.int64))
        own = loads(weight, 1) if problem.measure == "pairs" else np.zeros(len(weight))
        kept = np.ones(len(cost), dtype=bool)
        if not problem.counts_lone_nodes:
            # A vertex with no links is in no pair. The first one stays, so that the graph isn't empty.
            kept = np.diff(links.indptr) > 0
            kept[:1] |= not kept.any()
            if not directed:
                leaves, stems = _foldable(links, cost, size)
                for column in weight, own:
                    np.add.at(column, stems, column[leaves])
                kept[leaves] = False
        self._nodes = np.flatnonzero(kept[:size])
        self.graph = pack(
            links if kept.all() else links[kept][:, kept],
            weight[kept],
            cost[kept],
            own[kept],
            first_edge=len(self._nodes),
            directed=directed,
            grain=units.sum() / max(size, 1) or 1,
        )

    def plan(self, removed: np.ndarray) -> Plan:
        graph = self.graph
        cut = np.flatnonzero(removed[graph.first_edge :])
        edges = self._edges[cut]
        if self._opposite is not None and len(cut):
            # Once no arc leads from a piece to a later one, the pieces are the strong components.
            piece = pieces(graph, removed)[0]
            ends = graph.start[graph.first_edge + cut]
            lower, higher = piece[graph.neighbour[ends]], piece[graph.neighbour[ends + 1]]
            edges = np.sort(np.where(lower > higher, self._opposite[cut], edges))
        return Plan(nodes=self._nodes[removed[: graph.first_edge]], edges=edges)

    def mask(self, plan: Plan) -> np.ndarray:
        """The plan's elements, less those that can't be removed here."""
        edges = np.isin(self._edges, plan.edges)
        if self._opposite is not None:
            edges |= np.isin(self._opposite, plan.edges)
        return np.concatenate([np.isin(self._nodes, plan.nodes), edges]) & np.isfinite(self.graph.cost)


def _paired_arcs(network: Network, costs: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The arcs that lead to a higher node, and an opposite of the same cost for each, if all pair up so.

    The best plan then costs what it would with no directions, since it takes one arc of each link it cuts.
    """
    tail, head = network.tail.astype(np.int64), network.head.astype(np.int64)
    key = np.minimum(tail, head) * network.node_count + np.maximum(tail, head)
    ways = np.flatnonzero(tail < head), np.flatnonzero(tail > head)
    up, down = (arcs[np.lexsort((costs[arcs], key[arcs]))] for arcs in ways)
    return (up, down) if all(np.array_equal(each[up], each[down]) for each in (key, costs)) else None


def _in_units(weights: np.ndarray) -> tuple[np.ndarray, float]:
    """Whole numbers, and the weight of one. They are rounded up, so that a target is never missed."""
    scale = max(common_step(weights), weights.sum() / _MOST_UNITS) or 1.0
    return np.ceil(weights / scale * (1 - 1e-14)).astype(np.int64), scale


def _foldable(links: sparse.csr_array, cost: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The leaves beside a node that is no dearer, and those nodes, which can take over their weight.

    That neighbour is always the better one to remove, and the leaf then counts for nothing.
    """
    degree = np.diff(links.indptr)
    leaves = np.flatnonzero(degree == 1)
    stems = links.indices[links.indptr[leaves]]
    folds = (stems < nodes) & (cost[stems] <= cost[leaves]) & ((degree[stems] > 1) | (stems < leaves))
    return leaves[folds], stems[folds]
