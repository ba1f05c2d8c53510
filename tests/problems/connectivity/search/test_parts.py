"""Each part of the search against a plain count."""

import itertools

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import landscape_of, random_graph
from weaklink.engines.clock import Clock
from weaklink.posing.run import Run
from weaklink.problems.connectivity.search.blocks import new_blocks
from weaklink.problems.connectivity.search.effort import Effort
from weaklink.problems.connectivity.search.elements import ElementGraph
from weaklink.problems.connectivity.search.hops import HopSearch
from weaklink.problems.connectivity.search.recombination import recombine
from weaklink.problems.connectivity.search.recutting import best_removals
from weaklink.problems.connectivity.search.sweeps import Climate, sweep

each_form = pytest.mark.parametrize(
    ("remove", "directed"), list(itertools.product(["nodes", "edges", "both"], [False, True]))
)


def question(remove, directed, size=60, **options):
    random = np.random.default_rng(5)
    graph = random_graph(random, size, int(size * (2.5 if directed else 1.5)), directed, [1, 2, 3])
    nx.set_node_attributes(graph, {node: node % 4 for node in graph}, "weight")
    return wl.Connectivity(graph, budget=20, remove=remove, **options), random


@each_form
@pytest.mark.parametrize("weighted", [False, True])
def test_the_annealers_load_is_never_below_the_true_one(remove, directed, weighted):
    problem, _ = question(remove, directed, weighted=weighted)
    landscape = landscape_of(problem)
    blocks = new_blocks(landscape.graph, np.zeros(landscape.size, dtype=bool), 1, 30.0, 1)
    elements, plans = ElementGraph(problem), set()
    for _ in range(200):
        sweep(landscape.graph, blocks, landscape.goal, Climate(0.6, 30, 0.3, 0.01), 700)
        plan = elements.plan(blocks.label == 0)
        assert blocks.tally["cost"] == problem.cost(plan)
        assert blocks.tally["load"] >= landscape.score(blocks.label == 0).load == problem.evaluate(plan)
        plans.add(blocks.label.tobytes())
    assert len(plans) > 50


@each_form
def test_the_hop_search_keeps_an_exact_count(remove, directed):
    problem, random = question(remove, directed, size=150, hops=5)
    search = HopSearch(problem, Run(problem))
    found = search.explore(0, Effort(0.05, Clock(), counted=True), random)
    assert search.learn([found])
    assert found.load == problem.evaluate(search.best)


@pytest.mark.parametrize("remove", ["nodes", "edges", "both"])
def test_the_best_single_removal_is_found(remove):
    landscape = landscape_of(question(remove, False)[0])
    size, graph = landscape.size, landscape.graph
    removed = (np.arange(size) % 9 == 0) & landscape.removable
    before = landscape.score(removed).load

    def appeal(vertex):
        return (before - landscape.score(removed | (np.arange(size) == vertex)).load) / graph.cost[vertex]

    (chosen,) = np.flatnonzero(best_removals(landscape, removed, 1))
    assert appeal(chosen) == max(map(appeal, range(size)))


def test_a_child_takes_the_better_half_of_each_parent():
    landscape = landscape_of(
        wl.Connectivity(nx.disjoint_union(nx.cycle_graph(8), nx.cycle_graph(8)), budget=4)
    )
    first, second = (
        landscape.score(np.isin(np.arange(16), nodes)) for nodes in ([0, 4, 8, 9], [0, 1, 8, 12])
    )
    assert np.flatnonzero(recombine(landscape, first, second).removed).tolist() == [0, 4, 8, 12]
