"""Small random questions, and their optima by listing every path."""

import itertools
import math

import networkx as nx
import numpy as np
from scipy.optimize import linprog, minimize

INVERSES = {
    "linear": lambda y: y,
    "sqrt": np.square,
    "log": np.expm1,
    "quadratic": np.sqrt,
    "exp": np.log1p,
    "step": lambda y: np.ceil(y - 1e-9),
}
PAIRS = [(0, 3), (1, 4)]


def random_graph(seed, scale=1.0):
    """Five nodes and seven edges, with parallel and zero-length ones, and free and protected ones."""
    rng = np.random.default_rng(seed)
    graph = nx.MultiDiGraph() if seed % 2 else nx.MultiGraph()
    graph.add_nodes_from(range(5))
    for u, v in [
        *itertools.pairwise(range(5)),
        *(rng.choice(5, 2, replace=False).tolist() for _ in range(3)),
    ]:
        cost = rng.choice([0, 1, 2, 3, math.inf], p=[0.05, 0.3, 0.3, 0.25, 0.1])
        graph.add_edge(u, v, length=scale * rng.integers(0, 4), rate=scale * rng.integers(2, 5), cost=cost)
    return graph


def path_matrix(problem):
    """A row of 0s and 1s over the edges, for each simple path of each pair."""
    network = problem.network
    graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    graph.add_edges_from(
        (u, v, e, {}) for e, (u, v) in enumerate(zip(network.tail, network.head, strict=True))
    )
    paths = [path for pair in problem.ends.tolist() for path in nx.all_simple_edge_paths(graph, *pair)]
    return np.array([np.isin(range(network.edge_count), [step[2] for step in path]) for path in paths], float)


def least_cost(problem, function, target):
    paths, rates, costs = path_matrix(problem), problem.rates, problem.edge_costs
    needs = target - paths @ problem.edge_lengths
    paths, needs = (paths * (costs < math.inf))[needs > 0], needs[needs > 0]
    if not len(needs) or not paths.any(axis=1).all():
        return math.inf if len(needs) else 0.0
    size = len(rates)
    if function == "block":
        sets = np.array(list(itertools.product([False, True], repeat=size)))
        return min(costs[chosen].sum() for chosen in sets[(sets @ paths.T > 0).all(axis=1)])
    rows, inverse = paths * rates / needs[:, None], INVERSES[function]
    if function == "linear":
        return linprog(np.ones(size), -rows, -np.ones(len(rows))).fun
    if function == "step":
        steps = np.indices([5] * size).reshape(size, -1).T
        return steps[(steps @ rows.T >= 1 - 1e-9).all(axis=1)].sum(axis=1).min()
    if function in ("sqrt", "log"):
        enough = {"type": "ineq", "fun": lambda y: rows @ y - 1}
        options = {"bounds": [(0, None)] * size, "constraints": enough, "method": "SLSQP", "tol": 1e-11}
        return minimize(lambda y: inverse(y).sum(), np.ones(size), **options).fun
    return min(inverse(corner).sum() for corner in _corners(rows))


def _corners(rows):
    """The corners of {y ≥ 0: rows·y ≥ 1}, at one of which any concave cost is least."""
    size = rows.shape[1]
    faces, heights = np.vstack([rows, np.eye(size)]), np.append(np.ones(len(rows)), np.zeros(size))
    chosen = np.array(list(itertools.combinations(range(len(faces)), size)))
    chosen = chosen[np.abs(np.linalg.det(faces[chosen])) > 1e-9]
    points = np.linalg.solve(faces[chosen], heights[chosen][..., None])[..., 0]
    points = points[(points @ faces.T >= heights - 1e-9).all(axis=1)]
    return np.where(points > 1e-12, points, 0)
