import itertools
import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import question, random_graph, started
from weaklink.model.plan import Plan
from weaklink.problems.connectivity.bounds import Bounder
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact import attempt, attempt_at_once, claims, outline
from weaklink.problems.connectivity.exact.branch_and_cut import BranchAndCut
from weaklink.problems.connectivity.exact.branching import EXHAUSTED, FOUND, Branching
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


def stringy(seed):
    """A question on a mesh with chains and trees, as infrastructure has them."""
    random = np.random.default_rng(seed)
    graph = nx.Graph()
    for one, other in nx.gnm_random_graph(14, 24, seed).edges:
        nx.add_path(graph, [one, *((one, other, step) for step in range(random.integers(4))), other])
    for twig in range(20):
        graph.add_edge(list(graph)[random.integers(len(graph))], f"twig {twig}")
    prices = [1] if seed % 2 else [1, 1, 2, math.inf]
    for data in *graph.nodes.values(), *graph.edges.values():
        data["cost"], data["weight"] = random.choice(prices), random.choice([0, 0.3, 1, 2])
    goal = {"fraction": 0.5} if seed % 5 == 0 else {"budget": 3}
    form = {"remove": ["nodes", "edges", "both"][seed % 3], "measure": "pairs" if seed % 4 else "largest"}
    return wl.Connectivity(graph, weighted=seed % 7 < 2, **goal, **form)


def test_an_outline_and_ruled_out_choices_lead_to_the_same_optimum(monkeypatch):
    monkeypatch.setattr(outline, "_HEAVIEST_SHARE", 0.06)
    outlined = narrowed = 0

    def by_outline(instance, run):
        nonlocal outlined, narrowed
        # Stop a little short of the optimum, so that the proof still has something to find.
        if instance.problem.budget and found[:-1] and run.offer(found[-2]):
            Bounder(instance, run).tighten(run, rounds=60)
        sketch = outline.outline_of(instance, run, math.inf)
        outlined, narrowed = outlined + (sketch is not None), narrowed + (not instance.is_hopeful.all())
        Claim(instance, run, outline=sketch).settle(run)

    def recording(instance, run):
        offer = run.offer
        run.offer = lambda plan: found.append(plan) or offer(plan)
        branch_and_bound(instance, run)

    for seed in range(42):
        found = []
        best = proven(stringy(seed), recording)
        assert proven(stringy(seed), by_outline) == pytest.approx(best, rel=1e-9), seed
    assert outlined > 30 and narrowed > 5


def test_searches_that_share_their_work_find_every_plan_once():
    instance = Instance(wl.Connectivity(nx.cycle_graph(12), budget=3))
    searches, found, shared = [Branching(instance, 3)], [], 0
    while searches:
        search = searches.pop()
        status = search.advance(3, 12, 1)
        if status == FOUND:
            found.append(tuple(sorted(search.removed)))
            search.reject()
        if status != EXHAUSTED:
            other = search.share()
            searches += [search, other] if other else [search]
            shared += other is not None
    triples = itertools.combinations(range(12), 3)
    assert sorted(found) == [nodes for nodes in triples if instance.problem.evaluate(nodes) <= 12]
    assert shared > 5


def test_threads_share_a_proof(monkeypatch):
    monkeypatch.setattr(claims, "_SLICE_SECONDS", 1e-5)
    monkeypatch.setattr(claims, "_MOST_ALONE_SECONDS", 0)
    problem = wl.Connectivity(wl.read("topohub:sndlib/germany50"), budget=5, remove="edges")
    run = started(problem, threads=3)
    assert Claim(Instance(problem), run).settle(run)
    assert run.objective == 796


def test_a_small_question_is_settled_with_no_needless_removal():
    run = started(problem := wl.Connectivity(nx.lollipop_graph(6, 1), budget=3, remove="edges"))
    attempt_at_once(Instance(problem), run)
    assert run.proven and (run.best.cost, run.objective) == (1, 15)
