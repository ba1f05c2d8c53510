import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import question, random_graph, started
from weaklink.model.plan import Plan
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact import attempt
from weaklink.problems.connectivity.exact.branch_and_cut import BranchAndCut
from weaklink.problems.connectivity.exact.claims import Claim, climb
from weaklink.problems.connectivity.singles import single_failures


def branch_and_bound(instance, run):
    Claim(instance, run).settle(run)


def branch_and_cut(instance, run):
    search = BranchAndCut(instance, run)
    while search.step(run):
        pass


def ladder(instance, run):
    climb(instance, run, run)


def proven(problem, engine):
    run, instance = started(problem), Instance(problem)
    instance.settle_extremes(run)
    if not run.proven:
        engine(instance, run)
    assert run.proven
    assert run.objective is None or run.bound is None or run.bound <= run.objective * (1 + 1e-9)
    return math.inf if run.objective is None else run.objective


@pytest.mark.parametrize("engine", [branch_and_bound, branch_and_cut, ladder])
def test_each_search_finds_the_optimum_of_every_form(engine):
    for seed in range(200):
        problem, best = question(seed)
        assert proven(problem, engine) == pytest.approx(best, rel=1e-9), seed


@pytest.mark.parametrize("seed", range(12))
def test_the_two_searches_agree_beyond_brute_force(seed):
    random = np.random.default_rng(seed)
    graph = random_graph(random, 18, 36, seed % 3 == 0, [1, 1, 2])
    goal = {"budget": 5} if seed % 2 else {"fraction": 0.4}
    measure = "largest" if seed % 4 == 0 else "pairs"
    problem = wl.Connectivity(graph, remove=["nodes", "edges", "both"][seed // 4], measure=measure, **goal)
    assert proven(problem, branch_and_bound) == proven(problem, branch_and_cut)


@pytest.mark.parametrize("engine", [branch_and_bound, branch_and_cut])
def test_two_way_arcs_give_the_undirected_answer(engine):
    for seed in range(8):
        graph = random_graph(np.random.default_rng(seed), 14, 20, False, [1, 2])
        one, other = (wl.Connectivity(each, budget=4) for each in (graph, graph.to_directed()))
        assert proven(one, engine) == proven(other, engine)


def test_the_method_proves_or_refutes():
    for seed in range(40):
        problem, best = question(seed)
        result = wl.solve(problem, method="exact", threads=1)
        assert result.status == ("infeasible" if best == math.inf else "optimal"), seed
        assert best == math.inf or result.objective == pytest.approx(best, rel=1e-9), seed


def test_an_attempt_improves_a_poor_plan_and_proves_it():
    run = started(problem := wl.Connectivity(wl.read("topohub:sndlib/germany50"), budget=5, remove="edges"))
    attempt(Instance(problem), run, run)
    assert run.proven and run.objective == 796


def test_an_attempt_leaves_a_hopeless_question_alone():
    run = started(problem := wl.Connectivity(nx.grid_2d_graph(40, 40), budget=100))
    attempt(Instance(problem), run, run)
    assert not run.stopped() and run.bound is None


def test_a_vast_question_is_refused():
    with pytest.raises(wl.InputError, match="auto"):
        wl.solve(wl.Connectivity(nx.cycle_graph(100_001), budget=5000), method="exact")


@pytest.mark.parametrize("seed", range(10))
def test_single_failures_match_evaluation(seed):
    problem = wl.Connectivity(random_graph(np.random.default_rng(seed), 12, 13, False, [1]), budget=1)
    without_node, without_edge = single_failures(problem.network)
    assert without_node.tolist() == [problem.evaluate(Plan(nodes=[node])) for node in range(12)]
    assert without_edge.tolist() == [problem.evaluate(Plan(edges=[edge])) for edge in range(13)]
