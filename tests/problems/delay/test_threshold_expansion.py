import math
import re

import networkx as nx
import pytest

import weaklink as wl
from tests.problems.delay.brute_force import INVERSES, PAIRS, least_cost, random_graph


@pytest.mark.parametrize("function", [*INVERSES, "block"])
@pytest.mark.parametrize("seed", range(8))
def test_the_guarantee_holds_and_auto_spends_no_more(function, seed):
    tolerance = 0.5 if seed < 3 else None
    problem = wl.Delay(random_graph(seed), pairs=PAIRS, function=function, target=8, tolerance=tolerance)
    optimum, result = least_cost(problem, function, 8), wl.solve(problem, method="threshold-expansion")
    if optimum in (0, math.inf):
        assert result.status == ("infeasible" if optimum else "optimal")
        return
    ratio = float(re.search(r"at most ([\d.]+) times", result.guarantee)[1])
    assert result.after >= 8 - (tolerance or 1e-8)
    assert result.cost <= ratio * optimum and (result.bound or 0) <= optimum * (1 + 1e-6)
    if tolerance is None:
        assert wl.solve(problem).cost <= result.cost * (1 + 1e-6)


@pytest.mark.parametrize("function", ["linear", "quadratic", "step", [(1, 1), (2, 9)], lambda x: x**3])
def test_the_edge_that_all_paths_share_gets_the_effort(function):
    graph = nx.DiGraph([(0, 2), (1, 2), (2, 3), (3, 4), (3, 5)])
    problem = wl.Delay(graph, pairs=[(0, 4), (1, 5)], function=function, target=7)
    assert wl.solve(problem, method="threshold-expansion").edges == [(2, 3)]


def test_a_budget_is_refused():
    with pytest.raises(wl.InputError, match="needs a --target"):
        wl.solve(wl.Delay(nx.path_graph(3), source=0, sink=2, budget=1), method="threshold-expansion")


def test_a_run_that_is_cut_short_still_reaches_the_target_but_claims_no_ratio():
    problem = wl.Delay(nx.grid_2d_graph(4, 4), source=(0, 0), sink=(3, 3), target=9)
    result = wl.solve(problem, method="threshold-expansion", iterations=1)
    assert (result.status, result.guarantee) == ("feasible", None)
    assert "completed greedily" in result.notes[-1]
