import math
from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl

PATH = nx.path_graph("abcd")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "exactly one"),
        ({"budget": 1, "target": 1}, "exactly one"),
        ({"budget": -1}, "0 or more"),
        ({"budget": math.nan}, "0 or more"),
        ({"fraction": 1.5}, "between 0 and 1"),
        ({"budget": 1, "remove": "links"}, "nodes, edges, both"),
        ({"budget": 1, "hops": 2, "measure": "largest"}, "can't go with"),
        ({"budget": 1, "protected": ["z"]}, "no node 'z'"),
        ({"budget": 1, "remove": "edges", "protected": ["a"]}, "protect an edge"),
        ({"budget": 1, "remove": "edges", "protected": ["a>d"]}, "no edge from"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(options, words):
    with pytest.raises(wl.InputError, match=words):
        wl.Connectivity(PATH, **options)


@pytest.mark.parametrize("name", ["b>c", "c>b", ("b", "c"), "edge:1", "1", 1, {"edge": 1}])
def test_the_ways_to_name_a_protected_edge(name):
    problem = wl.Connectivity(PATH, budget=1, remove="edges", protected=[name])
    assert problem.edge_costs.tolist() == [1, math.inf, 1]
    assert replace(problem, budget=2).edge_costs.tolist() == [1, math.inf, 1]


@pytest.mark.parametrize(
    "plan",
    [["a", "a"], [{"edge": 3}], [{"edge": 0, "source": "b", "target": "c"}], [{"colour": "red"}], [["a"]]],
)
def test_an_ill_formed_plan_is_refused(plan):
    with pytest.raises(wl.InputError):
        wl.Connectivity(PATH, budget=1, remove="both").evaluate(plan)


def test_a_fraction_is_not_lost_to_rounding():
    assert wl.Connectivity(nx.path_graph(100), fraction=0.29, measure="largest").threshold == 29
