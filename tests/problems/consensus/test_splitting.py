import math

import networkx as nx
import pytest

import weaklink as wl
from tests.methods.electrical.brute_force import weighted
from weaklink.problems.consensus import splitting


@pytest.mark.parametrize("seed", range(25))
def test_the_cheapest_split_is_stoer_and_wagners(seed):
    graph = nx.connected_caveman_graph(4, 7) if seed % 2 else nx.circulant_graph(28, [1, 2])
    graph.add_edges_from(nx.gnm_random_graph(28, seed % 10, seed=seed).edges)
    graph = weighted(graph, seed, costs=[0, 0.7, 1, 1, 2.5, 2.5, 1000])
    cheapest = nx.stoer_wagner(graph, weight="cost")[0]
    protected = [(u, v) for u, v, cost in graph.edges(data="cost") if cost == 1000]
    problem = wl.Consensus(graph, target=math.inf, protected=protected)
    result = wl.solve(problem, method="exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(cheapest))
    assert wl.solve(wl.Consensus(graph, budget=cheapest), method="greedy").after == math.inf


def test_nothing_is_proven_while_a_split_may_have_been_missed(monkeypatch):
    monkeypatch.setattr(splitting, "_MOST_WORK", 0)
    graph = nx.barbell_graph(5, 0)
    result = wl.solve(wl.Consensus(graph, budget=1), iterations=1)
    assert (result.status, result.bound) == ("feasible", None)
