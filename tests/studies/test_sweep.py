import json
import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.studies.cases import SINK, SOURCE, in_order, small_graph, tangle
from weaklink.studies.execution import workers


def two_roads():
    """Users on a thin road and on a wide one."""
    graph = nx.DiGraph()
    graph.add_edges_from(["sa", "at"], capacity=2)
    graph.add_edges_from(["sb", "bt"], capacity=10)
    return wl.Congestion(graph, source="s", sink="t", paths=[(["s", "a"], 2), (["b", "t"], 6)], budget=1)


def saved_and_loaded(curve):
    return wl.Curve.from_dict(json.loads(curve.to_json()))


def test_delay_spends_on_both_roads():
    problem = wl.Delay(nx.cycle_graph(4), pairs=[(0, 2)], target=5)
    curve = wl.curve(problem, [4, 0, 1, 1])
    assert curve.budgets == [0, 1, 4]
    assert [point.after for point in curve] == pytest.approx([2, 2.5, 4], rel=1e-3)
    assert wl.verify(saved_and_loaded(curve), problem.network) == []


def test_congestion_says_where_a_larger_rate_no_longer_fits():
    problem = two_roads()
    curve = wl.curve(problem, [1, 2, 3, 5, 8])
    assert [point.after for point in curve] == pytest.approx([1, 2, 0, 1, 4])
    assert [any("milder" in note for note in point.notes) for point in curve] == [0, 0, 1, 1, 0]
    assert wl.verify(saved_and_loaded(curve), problem.network) == []


def test_a_fraction_gives_way_to_the_budgets():
    curve = wl.curve(wl.Connectivity(nx.path_graph(5), fraction=0.5), [1, math.inf])
    assert [point.after for point in saved_and_loaded(curve)] == [2, 0]


@pytest.mark.parametrize("method", ["random", "degree", "search"])
def test_never_gets_milder(method):
    graph = nx.connected_watts_strogatz_graph(30, 4, 0.2, seed=2)
    nx.set_node_attributes(graph, {node: 1 + node % 4 for node in graph}, "cost")
    curve = wl.curve(wl.Connectivity(graph, budget=0), range(1, 21), method=method, iterations=1, threads=1)
    assert in_order([-point.after for point in curve])
    assert wl.verify(curve, graph) == []


@pytest.mark.parametrize("seed", range(3))
def test_a_method_that_may_overspend(seed):
    problem = wl.Flow(small_graph(seed), sources=SOURCE, sinks=SINK, budget=0, remove="edges")
    curve = wl.curve(problem, [0.5, 1, 1.5, 2, 2.5, 3], method="bicriteria")
    assert in_order([-point.after for point in curve])
    assert [point.status == "relaxed" for point in curve] == [
        point.cost > budget for budget, point in zip(curve.budgets, curve, strict=True)
    ]
    assert wl.verify(curve, problem.network) == []


def test_each_solve_starts_from_its_neighbours(monkeypatch):
    calls = []

    def solve(problem, *, starts, **options):
        calls.append((problem.budget, sorted(start.parameters["budget"] for start in starts)))
        return replace(wl.solve(problem, method="degree"), status="feasible", bound=None)

    monkeypatch.setattr(workers, "solve", solve)
    wl.curve(tangle(), [1, 2, 3], time_limit=600)
    assert calls == [(1, []), (2, [1]), (3, [2]), (2, [1, 2, 3]), (1, [1, 2])]


def test_every_budget_has_a_point_when_time_runs_out():
    problem = tangle()
    curve = wl.curve(problem, range(15, 40), time_limit=1e-6, threads=1)
    assert curve.budgets == list(range(15, 40))
    assert "no time" in curve.points[-1].notes[-1] and curve.points[-1].bound is None
    assert wl.verify(curve, problem.network) == []


def test_solves_are_spread_out_when_each_overruns_its_share(monkeypatch):
    seconds = [0.0]

    def solve(problem, **options):
        seconds[0] += 1
        return replace(wl.solve(problem, method="degree"), status="feasible", bound=None, seconds=1.0)

    monkeypatch.setattr(workers, "solve", solve)
    monkeypatch.setattr("weaklink.engines.clock.now", lambda: seconds[0])
    curve = wl.curve(tangle(), range(1, 31), time_limit=10)
    solved = [budget for budget, point in zip(curve.budgets, curve, strict=True) if point.seconds]
    assert seconds[0] <= 10 and solved[-1] == 30 and max(np.diff(solved)) <= 7


def test_more_seeds_are_no_worse():
    one, many = (wl.curve(tangle(), [10, 20], method="random", seeds=seeds) for seeds in (1, 8))
    assert in_order([many.points[0].after, one.points[0].after])
    assert many.points[1].after < one.points[1].after


@pytest.mark.parametrize("budgets", [[], [-1], [math.nan], ["3"], "1..3", 3, range(10**9)])
def test_bad_budgets(budgets):
    with pytest.raises(wl.InputError, match="udget"):
        wl.curve(tangle(), budgets)
