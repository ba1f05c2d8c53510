import json

import networkx as nx
import pytest

import weaklink as wl

LABEL = "<b>\x1b[2J"


@pytest.fixture(scope="module")
def curve():
    graph = nx.star_graph([LABEL, "a", "b", "c", "d"])
    graph.add_edges_from(["ax", "ay", "bz", "cw"])
    return wl.curve(wl.Connectivity(graph, budget=0), [0, 1, 3, 2])


def test_recurring_elements_come_commonest_first(curve):
    assert curve.recurring == [{"node": LABEL, "budgets": [1, 2, 3]}, {"node": "a", "budgets": [2, 3]}]


def test_a_route_recurs_as_its_edges():
    graph = nx.DiGraph()
    graph.add_edges_from(["sa", "at"], capacity=4)
    problem = wl.Congestion(graph, source="s", sink="t", paths=[(["s", "a"], 4)], budget=1)
    assert [(edge["source"], edge["budgets"]) for edge in wl.curve(problem, [1, 2]).recurring] == [
        ("s", [1, 2]),
        ("a", [1, 2]),
    ]


def test_json_round_trip(curve):
    assert wl.Curve.from_dict(json.loads(curve.to_json())) == curve


def test_labels_stay_text(curve):
    assert "\x1b" not in str(curve) and "<b>\\x1b[2J" in str(curve)
    assert "<b>" not in curve._repr_html_() and "&lt;b&gt;" in curve._repr_html_()


@pytest.mark.parametrize("damage", [{"points": []}, {"points": 3}, {"budgets": [1]}, {"budgets": None}])
def test_a_damaged_curve_is_refused(curve, damage):
    with pytest.raises(wl.InputError, match="damaged"):
        wl.Curve.from_dict(curve.to_dict() | damage)
