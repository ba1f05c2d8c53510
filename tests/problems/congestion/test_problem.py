import json
import math
import pickle
from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl
from tests.problems.congestion.brute_force import SHAPES, Case, graph_of
from weaklink.model.plan import Plan, Route

EDGES = "source,target,capacity\ns,a,5\na,b,5\nb,t,5\ns,t,5\n"
ASK = "congestion", "edges.csv", "--directed", "--source", "s", "--sink", "t", "--budget", 2


def pose(graph=None, **options):
    defaults = {"source": "s", "sink": "t", "budget": 2, "paths": [("s>a", 4), ("a>b>t", 5), ("s>t", 5)]}
    return wl.Congestion(graph_of(["sabt", "st"], 5) if graph is None else graph, **defaults | options)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_losses_match_the_papers_program(seed, shape):
    case = Case(seed, shape, scenarios=2)
    problem = case.problem()
    assert case.routes
    for route in case.routes[:8]:
        expected = [case.loss(route, users) for users in case.scenarios]
        assert problem.losses(route) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("flow", "rate"), [(1e15, 1e-6), (1e-6, 1e15)])
def test_a_small_loss_survives_beside_huge_flows(flow, rate):
    result = wl.solve(pose(graph_of(["st"], 1e15), paths=[("s>t", flow)], budget=rate))
    assert result.after == pytest.approx(1e-6)


def test_an_exact_fit_loses_nothing_to_rounding():
    assert wl.solve(pose(graph_of(["st"], 0.3), paths=[("s>t", 0.1)], budget=0.2)).after == 0


def test_both_directions_share_an_undirected_edge():
    result = wl.solve(pose(graph_of(["st"], 5, nx.Graph), paths=[("s>t", 2), ("t>s", 2)]))
    assert result.after == 1


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"budget": None, "target": 1}, "takes no --target"),
        ({"budget": math.inf}, "finite"),
        ({"budget": -1}, "0 or more"),
        ({"source": None}, "with --source"),
        ({"source": ["s", "a"]}, "one source"),
        ({"sink": "s"}, "both source and sink"),
        ({"sink": "z"}, "--sink: .* no node 'z'"),
        ({"depth": -1}, "depth is -1"),
        ({"anchors": 0}, "anchors is 0"),
        ({"paths": None}, "no demands"),
        ({"paths": []}, "no paths"),
        ({"paths": "paths.csv"}, "no file paths.csv"),
        ({"pairs": [("s", "t", 1)]}, "not both"),
        ({"paths": [("s>a", 1), ("s>b", 1)]}, "path 2: .* no edge from 's' to 'b'"),
        ({"paths": [("t>s", 1)]}, "--undirected"),
        ({"paths": [("s", 1)]}, "two nodes"),
        ({"paths": [("s>a>s", 1)]}, "'s' twice"),
        ({"paths": [("s>a", math.nan)]}, "the flow is nan"),
        ({"paths": ["s>a"]}, "must have the form"),
        ({"paths": [{"path": "s>a", "flow": 1, "edges": [1]}]}, "don't follow the path"),
        ({"paths": [("s>a", 3), ("s>a>b", 3), ("s>a", 1)]}, "path 2: the flows overfill .* up to 7"),
        ({"paths": None, "pairs": [("t", "s", 1)]}, "No demand"),
        ({"paths": None, "pairs": [("s", "t", -1)]}, "pair 1: the flow is -1"),
    ],
)
def test_bad_input_is_refused(options, complaint):
    with pytest.raises(wl.InputError, match=complaint):
        pose(**options)


def test_flows_fit_scenario_by_scenario_and_despite_rounding():
    paths = [("s>t", 0.1, "day"), ("s>t", 0.2, "day"), ("s>t", 0.3, "night")]
    assert wl.solve(pose(graph_of(["st"], 0.3), paths=paths, budget=0.3)).after == pytest.approx(0.3)


def test_paths_spread_over_parallel_edges():
    result = wl.solve(pose(graph_of(["st", "st"], 5, nx.MultiDiGraph), paths=[("s>t", 4), ("s>t", 5)]))
    assert (result.after, result.plan[0]["edges"]) == (2, [1])
    assert "parallel" in result.notes[0]


@pytest.mark.parametrize(("protected", "path"), [("a", "st"), ("b>t", "st"), (["s", "t"], "sabt")])
def test_routes_avoid_what_is_protected(protected, path):
    assert wl.solve(pose(protected=protected)).plan[0]["path"] == list(path)


def test_a_thin_edge_carries_users_but_no_route():
    graph = graph_of(["sabt", "st"], 5)
    graph["a"]["b"]["capacity"] = 1
    result = wl.solve(pose(graph, paths=[("s>a", 5), ("a>b", 1), ("s>t", 4)]))
    assert (result.after, result.plan[0]["path"]) == (1, ["s", "t"])
    assert "1 edge with a capacity below the budget" in result.notes[0]


@pytest.mark.parametrize("method", wl.Congestion.methods)
@pytest.mark.parametrize(
    ("options", "routes", "note"),
    [
        ({"budget": 6}, 0, "No route"),
        ({"source": "t", "sink": "s"}, 0, "No route"),
        ({"budget": 0}, 1, "The users leave room"),
        ({"paths": [("s>a", 5, "day"), ("s>a", 0, "night")]}, 1, "In scenario 'night'"),
    ],
)
def test_harmless_questions_say_why(options, routes, note, method):
    result = wl.solve(pose(**options), method=method)
    assert (result.status, result.after, len(result.plan)) == ("optimal", 0, routes)
    assert note in result.notes[-1]


@pytest.mark.parametrize(
    "plan",
    [
        Plan(nodes=[1]),
        Plan(routes=[Route((0, 1), (0,), 1.0)]),
        Plan(routes=[Route((0, 1, 0, 3), (0, 0, 1), 1.0)]),
        Plan(routes=[Route((0, 3), (1,), 2.0)]),
    ],
)
def test_ill_formed_plans_are_refused(plan):
    with pytest.raises(wl.InputError):
        pose().evaluate(plan)


def test_problems_survive_json_pickling_and_replacing():
    case = Case(1, "undirected", scenarios=2)
    problem = replace(pickle.loads(pickle.dumps(case.problem())), protected=[2])
    result = wl.Result.from_dict(json.loads(wl.solve(problem).to_json()))
    assert result.after > 0
    assert wl.verify(result, case.graph) == []
    assert wl.verify(replace(result, after=2 * result.after), case.graph)


@pytest.mark.parametrize("odd", ["a>b", " a", (1, 2)])
def test_any_id_survives_in_the_saved_paths(odd):
    graph = graph_of([["s", odd, "t"]], 5)
    assert wl.verify(wl.solve(pose(graph, paths=[(["s", odd], 5)])), graph) == []


def test_the_command_answers_and_verify_needs_no_path_file(weaklink, tmp_path):
    (tmp_path / "edges.csv").write_text(EDGES)
    (tmp_path / "paths.csv").write_text("path,flow\ns>a,4\na>b>t,5\n")
    assert "s > a > b > t" in weaklink(*ASK, "--paths", "paths.csv", "--out", "result.json").stdout
    (tmp_path / "paths.csv").unlink()
    assert weaklink("verify", "result.json", "edges.csv").returncode == 0


def test_the_command_names_the_row_that_overfills(weaklink, tmp_path):
    (tmp_path / "edges.csv").write_text(EDGES)
    (tmp_path / "paths.csv").write_text("path,flow\ns>a,4\ns>a>b,2\n")
    done = weaklink(*ASK, "--paths", "paths.csv")
    assert (done.returncode, "paths.csv, row 3" in done.stderr) == (2, True)
