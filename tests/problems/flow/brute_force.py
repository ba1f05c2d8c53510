"""Small random flow questions, and their optimum by trying every plan on every cut."""

import itertools
import math

import networkx as nx
import numpy as np

from tests.problems.cut_cases import Case, figures, random_goal
from weaklink import Flow

KINDS = ["nodes", "edges", "both", "keep", "one level", "two levels"]


def falling_tables(rng, capacity, levels):
    tables = np.zeros((len(capacity), levels + 1, levels + 1))
    tables[:, 0, 0] = capacity
    for i, j in list(itertools.product(range(levels + 1), repeat=2))[1:]:
        most = np.minimum(tables[:, i - 1, j] if i else math.inf, tables[:, i, j - 1] if j else math.inf)
        share = rng.choice([0, 0.25, 0.5, 1, 1], len(capacity))
        tables[:, i, j] = np.where(share == 1, most, np.minimum(most, 16) * share)
    return tables


def random_case(seed, kind, goal, **options):
    """Nodes 0 (and at times 1) are sources, the last is the sink, and every other node is on a path."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    directed = bool(rng.integers(2))
    size, extra = {"nodes": (9, 12), "edges": (5, 4), "both": (5, 2)}.get(kind, (6, 6))
    sources = [0, 1] if rng.random() < 0.25 else [0]
    ends = [(rng.integers(v), v) for v in range(1, size - 1)] + [(v, size - 1) for v in (size - 3, size - 2)]
    ends += [rng.choice(size, 2, replace=False) for _ in range(extra)]
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from((int(u), int(v)) for u, v in ends)
    ends = np.array(list(graph.edges()))

    levels = 2 if kind in ("keep", "two levels") else 1
    capacity, edge_costs = figures(rng, len(ends), seed), figures(rng, len(ends), seed)
    prices = np.column_stack([np.zeros(size), figures(rng, (size, levels), seed).cumsum(axis=1)])
    if kind in ("one level", "two levels"):
        tables = falling_tables(rng, capacity, levels)
        options["downgrade"] = True
    else:
        shares = [1, 0.5, rng.choice([0, 0.125])] if kind == "keep" else [1, 0]
        tables = np.array([[[c * a * b if a * b else 0 for b in shares] for a in shares] for c in capacity])
        options |= {"keep": shares[1:]} if kind == "keep" else {"remove": kind}
    for (*_, data), table, cost in zip(graph.edges(data=True), tables, edge_costs, strict=True):
        data.update(
            {f"capacity_{i}_{j}": c for (i, j), c in np.ndenumerate(table) if i + j and "level" in kind}
        )
        data.update(capacity=table[0, 0], cost=cost)
    for node, price in enumerate(prices):
        graph.nodes[node].update({f"cost_{k}": price[k] for k in range(1, levels + 1)}, cost=price[1])

    prices[[*sources, size - 1], 1:] = math.inf
    if kind == "edges":
        prices[:, 1:] = math.inf
    if kind not in ("edges", "both"):
        edge_costs[:] = math.inf
    cost, after = every_plan(ends, directed, sources, tables, prices, edge_costs)
    limit, optimum = random_goal(rng, goal, cost, after)
    return Case(Flow(graph, sources=sources, sinks=size - 1, **limit, **options), optimum)


def every_plan(ends, directed, sources, tables, prices, edge_costs):
    """The cost of each allowed plan, and the least cut that it leaves."""
    size, edge = len(prices), np.arange(len(ends))
    choices = [np.flatnonzero(row < math.inf) for row in prices]
    choices += [[0, 1] if cost < math.inf else [0] for cost in edge_costs]
    plans = np.array(list(itertools.product(*choices)))
    level, removed = plans[:, :size], plans[:, size:] > 0
    cost = prices[np.arange(size), level].sum(axis=1) + np.where(removed, edge_costs, 0).sum(axis=1)
    left = np.where(removed, 0, tables[edge, level[:, ends[:, 0]], level[:, ends[:, 1]]])
    after = np.full(len(plans), math.inf)
    for side in map(np.array, itertools.product([True, False], repeat=size)):
        if side[sources].all() and not side[-1]:
            tail, head = side[ends.T]
            after = np.minimum(after, left[:, tail & ~head if directed else tail != head].sum(axis=1))
    return cost, after
