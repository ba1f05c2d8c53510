import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.delay.brute_force import INVERSES, PAIRS, least_cost, random_graph

FUNCTIONS = [*INVERSES, "block"]


def solve(problem, **options):
    return wl.solve(problem, threads=1, **options)


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("seed", range(8))
def test_a_target_is_met_at_the_proven_least_cost(function, seed):
    scale = [1, 1e-6, 1e7, 0.1][seed // 2]
    problem = wl.Delay(random_graph(seed, scale), pairs=PAIRS, function=function, target=8 * scale)
    optimum = least_cost(problem, function, 8 * scale)
    result = solve(problem, method="exact" if seed % 3 else "auto")
    if optimum == math.inf:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-5))
    assert wl.verify(result, problem.network) == []


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize("seed", range(10, 14))
def test_a_budget_buys_the_proven_greatest_distance(function, seed):
    problem = wl.Delay(random_graph(seed), pairs=PAIRS, function=function, budget=3)
    result = solve(problem)
    assert result.status == "optimal" and result.cost <= 3 + 1e-8
    assert result.after == math.inf or least_cost(problem, function, result.after * 1.001 + 1e-4) > 3


@pytest.mark.parametrize("seed", range(6))
def test_a_staircase_of_points_costs_what_step_does(seed):
    stairs = [point for k in range(1, 6) for point in [(k - 1e-4, k - 1), (k, k)]]
    problem = wl.Delay(random_graph(seed), pairs=PAIRS, function=stairs, target=8)
    result = solve(problem)
    assert result.bound == pytest.approx(least_cost(problem, "step", 8), abs=1e-3)
    assert result.status in ("optimal", "infeasible")


@pytest.mark.parametrize(
    ("name", "function"), [("sqrt", math.sqrt), ("quadratic", lambda x: x * x), ("step", math.floor)]
)
def test_a_callable_comes_close_to_its_named_twin_under_a_true_bound(name, function):
    problem = wl.Delay(random_graph(2), pairs=PAIRS, function=function, target=8)
    optimum, result = least_cost(problem, name, 8), solve(problem)
    assert 0.99 * optimum <= result.bound <= optimum * (1 + 1e-6)
    assert result.after >= 8 - 1e-8 and result.cost <= 1.01 * optimum


def test_mixed_curves_share_the_work():
    # Blocking the direct edge costs 2. On the detour, sqrt is cheaper than linear for the first 0.5.
    graph = nx.DiGraph()
    graph.add_edge("s", "t", function="block", cost=2)
    graph.add_edge("s", "a", function="sqrt", cost=1)
    graph.add_edge("a", "t", function="linear", cost=1)
    result = solve(wl.Delay(graph, source="s", sink="t", target=6))
    assert (result.status, result.cost) == ("optimal", pytest.approx(2 + 0.25 + 3.5))


def test_effort_on_nodes_goes_to_the_shared_one_and_never_to_an_end():
    graph = nx.Graph([("a", "hub"), ("b", "hub"), ("hub", "c"), ("hub", "d")])
    result = solve(wl.Delay(graph, pairs=[("a", "c"), ("b", "d")], on="nodes", target=7))
    assert result.plan == [{"node": "hub", "amount": pytest.approx(5)}]


def test_an_infinite_target_asks_for_a_cut():
    problem = wl.Delay(nx.cycle_graph(6), source=0, sink=3, function="block", target=math.inf)
    assert solve(problem).cost == 2
    assert solve(replace(problem, function="linear")).status == "infeasible"


def test_a_curve_that_levels_off_is_out_of_reach():
    result = solve(wl.Delay(nx.path_graph(3), source=0, sink=2, function=[(1, 2)], target=7))
    assert result.status == "infeasible" and "stays within 6 of 0" in result.notes[-1]


@pytest.mark.parametrize("function", ["quadratic", "block", "sqrt"])
def test_iterations_make_a_run_repeatable(function):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5))
    pairs = np.random.default_rng(0).permutation(25)[:12].reshape(-1, 2).tolist()
    problem = wl.Delay(graph, pairs=pairs, function=function, target=6)
    first, second = (solve(problem, iterations=2, seed=3) for _ in range(2))
    assert first.plan == second.plan and first.after >= 6 - 1e-8


def test_a_plan_from_another_target_is_built_on():
    problem = wl.Delay(nx.petersen_graph(), pairs=[(0, 7), (1, 8)], function="quadratic", target=7)
    start = solve(problem, iterations=3)
    assert solve(replace(problem, target=6.9), iterations=1, starts=[start]).cost <= start.cost


def test_a_budget_too_small_for_any_step_is_proven_useless():
    graph = nx.Graph([("a", "b", {"length": 0})])
    result = solve(wl.Delay(graph, source="a", sink="b", function="step", budget=0.9))
    assert (result.status, result.after) == ("optimal", 0)


def test_the_demands_of_a_network_are_its_default_pairs():
    network = wl.read("topohub:sndlib/polska")
    result = solve(wl.Delay(network, target=200))
    assert result.status == "optimal" and len(result.parameters["pairs"]) == len(network.demands.flow)
    assert wl.verify(result, network) == []


def triangle():
    return nx.Graph([("s", "a", {"length": 1}), ("a", "t", {"length": 1}), ("s", "t", {"length": 3})])


@pytest.mark.parametrize(
    ("function", "target", "optimum"),
    [
        ("log", 25, math.expm1(22) + 2 * math.expm1(11.5)),
        ("log", 300, math.expm1(297)),
        ("sqrt", 1e40, 1.5e80),
        ("linear", 1e100, 2e100),
        ("quadratic", 1e100, 2e50),
        ("exp", 1e100, 2 * math.log(1e100)),
    ],
)
def test_a_triangle_at_extreme_scales(function, target, optimum):
    result = solve(wl.Delay(triangle(), source="s", sink="t", function=function, target=target))
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))


def test_a_trip_table_is_pointed_to_traffic():
    trips = solve(wl.Delay(wl.read("topohub:sndlib/polska"), function="block", budget=1))
    assert any("Only the nearest of the" in note and "traffic" in note for note in trips.notes)
    assert "traffic" not in str(solve(wl.Delay(triangle(), source="s", sink="t", budget=1)).notes)
