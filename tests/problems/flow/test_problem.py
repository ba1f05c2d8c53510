import json
import math
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from weaklink.io import as_network

ENDS = {"sources": "s", "sinks": "t"}
LEVELS = "source,target,capacity,capacity_1_0,capacity_0_1,capacity_1_1\n"


def diamond():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("s", "a", 5), ("a", "t", 4), ("s", "b", 2.5), ("b", "t", 3)], "capacity")
    return graph


def read(folder, edges, nodes=None, directed=True):
    (folder / "edges.csv").write_text(edges)
    (folder / "nodes.csv").write_text(nodes or "id\ns\n")
    return wl.read(folder / "edges.csv", nodes=folder / "nodes.csv", directed=directed)


def test_the_result_shows_the_cut_that_is_left():
    result = wl.solve(wl.Flow(diamond(), **ENDS, budget=1))
    assert (result.nodes, result.before, result.after) == (["a"], 6.5, 2.5)
    assert [(item["source"], item["target"]) for item in result.cut] == [("s", "b")]


def test_each_downgraded_end_leaves_its_share_and_levels_cost_more_in_step():
    problem = wl.Flow(nx.path_graph("sabt"), **ENDS, keep="0.5,0.1", budget=3)
    plan = [{"node": "a", "level": 1}, {"node": "b", "level": 2}]
    assert (problem.cost(plan), problem.evaluate(plan)) == (3, 0.05)


def test_levels_follow_the_ends_of_an_undirected_edge_whichever_way_flow_runs(tmp_path):
    network = read(tmp_path, LEVELS + "s,a,9,9,9,9\nb,a,8,2,5,1\nb,t,9,9,9,9\n", directed=False)
    problem = wl.Flow(network, **ENDS, downgrade=True, budget=1)
    assert [problem.evaluate(plan) for plan in (["a"], ["b"], ["a", "b"])] == [5, 2, 1]


def test_a_missing_level_column_repeats_the_milder_ones(tmp_path):
    network = read(tmp_path, "source,target,capacity,capacity_1_1\ns,a,9,9\na,b,8,1\nb,t,9,9\n")
    problem = wl.Flow(network, **ENDS, downgrade=True, budget=2)
    assert (problem.evaluate(["a"]), wl.solve(problem).after) == (8, 1)
    assert any("capacity_0_1, capacity_1_0" in note for note in problem.notes)


def test_no_flow_passes_through_a_closed_node():
    network = as_network(diamond())
    network = replace(network, closed=np.isin(network.ids, ["s", "a", "t"]))
    result = wl.solve(wl.Flow(network, **ENDS, budget=1))
    assert (result.before, result.nodes, result.after) == (2.5, ["b"], 0)


def test_the_file_s_own_source_and_sink_are_the_defaults():
    network = replace(as_network(nx.path_graph(3)), sources=(0,), sinks=(2,))
    assert wl.solve(wl.Flow(network, budget=1)).nodes == [1]


def test_a_problem_survives_replace_pickle_and_json():
    problem = wl.Flow(nx.grid_2d_graph(3, 3), sources=(0, 0), sinks=[(2, 2), (0, 2)], keep=0.5, budget=1)
    variant = pickle.loads(pickle.dumps(replace(problem, budget=None, target=1.5, protected=[(0, 1)])))
    result = wl.Result.from_dict(json.loads(wl.solve(variant).to_json()))
    assert (result.nodes, result.after) == (["(1, 0)"], 1.5)
    assert wl.verify(result, problem.network) == []


def test_verify_catches_a_changed_cut_or_level():
    graph = diamond()
    result = wl.solve(wl.Flow(graph, **ENDS, keep=[0.5], budget=1))
    assert "not a least cut" in wl.verify(replace(result, cut=result.cut[:1]), graph)[0]
    assert "not a least cut" in wl.verify(replace(result, cut=[{"edge": 0}, {"edge": 1}]), graph)[0]
    assert "from 1 to 1" in wl.verify(replace(result, plan=[{"node": "a", "level": 2}]), graph)[0]
    assert wl.Flow(graph, **ENDS, budget=9).cost(["s"]) == math.inf


@pytest.mark.parametrize(
    ("edges", "nodes", "complaint"),
    [
        (LEVELS + "s,a,9,9,9,9\na,t,8,2,5,3\n", None, "edges.csv, row 3: capacity_1_1 is above capacity_1_0"),
        (LEVELS + "s,a,9,10,9,9\na,t,8,2,5,1\n", None, "row 2: capacity_1_0 is above capacity;"),
        (
            "source,target,capacity_2_2\ns,a,1\na,t,1\n",
            "id,cost_1,cost_2\ns,1,1\na,3,2\n",
            "row 3: cost_2 is below",
        ),
        ("source,target,capacity_2_2\ns,a,1\na,t,1\n", "id,cost_1\na,3\n", "cost_2 is missing"),
        ("source,target\ns,a\na,t\n", None, "give --keep"),
        (LEVELS + "s,a,9,9,9,9\nt,a,8,2,5,1\n", None, "no path from 's' to 't'"),
        (LEVELS + "s,a,1e308,9,9,9\na,t,8,2,5,1\n", None, "row 2: capacity is above 1e100"),
    ],
)
def test_a_bad_table_is_named(tmp_path, edges, nodes, complaint):
    with pytest.raises(wl.InputError, match=complaint):
        wl.Flow(read(tmp_path, edges, nodes), **ENDS, downgrade=True, budget=1)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"sinks": ["t", "s"]}, "'s' is both a source and a sink"),
        ({"sources": []}, "at least one source"),
        ({"sinks": "x"}, "has no node 'x'"),
        ({"keep": "0.1,0.5"}, "would rise with the level"),
        ({"keep": "half"}, "a share from 0 to 1"),
        ({"keep": 50}, "a share from 0 to 1"),
        ({"keep": 0.5, "remove": "edges"}, "can't go with --remove edges"),
        ({"epsilon": 0}, "above 0"),
    ],
)
def test_a_bad_option_is_explained(options, complaint):
    with pytest.raises(wl.InputError, match=complaint):
        wl.Flow(diamond(), **ENDS | options, budget=1)


def test_the_command_downgrades_and_its_result_verifies(weaklink, tmp_path):
    (tmp_path / "edges.csv").write_text("source,target,capacity\ns,a,8\nr,a,8\na,t,10\n")
    ends = "--source", "s", "--source", "r", "--sink", "t"
    done = weaklink("flow", "edges.csv", *ends, "--keep", "0.5,0.1", "--target", 2, "--out", "result.json")
    assert "node a, level 2" in done.stdout
    assert weaklink("verify", "result.json", "edges.csv").returncode == 0
