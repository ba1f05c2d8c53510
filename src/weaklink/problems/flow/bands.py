"""An early plan and bound for a large network whose sources lie far from its sinks.

A minimum cut takes time in proportion to a network's size times its length, so there only one is taken
at first. The rest is done on bands around a cut, which are small and short, and whose cuts are cuts of the
whole.
"""

import math
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from weaklink.engines.reachability import link_matrix
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.model.table import Table
from weaklink.problems.flow.cut_graph import SINK, SOURCE, build, chains
from weaklink.problems.flow.lagrangian import Lagrangian
from weaklink.problems.flow.problem import Arcs, Flow
from weaklink.problems.flow.relaxation import cut_at, relax

_LEAST_ARCS = 300_000
_LEAST_HOPS = 100
_REACH = 6
_FIRST_REACH = 24
"""How many hops a band extends on each side of its cut. The first is wider, as its cut is only a guess."""


class _Band(NamedTuple):
    search: Lagrangian
    nodes: np.ndarray
    edges: np.ndarray
    """The numbers that the band's nodes and edges have in the whole network."""


def head_start(search: Lagrangian) -> float | None:
    """Offer a plan and a bound, and return a good rate; None where bands wouldn't pay."""
    problem, run, arcs = search.problem, search.run, search.problem.arcs
    if len(arcs.tail) < _LEAST_ARCS:
        return None
    links = link_matrix(problem.network.node_count, arcs.tail, arcs.head)
    hops = dijkstra(links, indices=problem.source_nodes, unweighted=True, min_only=True)
    if hops[problem.sink_nodes].min() < _LEAST_HOPS:
        return None
    run.stage = "pricing cuts"
    links = links + links.T
    rate = _best_rate(_around(_narrowest_front(problem, hops), _FIRST_REACH, search, links).search)
    if not rate:
        return None
    priced = cut_at(rate, build(problem, search.layers()), search.goal, search.clock, None)
    search.prove(priced.bound)
    if search.clock.stopped():
        return rate
    band = _around(priced.cut.source_side[chains(problem)[:, -1]], _REACH, search, links)
    rate = _best_rate(band.search) or rate
    band.search.whole(rate)
    if band.search.run.best is not None:
        plan = band.search.run.best.plan
        run.offer(Plan(nodes=band.nodes[plan.nodes], edges=band.edges[plan.edges], levels=plan.levels))
    return rate


def _narrowest_front(problem: Flow, hops: np.ndarray) -> np.ndarray:
    """Of the cuts at one distance from the sources, the least, as the marks of the sources' side."""
    arcs, length = problem.arcs, int(hops[problem.sink_nodes].min())
    onward = (hops[arcs.tail] < hops[arcs.head]) & (hops[arcs.tail] < length)
    return hops <= np.bincount(hops[arcs.tail[onward]].astype(int), arcs.capacity[onward, 0, 0]).argmin()


def _best_rate(search: Lagrangian) -> float | None:
    graph = build(search.problem, search.layers()).merged()
    best = None if graph is None else relax(graph, search.goal, search.clock).best
    return None if best is None else best.rate


def _around(side: np.ndarray, reach: int, search: Lagrangian, links: sparse.csr_array) -> _Band:
    """The search with all that is far from a cut merged into one source and one sink."""
    problem, arcs = search.problem, search.problem.arcs
    rim = np.unique(arcs.tail[side[arcs.tail] & ~side[arcs.head]])
    is_near = dijkstra(links, indices=rim, unweighted=True, min_only=True, limit=reach) < math.inf
    is_near[problem.source_nodes] = is_near[problem.sink_nodes] = False
    nodes = np.concatenate([problem.source_nodes[:1], problem.sink_nodes[:1], np.flatnonzero(is_near)])
    name = np.where(side, SOURCE, SINK).astype(np.int32)
    name[nodes] = np.arange(len(nodes))
    kept = np.flatnonzero((name[arcs.tail] != SINK) & (name[arcs.head] != SOURCE))
    edges, first, edge = np.unique(arcs.edge[kept], return_index=True, return_inverse=True)
    tail, head = name[arcs.tail[kept]], name[arcs.head[kept]]
    # A new problem would read its figures from tables; this one takes those that are read already.
    part = copy(problem)
    part.network = Network(
        ids=range(len(nodes)),
        tail=tail[first],
        head=head[first],
        directed=problem.network.directed,
        node_table=Table("node", len(nodes), {}),
        edge_table=Table("edge", len(edges), {}),
    )
    part.arcs = Arcs(tail, head, edge, arcs.capacity[kept])
    part.source_nodes, part.sink_nodes = np.array([SOURCE]), np.array([SINK])
    part.node_costs, part.level_costs = problem.node_costs[nodes], problem.level_costs[nodes]
    part.edge_costs = problem.edge_costs[edges]
    run = search.run.on(part, search.clock, iterations=search.run.iterations)
    return _Band(Lagrangian(part, run, run), nodes, edges)
