import json
import math
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl

LINE = nx.path_graph("abc")
ENDS = {"source": "a", "sink": "c"}


@pytest.mark.parametrize(
    ("function", "gain"),
    [
        ("linear", 2.5),
        ("sqrt", math.sqrt(2.5)),
        ("log", math.log(3.5)),
        ("quadratic", 6.25),
        ("exp", math.e**2.5 - 1),
        ("step", 2),
        ("block", math.inf),
        ([(2, 4), (3, 5)], 4.5),
        (lambda x: x**3, 15.625),
        ({("a", "b"): "step"}, 2),
        ({1: "step"}, 2.5),
    ],
)
def test_each_curve_adds_its_gain(function, gain):
    problem = wl.Delay(LINE, **ENDS, function=function, budget=3)
    assert problem.evaluate([{"edge": 0, "amount": 2.5}]) == pytest.approx(2 + gain)


def test_parallel_and_zero_length_edges_are_real():
    graph = nx.MultiGraph([("a", "b", {"length": 0}), ("a", "b", {"length": 3}), ("b", "c", {"length": 0})])
    problem = wl.Delay(graph, **ENDS, budget=9)
    assert [problem.evaluate([{"edge": 0, "amount": amount}]) for amount in (0, 2, 9)] == [0, 2, 3]


def test_a_path_pays_for_the_nodes_that_it_passes():
    graph = LINE.copy()
    nx.set_node_attributes(graph, {"a": 100, "b": 5, "c": 100}, "length")
    result = wl.solve(wl.Delay(graph, **ENDS, target=10))
    assert (result.before, result.cost) == (7, pytest.approx(3))


@pytest.mark.parametrize("on", ["edges", "nodes"])
def test_no_path_passes_through_a_closed_node(on):
    network = wl.Delay(nx.cycle_graph(5), source=0, sink=2, budget=0).network
    network = replace(network, closed=np.array([True, True, True, False, False]))
    result = wl.solve(wl.Delay(network, source=0, sink=2, on=on, target=4))
    assert (result.before, result.cost) == (3, pytest.approx(1))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "no pairs"),
        ({"source": "a"}, "Name one sink"),
        ({"pairs": [("a", "c"), ("b", "b")]}, "pair 2: 'b' is paired with itself"),
        ({"pairs": [("a", "z")]}, "pair 1: .* no node 'z'"),
        (ENDS | {"function": "cubic"}, "not a choice"),
        (ENDS | {"function": [(1, 2), (2, 1)]}, "falls from 2 at 1 to 1 at 2"),
        (ENDS | {"function": math.sin}, "falls"),
        (ENDS | {"function": math.log}, "fails at 0"),
        (ENDS | {"function": {("a", "c"): "step"}}, "names no edge"),
        (ENDS | {"tolerance": -1}, "tolerance"),
        (ENDS | {"epsilon": 1}, "epsilon"),
    ],
)
def test_bad_options_are_refused(options, complaint):
    with pytest.raises(wl.InputError, match=complaint):
        wl.Delay(LINE, target=5, **options)


def test_an_effort_too_large_to_count_is_refused():
    with pytest.raises(wl.InputError, match="give a larger rate"):
        wl.solve(wl.Delay(LINE, **ENDS, function="log", target=5000))


def test_an_ill_formed_plan_is_refused():
    problem = wl.Delay(LINE, **ENDS, budget=3, protected=[("b", "c")])
    assert problem.cost([{"edge": 1, "amount": 1}]) == problem.cost([{"node": "b", "amount": 1}]) == math.inf
    with pytest.raises(wl.InputError, match="needs an amount"):
        problem.evaluate([{"edge": 0}])


def test_a_result_with_curves_by_edge_can_be_verified_from_json():
    problem = wl.Delay(LINE, pairs=[("a", "c")], function={("a", "b"): [(1, 4)], 1: "step"}, target=7)
    result = wl.solve(pickle.loads(pickle.dumps(problem)))
    assert result.cost == pytest.approx(2)
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), LINE) == []


def test_the_command_reads_curves_from_a_column_and_names_a_bad_row(weaklink, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,length,function\na,b,1,step\nb,c,1,Quadratic\n")
    arguments = "delay", "edges.csv", "--source", "a", "--sink", "c", "--target", 11, "--json"
    assert json.loads(weaklink(*arguments).stdout)["cost"] == pytest.approx(3)
    (tmp_path / "edges.csv").write_text("source,target,length\na,b,1\nb,c,-1\n")
    done = weaklink(*arguments)
    assert done.returncode == 2 and "row 3: length is negative" in done.stderr
