from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl
from tests.problems.congestion.brute_force import SHAPES, Case, crowded_grid, graph_of
from weaklink.posing import run
from weaklink.problems.congestion.exact import Prover


def assert_proven(case, result):
    best = pytest.approx(case.optimum, rel=2e-6, abs=1e-9 * case.scale)
    assert (result.status, result.after, case.harm(result)) == ("optimal", best, best)


@pytest.mark.parametrize("scenarios", [1, 3])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(8))
def test_both_methods_prove_the_optimum(seed, shape, scenarios):
    case = Case(seed, shape, scenarios=scenarios, scale=[1, 1e-9, 1e12][seed % 3])
    assert_proven(case, wl.solve(case.problem(), method="exact"))
    assert_proven(case, wl.solve(case.problem(), threads=1 + seed % 2))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(8, 14))
def test_branching_alone_proves_the_optimum(seed, shape, monkeypatch):
    monkeypatch.setattr(Prover, "branching", True)
    case = Case(seed, shape, scenarios=1 + seed % 2)
    assert_proven(case, wl.solve(case.problem(), method="exact"))


def test_a_loop_beside_the_route_does_no_harm():
    graph = graph_of(["sat", "abcda"], 1)
    problem = wl.Congestion(graph, source="s", sink="t", paths=[("b>c", 1), ("c>d", 1)], budget=1)
    result = wl.solve(problem, method="exact")
    assert (result.status, result.after, result.plan[0]["path"]) == ("optimal", 0, list("sat"))


def test_a_huge_loss_out_of_reach_does_not_hide_a_small_one():
    graph = graph_of(["st", "sabt", "sct", "cxyc"], 1)
    paths = [("x>y", 1), ("a>b", 2e-12), ("s>c", 1e-12)]
    result = wl.solve(wl.Congestion(graph, source="s", sink="t", paths=paths, budget=1), method="exact")
    assert (result.status, result.plan[0]["path"]) == ("optimal", list("sabt"))


@pytest.mark.parametrize("ratio", [1, 3, 1e6])
def test_scenarios_that_no_one_route_harms_are_mixed(ratio):
    paths = [("s>a", ratio, "east"), ("s>b", 1, "west")]
    problem = wl.Congestion(graph_of(["sat", "sbt"], ratio), source="s", sink="t", paths=paths, budget=ratio)
    result = wl.solve(problem, method="exact")
    assert (result.status, result.after) == ("optimal", pytest.approx(ratio / (ratio + 1)))
    assert {item["path"][1]: item["probability"] for item in result.plan} == pytest.approx(
        {"a": 1 / (ratio + 1), "b": ratio / (ratio + 1)}
    )


def test_a_route_makes_no_needless_detour():
    graph = nx.complete_graph("sabcdeft")
    result = wl.solve(wl.Congestion(graph, source="s", sink="t", paths=[("a>b", 1)], budget=1))
    assert (result.after, len(result.plan[0]["edges"])) == (1, 3)


def test_the_same_iterations_give_the_same_plan():
    problem = crowded_grid(8, 25, scenarios=2)
    first, second = (wl.solve(problem, iterations=3, seed=4, threads=2) for _ in range(2))
    assert first.status == "feasible"
    assert (first.plan, first.bound) == (second.plan, second.bound)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_solve_that_is_cut_short_has_a_valid_plan_and_a_bound(threads):
    problem = crowded_grid(15, 100, scenarios=3)
    known = wl.solve(problem, iterations=3, seed=1).after
    for limit in 1e-6, 0.03, 0.1:
        result = wl.solve(problem, time_limit=limit, threads=threads)
        assert result.bound >= max(known, result.after) * (1 - 1e-9)
        assert wl.verify(result, problem.network) == []


def test_an_open_ended_solve_ends_when_it_stalls(monkeypatch):
    monkeypatch.setattr("weaklink.posing.patience._LEAST_SECONDS", 0)
    monkeypatch.setattr(Prover, "step", lambda prover, clock: setattr(prover, "finished", True))
    monkeypatch.setattr(run, "OPEN_ENDED_SECONDS", 1e6)
    assert wl.solve(crowded_grid(6, 25, scenarios=2), threads=2).status == "feasible"


def test_starts_are_built_on_unless_they_are_no_longer_allowed():
    problem = crowded_grid(8, 25)
    start = wl.solve(problem, iterations=6)
    assert wl.solve(problem, iterations=1, seed=1, starts=[start]).after >= start.after
    node = start.plan[0]["path"][3]
    result = wl.solve(replace(problem, protected=[node]), iterations=1, starts=[start])
    assert node not in result.plan[0]["path"]
