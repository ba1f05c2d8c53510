"""Small random separation questions, and their optimum by trying every set of nodes with every cut."""

import itertools
import math
from dataclasses import replace

import networkx as nx
import numpy as np

from tests.problems.cut_cases import Case, figures, random_goal
from weaklink import Separation
from weaklink.io import as_network

_SIZE, _EDGES = 7, 10


def random_case(seed, kind, directed, goal, *, closed=False):
    """Nodes 0 to 3 hold the "terminals" or the "pairs". With `closed`, no path passes through 1 or 6."""
    rng = np.random.default_rng([seed, kind == "pairs", directed])
    ring = rng.permutation(_SIZE).tolist()
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from((node, {"cost": cost}) for node, cost in enumerate(figures(rng, _SIZE, seed)))
    chords = [rng.choice(_SIZE, 2, replace=False).tolist() for _ in range(_EDGES - _SIZE)]
    ends = [*itertools.pairwise(ring + ring[:1]), *chords]
    for (u, v), capacity in zip(ends, figures(rng, _EDGES, seed), strict=True):
        graph.add_edge(u, v, capacity=capacity)
    network = replace(as_network(graph), closed=np.isin(range(_SIZE), [1, 6]) if closed else None)
    if kind == "terminals":
        options = {"terminals": list(range(rng.integers(3, 5)))}
        pairs = list(itertools.permutations(options["terminals"], 2))
    else:
        pairs = [(0, 1), (2, 3), *([(1, 2)] if rng.random() < 0.5 else [])]
        options = {"pairs": pairs}
    limit, optimum = random_goal(rng, goal, *every_plan(network, pairs))
    return Case(Separation(network, **limit, **options), optimum)


def every_plan(network, pairs):
    """The cost of each set of nodes, and the least cut that parts the pairs once it is gone."""
    prices, capacity = network.node_table.numbers("cost"), network.edge_table.numbers("capacity")
    graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    graph.add_edges_from(zip(network.tail.tolist(), network.head.tolist(), range(_EDGES), strict=True))
    paths = [path for pair in pairs for path in nx.all_simple_edge_paths(graph, *pair)]
    closed = set() if network.closed is None else set(np.flatnonzero(network.closed))
    cuts = np.array(list(itertools.product([False, True], repeat=_EDGES)))
    size = np.where(cuts, capacity, 0).sum(axis=1)
    free = [node for node in range(_SIZE) if prices[node] < math.inf and not any(node in p for p in pairs)]
    cost, after = [], []
    for gone in (set(nodes) for k in range(len(free) + 1) for nodes in itertools.combinations(free, k)):
        left = [path for path in paths if not (gone | closed) & {u for u, _, _ in path[1:]}]
        parts = np.ones(len(cuts), dtype=bool)
        for path in left:
            parts &= cuts[:, [edge for _, _, edge in path]].any(axis=1)
        cost.append(prices[list(gone)].sum())
        after.append(size[parts].min())
    return np.array(cost), np.array(after)
