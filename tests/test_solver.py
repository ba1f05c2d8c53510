import _thread
import signal
import threading
import time

import networkx as nx
import pytest

import weaklink as wl
from weaklink.model.plan import Plan
from weaklink.problems.connectivity import auto


def path(**options):
    return wl.Connectivity(nx.path_graph("abcdefg"), **options)


@pytest.fixture
def method(monkeypatch):
    """Puts a function in the place of connectivity's `auto`."""
    return lambda function: monkeypatch.setattr(auto, "auto", function)


def test_a_plan_over_the_budget_is_never_kept(method):
    method(lambda problem, run: [run.offer(Plan(nodes=nodes)) for nodes in ([1], [2, 4], [0])])
    result = wl.solve(path(budget=1))
    assert (result.nodes, result.after, result.status, result.bound) == (["b"], 10, "feasible", None)


@pytest.mark.parametrize(("bound", "status", "gap"), [(3, "feasible", 0.5), (6, "optimal", 0)])
def test_only_a_bound_that_meets_the_plan_makes_it_optimal(method, bound, status, gap):
    method(lambda problem, run: (run.offer(Plan(nodes=[3])), run.prove(bound), run.prove(1)))
    result = wl.solve(path(budget=1))
    assert (result.status, result.bound, result.gap) == (status, bound, gap)


def test_a_method_that_finds_nothing_gives_unknown(method):
    method(lambda problem, run: None)
    result = wl.solve(path(target=3))
    assert (result.status, result.objective, result.plan) == ("unknown", None, [])


def test_a_target_out_of_reach_is_infeasible():
    result = wl.solve(path(target=0, protected=["a", "b"]))
    assert (result.status, result.to_dict()["bound"]) == ("infeasible", "inf")
    assert wl.verify(result, nx.path_graph("abcdefg")) == []


def test_the_solve_returns_though_the_method_ignores_its_deadline(method):
    released = threading.Event()
    method(lambda problem, run: (run.offer(Plan(nodes=[3])), released.wait()))
    try:
        assert wl.solve(path(budget=1), time_limit=0.05).nodes == ["d"]
    finally:
        released.set()


def test_ctrl_c_hands_over_the_best_plan(method, request):
    # A shell starts its background jobs with Ctrl-C ignored.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))

    def interrupted(problem, run):
        run.offer(Plan(nodes=[3]))
        time.sleep(0.1)
        _thread.interrupt_main()
        while not run.stopped():
            time.sleep(0.01)

    method(interrupted)
    with pytest.raises(wl.Interrupted) as caught:
        wl.solve(path(budget=1))
    assert caught.value.result.nodes == ["d"]


def test_results_carry_the_callers_own_labels():
    result = wl.solve(wl.Connectivity(nx.grid_2d_graph(1, 5), budget=1))
    assert result.nodes == [(0, 2)]
    assert result.to_dict()["plan"] == [{"node": "(0, 2)"}]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "best"}, "use one of: auto"),
        ({"time_limit": 0}, "time limit"),
        ({"iterations": 0}, "iterations"),
        ({"seed": -1}, "seed"),
        ({"threads": 1.5}, "threads"),
    ],
)
def test_bad_limits_are_refused(options, words):
    with pytest.raises(wl.InputError, match=words):
        wl.solve(path(budget=1), **options)


def unlimited_ring():
    ring = nx.cycle_graph(6)
    nx.set_edge_attributes(ring, float("inf"), "capacity")
    return ring


@pytest.mark.parametrize(
    ("problem", "cost", "words"),
    [
        (lambda: path(target=21), 0, "at the target already"),
        (lambda: wl.Delay(nx.path_graph(4), source=0, sink=3, target=2), 0, "at the target already"),
        (lambda: wl.Resistance(nx.cycle_graph(5), source=0, sink=2, budget=2), 2, "--keep-connected"),
        (lambda: wl.Consensus(nx.cycle_graph(5), budget=2), 2, "--keep-connected"),
        (lambda: wl.Flow(unlimited_ring(), sources=[0], sinks=[3], budget=1), 0, "unlimited capacity"),
        (lambda: wl.Separation(unlimited_ring(), terminals=[0, 2, 4], budget=1), 0, "unlimited capacity"),
    ],
)
def test_an_answer_that_may_not_be_what_was_meant_says_why(problem, cost, words):
    result = wl.solve(problem())
    assert result.cost == cost
    assert words in result.notes[-1]


def test_an_ordinary_answer_has_no_remark():
    assert wl.solve(path(target=6)).notes == ["No node cost is given, so it is 1 everywhere."]


def test_a_solve_that_measured_nothing_does_not_blame_the_capacities(monkeypatch):
    monkeypatch.setattr("weaklink.problems.separation.exact.auto", lambda problem, run: None)
    problem = wl.Separation(nx.cycle_graph(6), terminals=[0, 2, 4], budget=1)
    result = wl.solve(problem)
    assert (result.status, result.notes) == ("unknown", problem.notes)
