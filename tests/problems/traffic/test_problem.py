import json
import math
from dataclasses import replace

import networkx as nx
import pandas as pd
import pytest

import weaklink as wl
from weaklink.problems.traffic import trips

NET = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 5
<FIRST THRU NODE> {first}
<END OF METADATA>
1 3 1 1 0 ;
3 4 1 1 10 ;
3 5 1 7 2 ;
5 4 1 7 2 ;
4 2 1 1 0 ;
"""


def ring(**node_columns):
    graph = nx.cycle_graph("abcdef")
    for name, values in node_columns.items():
        nx.set_node_attributes(graph, values, name)
    return graph


def tntp(folder, first=3):
    (folder / "town_trips.tntp").write_text("<NUMBER OF ZONES> 2\n\nOrigin 1\n2 : 10;\n")
    (folder / "town_net.tntp").write_text(NET.format(first=first))
    return folder / "town_net.tntp"


@pytest.mark.parametrize("first", [1, 3])
def test_tntp_goes_by_time_and_its_zones_and_connectors_survive(tmp_path, first):
    result = wl.solve(wl.Traffic(tntp(tmp_path, first), budget=1, penalty=50))
    assert (result.before, result.after) == (40, 100)
    assert result.trips == [{"source": "1", "target": "2", "flow": 10, "before": 4, "after": 10}]
    assert any("free_flow_time" in note and "Congestion" in note for note in result.notes)


def test_a_chosen_length_wins_over_the_time(tmp_path):
    assert wl.Traffic(wl.read(tntp(tmp_path), columns={"length": "length"}), budget=1).evaluate([]) == 30


def test_the_networks_own_trips_are_not_saved_with_a_result(tmp_path):
    problem = wl.Traffic(tntp(tmp_path), pairs=tmp_path / "town_trips.tntp", budget=1)
    assert "pairs" not in problem.parameters()
    assert replace(problem, pairs=[(1, 2, 11)]).parameters()["pairs"] == [["1", "2", 11]]


def test_no_trip_passes_through_a_centroid():
    problem = wl.Traffic(ring(node_type={"b": "centroid"}), pairs=[("a", "c"), ("a", "b")], budget=1)
    assert (problem.evaluate([]), problem.cost([("a", "b")])) == (5, math.inf)


def test_the_default_penalty_is_stated_and_stays_on_a_grown_network():
    problem = wl.Traffic(ring(), pairs=[("a", "b")], budget=2)
    assert problem.parameters()["penalty"] == 6
    assert any("counts as 6" in note for note in problem.notes)
    assert replace(problem, network=nx.complete_graph("abcdef")).penalty == 6
    assert replace(problem, measure="stranded").penalty is None


def test_supplies_are_the_sources_and_a_failed_node_strands_its_own_trips():
    graph = ring(supply={"a": 1, "d": math.inf}, demand={"a": 7, "b": 10, "c": 3})
    problem = wl.Traffic(graph, remove="nodes", penalty=20, budget=1)
    assert [problem.evaluate(plan) for plan in ([], ["a"], ["b"])] == [13, 140 + 20 + 3, 200 + 3]
    assert "sources" not in problem.parameters()
    assert problem.consequences(problem.plan_of(["a"]))["trips"] == [
        {"source": "a", "target": "a", "flow": 7, "before": 0, "after": math.inf},
        {"source": "a", "target": "b", "flow": 10, "before": 1, "after": 2},
    ]


def test_trips_to_one_place_are_traced_back_but_shown_forward():
    problem = wl.Traffic(nx.cycle_graph(5, nx.DiGraph), pairs=[(v, 4) for v in range(4)], budget=1)
    (trip,) = problem.consequences(problem.plan_of([(0, 1)]))["trips"]
    assert (problem.trips.backward, trip["source"], trip["target"]) == (True, 0, 4)


def test_who_is_cut_off():
    cut = [("a", "b"), ("c", "d")]
    everyone = [(u, v) for u in "abcdef" for v in "abcdef"]
    for options in {"sources": "e"}, {"pairs": everyone}:
        problem = wl.Traffic(ring(), budget=2, **options)
        assert problem.cut_off(problem.plan_of(cut)).tolist() == [1, 2]


def test_repeated_pairs_add_up_in_any_form():
    rows = [("a", "c", 1), ("a", "c", 2), ("b", "b", 9)]
    for pairs in rows, iter(rows), pd.DataFrame(rows, columns=["from", "to", "cars"]):
        assert wl.Traffic(ring(), pairs=pairs, budget=1).evaluate([]) == 6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "has no trips; give a trip table"),
        ({"pairs": [("a", "b")], "sources": "a"}, "not both"),
        ({"pairs": [("a", "b", 1), ("a", "z", 1)]}, "pair 2: .* no node 'z'"),
        ({"pairs": [("a", "b", -1)]}, "pair 1: the flow is -1"),
        ({"pairs": [("a", "b", "many")]}, "the flow is 'many'"),
        ({"pairs": [("a", "b", 0), ("a", "a", 1)]}, "No trip has any flow"),
        ({"pairs": [("a", "b", 1, "day"), ("a", "b", 1, "night")]}, "several scenarios"),
        ({"pairs": [("a", "b", 1e308)]}, "too large"),
        ({"sources": "a", "measure": "time"}, "length, stranded"),
        ({"sources": "a", "penalty": 0}, "penalty"),
        ({"sources": "a", "penalty": math.inf}, "finite number"),
        ({"sources": "a", "penalty": 5, "measure": "stranded"}, "plays no part"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.Traffic(ring(), budget=1, **options)


def test_too_many_origins_are_refused(monkeypatch):
    monkeypatch.setattr(trips, "MOST_CELLS", 12)
    with pytest.raises(wl.InputError, match="into 2 zones or fewer"):
        wl.Traffic(ring(), pairs=[("a", "b"), ("b", "c"), ("c", "d")], budget=1)


def test_the_command(weaklink, tmp_path):
    words = ["traffic", str(tntp(tmp_path)), "--measure", "stranded", "--target", "10", "--json"]
    result = json.loads(weaklink(*words).stdout)
    assert (result["status"], result["cost"], result["trips"][0]["after"]) == ("optimal", 2, "inf")
