"""Random traffic questions, and their measure by Floyd and Warshall's algorithm."""

import math
from dataclasses import replace

import networkx as nx
import numpy as np

import weaklink as wl
from tests.studies.cases import subsets


def random_problem(seed, **goal):
    """Between them, the seeds have parallel edges, lengths of 0, closed nodes, groups and prices."""
    random, size = np.random.default_rng(seed), 9
    directed, priced, has_zones = random.random(3) < [0.5, 0.4, 0.3]
    graph = nx.cycle_graph(size, nx.MultiDiGraph if directed else nx.MultiGraph)
    for _ in range(7):
        graph.add_edge(*random.choice(size, 2, replace=False).tolist())
    if directed:
        graph.add_edges_from([(v, u) for u, v in graph.edges() if random.random() < 0.6])
    for *_, data in [*graph.nodes(data=True), *graph.edges(data=True)]:
        data["cost"] = random.choice([0.7, 1, 1, 1.5, math.e, math.inf]) if priced else 1
    for _, data in graph.nodes(data=True):
        data["demand"] = random.choice([0, 1, 2.5, 9])
    graph.nodes[0]["demand"] = 4
    for *_, data in graph.edges(data=True):
        data["length"] = random.choice([0, 1, 1, 2, 3.3, 7])
    network = wl.read(graph)
    if has_zones:
        network = replace(network, closed=np.arange(size) < 2)
    options = [{"measure": "stranded"}, {}, {"penalty": 6}, {"penalty": 1000}][random.integers(4)]
    if random.random() < 0.3:
        options["sources"] = random.choice(size, random.integers(1, 4), replace=False).tolist()
    else:
        targets = random.choice(size, random.choice([2, size]), replace=False).tolist()
        ends = [(u, v) for u in range(size) for v in targets if u != v]
        options["pairs"] = [(*ends[k], random.integers(1, 20) / 2) for k in random.choice(len(ends), 14)]
    options |= {"remove": random.choice(["edges", "edges", "nodes", "both"]).item()}
    options["both_ways"] = bool(directed and random.random() < 0.6)
    if random.random() < 0.3:
        pool = [{"node": v} for v in range(size)] + [{"edge": e} for e in range(network.edge_count)]
        options["groups"] = {f"g{k}": list(random.choice(pool, 3, replace=False)) for k in range(4)}
    return wl.Traffic(network, **options, **(goal or {"budget": 3}))


def measure(problem, plan):
    network, size = problem.network, problem.network.node_count
    far = np.where(np.eye(size), 0, math.inf)
    for edge, (u, v) in enumerate(zip(network.tail, network.head, strict=True)):
        for ends in [(u, v)] if network.directed else [(u, v), (v, u)]:
            if edge not in plan.edges:
                far[ends] = min(far[ends], network.edge_table.columns["length"][edge])
    far[plan.nodes, :] = far[:, plan.nodes] = math.inf
    for via in range(size) if network.closed is None else np.flatnonzero(~network.closed):
        far = np.minimum(far, far[:, [via]] + far[[via], :])
    if problem.sources:
        flow, distance = network.node_table.columns["demand"], far[problem.sources].min(axis=0)
    else:
        sources, targets, flow = map(np.array, zip(*problem.pairs, strict=True))
        distance = far[sources, targets]
    return flow @ (distance == math.inf if problem.penalty is None else np.minimum(distance, problem.penalty))


def every_choice(problem, limit):
    """The measure after each choice of actions within the limit."""
    actions = problem.actions
    return {
        tuple(sorted(chosen)): measure(problem, actions.plan(chosen))
        for chosen in subsets(actions.cost.tolist(), limit + 1e-9)
    }
