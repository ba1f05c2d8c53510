import math

import networkx as nx
import pytest

import weaklink as wl
from weaklink.posing.costs import fits, reaches, spendable


@pytest.mark.parametrize("limit", [3, 2e9, 7e12, 4e15])
def test_whole_numbers_get_no_slack(limit):
    assert fits(limit, limit) and not fits(limit + 1, limit) and spendable(limit) < limit + 1
    assert reaches(-limit, -limit, 1e-9) and not reaches(-limit - 1, -limit, 1e-9)


def test_rounding_is_forgiven_and_a_cent_is_not():
    assert all(fits(0.1 * unit + 0.2 * unit, 0.3 * unit) for unit in (1e-30, 1, 1e9 / 7, 1e30))
    assert not fits(2e9 + 0.01, 2e9)
    assert reaches(math.inf, math.inf, 1e-9) and not reaches(1e300, math.inf, 1e-9)


def three_ways(cost, size):
    """Three paths from s to t, of which only the middle nodes and the first edges can fail."""
    graph = nx.Graph()
    for middle, price, each in zip("abc", cost, size, strict=True):
        graph.add_node(middle, cost=price)
        graph.add_edge("s", middle, cost=price, capacity=each, conductance=each, length=1 / each)
        graph.add_edge(middle, "t", cost=math.inf, capacity=each, conductance=each, length=1 / each)
    return graph


ENDS = {"source": "s", "sink": "t"}
QUESTIONS = {
    "flow": lambda graph, **goal: wl.Flow(graph, sources="s", sinks="t", remove="edges", **goal),
    "separation": lambda graph, **goal: wl.Separation(graph, terminals=["s", "t"], **goal),
    "resistance": lambda graph, **goal: wl.Resistance(graph, **ENDS, **goal),
    "consensus": wl.Consensus,
    "delay": lambda graph, **goal: wl.Delay(graph, **ENDS, function="block", **goal),
    "connectivity": lambda graph, **goal: wl.Connectivity(graph, remove="edges", **goal),
}


@pytest.mark.parametrize("method", ["auto", "exact"])
@pytest.mark.parametrize("name", QUESTIONS)
def test_a_large_whole_budget_is_kept_and_spent_well(name, method):
    small, large = (
        wl.solve(
            QUESTIONS[name](three_ways(cost=[budget, 1, 1], size=[6, 3, 2]), budget=budget),
            method=method,
            time_limit=3,
        )
        for budget in (20, 2e9)
    )
    assert large.cost <= 2e9 and large.after == pytest.approx(small.after)


@pytest.mark.parametrize("name", ["flow", "separation"])
def test_a_large_whole_target_is_met_in_full(name):
    result = wl.solve(QUESTIONS[name](three_ways(cost=[9, 1, 2], size=[2e9, 1, 1]), target=2e9), time_limit=3)
    assert (result.after, result.cost) == (2e9, 3)


@pytest.mark.parametrize("length", [2e9, 5e11])
@pytest.mark.parametrize("function", ["step", "linear"])
def test_a_large_whole_distance_is_reached_in_full(length, function):
    graph = nx.Graph([("s", "t", {"length": length})])
    result = wl.solve(wl.Delay(graph, **ENDS, function=function, target=length + 2))
    assert (result.after, result.cost) == (length + 2, 2)
