import math
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import question, random_graph

FORMS = [("tree", "edges"), ("tree", "nodes"), ("spreading", "nodes")]


def check_guarantee(problem, result):
    ratio, stricter = re.search(r"at most (\S+) times .* leaving (\S+)", result.guarantee).groups()
    harder = replace(problem, fraction=None, target=int(stricter.replace(",", "")))
    best = wl.solve(harder, method="exact", threads=1)
    assert best.status == "infeasible" or result.cost <= float(ratio) * best.cost * (1 + 1e-9)


@pytest.mark.parametrize(("method", "remove"), FORMS)
def test_plans_bounds_and_guarantees_hold_against_brute_force(method, remove):
    guaranteed = optimal = 0
    for seed in range(90):
        problem, best = question(seed, remove=remove, hops=None)
        result = wl.solve(problem, method=method, threads=1)
        if best == math.inf:
            assert result.status == "infeasible", seed
            continue
        assert result.status in ("feasible", "optimal"), seed
        assert (result.bound or 0) <= best * (1 + 1e-9) and best <= result.objective * (1 + 1e-9), seed
        optimal += math.isclose(result.objective, best)
        if result.guarantee:
            check_guarantee(problem, result)
            guaranteed += 1
    assert guaranteed >= 5 and optimal >= 50


@pytest.mark.parametrize(("method", "remove"), FORMS)
@pytest.mark.parametrize("directed", [False, True])
def test_the_guarantee_holds_beyond_enumeration(method, remove, directed):
    graph = random_graph(np.random.default_rng(3), 16, 40, directed, [1, 2, 3, 4, math.inf])
    problem = wl.Connectivity(graph, remove=remove, fraction=0.45)
    check_guarantee(problem, wl.solve(problem, method=method, threads=1))


@pytest.mark.parametrize("directed", [False, True])
def test_tree_finds_the_links_between_cliques_but_promises_nothing_with_metis(directed):
    graph = nx.ring_of_cliques(8, 12)
    problem = wl.Connectivity(graph.to_directed() if directed else graph, remove="edges", fraction=0.25)
    result = wl.solve(problem, method="tree")
    assert result.cost == 4 and result.guarantee is None
    assert any("No ratio" in note for note in result.notes)


def test_tree_finds_the_nodes_across_a_long_grid():
    result = wl.solve(wl.Connectivity(nx.grid_2d_graph(4, 60), fraction=0.55), method="tree")
    assert result.cost == 4


def test_spreading_finds_the_nodes_between_cliques():
    result = wl.solve(wl.Connectivity(nx.ring_of_cliques(4, 8), fraction=0.45), method="spreading")
    assert result.cost == 2


@pytest.mark.parametrize(("method", "remove"), FORMS)
def test_other_forms_are_refused(method, remove):
    graph = nx.path_graph(5)
    nx.set_node_attributes(graph, 2, "weight")
    for form in {"remove": "both"}, {"remove": remove, "hops": 2}, {"remove": remove, "weighted": True}:
        with pytest.raises(wl.InputError, match="auto"):
            wl.solve(wl.Connectivity(graph, budget=1, **form), method=method)
