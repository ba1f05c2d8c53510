"""Small random systems, and what they serve by a linear program written apart from the product's."""

import itertools
import math

import networkx as nx
import numpy as np
from scipy.optimize import linprog

import weaklink as wl

KINDS = ["unlimited", "limited", "dc"]


def system(kind, seed, size=8, edges=12):
    """A tree with chords. Odd seeds have prices; every third system is directed, or has odd reactances."""
    random, is_odd = np.random.default_rng([seed, KINDS.index(kind)]), seed % 3 == 2
    graph = nx.MultiDiGraph() if is_odd and kind != "dc" else nx.MultiGraph()
    graph.add_edges_from((int(random.integers(max(0, node - 3), node)), node) for node in range(1, size))
    graph.add_edges_from(random.choice(size, 2, replace=False).tolist() for _ in range(edges - size + 1))
    sources = {0, *random.choice(size, 2).tolist()}
    for node, data in graph.nodes(data=True):
        most = math.inf if kind == "unlimited" else float(random.integers(2 * size, 6 * size))
        data |= {"supply": most if node in sources else 0.0, "demand": random.integers(node == 1, 30) / 2}
    for *_, data in graph.edges(data=True):
        if kind != "unlimited":
            data["capacity"] = random.choice([*range(4, 24), math.inf])
        if kind == "dc":
            data["reactance"] = random.choice(
                [0, 0, 0, -0.013, math.nan, *random.uniform(0.05, 1, 5)][5 * (not is_odd) :]
            )
    for *_, data in [*graph.nodes(data=True), *graph.edges(data=True)] * (seed % 2):
        data["cost"] = random.choice([1, 1, 1, 1.5, 2, 1.1 * math.sqrt(2) if seed % 4 == 3 else 2, math.inf])
    return wl.read(graph)


def served(network, nodes=(), edges=()):
    size, columns = network.node_count, network.edge_table.columns
    ends = list(zip(network.tail, network.head, strict=True))
    kept = [edge for edge, pair in enumerate(ends) if edge not in edges and not set(pair) & set(nodes)]
    leaving = np.array(
        [[int(v == ends[e][0]) - int(v == ends[e][1]) for e in kept] for v in range(size)], float
    )
    rows = np.hstack([leaving, -np.eye(size), np.eye(size), np.zeros((size, size))])
    reactance = columns.get("reactance", np.full(len(ends), math.nan))[kept]
    laws = np.hstack([np.diag(reactance), np.zeros((len(kept), 2 * size)), -leaving.T])[~np.isnan(reactance)]
    rows = np.vstack([rows, laws])
    limits = [
        (0 if network.directed else -c, c)
        for c in columns.get("capacity", np.full(len(ends), math.inf))[kept]
    ]
    for name in "supply", "demand":
        limits += [(0, 0 if v in nodes else most) for v, most in enumerate(network.node_table.columns[name])]
    gain = np.concatenate([np.zeros(len(kept) + size), -np.ones(size), np.zeros(size)])
    return -linprog(gain, A_eq=rows, b_eq=np.zeros(len(rows)), bounds=limits + [(None, None)] * size).fun


def every_choice(problem, most):
    """The cost and the effect of each set of up to `most` actions."""
    actions = problem.actions
    return {
        chosen: (math.fsum(actions.cost[list(chosen)]), problem.evaluate(actions.plan(chosen)))
        for size in range(most + 1)
        for chosen in itertools.combinations(range(len(actions)), size)
        if actions.cost[list(chosen)].sum() <= most
    }
