import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.search.test_parts import each_form, question
from tests.problems.connectivity.small_cases import landscape_of, started
from weaklink.problems.connectivity.search import search, zooming
from weaklink.problems.connectivity.search.blocks import new_blocks
from weaklink.problems.connectivity.search.landscape import Landscape
from weaklink.problems.connectivity.search.shrinking import Shrunken
from weaklink.problems.connectivity.search.sweeps import Climate, sweep


@each_form
@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("share", [0, 0.3, 0.7])
def test_plans_on_a_shrunken_graph_have_their_true_cost_and_load(remove, directed, weighted, share):
    problem, random = question(remove, directed, weighted=weighted)
    whole = landscape_of(problem)
    shrunken = Shrunken(whole.graph, whole.removable & (random.random(whole.size) < share), random)
    small = Landscape(problem, shrunken.graph)
    blocks = new_blocks(small.graph, np.zeros(small.size, dtype=bool), 1, 30.0, 1)
    for _ in range(30):
        sweep(small.graph, blocks, small.goal, Climate(0.6, 30, 0.3, 0.01), 700)
        here = small.score(blocks.label == 0)
        there = whole.score(shrunken.expand(here.removed))
        assert (here.cost, here.load) == (there.cost, there.load)
        assert blocks.tally["cost"] == here.cost and blocks.tally["load"] >= here.load
        assert (shrunken.reduce(there.removed) == here.removed).all()


@pytest.fixture
def islands(monkeypatch):
    """Six meshes in a ring, with two bridges from each to the next."""
    monkeypatch.setattr(zooming, "_FEWEST_VERTICES", 1000)
    graph = nx.disjoint_union_all([nx.grid_2d_graph(20, 30)] * 6)
    graph.add_edges_from(
        (600 * k + 29 + 30 * row, (600 * k + 600 + 30 * row) % 3600) for k in range(6) for row in (5, 15)
    )
    return graph


@pytest.mark.parametrize(("remove", "piece"), [("edges", 1200), ("nodes", 1198)])
def test_a_few_rounds_find_the_bridges_repeatably(islands, remove, piece):
    problem = wl.Connectivity(islands, budget=6, remove=remove)
    assert zooming.suits_zooming(landscape_of(problem))
    first, second = (wl.solve(problem, method="search", iterations=8, threads=2) for _ in range(2))
    assert first.after <= 1.001 * 3 * math.comb(piece, 2)
    assert first.plan == second.plan


def test_a_target_is_met_on_a_network_with_one_way_streets(islands):
    graph = islands.to_directed()
    graph.remove_edges_from((node, node + 1) for node in range(100, 3600, 97))
    problem = wl.Connectivity(graph, fraction=0.5, remove="edges")
    assert zooming.suits_zooming(landscape_of(problem))
    assert wl.solve(problem, method="search", iterations=4, threads=1).cost == 4


def test_a_network_without_small_separators_is_not_shrunk(islands):
    assert not zooming.suits_zooming(
        landscape_of(wl.Connectivity(nx.gnm_random_graph(3000, 6000, 1), budget=6))
    )


def test_a_run_that_is_over_at_once_still_gets_a_harmful_plan(islands):
    run = started(problem := wl.Connectivity(islands, budget=6, remove="edges"), time_limit=1e-9)
    search(problem, run)
    assert run.objective < 0.7 * problem.evaluate([])
