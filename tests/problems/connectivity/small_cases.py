"""Small random questions of every form, and their answers by trying every plan."""

import itertools
import math
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np

from weaklink import Connectivity
from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.problems.connectivity.search.elements import ElementGraph
from weaklink.problems.connectivity.search.landscape import Landscape

PRICES = [
    [1],
    [1, 2, 3],
    [0, 1, 1, 2, math.inf],
    [0.1, 0.2, 0.3, 0.7],
    [math.pi, math.e, 1.0, math.sqrt(2)],
    [1e-7, 1, 3, 1e7],
]
WEIGHTS = [[1, 2, 3], [0, 0.5, 3, 40, 1200], [0.1, math.pi, math.e], [1e-9, 7e-9], [3, 1e5, 4e7]]
MEASURES = [{}, {}, {"measure": "largest"}, {"hops": 1}, {"hops": 2}, {"hops": 3}]


def random_graph(random, size, edges, directed, prices):
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from((node, {"cost": random.choice(prices)}) for node in range(size))
    ring = [(node, (node + 1) % size) for node in range(size)] if random.random() < 0.6 else []
    chords = [random.choice(size, 2, replace=False).tolist() for _ in range(edges)]
    graph.add_edges_from((*ends, {"cost": random.choice(prices)}) for ends in (ring + chords)[:edges])
    return graph


@cache
def question(seed, **fixed):
    """A question with at most 10 elements to choose from, and the best objective that it has."""
    random = np.random.default_rng(seed)
    form = {"remove": str(random.choice(["nodes", "edges", "both"]))} | MEASURES[random.integers(6)] | fixed
    form = {key: value for key, value in form.items() if value is not None}
    size, edges = {"nodes": (9, random.integers(6, 22)), "edges": (6, 10), "both": (4, 6)}[form["remove"]]
    graph = random_graph(random, size, edges, random.random() < 0.4, PRICES[random.integers(len(PRICES))])
    if form.get("weighted"):
        form.pop("hops", None)
        weights = random.choice(WEIGHTS[random.integers(len(WEIGHTS))], size).tolist()
        nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    problem = Connectivity(graph, budget=0, **form)
    outcomes = every_outcome(problem)
    cost, after = outcomes[random.integers(len(outcomes))]
    if random.random() < 0.5:
        problem = replace(problem, budget=cost * random.choice([0.4, 0.7, 1]))
    else:
        problem = replace(problem, budget=None, target=after * random.choice([0.5, 1, 1, 1.5]))
    allowed = [problem.objective(*outcome) for outcome in outcomes if problem.allows(*outcome)]
    return problem, min(allowed, default=math.inf)


def every_outcome(problem):
    """The cost and the measure of every plan, all at once by powers of the adjacency matrix."""
    network, size = problem.network, problem.network.node_count
    costs = np.concatenate([problem.node_costs, problem.edge_costs])
    choices = np.flatnonzero(np.isfinite(costs))
    gone = np.zeros((2 ** len(choices), len(costs)), dtype=bool)
    gone[:, choices] = list(itertools.product([False, True], repeat=len(choices)))
    step = np.eye(size) * ~gone[:, :size, None]
    for edge, (tail, head) in enumerate(zip(network.tail, network.head, strict=True)):
        step[:, tail, head] += ~gone[:, [tail, head, size + edge]].any(axis=1)
    if not network.directed:
        step = step + step.transpose(0, 2, 1)
    reach = np.linalg.matrix_power(step, problem.hops or size) > 0
    mutual = reach & reach.transpose(0, 2, 1)
    weight = network.node_table.numbers("weight")
    after = (mutual @ weight).max(1) if problem.measure == "largest" else np.triu(mutual, 1) @ weight @ weight
    return list(zip(np.where(gone, costs, 0).sum(1).tolist(), after.tolist(), strict=True))


def landscape_of(problem):
    elements = ElementGraph(problem)
    return Landscape(problem, elements.graph, elements.scale)


def started(problem, **limits):
    """A run as the solver hands it to a method."""
    run = Run(problem, **limits)
    run.offer(Plan())
    return run
