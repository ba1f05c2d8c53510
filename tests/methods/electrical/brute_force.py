"""Small random questions, and their answers by trying every plan in exact arithmetic."""

import itertools
import math
from fractions import Fraction

import networkx as nx
import numpy as np

import weaklink as wl

COSTS = {
    "unit": [1],
    "whole": [1, 2, 3],
    "odd": [0, 0.4, 1, 1.7, math.inf],
}


def random_graph(random, *, costs="unit", decades=1, nodes=5, extra=4):
    """A tree with extra edges, so that there are bridges and parallel edges."""
    graph = nx.MultiGraph()
    graph.add_nodes_from((node, {"value": float(random.integers(-9, 9)) + node / 4}) for node in range(nodes))
    pairs = [(node, int(random.integers(node))) for node in range(1, nodes)]
    pairs += [tuple(random.choice(nodes, 2, replace=False).tolist()) for _ in range(extra)]
    for pair in pairs:
        strength = 10 ** random.uniform(-decades / 2, decades / 2)
        graph.add_edge(*pair, resistance=strength, weight=strength, cost=float(random.choice(COSTS[costs])))
    return graph


def weighted(graph, seed=0, costs=(1,)):
    """The graph with random numbers in every column."""
    random = np.random.default_rng(seed)
    for *_, data in graph.edges(data=True):
        strength = float(random.integers(1, 11))
        data.update(weight=strength, resistance=strength, cost=float(random.choice(costs)))
    nx.set_node_attributes(graph, {node: random.random() for node in graph}, "value")
    return graph


def random_problem(kind, seed, *, goal="budget", **shape):
    random = np.random.default_rng(seed)
    graph = random_graph(random, **shape)
    options = {"keep_connected": bool(seed % 2)}
    if kind is wl.Resistance:
        options |= {"source": 0, "sink": len(graph) - 1}
    if goal == "budget":
        return kind(graph, budget=float(random.choice([1, 2, 3, 3.5])), **options)
    before = kind(graph, budget=0, **options).evaluate([])
    return kind(graph, target=before * random.choice([1.05, 1.5, 3, 30]), **options)


def _energy(size, edges, injection, mirrored=False):
    """b′A⁺b by elimination in fractions; infinite if some current has nowhere to go."""
    matrix = [[Fraction(2 * (mirrored and i == j)) for j in range(size)] for i in range(size)]
    for u, v, weight in edges:
        for i, j, sign in (u, u, 1), (v, v, 1), (u, v, -1), (v, u, -1):
            matrix[i][j] += Fraction(weight) * (-sign if mirrored else sign)
    left, total = list(injection), 0
    for i in range(size):
        if not matrix[i][i]:
            if left[i]:
                return math.inf
            continue
        total += left[i] ** 2 / matrix[i][i]
        for j in range(i + 1, size):
            if share := matrix[j][i] / matrix[i][i]:
                left[j] -= share * left[i]
                matrix[j] = [a - share * b for a, b in zip(matrix[j], matrix[i], strict=True)]
    return float(total)


def true_value(problem, removed):
    """The measure, and whether the network is still connected."""
    network, size = problem.network, problem.network.node_count
    is_resistance = isinstance(problem, wl.Resistance)
    weights = problem.conductance if is_resistance else problem.mixing
    rows = zip(network.tail.tolist(), network.head.tolist(), weights.tolist(), strict=True)
    edges = [row for edge, row in enumerate(rows) if edge not in removed]
    graph = nx.empty_graph(size)
    graph.add_weighted_edges_from(edges)
    connected = nx.is_connected(graph)
    if is_resistance:
        current = [(node == problem.ends[0]) - (node == problem.ends[1]) for node in range(size)]
        return _energy(size, edges, current), connected
    if not connected:
        return math.inf, False
    values = list(map(Fraction, problem.deviation.tolist()))
    start = [value - sum(values) / size for value in values]
    return (_energy(size, edges, start) + _energy(size, edges, start, mirrored=True)) / 2, True


def optimum(problem):
    """The best objective; None if no plan reaches the target."""
    costs = problem.edge_costs
    removable = np.flatnonzero(costs < math.inf).tolist()
    plans = (plan for size in range(len(removable) + 1) for plan in itertools.combinations(removable, size))
    best = None
    for cost, plan in sorted((math.fsum(costs[list(plan)]), plan) for plan in plans):
        if problem.budget is not None and cost > problem.budget + 1e-9:
            break
        value, connected = true_value(problem, plan)
        if connected or not problem.keep_connected:
            if problem.budget is not None:
                best = max(value, best or 0)
            elif value >= problem.target:
                return cost
    return best


def check_sound(problem, result, best):
    """The plan is allowed and has the value that it claims, and the bound is on the right side."""
    if result.objective is None:
        assert result.status == "unknown" or best is None
        return
    value, connected = true_value(problem, [item["edge"] for item in result.plan])
    assert math.isclose(result.after, value, rel_tol=1e-8)
    assert connected or not problem.keep_connected
    assert problem.allows(result.cost, result.after)
    if result.bound is not None:
        assert result.bound >= best * (1 - 1e-7) if problem.target is None else result.bound <= best + 1e-9


def check_optimal(problem, result, best):
    check_sound(problem, result, best)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert best is None or math.isclose(result.objective, best, rel_tol=1e-7)
