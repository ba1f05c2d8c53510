import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import question, started
from weaklink.problems.connectivity.rankings import betweenness
from weaklink.problems.connectivity.rankings.brandes import Betweenness

RANKINGS = ["degree", "betweenness", "pagerank", "collective-influence", "random"]


def influence(graph):
    def two_hops_away(node):
        return nx.descendants_at_distance(graph, node, 2)

    return {v: (graph.degree(v) - 1) * sum(graph.degree(u) - 1 for u in two_hops_away(v)) for v in graph}


@pytest.mark.parametrize("method", RANKINGS)
def test_every_form_gets_an_allowed_plan(method):
    for seed in range(40):
        problem, best = question(seed)
        result = wl.solve(problem, method=method)
        assert result.status in (["infeasible"] if best == math.inf else ["feasible", "optimal"]), seed


@pytest.mark.parametrize(
    ("method", "score", "directed"),
    [
        ("degree", lambda graph: dict(graph.degree), True),
        ("betweenness", nx.betweenness_centrality, False),
        ("betweenness", nx.betweenness_centrality, True),
        ("pagerank", nx.pagerank, False),
        ("pagerank", nx.pagerank, True),
        ("collective-influence", influence, False),
    ],
)
def test_each_node_was_the_top_one_for_its_cost_when_it_went(method, score, directed):
    graph = nx.gnm_random_graph(40, 130, seed=1, directed=directed)
    nx.set_node_attributes(graph, {node: 1 + node % 3 / 10 for node in graph}, "cost")
    problem = wl.Connectivity(graph, fraction=0.4)
    result = wl.solve(problem, method=method)
    assert result.after <= problem.threshold < problem.evaluate(result.nodes[:-1])
    for node in result.nodes:
        scores = {v: value / graph.nodes[v]["cost"] for v, value in score(graph).items()}
        assert scores[node] == pytest.approx(max(scores.values()), rel=1e-3)
        graph.remove_node(node)


def test_edge_betweenness_matches_networkx():
    graph = nx.gnm_random_graph(25, 60, seed=2, directed=True)
    problem = wl.Connectivity(graph, budget=1)
    run = started(problem)
    scores = Betweenness(problem.network, run)(np.ones(60, dtype=bool), run)
    expected = nx.edge_betweenness_centrality(graph, normalized=False)
    assert scores[25:] == pytest.approx([expected[edge] for edge in graph.edges], abs=1e-5)


def test_sampled_betweenness_copes_with_more_paths_than_a_float_can_count():
    graph = nx.MultiGraph([(node, node + 1) for node in range(3000)] * 2)
    result = wl.solve(wl.Connectivity(graph, budget=1), method="betweenness")
    assert 1300 < result.nodes[0] < 1700
    assert any("sampled" in note for note in result.notes)


def test_random_is_one_draw_for_each_seed():
    problem = wl.Connectivity(nx.cycle_graph(50), budget=5)
    first, again, other = (wl.solve(problem, method="random", seed=seed).nodes for seed in (1, 1, 2))
    assert first == again != other and len(first) == 5


def test_a_generous_budget_is_spent_only_until_nothing_is_connected():
    assert wl.solve(wl.Connectivity(nx.star_graph(9), budget=math.inf), method="degree").nodes == [0]


def test_a_run_that_is_out_of_time_still_reaches_its_target():
    problem = wl.Connectivity(nx.grid_2d_graph(10, 10), fraction=0.3)
    run = started(problem)
    run.stop()
    betweenness(problem, run)
    assert run.best.after <= problem.threshold and run.best.cost < 70
    assert any("batches" in note for note in run.notes)
