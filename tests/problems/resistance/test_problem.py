import dataclasses
import json
import math
import pickle

import networkx as nx
import pytest

import weaklink as wl
from tests.methods.electrical.brute_force import weighted


def test_it_agrees_with_networkx():
    graph = weighted(nx.connected_watts_strogatz_graph(300, 4, 0.1, seed=0))
    expected = nx.resistance_distance(graph, 0, 150, weight="resistance")
    assert wl.Resistance(graph, source=0, sink=150, budget=1).evaluate([]) == pytest.approx(expected)


def test_conductances_and_parallel_edges():
    graph = nx.MultiGraph([("a", "b", {"conductance": 1}), ("a", "b", {"conductance": 3})])
    result = wl.solve(wl.Resistance(graph, source="a", sink="b", budget=1))
    assert (result.before, result.after) == pytest.approx((0.25, 1))


def test_only_parting_the_two_nodes_is_infinite():
    problem = wl.Resistance(nx.path_graph(4), source=0, sink=2, budget=1)
    assert [problem.evaluate([{"edge": edge}]) for edge in range(3)] == pytest.approx([math.inf, math.inf, 2])
    assert dataclasses.replace(problem, keep_connected=True).cost([{"edge": 2}]) == math.inf


@pytest.mark.parametrize("method", wl.Resistance.methods)
def test_islands_are_left_alone(method):
    graph = nx.disjoint_union_all([nx.cycle_graph(3), nx.cycle_graph(4), nx.empty_graph(1)])
    result = wl.solve(wl.Resistance(graph, source=3, sink=4, budget=2, keep_connected=True), method=method)
    assert result.cost == 1 and set(result.edges[0]) <= {3, 4, 5, 6} and result.after > result.before
    assert any("no current reaches 4 nodes" in note for note in result.notes)


def edge(**data):
    return nx.Graph([(0, 1, data), (1, 2, dict.fromkeys(data, 1))])


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.DiGraph([(0, 1)]), {}, "directed.*--undirected"),
        (edge(resistance=0), {}, "edge 0 to 1: resistance is not positive"),
        (edge(conductance=-1), {}, "edge 0 to 1: conductance is not positive"),
        (edge(resistance=math.inf), {}, "resistance is infinite"),
        (edge(resistance=1e-16), {}, "too wide a range"),
        (nx.Graph([(0, 2), (1, 3)]), {}, "already disconnected"),
        (edge(), {"sink": 0}, "both source and sink"),
        (edge(), {"sink": None}, "--sink"),
        (edge(), {"source": [0, 2]}, "one source"),
        (edge(), {"source": 9}, "no node 9"),
        (edge(), {"keep_connected": "no"}, "True or False"),
    ],
)
def test_bad_input(graph, options, message):
    with pytest.raises(wl.InputError, match=message):
        wl.Resistance(graph, **{"source": 0, "sink": 1, "budget": 1} | options)


@pytest.mark.parametrize("plan", [[2], [{"edge": 0, "amount": 1}]])
def test_a_plan_of_another_shape_is_refused(plan):
    problem = wl.Resistance(nx.cycle_graph(4), source=0, sink=1, budget=1)
    with pytest.raises(wl.InputError):
        problem.cost(plan), problem.evaluate(plan)


def test_it_survives_pickling_and_json():
    graph = nx.grid_2d_graph(3, 3)
    problem = wl.Resistance(graph, source=(0, 0), sink=(2, 2), budget=2, keep_connected=True)
    result = wl.solve(pickle.loads(pickle.dumps(problem)))
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), graph) == []


def test_the_command(weaklink, tmp_path):
    (tmp_path / "ring.csv").write_text("source,target,resistance\na,b,1\nb,c,2\nc,a,4\n")
    asked = "resistance", "ring.csv", "--source", "a", "--sink", "b", "--budget", "2", "--json"
    assert json.loads(weaklink(*asked).stdout)["after"] == "inf"
    assert json.loads(weaklink(*asked, "--keep-connected").stdout)["after"] == pytest.approx(6)


def test_it_says_that_paths_pass_through_zones(tmp_path):
    head = "<NUMBER OF ZONES> 1\n<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n"
    (tmp_path / "zone_net.tntp").write_text(head + "<END OF METADATA>\n1 2 1 1 1 ;\n1 3 1 1 1 ;\n")
    network = wl.read(tmp_path / "zone_net.tntp", directed=False)
    for problem in wl.Resistance(network, source="2", sink="3", budget=0), wl.Consensus(network, budget=0):
        assert any("1 zone" in note and "pass through" in note for note in problem.notes)
