"""`verify` on answers that were changed after the fact."""

import math
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest

import weaklink as wl

MAINS = wl.read(pd.DataFrame({"id": ["P1", "P2", "P3"], "source": list("abc"), "target": list("bcd")}))
CONNECTIVITY = wl.Connectivity(MAINS, remove="edges", budget=1)


def fault(answer, network=MAINS, **changes):
    assert wl.verify(answer, network) == []
    return " ".join(wl.verify(replace(answer, **changes), network))


def test_a_tiny_value_that_is_wrong_by_a_factor():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, 1e-14, "capacity")
    result = wl.solve(wl.Flow(graph, sources=0, sinks=2, budget=0))
    assert "value of before" in fault(result, graph, before=3e-13)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"status": "feasible", "bound": 3, "gap": 1 / 3}, "beats the bound"),
        ({"gap": 0.2}, "value of gap"),
        ({"status": "feasible", "bound": 1}, "value of gap"),
        ({"status": "relaxed", "guarantee": "twice the budget", "gap": None}, "keeps to its budget"),
        ({"status": "given"}, "no bound"),
        (
            {"status": "infeasible", "plan": [], "cost": 0, "after": 6, "objective": None, "bound": math.inf},
            "under a budget",
        ),
        ({"plan": [{"edge": 1, "id": "P3"}]}, "its id is 'P2'"),
        ({"cut_off": ["a"]}, "cut_off"),
        ({"unserved": {"a": 1}}, "who suffers"),
    ],
)
def test_a_result_that_contradicts_itself(changes, words):
    assert words in fault(wl.solve(CONNECTIVITY), **changes)


def test_overspending_needs_a_guarantee():
    result = wl.solve(replace(CONNECTIVITY, budget=2))
    parameters = result.parameters | {"budget": 1}
    relaxed = replace(result, parameters=parameters, status="relaxed", gap=None, guarantee="twice the budget")
    assert "no guarantee" in fault(relaxed, guarantee=None)


def test_a_curve_whose_plan_beats_the_next_bound():
    curve = wl.curve(CONNECTIVITY, [0, 1, 2])
    idle = replace(curve[0], parameters=curve[2].parameters)
    assert "Budget 2: The plan of a smaller budget" in fault(curve, points=[*curve.points[:2], idle])


@pytest.mark.parametrize("unserved", [{}, {"b": 1, "c": 1, "d": 2}, {"a": 1, "b": 1, "c": 1}, {"b": "much"}])
def test_who_goes_short(unserved):
    assert fault(wl.solve(wl.Supply(MAINS, sources="a", budget=1)), unserved=unserved)


def test_another_best_dispatch_is_accepted():
    graph = nx.star_graph(2)
    nx.set_node_attributes(graph, {0: 1, 1: 0, 2: 0}, "supply")
    result = wl.solve(wl.Supply(graph, budget=0))
    assert fault(result, graph, unserved={1: 0.25, 2: 0.75}) == ""
    assert "total of unserved" in fault(result, graph, unserved={1: 0.25})


def test_the_trips_that_suffer():
    result = wl.solve(wl.Traffic(MAINS, pairs=[("a", "d", 5)], budget=1))
    assert "doesn't suffer" in fault(result, trips=[result.trips[0] | {"flow": 50}])
    assert "0 trips" in fault(result, trips=[])


def test_a_changed_ranking():
    ranking = wl.rank(CONNECTIVITY, singles=True)
    first, second, third = ranking
    assert "Row 1: The value of after" in fault(ranking, ranking=[replace(first, after=1), second, third])
    assert "worse than the row above" in fault(ranking, ranking=[second, first, third])
    assert "The rank is 7" in fault(ranking, ranking=[first, second, replace(third, rank=7)])
    assert "twice" in fault(ranking, ranking=[first, second, second])
    assert "lacks 1" in fault(ranking, ranking=[first, second])
    assert "no figure" in fault(ranking, ranking=[first, second, replace(third, after=None)])


def test_a_ranked_plan_with_an_idle_item():
    ranking = wl.rank(wl.Supply(MAINS, sources="a", budget=2), 1)
    padded = replace(ranking[0], plan=[{"edge": 0}, {"edge": 1}], cost=2)
    assert "no milder" in fault(ranking, ranking=[padded])


def test_a_changed_reinforcement():
    result = wl.reinforce(CONNECTIVITY, 1, candidates=[("a", "d")])
    (link,), figures = result.added, result.reinforcement
    assert "its parts give 0" in fault(result, added=[])
    assert "breaks its limit" in fault(result, added=[link | {"build_cost": 2}])
    assert "no node" in fault(result, added=[link | {"target": "z"}])
    assert "value of intact" in fault(result, reinforcement=figures | {"intact": 5})
    assert "not proven" in fault(result, reinforcement=figures | {"proven": False})


def test_a_posed_problem_stands_in_for_the_network():
    result = wl.protect(CONNECTIVITY, 1)
    assert wl.verify(result, replace(CONNECTIVITY, budget=9)) == []
    assert "differ in measure" in wl.verify(result, replace(CONNECTIVITY, measure="largest"))[0]
