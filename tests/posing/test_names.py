import math
import pickle
from pathlib import Path

import networkx as nx
import pytest

import weaklink as wl

ROADS = nx.MultiGraph()
for ends, own, label in [
    ("12", "3", "Mill Road"),
    ("12", "1", ""),
    ("23", "90", "Mill Road"),
    ("34", "x", "Quay"),
]:
    ROADS.add_edge(*ends, id=own, label=label)


def closed(**options):
    problem = wl.Connectivity(ROADS, budget=1, **{"remove": "edges"} | options)
    return [edge for edge, cost in enumerate(problem.edge_costs) if cost == math.inf], " ".join(problem.notes)


@pytest.mark.parametrize(
    ("name", "edges"),
    [
        ("id:3", [0]),
        ({"id": "3"}, [0]),
        ("x", [3]),
        ("90", [2]),
        (90, [2]),
        ("edge:2", [2]),
        ("1>2", [0, 1]),
        ("Mill Road", [0, 2]),
    ],
)
def test_the_ways_to_name_an_edge(name, edges):
    assert closed(protected=[name])[0] == edges


def test_a_protected_number_stays_a_number_and_says_so():
    edges, notes = closed(protected=["3"])
    assert edges == [3]
    assert "whose id is x; for the edge whose id is 3, write id:3" in notes
    assert "id:" not in closed(protected=["1"])[1]


def test_a_word_that_is_a_node_too_is_the_node_where_nodes_fail():
    edges, notes = closed(protected=["3"], remove="both")
    assert (edges, "name the edge as id:3" in notes) == ([], True)


def test_in_a_plan_a_number_is_an_id():
    assert wl.Connectivity(ROADS, budget=1, remove="edges").plan_of(["3", 90]).edges.tolist() == [0, 2]


@pytest.mark.parametrize(
    ("name", "words"),
    [("id:900", "did you mean '90'"), ("Quai", "no edge with the id"), ("group:g", "no group")],
)
def test_an_unknown_name_is_refused(name, words):
    with pytest.raises(wl.InputError, match=words):
        closed(protected=[name])


def test_the_ends_that_a_result_gives_tell_parallel_edges_apart():
    problem = wl.Flow(ROADS, sources="1", sinks="2", remove="edges", budget=1)
    result = wl.solve(problem)
    assert result.edges == [("1", "2")]
    assert problem.evaluate(pickle.loads(pickle.dumps(result.edges))) == result.after == 1
    assert problem.evaluate([("1", "2")]) == 0


def test_the_answer_leads_with_the_files_own_names(tmp_path):
    town = Path(__file__).parents[1] / "saved" / "readers" / "town.inp"
    result = wl.solve(wl.Flow(town, sources="T1", sinks="J3", remove="edges", budget=1))
    assert "pipe 16: T1 – J3" in str(result)
    wl.write(result, tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines()[1].startswith("plan,16,")
    assert "Mill Road (link 90)" in str(wl.solve(wl.Connectivity(ROADS, budget=1, remove="edges")))
