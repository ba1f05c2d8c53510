import json
import math
import pickle

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.methods.electrical.brute_force import weighted


def averaging_matrix(graph, removed=()):
    """The Metropolis matrix of the whole graph, with the weight of removed edges moved to the diagonal."""
    weights = nx.to_numpy_array(graph, nodelist=list(graph))
    matrix = weights / np.maximum.outer(weights.sum(axis=1), weights.sum(axis=1))
    for u, v in removed:
        matrix[u, v] = matrix[v, u] = 0
    return matrix + np.diag(1 - matrix.sum(axis=1))


def test_the_measure_is_the_sum_over_a_simulation():
    graph = weighted(nx.wheel_graph(7))
    matrix, total = averaging_matrix(graph, [(0, 1)]), 0
    values = np.array([value for _, value in graph.nodes(data="value")])
    for _ in range(2000):
        total, values = total + ((values - values.mean()) ** 2).sum(), matrix @ values
    assert wl.Consensus(graph, budget=1).evaluate([{"edge": 0}]) == pytest.approx(total)


def test_appendix_ii():
    graph = nx.Graph([(1, 2, {"weight": 1 / 3}), (1, 3, {"weight": 1 / 10}), (2, 3, {"weight": 1 / 3})])
    nx.set_node_attributes(graph, {1: 1, 2: 0, 3: -1}, "value")
    problem = wl.Consensus(graph, weights="given", budget=1)
    assert [problem.evaluate([{"edge": edge}]) for edge in (2, 1)] == pytest.approx([400 / 71, 18 / 5])
    assert wl.solve(problem).after == pytest.approx(400 / 71)
    rule = wl.solve(problem, method="dissipation")
    assert (rule.edges, rule.after) == ([(1, 3)], pytest.approx(18 / 5))


@pytest.mark.parametrize(
    "graph",
    [
        nx.connected_watts_strogatz_graph(300, 4, 0.05, seed=0),
        nx.cycle_graph(9),  # The slowest modes are a pair, with a negative eigenvalue.
        nx.complete_graph(6),
        nx.path_graph(3),
    ],
)
def test_with_no_values_it_starts_from_the_slowest_mode(graph):
    slowest = np.sort(np.abs(np.linalg.eigvalsh(averaging_matrix(graph))))[-2]
    result = wl.solve(wl.Consensus(graph, budget=1, keep_connected=True), method="greedy")
    assert result.before == pytest.approx(1 / (1 - slowest**2))
    assert any("slowest mode" in note for note in result.notes)
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), graph) == []


def test_nothing_is_removed_where_every_removal_speeds_consensus_up():
    graph = nx.complete_bipartite_graph(3, 3)
    nx.set_edge_attributes(graph, 0.33, "weight")
    problem = pickle.loads(pickle.dumps(wl.Consensus(graph, weights="given", budget=2)))
    assert all(wl.solve(problem, method=method).plan == [] for method in problem.methods)


def test_a_plan_that_disconnects_is_infinite_even_if_the_parts_agree():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {0: 1, 1: -1}, "value")
    problem = wl.Consensus(graph, budget=1)
    assert problem.evaluate([{"edge": 1}]) == math.inf
    assert "No value is given for 2 nodes, so it is 0 there." in problem.notes


def triangle(weight=0.2, value=None):
    graph = nx.cycle_graph(3)
    nx.set_edge_attributes(graph, weight, "weight")
    if value is not None:
        nx.set_node_attributes(graph, value, "value")
    return graph


@pytest.mark.parametrize(
    ("graph", "weights", "message"),
    [
        (nx.DiGraph(triangle()), "metropolis", "directed"),
        (nx.Graph([(0, 1), (1, 2), (3, 4)]), "metropolis", "already disconnected.*joins 0 and 3"),
        (nx.cycle_graph(6), "metropolis", "periodic"),
        (triangle(0.6), "given", "edge 0 to 1: the weights are not stochastic.*1.2"),
        (triangle(-0.1), "given", "weight is not positive"),
        (nx.cycle_graph(3), "given", "no weights"),
        (triangle(), "lazy", "not a choice"),
        (triangle(value=2), "given", "nothing to slow down"),
        (triangle(value=math.inf), "given", "value is infinite"),
    ],
)
def test_bad_input(graph, weights, message):
    with pytest.raises(wl.InputError, match=message):
        wl.Consensus(graph, weights=weights, budget=1)


def test_the_command(weaklink, tmp_path):
    (tmp_path / "edges.csv").write_text(f"source,target,weight\n1,2,{1 / 3}\n1,3,0.1\n2,3,{1 / 3}\n")
    (tmp_path / "nodes.csv").write_text("id,value\n1,1\n3,-1\n")
    options = "--nodes", "nodes.csv", "--weights", "given", "--keep-connected", "--budget", 2, "--json"
    assert json.loads(weaklink("consensus", "edges.csv", *options).stdout)["after"] == pytest.approx(400 / 71)
