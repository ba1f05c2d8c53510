import networkx as nx
import pytest

import weaklink as wl
from tests.problems.congestion.brute_force import graph_of


def routed(graph, pairs):
    problem = wl.Congestion(graph, source="s", sink="t", pairs=pairs, budget=1)
    return {
        user["path"].replace(">", ""): user["flow"] for user in problem.parameters()["paths"]
    }, problem.notes


def test_demands_take_the_shortest_path_that_has_any_capacity():
    graph = graph_of(["st", "sat", "sbct"], 5)
    nx.set_edge_attributes(graph, 1, "length")
    graph["s"]["t"]["length"], graph["s"]["a"]["capacity"] = 9, 0
    flows, notes = routed(graph, [("s", "t", 4)])
    assert flows == {"sbct": 4}
    assert not any("scaled" in note for note in notes)


def test_only_demands_that_meet_an_overfull_edge_are_scaled():
    flows, notes = routed(graph_of(["sabt"], 6), [("s", "a", 8), ("s", "b", 4), ("b", "t", 5)])
    assert flows == {"sa": 4, "sab": 2, "bt": 5}
    assert "scaled to fit (2 of them" in notes[-1]
    assert "from 17 to 11" in notes[-1]


def test_what_is_assumed_or_left_out_is_said():
    flows, notes = routed(graph_of(["sat"], 6), [("s", "t"), ("t", "s"), ("a", "a")])
    assert flows == {"sat": 1}
    assert "A pair with no flow has a flow of 1." in notes
    assert "Left out 1 demand that no path serves." in notes


def test_a_scenario_is_not_dropped_with_its_demands():
    with pytest.raises(wl.InputError, match="scenario 'night'"):
        routed(graph_of(["sat"], 6), [("s", "t", 1, "day"), ("t", "s", 1, "night")])


def test_topohub_demands_are_used():
    network = wl.read("topohub:sndlib/abilene")
    result = wl.solve(wl.Congestion(network, source=network.ids[0], sink=network.ids[7], budget=0.5))
    assert (result.status, len(result.parameters["paths"])) == ("optimal", len(network.demands.flow))
    assert result.after > 0
    assert wl.verify(result, network) == []


def test_nothing_passes_through_a_zone(data):
    network = wl.read(data / "roads" / "Anaheim_net.tntp")
    result = wl.solve(wl.Congestion(network, source="1", sink="20", budget=1800), method="exact")
    paths = [result.plan[0]["path"], *(user["path"].split(">") for user in result.parameters["paths"])]
    passed = {node for path in paths for node in path[1:-1]}
    assert result.after > 0
    assert not any(network.closed[network.index(node)] for node in passed)
    assert result.after == pytest.approx(result.bound)
