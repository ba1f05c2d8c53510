import math
from itertools import islice

import networkx as nx
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import question, started
from weaklink.problems.connectivity.bounds import Bounder
from weaklink.problems.connectivity.bounds.cells import by_cells, suits_cells
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.bounds.relaxation import Relaxation
from weaklink.problems.connectivity.bounds.routing import new_router


def bounded(problem, *rounds):
    run, instance = started(problem), Instance(problem)
    instance.settle_extremes(run)
    bounder = Bounder(instance, run)
    for spell in rounds:
        bounder.tighten(run, spell)
    return run.bound or 0


def test_no_bound_passes_the_optimum_and_most_meet_it():
    met = 0
    for seed in range(200):
        problem, best = question(seed)
        found = bounded(problem, 100)
        assert found <= best * (1 + 1e-9), seed
        met += math.isclose(found, best)
    assert met > 100


def test_one_round_proves_something():
    assert bounded(wl.Connectivity(nx.grid_2d_graph(60, 60), budget=20), 1) > 0


@pytest.mark.parametrize(("goal", "best"), [({"budget": 9}, 360), ({"target": 360}, 9)])
def test_the_bound_on_a_path_is_nearly_exact(goal, best):
    assert 0.95 * best <= bounded(wl.Connectivity(nx.path_graph(99), **goal), 400) <= best


def test_a_later_spell_goes_on_from_the_last():
    problem = wl.Connectivity(nx.grid_2d_graph(12, 12), budget=9)
    assert bounded(problem, 30, 30) == bounded(problem, 60) > bounded(problem, 30)


@pytest.mark.parametrize(
    ("prices", "step"), [([4, 6], 2), ([0.3, 0.5], 0.1), ([math.pi, 2 * math.pi], math.pi), ([1, math.pi], 0)]
)
def test_the_step_between_costs(prices, step):
    graph = nx.MultiGraph([(0, 1, {"cost": price}) for price in prices])
    assert Instance(wl.Connectivity(graph, remove="edges", budget=9)).step == pytest.approx(step)


def test_a_two_way_network_is_bounded_as_an_undirected_one_unless_arcs_can_go():
    graph = nx.cycle_graph(6).to_directed()
    assert not Instance(wl.Connectivity(graph, budget=2)).graph.directed
    assert Instance(wl.Connectivity(graph, budget=2, remove="edges")).graph.directed


def test_cells_bound_a_mesh_closely_but_never_pass_its_optimum():
    for remove, weighted in ("nodes", False), ("edges", False), ("both", True):
        graph = nx.grid_2d_graph(3, 80)
        nx.set_node_attributes(graph, {node: node[1] % 3 for node in graph}, "weight")
        problem = wl.Connectivity(graph, budget=3, remove=remove, weighted=weighted)
        run, instance = started(problem), Instance(problem)
        assert suits_cells(instance, 3)
        relaxation = Relaxation(instance, 3)
        for _ in islice(by_cells(instance, relaxation, new_router(240, False), run.random()), 600):
            pass
        assert 0.85 < relaxation.bound / wl.solve(problem, method="exact", threads=1).after <= 1
