"""Graphs too large for brute force, where shrinking does real work."""

import pytest

import weaklink as wl
from benchmarks.flow import grid, textbook
from weaklink.engines.clock import Clock
from weaklink.problems.flow import exact
from weaklink.problems.flow.actions import goal_of
from weaklink.problems.flow.cut_graph import build
from weaklink.problems.flow.layers import layers_of
from weaklink.problems.flow.relaxation import relax
from weaklink.problems.flow.shrink import shrink


def on_grid(side, seed, levels=0, **options):
    return wl.Flow(grid(side, seed, levels), sources="s", sinks="t", downgrade=levels > 0, **options)


@pytest.mark.parametrize("few_arcs", [0, 1500])
@pytest.mark.parametrize(("side", "levels", "budget"), [(8, 0, 4), (8, 0, 7), (5, 1, 5)])
def test_auto_agrees_with_the_textbook_milp(monkeypatch, side, levels, budget, few_arcs):
    # At 0, even these graphs take the way of a large one: swaps, then narrow cores.
    monkeypatch.setattr(exact, "_FEW_ARCS", few_arcs)
    monkeypatch.setattr(exact, "_FAILED_SWAPS", 20)
    for seed in range(3):
        problem = on_grid(side, seed, levels, budget=budget)
        result = wl.solve(problem)
        assert (result.status, result.after) == ("optimal", textbook(problem, 60)[0])


def test_a_small_gap_leaves_a_small_graph():
    problem = on_grid(40, 0, budget=25)
    goal, graph = goal_of(problem), build(problem, layers_of(problem)).merged()
    priced = relax(graph, goal, Clock()).best
    core = shrink(graph, goal, priced, priced.bound + 5, Clock())
    assert len(core.tail) < len(graph.tail) / 20
    assert relax(core, goal, Clock()).bound >= priced.bound * (1 - 1e-9)


def test_fitting_the_layers_raises_the_bound():
    problem = on_grid(12, 0, levels=2, budget=15)
    unfitted = relax(build(problem, layers_of(problem)), goal_of(problem), Clock()).bound
    result = wl.solve(problem, method="lagrangian")
    assert result.after - result.bound < (result.after - unfitted) / 2


def test_the_same_iterations_give_the_same_plan():
    problem = on_grid(12, 1, levels=2, budget=15)
    assert wl.solve(problem, iterations=2).plan == wl.solve(problem, iterations=2).plan
