import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import question, random_graph
from weaklink.problems.connectivity.search.explorer import ComponentSearch


@pytest.mark.parametrize("seed", range(120))
def test_search_finds_the_optimum_of_every_small_form(seed):
    problem, optimum = question(seed)
    result = wl.solve(problem, method="search", iterations=5, threads=1)
    if optimum == math.inf:
        assert result.status == "infeasible"
    else:
        assert result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(200, 260))
def test_auto_proves_every_small_form(seed):
    problem, optimum = question(seed)
    result = wl.solve(problem, threads=1)
    assert result.status == ("infeasible" if optimum == math.inf else "optimal")
    assert result.bound == pytest.approx(optimum)


@pytest.mark.parametrize("form", [{}, {"remove": "edges"}, {"measure": "largest"}, {"hops": 3}])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(form):
    problem = wl.Connectivity(nx.gnm_random_graph(400, 700, seed=1), budget=40, **form)
    first, second = (wl.solve(problem, method="search", iterations=5, threads=2, seed=3) for _ in range(2))
    assert first.plan == second.plan


@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_a_long_grid_is_cut_across_the_middle(remove):
    problem = wl.Connectivity(nx.grid_2d_graph(6, 101), budget=6, remove=remove)
    result = wl.solve(problem, method="search", iterations=10, threads=2)
    halves = (300, 300) if remove == "nodes" else (300, 306)
    assert result.after == sum(math.comb(half, 2) for half in halves)


def test_one_arc_breaks_a_one_way_ring_of_two_way_clusters():
    graph = nx.disjoint_union_all([nx.complete_graph(8, nx.DiGraph) for _ in range(12)])
    graph.add_edges_from((8 * cluster, (8 * cluster + 9) % 96) for cluster in range(12))
    result = wl.solve(wl.Connectivity(graph, budget=1, remove="edges"), method="search", iterations=6)
    assert result.after == 12 * math.comb(8, 2)


@pytest.mark.parametrize("graph", [nx.empty_graph(1), nx.empty_graph(4), nx.path_graph(2)])
@pytest.mark.parametrize("form", [{}, {"remove": "edges"}, {"hops": 2}])
def test_tiny_networks(graph, form):
    result = wl.solve(wl.Connectivity(graph, budget=math.inf, **form))
    assert (result.status, result.after) == ("optimal", 0)


def test_the_power_grid_loses_half_of_its_pairs_to_eight_nodes(data):
    grid = wl.read(data / "critical-nodes" / "powergrid.txt")
    result = wl.solve(wl.Connectivity(grid, budget=8), method="search", iterations=14, threads=2)
    assert result.after <= 0.5 * result.before


def test_the_first_plan_is_no_worse_than_removing_the_hubs():
    graph = nx.barabasi_albert_graph(5000, 2, seed=0)
    problem = wl.Connectivity(graph, budget=300)
    hubs = sorted(graph, key=graph.degree, reverse=True)[:300]
    assert problem.evaluate(ComponentSearch(problem, [], np.random.default_rng(0)).best) <= problem.evaluate(
        hubs
    )


@pytest.mark.parametrize("remove", ["edges", "both"])
def test_two_way_arcs_are_searched_as_links(remove):
    for seed in range(10):
        graph = random_graph(np.random.default_rng(seed), 12, 17, False, [1, 1, 2, 5])
        links, arcs = (
            wl.Connectivity(each, budget=5, remove=remove) for each in (graph, graph.to_directed())
        )
        assert wl.solve(arcs, method="search", iterations=5, threads=1).after == wl.solve(links).after
