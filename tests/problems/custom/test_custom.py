import itertools
import json
import math
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import networkx as nx
import pytest

import weaklink as wl

RING = nx.cycle_graph(12)
nx.set_edge_attributes(RING, {edge: f"L{number}" for number, edge in enumerate(RING.edges)}, "id")


def erratic(failed):
    return sum((int(name[1:]) + 2) ** 3 for name in failed) % 101


WORST = max(erratic([f"L{e}" for e in s]) for k in range(4) for s in itertools.combinations(range(12), k))


class Counted:
    def __init__(self, function=erratic):
        self.function, self.calls = function, []

    def __call__(self, failed):
        self.calls.append(frozenset(failed))
        return self.function(failed)


def test_the_function_gets_its_owners_names():
    seen = []
    graph = nx.Graph([("a", "b", {"id": "P1"}), ("b", "c", {})])
    problem = wl.Custom(graph, measure=lambda failed: seen.append(failed) or 0, remove="both", budget=3)
    problem.evaluate(["c", "P1", ("b", "c")])
    (failed,) = seen
    assert (list(failed), failed.nodes, failed.edges) == (["c", "P1", ("b", "c")], ["c"], ["P1", ("b", "c")])
    assert wl.Connectivity(graph, remove="both", budget=1).cost(failed) == 3


def test_no_set_is_evaluated_twice_by_any_study():
    measure = Counted()
    problem = wl.Custom(RING, measure=measure, budget=3)
    result = wl.solve(problem)
    wl.curve(problem, [1, 2])
    wl.protect(replace(problem, budget=2), 1)
    assert (result.after, result.status) == (WORST, "optimal")
    assert len(measure.calls) == len(set(measure.calls)) == sum(math.comb(12, k) for k in range(4))


@pytest.mark.parametrize("limit", [1, 20, 298])
def test_a_limit_is_kept_and_leaves_no_proof(limit):
    measure = Counted()
    result = wl.solve(wl.Custom(RING, measure=measure, budget=3, evaluations=limit))
    assert (len(measure.calls), result.status, result.bound) == (limit, "feasible", None)
    assert result.after == max(map(erratic, measure.calls))
    assert any("its limit of" in note for note in result.notes)


def test_only_declared_monotonicity_prunes():
    graph = nx.path_graph(40)
    calls = {}
    for monotone in False, True:
        measure = Counted(lambda failed: len({3, 7, 20} & set(failed)))
        result = wl.solve(wl.Custom(graph, measure=measure, remove="nodes", budget=3, monotone=monotone))
        assert (result.nodes, result.status) == ([3, 7, 20], "optimal")
        calls[monotone] = len(measure.calls)
    assert 10 * calls[True] < calls[False] == sum(math.comb(40, k) for k in range(4))


def test_our_own_questions_lead_to_a_cut_that_no_single_failure_hints_at():
    graph = nx.disjoint_union(*(nx.random_regular_graph(5, 20, seed=seed) for seed in range(2)))
    graph.add_edges_from([(0, 20), (7, 27), (13, 33)])

    def pieces(failed):
        return nx.number_connected_components(nx.restricted_view(graph, [], failed.edges))

    assert wl.solve(wl.Custom(graph, measure=pieces, budget=3, evaluations=60)).after == 2


@pytest.mark.parametrize("lowers", [False, True])
def test_a_negative_measure(lowers):
    problem = wl.Custom(
        RING, measure=lambda failed: -5 + (-1 if lowers else 1) * len(failed), harm_lowers=lowers, budget=2
    )
    assert wl.solve(problem).after == (-7 if lowers else -3)
    assert wl.solve(replace(problem, budget=None, target=-8 if lowers else -2)).cost == 3


@pytest.mark.parametrize("threads", [0, 2])
@pytest.mark.parametrize(
    ("bad", "words"), [(lambda: 1 / 0, "raised ZeroDivisionError"), (lambda: None, "gave None")]
)
def test_an_error_names_its_set_and_loses_nothing(bad, words, threads):
    is_mended, given = False, []

    def fragile(failed):
        if set(failed) == {"L2", "L9"} and not is_mended:
            return bad()
        given.append(failed)
        return erratic(failed)

    with ThreadPoolExecutor(2) as pool:
        problem = wl.Custom(RING, measure=fragile, budget=3, executor=pool if threads else None)
        with pytest.raises(wl.MeasureError, match=f"With 'L2', 'L9' failed, the measure {words}") as caught:
            wl.solve(problem)
        assert caught.value.failed == ("L2", "L9")
        assert caught.value.result.after == max(map(erratic, given))
        is_mended = True
        assert wl.solve(problem).after == WORST
    assert len(given) == len(set(given))


def test_a_killed_run_goes_on_from_its_journal(tmp_path):
    journal = tmp_path / "values.jsonl"
    program = f"""
import os, weaklink as wl
from tests.problems.custom.test_custom import RING, erratic
calls = []
def measure(failed):
    calls.append(failed)
    return erratic(failed) if len(calls) <= 100 else os._exit(9)
wl.solve(wl.Custom(RING, measure=measure, budget=3, journal={str(journal)!r}), method="exact")
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 9
    journal.write_bytes(journal.read_bytes() + b'\n{"nodes": [], "edg')
    measure = Counted()
    assert wl.solve(wl.Custom(RING, measure=measure, budget=3, journal=journal)).after == WORST
    assert len(measure.calls) == 299 - 100
    assert "values of 299 sets" in wl.Custom(RING, measure=measure, budget=1, journal=journal).notes[-1]


def test_another_file_is_never_taken_for_the_journal(tmp_path):
    wl.Custom(RING, measure=erratic, budget=1, journal=tmp_path / "values")
    (tmp_path / "thesis").write_text("Chapter 1")
    for graph, name in (nx.path_graph(3), "values"), (RING, "thesis"):
        with pytest.raises(wl.InputError, match="left as it is"):
            wl.Custom(graph, measure=erratic, budget=1, journal=tmp_path / name)
    assert (tmp_path / "thesis").read_text() == "Chapter 1"


def test_on_processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert wl.solve(wl.Custom(RING, measure=len, budget=2, executor=pool)).after == 2
        with pytest.raises(wl.MeasureError, match="pickle"):
            wl.solve(wl.Custom(RING, measure=lambda failed: 0, budget=1, executor=pool))


def test_on_dask():
    distributed = pytest.importorskip("distributed")
    with distributed.Client(
        processes=False, n_workers=1, threads_per_worker=2, dashboard_address=None
    ) as client:
        result = wl.solve(
            wl.Custom(RING, measure=lambda failed: len(failed.edges), budget=2, executor=client)
        )
    assert (result.after, result.status) == (2, "optimal")


def test_a_saved_result_needs_its_problem_to_be_verified():
    problem = wl.Custom(RING, measure=erratic, budget=1)
    saved = wl.Result.from_dict(json.loads(wl.solve(problem).to_json()))
    assert wl.verify(saved, wl.Custom(RING, measure=erratic, budget=1)) == []
    with pytest.raises(wl.InputError, match=r"verify\(result, problem\)"):
        wl.verify(saved, RING)


@pytest.mark.parametrize(
    "options", [{"measure": 3}, {"evaluations": 0}, {"executor": "here"}, {"monotone": "no"}, {"journal": 1}]
)
def test_bad_options(options):
    with pytest.raises(wl.InputError):
        wl.Custom(RING, **{"measure": erratic, "budget": 1} | options)
