import networkx as nx
import numpy as np
import pytest

from weaklink.engines.laplacian import Laplacian

GRAPHS = {
    "small": nx.wheel_graph(12),
    "expander": nx.random_regular_graph(6, 400, seed=0),
    "mesh": nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 40)),
}


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("factor", [False, True])
def test_every_route_agrees_with_a_dense_solve(name, mirrored, factor):
    graph, random = GRAPHS[name], np.random.default_rng(0)
    tail, head = np.array(graph.edges).T
    size = len(graph)
    # Nearly the most that the mirrored matrix allows, which makes it hard on a bipartite graph.
    weight = random.uniform(0.99, 1, len(tail)) / max(degree for _, degree in graph.degree)
    matrix = np.zeros((size, size))
    matrix[tail, head] = matrix[head, tail] = -weight
    matrix -= np.diag(matrix.sum(axis=1))
    right = random.normal(size=(size, 3))
    right -= right.mean(axis=0)
    expected = np.linalg.solve(2 * np.eye(size) - matrix if mirrored else matrix + 1 / size, right)
    solver = Laplacian(size, tail, head, weight, mirrored=mirrored, factor=factor)
    assert right.T @ solver.solve(right) == pytest.approx(right.T @ expected, rel=1e-6)
    assert right[:, 0] @ solver.solve(right[:, 0].copy()) == pytest.approx(right[:, 0] @ expected[:, 0])


@pytest.mark.parametrize("size", [50, 2000])
@pytest.mark.parametrize("decades", [3, 8, 14])
def test_strong_edges_do_not_drown_weak_ones(size, decades):
    resistance = 10 ** np.random.default_rng(1).uniform(0, decades, size)
    ring = np.arange(size)
    current = np.zeros(size)
    current[[0, size // 2]] = 1, -1
    potential = Laplacian(size, ring, np.roll(ring, -1), 1 / resistance).solve(current)
    halves = resistance.reshape(2, -1).sum(axis=1)
    assert current @ potential == pytest.approx(1 / (1 / halves).sum(), rel=1e-8)
