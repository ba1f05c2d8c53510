"""Networks too large for brute force, where the LP is fractional."""

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from benchmarks.flow import random_pairs, textbook
from weaklink.io import as_network
from weaklink.posing.run import Run
from weaklink.problems.separation.reach import SplitGraph
from weaklink.problems.separation.search import Search


def expander(seed, size=20):
    graph = nx.random_regular_graph(4, size, seed=seed)
    capacities = np.random.default_rng(seed).integers(3, 9, graph.number_of_edges())
    nx.set_edge_attributes(graph, dict(zip(graph.edges, capacities, strict=True)), "capacity")
    return as_network(graph)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", ["pairs", "terminals"])
def test_auto_and_rounding_agree_with_the_textbook_milp(seed, kind):
    network = expander(seed)
    ends = random_pairs(network, 6, seed) if kind == "pairs" else [0, 1, 2, 3]
    problem = wl.Separation(network, budget=2, **{kind: ends})
    optimum = round(textbook(problem, 60)[0])
    result, rounded = wl.solve(problem), wl.solve(problem, method="rounding")
    assert (result.status, result.after) == ("optimal", optimum)
    assert rounded.guarantee and rounded.bound <= optimum


def test_packing_comes_close_to_the_lp_and_never_passes_it():
    network = expander(0, size=60)
    problem = wl.Separation(network, pairs=random_pairs(network, 15, 0), budget=3)
    run = Run(problem)
    search = Search(problem, run, run)
    search.pack(follow=False)
    value = search.solve_lp() @ search.cutter.capacity
    assert 0.99 * value <= search.packing.bound <= value * (1 + 1e-6)


def test_trees_lift_the_bound_above_half_a_cut_round_each_terminal():
    problem = wl.Separation(nx.star_graph(8), terminals=range(1, 9), budget=0)
    run = Run(problem)
    Search(problem, run, run).solve_lp()
    assert run.bound == 7


def test_more_groups_than_fit_in_a_word_are_told_apart():
    pairs = [(2 * i, 2 * i + 1) for i in range(70)]
    graph = SplitGraph(wl.Separation(nx.path_graph(140), pairs=pairs, budget=0))
    chosen = np.arange(279) >= 140
    graph.prune(chosen, np.flatnonzero(chosen))
    assert (np.flatnonzero(chosen) - 140).tolist() == list(range(0, 140, 2))
    chosen[[140 + 2 * 63, 140 + 2 * 66]] = False
    assert graph.joined(chosen).tolist() == [63, 66]


def test_the_same_iterations_give_the_same_plan():
    network = expander(1, size=30)
    problem = wl.Separation(network, pairs=random_pairs(network, 10, 0), budget=3)
    first, second = (wl.solve(problem, iterations=1, seed=5) for _ in range(2))
    assert (first.plan, first.cut) == (second.plan, second.cut)
