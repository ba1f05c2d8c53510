"""Small random questions of every kind, and their answers by trying every plan."""

import itertools
import math

import networkx as nx
import numpy as np

import weaklink as wl
from weaklink.model.plan import Plan

SIZE = 7
SOURCE, SINK = 0, 3
TERMINALS = [SOURCE, SINK, 5]


def small_graph(seed, *, edges=11):
    """A ring with chords, some of them parallel. Odd seeds have prices, zero and infinite among them."""
    random = np.random.default_rng(seed)
    graph = nx.cycle_graph(SIZE, nx.MultiGraph)
    while graph.number_of_edges() < edges:
        ends = random.choice(SIZE, 2, replace=False).tolist()
        if set(ends) != {SOURCE, SINK}:
            graph.add_edge(*ends)
    for *_, data in [*graph.nodes(data=True), *graph.edges(data=True)]:
        if seed % 2:
            data["cost"] = random.choice([0, 1, 1, 1, 1, 1.5, 2, math.inf])
            data["protect_cost"] = random.choice([0, 0.5, 1, 1, 1, 1, 2, math.inf])
    for _, data in graph.nodes(data=True):
        data["value"] = random.normal()
    for *_, data in graph.edges(data=True):
        data |= {role: int(random.integers(1, 9)) for role in ("capacity", "resistance", "length")}
    return graph


def subsets(prices, limit, first=0):
    """Every set of indices from `first` up whose prices add up to the limit or less."""
    yield frozenset()
    for index in range(first, len(prices)):
        if prices[index] <= limit:
            yield from (rest | {index} for rest in subsets(prices, limit - prices[index], index + 1))


def every_failure(problem):
    """The elements, cost and effect of every allowed plan. Edges are numbered after the nodes."""
    size = problem.network.node_count
    for elements in subsets([*problem.node_costs, *problem.edge_costs], problem.budget):
        plan = Plan(nodes=[e for e in elements if e < size], edges=[e - size for e in elements if e >= size])
        if problem.cost(plan) <= problem.budget:
            yield elements, problem.cost(plan), effect(problem, plan)


def every_choice(problem, most=math.inf):
    """The effect of every allowed set of the problem's actions, up to a size."""
    actions = problem.actions
    plans = {c: actions.plan(c) for c in subsets(actions.cost, problem.budget) if len(c) <= most}
    return {chosen: effect(problem, plan) for chosen, plan in plans.items() if problem.cost(plan) < math.inf}


def placed(graph):
    """The graph with coordinates."""
    random = np.random.default_rng(0)
    for _, data in graph.nodes(data=True):
        data["x"], data["y"] = random.uniform(0, 10, 2)
    return graph


def with_groups(form, graph, budget=2):
    """The question with six overlapping groups of two."""
    random, kinds = np.random.default_rng(0), form(graph, groups={"none": []}).acts_on
    pool = [{"node": v} for v in range(SIZE) if "node" in kinds]
    pool += [{"edge": e} for e in range(graph.number_of_edges()) if "edge" in kinds]
    return form(graph, groups={f"g{k}": list(random.choice(pool, 2)) for k in range(6)}, budget=budget)


def effect(problem, plan):
    return least_multiway_cut(problem, plan) if problem.name == "separation" else problem.evaluate(plan)


def least_multiway_cut(problem, plan):
    """Tries every way to give each node to a terminal."""
    network = problem.network
    side = np.array(list(itertools.product(range(len(TERMINALS)), repeat=SIZE)))
    side = side[(side[:, TERMINALS] == range(len(TERMINALS))).all(axis=1)]
    left = ~np.isin(network.tail, plan.nodes) & ~np.isin(network.head, plan.nodes)
    return (
        (side[:, network.tail] != side[:, network.head]) @ (network.edge_table.numbers("capacity") * left)
    ).min()


def tangle(size=90):
    """A question that a few iterations can't prove, so that its plans depend on the seed."""
    return wl.Connectivity(nx.connected_watts_strogatz_graph(size, 4, 0.3, seed=1), budget=size // 5)


def outcomes(results):
    """All that must repeat. A bound may go by the clock."""
    return [(result.plan, result.after, result.seed) for result in results]


def in_order(values):
    return all(earlier <= later for earlier, later in itertools.pairwise(values))
