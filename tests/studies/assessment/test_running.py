import itertools
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl

QUICK = {"iterations": 2, "threads": 1}


def barbell():
    """Two rings of four, joined through m."""
    return nx.Graph(["ab", "bc", "cd", "da", "dm", "mw", "wx", "xy", "yz", "zw"])


@pytest.fixture(scope="module")
def assessment():
    return wl.assess(barbell(), budgets=[1, 2], protect=1, **QUICK)


def test_the_curves_equal_brute_force(assessment):
    graph = barbell()
    for section, elements in zip(assessment.sections, [graph.nodes, graph.edges], strict=True):
        for budget, point in zip([1, 2], section.curve, strict=True):
            left = [
                nx.restricted_view(graph, *((lost, []) if elements is graph.nodes else ([], lost)))
                for lost in itertools.combinations(elements, budget)
            ]
            least = min(sum(len(c) * (len(c) - 1) // 2 for c in nx.connected_components(g)) for g in left)
            assert (point.after, point.status) == (least, "optimal")
            assert wl.verify(point, graph) == []


def test_the_findings_say_what_the_figures_do(assessment):
    findings = dict(assessment.findings)
    assert findings["Single points of failure"].startswith("3 nodes and 2 edges can each split")
    assert "The worst node is m, which cuts off 4 other nodes." in findings["Single points of failure"]
    assert (
        "2 node failures can disconnect 83% of the connected pairs: nodes d and w"
        in findings["Node failures"]
    )
    assert "proven to be the worst case" in findings["Node failures"]
    assert "Against 2 node failures, protect node " in findings["Nodes to protect"]
    assert all(text.split()[0] in str(assessment) for text in findings.values())


def test_json_holds_whole_results(assessment):
    saved = json.loads(assessment.to_json())
    assert saved["single_points"]["node"]["worst"][0] == {"node": "m", "after": 12, "cut_off": 4}
    assert len(saved["single_points"]["edge"]["all"]) == 2
    section = saved["sections"][0]
    assert wl.Curve.from_dict(section["curve"]).budgets == [1, 2]
    assert wl.verify(wl.Result.from_dict(section["protection"]), barbell()) == []


@pytest.mark.parametrize("costs", [None, {node: 1 + node % 3 for node in range(34)}])
def test_a_baseline_is_what_its_method_gives(costs):
    graph = nx.karate_club_graph()
    nx.set_node_attributes(graph, costs or {}, "cost")
    section = wl.assess(graph, budgets=[2, 5], protect=0, seed=3, **QUICK).sections[0]
    assert len(section.baselines) == 5
    for method, after, draws in section.baselines:
        for budget, value, point in zip([2, 5], after, section.curve, strict=True):
            problem = wl.Connectivity(graph, budget=budget)
            own = [wl.solve(problem, method=method, seed=3 + draw).after for draw in range(draws)]
            assert value == pytest.approx(np.mean(own))
            assert point.after <= min(own)


def test_a_better_plan_from_elsewhere_takes_its_place_in_the_curve(assessment):
    section = assessment.sections[0]
    idle = [
        replace(p, plan=[], cost=0, after=36, objective=36, bound=None, status="feasible")
        for p in section.curve
    ]
    weak = replace(section, curve=wl.Curve(points=idle))
    weak.adopt(section.curve.points[1:])
    assert [point.after for point in weak.curve] == [36, 6]
    assert weak.curve.points[1].plan == section.curve.points[1].plan


def test_a_search_that_finds_nothing_neither_hides_a_single_point_nor_flatters_a_protection(monkeypatch):
    def idle(problem, **options):
        return replace(wl.solve(replace(problem, budget=0), method="degree"), parameters=problem.parameters())

    monkeypatch.setattr("weaklink.studies.execution.workers.solve", idle)
    monkeypatch.setattr("weaklink.studies.assessment.study.protect", lambda problem, *_, **__: idle(problem))
    found = wl.assess(barbell(), budgets=[1], protect=1, **QUICK)
    assert [(section.focus.after, section.protection) for section in found.sections] == [
        (12, None),
        (16, None),
    ]
    assert "no time to choose a protection" in " ".join(found.notes)


def test_a_protection_is_charged_with_an_obvious_failure_that_its_search_missed(monkeypatch):
    def careless(problem, limit, **options):
        result = wl.solve(replace(problem, protected=[{"node": node} for node in "mdw"]), threads=1)
        return replace(result, protected=[], status="feasible", bound=None)

    monkeypatch.setattr("weaklink.studies.assessment.study.protect", careless)
    graph = barbell()
    nx.add_path(graph, ["a", "p", "q", "r"])
    section = wl.assess(graph, budgets=[1], **QUICK).sections[0]
    assert section.protection.after == section.focus.after
    assert wl.Connectivity(graph, budget=1).evaluate(section.protection.plan) == section.protection.after


def test_time_that_is_left_goes_to_the_unproven_points(monkeypatch):
    asked = []

    def doubtful(problem, budgets, **options):
        asked.append(budgets)
        found = wl.curve(problem, budgets, **options)
        if len(budgets) > 1:
            found.points[-1] = replace(found.points[-1], status="feasible", bound=None)
        return found

    monkeypatch.setattr("weaklink.studies.assessment.study.curve", doubtful)
    found = wl.assess(barbell(), budgets=[1, 2], protect=0, time_limit=600, threads=1)
    assert asked == [[1, 2], [1, 2], [2], [2]]
    assert [section.unproven for section in found.sections] == [[], []]


def test_default_budgets_follow_the_costs():
    graph = nx.cycle_graph(6)
    nx.set_node_attributes(graph, 1500, "cost")
    found = wl.assess(graph, protect=0, **QUICK)
    assert [section.curve.budgets for section in found.sections] == [[1500, 3000, 4500], [1, 2, 3]]
    assert dict(found.findings)["Node failures"].startswith("Node failures that cost up to 4,500 can")


def test_protected_elements_never_fail():
    found = wl.assess(barbell(), budgets=[1], protect=0, protected=["m", ("d", "m")], **QUICK)
    assert found.sections[0].focus.nodes in (["d"], ["w"])
    assert found.sections[1].focus.edges == [("m", "w")]


def test_ends_pairs_and_paths_add_their_questions():
    graph = nx.DiGraph()
    graph.add_edges_from(["sa", "ab", "bt", "sc", "ct"], capacity=4)
    users = iter([("s>a>b", 4), ("c>t", 1)])
    options = {"sources": "s", "sinks": "t", "pairs": iter([("s", "t")]), "paths": users}
    found = wl.assess(graph, budgets=[1, 2], protect=0, **options, **QUICK)
    after = {section.title: [point.after for point in section.curve] for section in found.sections}
    assert after["Flow under node failures"] == after["Flow under edge failures"] == [4, 0]
    assert after["Detour from source to sink"] == after["Detours between the pairs"] == [3, np.inf]
    assert after["Congestion"] == pytest.approx([1, 2, 3, 4])
    assert "2 edge failures can cut every route" in dict(found.findings)["Detour from source to sink"]


def test_an_executor_gives_the_same_plans(assessment):
    with ThreadPoolExecutor(2) as pool:
        shared = wl.assess(barbell(), budgets=[1, 2], protect=1, executor=pool, **QUICK)
    for one, other in zip(assessment.sections, shared.sections, strict=True):
        assert [point.after for point in one.curve] == [point.after for point in other.curve]
        assert [point.plan for point in one.curve] == [point.plan for point in other.curve]


def test_ctrl_c_keeps_what_is_finished():
    def press(state):
        if state.stage.startswith("edge failures"):
            raise KeyboardInterrupt

    with pytest.raises(wl.Interrupted) as interruption:
        wl.assess(barbell(), budgets=[1], progress=press, **QUICK)
    found = interruption.value.result
    assert [section.title for section in found.sections] == ["Node failures"]
    assert "Interrupted" in str(found)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sources": "a"}, "both a source"),
        ({"sources": "a", "sinks": "nowhere"}, "--sink: .* no node 'nowhere'"),
        ({"sources": "a", "sinks": "a"}, "source"),
        ({"paths": [("a>b", 1)]}, "one --source"),
        ({"budgets": [-1]}, "0 or more"),
        ({"protect": -1}, "0 or more"),
        ({"time_limit": 0}, "above 0"),
        ({"executor": 4}, "executor"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(wl.InputError, match=message):
        wl.assess(barbell(), **options)
