import dataclasses
import itertools
import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.methods.electrical.brute_force import (
    check_optimal,
    check_sound,
    optimum,
    random_problem,
    weighted,
)
from weaklink.methods.electrical import responses, search, strategies

KINDS = [wl.Resistance, wl.Consensus]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("goal", ["budget", "target"])
@pytest.mark.parametrize("seed", range(18))
def test_every_method_against_brute_force(kind, goal, seed):
    costs, decades = ["unit", "whole", "odd"][seed % 3], [1, 6, 11][seed // 6]
    problem = random_problem(kind, seed, goal=goal, costs=costs, decades=decades)
    best = optimum(problem)
    for method in problem.methods:
        check = check_optimal if method in ("auto", "exact") else check_sound
        check(problem, wl.solve(problem, method=method), best)


def pose(kind, graph, **goal):
    ends = {"source": 0, "sink": len(graph) // 2} if kind is wl.Resistance else {}
    return kind(graph, keep_connected=True, **ends, **goal)


def dense_optimum(problem):
    """Fast enough for cases in which the pruning has work to do."""
    circuit, size = problem.circuit(), problem.network.node_count
    edges = range(len(circuit.cost))
    plans = [
        p for k in range(5) for p in itertools.combinations(edges, k) if circuit.cost[list(p)].sum() <= 4
    ]
    kept = np.array([[edge not in plan for edge in edges] for plan in plans])
    across = np.eye(size)[circuit.tail] - np.eye(size)[circuit.head]
    matrices = across.T @ ((kept * circuit.conductance)[:, :, None] * across)
    matrices = matrices[np.linalg.det(matrices + 1 / size) > 1e-13]
    values = np.linalg.inv(matrices + 1 / size) + circuit.mirrored * np.linalg.inv(
        2 * np.eye(size) - circuit.mirrored * matrices
    )
    return (values @ circuit.injection @ circuit.injection).max()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_pruning_loses_no_optimum(kind, seed):
    graph = weighted(nx.random_regular_graph(5, 8, seed=seed), seed, costs=[1, 1, 2] if seed % 2 else [1])
    problem = pose(kind, graph, budget=4)
    result = wl.solve(problem, method="exact")
    assert (result.status, result.after) == ("optimal", pytest.approx(dense_optimum(problem)))


@pytest.fixture
def no_proofs(monkeypatch):
    monkeypatch.setattr(strategies, "_start_proof", lambda *arguments: None)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_alone_finds_optima_that_greedy_misses(kind, request):
    graphs = (weighted(nx.random_regular_graph(4, 20, seed=seed), seed) for seed in range(5))
    problems = [pose(kind, graph, budget=5) for graph in graphs]
    best = [wl.solve(problem, method="exact").after for problem in problems]
    assert [wl.solve(problem, method="greedy").after for problem in problems] != pytest.approx(best)
    request.getfixturevalue("no_proofs")
    assert [wl.solve(problem, iterations=2, threads=1).after for problem in problems] == pytest.approx(best)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_alone_reaches_a_target_at_the_least_cost(kind, request):
    problem = pose(kind, weighted(nx.random_regular_graph(4, 20, seed=1), 1, costs=[1, 2, 3]), budget=8)
    problem = dataclasses.replace(problem, budget=None, target=wl.solve(problem, method="exact").after)
    cheapest = wl.solve(problem, method="exact").cost
    request.getfixturevalue("no_proofs")
    assert wl.solve(problem, iterations=3, threads=1).cost == cheapest


@pytest.fixture(scope="module")
def dumbbell():
    """Two expanders and the eight edges between them, of which one is weak. No few of them matter."""
    graph = nx.disjoint_union(*(nx.random_regular_graph(10, 150, seed=seed) for seed in range(2)))
    nx.set_edge_attributes(graph, 1.0, "resistance")
    graph.add_edges_from(((node, node + 160) for node in range(1, 8)), resistance=0.2)
    graph.add_edge(8, 168, resistance=50.0)
    return wl.Resistance(graph, source=0, sink=150, budget=7, keep_connected=True)


def test_windows_find_a_hidden_cut(dumbbell, no_proofs):
    assert wl.solve(dumbbell, method="greedy").after < 5
    assert wl.solve(dumbbell, iterations=3, threads=1).after > 50


def test_patches_find_it_too(dumbbell, no_proofs, monkeypatch):
    original = responses.Responses.__init__

    def always_rough(self, *arguments):
        original(self, *arguments)
        self.rough = True

    monkeypatch.setattr(responses.Responses, "__init__", always_rough)
    monkeypatch.setattr(responses, "_PATCH_EDGES", 50)
    assert wl.solve(dumbbell, iterations=3, threads=1).after > 50


def test_a_long_plan_is_improved_piece_by_piece(no_proofs):
    problem = pose(
        wl.Consensus, weighted(nx.random_regular_graph(6, 60, seed=0)), budget=search.MOST_UNFROZEN + 20
    )
    result = wl.solve(problem, iterations=2, threads=1)
    assert max(wl.solve(problem, method=m).after for m in ("greedy", "descent")) < result.after < math.inf


def test_the_same_seed_gives_the_same_plan():
    problem = pose(wl.Consensus, weighted(nx.random_regular_graph(5, 200, seed=0)), budget=14)
    first, second = (wl.solve(problem, iterations=2, threads=2, seed=3) for _ in range(2))
    assert first.plan == second.plan


@pytest.mark.parametrize("kind", KINDS)
def test_a_start_that_is_no_longer_allowed_is_only_a_hint(kind, no_proofs):
    problem = pose(kind, weighted(nx.random_regular_graph(4, 20, seed=0)), budget=6)
    start = wl.solve(problem, iterations=1, threads=1)
    tighter = dataclasses.replace(problem, budget=4, protected=start.plan[:1])
    result = wl.solve(tighter, iterations=1, threads=1, starts=[start])
    assert result.cost <= 4 and start.plan[0] not in result.plan and result.after > result.before


def test_exact_refuses_what_it_cannot_prove():
    with pytest.raises(wl.InputError, match="at most 5,000 edges; use --method auto"):
        wl.solve(pose(wl.Resistance, nx.complete_graph(110), budget=2), method="exact")
    ring = nx.cycle_graph(6)
    nx.set_edge_attributes(ring, {edge: 1e14 if 0 in edge else 1.0 for edge in ring.edges}, "resistance")
    with pytest.raises(wl.InputError, match="double precision"):
        wl.solve(pose(wl.Resistance, ring, budget=1), method="exact")
