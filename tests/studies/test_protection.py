import math
from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl
from tests.studies.cases import tangle
from weaklink.engines import clock
from weaklink.studies.defence import attacks


def test_says_so_when_nothing_helps():
    result = wl.protect(wl.Resistance(nx.path_graph(5), source=0, sink=4, budget=1), 3)
    assert (result.protected, result.after, result.status) == ([], math.inf, "optimal")
    assert "No protection within the limit" in str(result)


def test_what_is_protected_already_is_free():
    result = wl.protect(wl.Connectivity(nx.path_graph(5), budget=1, protected=[2]), 2)
    assert (result.protected, result.after) == ([{"node": 1}, {"node": 3}], 6)
    assert [item["node"] for item in result.parameters["protected"]] == ["1", "2", "3"]


def test_a_price_just_over_the_limit_is_refused():
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, 0.5 + 2e-8, "protect_cost")
    result = wl.protect(wl.Connectivity(graph, budget=1), 1)
    assert (result.protected, result.status) == ([], "optimal")


def test_claims_no_proof_from_a_method_that_gives_none():
    problem = wl.Connectivity(nx.petersen_graph(), budget=3)
    result = wl.protect(problem, 2, method="degree")
    assert (result.status, result.protection["proven"]) == ("feasible", False)
    assert result.protection["bound"] >= wl.protect(problem, 2).after
    assert wl.verify(result, problem.network) == []


def test_is_no_milder_than_a_known_failure():
    problem = tangle()
    known = wl.solve(problem, method="search", iterations=3, threads=1)
    result = wl.protect(problem, 2, time_limit=0.05, threads=1, starts=[known])
    assert result.protection["unprotected"] <= min(known.after, result.after)
    assert wl.verify(result, problem.network) == []


HUBS = wl.Connectivity(nx.Graph(["AB", "Aa", "Ab", "Ac", "Bd"]), budget=1)


@pytest.fixture
def slow_search(monkeypatch):
    """Searches of under 20 s find nothing but a leaf. Each takes all its time, and none proves anything."""
    now = [0.0]

    def solve(problem, *, time_limit, starts, **options):
        hubs = [node for node in problem.network.ids if node.isupper()]
        short = replace(problem, protected=[*problem.protected, *hubs])
        found = wl.solve(problem if time_limit > 20 else short, method="exact")
        found = wl.solve(problem, iterations=1) if starts and not problem.protected else found
        now[0] += time_limit
        return replace(found, status="feasible", bound=None, gap=None, seconds=time_limit)

    monkeypatch.setattr(attacks, "solve", solve)
    monkeypatch.setattr(clock, "now", lambda: now[0])


@pytest.mark.parametrize("seconds", [300, 1000])
def test_a_protection_that_a_short_search_flatters_does_not_win(slow_search, seconds):
    result = wl.protect(HUBS, 1, time_limit=seconds)
    assert result.nodes[0].isupper() and result.protected in ([{"node": "A"}], [])
    assert seconds < 1000 or (result.protected, result.after, result.is_checked) == ([{"node": "A"}], 6, True)


def test_no_gain_is_claimed_without_an_attack_as_long_as_the_one_before(slow_search):
    known = replace(wl.solve(HUBS), status="feasible", seconds=30)
    hasty, patient = (wl.protect(HUBS, 1, time_limit=seconds, starts=[known]) for seconds in (10, 200))
    assert (hasty.protected, hasty.after, hasty.protection["checked"]) == ([], known.after, False)
    assert hasty.protection["untested"] == [{"node": "A"}]
    assert "unknown with it" in str(hasty) and "no time" in hasty.notes[-1]
    assert (patient.protected, patient.after, patient.protection["checked"]) == ([{"node": "A"}], 6, True)
    assert wl.verify(wl.Result.from_dict(hasty.to_dict()), HUBS.network) == []


def test_without_a_proof_nothing_idle_is_recommended(slow_search):
    twins = nx.Graph(["AB", "Aa", "Ab", "Bc", "Bd"])
    assert wl.protect(wl.Connectivity(twins, budget=1), 1, time_limit=1000).protected == []
    result = wl.protect(wl.Connectivity(twins, budget=1), 4, time_limit=1000)
    assert (result.nodes[0].islower(), result.protected) == (True, [{"node": "A"}, {"node": "B"}])


def test_ctrl_c_gives_the_best_so_far():
    def press(progress):
        if not progress.stage.startswith(("0 ", "1 ")):
            raise KeyboardInterrupt

    problem = tangle()
    with pytest.raises(wl.Interrupted) as interruption:
        wl.protect(problem, 3, time_limit=10, threads=1, progress=press)
    result = interruption.value.result
    assert result.status == "feasible" and "Interrupted" in result.notes[-1]
    assert wl.verify(result, problem.network) == []


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"protected": [{"node": 1}]}, "not protected"),
        ({"protected": []}, "cost of the protection"),
        ({"protected": [{"node": "nobody"}]}, "no node"),
        ({"plan": [{"node": 0}]}, "is protected"),
        ({"protection": {"limit": 0.5, "cost": 1}}, "breaks its limit"),
    ],
)
def test_verify_rejects_a_changed_protection(change, fault):
    graph = nx.star_graph(4)
    result = wl.protect(wl.Connectivity(graph, budget=1), 1)
    assert fault in wl.verify(replace(result, **change), graph)[0]


def test_bad_input():
    problem = wl.Connectivity(nx.path_graph(4), budget=1)
    for limit in -1, math.nan, "3", None:
        with pytest.raises(wl.InputError, match="amount to protect"):
            wl.protect(problem, limit)
    with pytest.raises(wl.InputError, match="not a target"):
        wl.protect(replace(problem, budget=None, target=1), 1)
    with pytest.raises(wl.InputError, match="doesn't take delay"):
        wl.protect(wl.Delay(nx.path_graph(4), pairs=[(0, 3)], budget=1), 1)
    with pytest.raises(wl.InputError, match="takes a problem"):
        wl.protect(nx.path_graph(4), 1)
