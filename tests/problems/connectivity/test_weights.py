import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import question, started
from tests.problems.connectivity.test_exact import branch_and_bound, branch_and_cut, ladder, proven
from weaklink.problems.connectivity.bounds import Bounder
from weaklink.problems.connectivity.bounds.instance import Instance


def towns(weights):
    graph = nx.path_graph(len(weights))
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    return graph


@pytest.mark.parametrize("engine", [branch_and_bound, branch_and_cut, ladder])
def test_each_proof_finds_the_weighted_optimum(engine):
    for seed in range(120):
        problem, best = question(seed, weighted=True)
        assert proven(problem, engine) == pytest.approx(best, rel=1e-9, abs=0), seed


def test_no_bound_passes_the_weighted_optimum():
    useful = 0
    for seed in range(120):
        problem, best = question(seed, weighted=True)
        run, instance = started(problem), Instance(problem)
        instance.settle_extremes(run)
        Bounder(instance, run).tighten(run, rounds=40)
        assert (run.bound or 0) <= best * (1 + 1e-9), seed
        useful += (run.bound or 0) > best / 2
    assert useful > 15


def test_the_search_finds_the_weighted_optimum():
    missed = []
    for seed in range(60):
        problem, best = question(seed, weighted=True)
        result = wl.solve(problem, method="search", iterations=4, threads=1)
        found = math.inf if result.objective is None else result.objective
        missed += [seed] * (found != pytest.approx(best, rel=1e-6, abs=0))
    assert len(missed) <= 2, missed


def test_a_city_counts_for_more_than_a_junction():
    problem = wl.Connectivity(towns([900, 1000, 1, 1, 1, 1, 1]), budget=1, remove="edges", weighted=True)
    assert wl.solve(problem).after == 5 * 1000 + 10
    assert wl.solve(replace(problem, measure="largest")).after == 1005
    assert "weighted" not in replace(problem, weighted=False).parameters()


def test_a_fraction_is_a_share_of_the_weighted_whole():
    problem = wl.Connectivity(towns([0.5, 2, 3]), fraction=0.5, weighted=True)
    assert (problem.threshold, replace(problem, measure="largest").threshold) == (4.25, 2.75)


def test_a_huge_weight_does_not_drown_the_rest():
    assert wl.Connectivity(towns([1e17, 0.25]), budget=1, weighted=True).evaluate([]) == 2.5e16


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (nx.path_graph(3), {}, "--nodes"),
        (towns([1, -2]), {}, "negative"),
        (towns([1, np.inf]), {}, "infinite"),
        (towns([1, 1e200]), {}, "another unit"),
        (towns([1, 2]), {"hops": 2}, "--hops"),
    ],
)
def test_weights_that_cannot_be_used_are_refused(graph, options, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.Connectivity(graph, budget=1, weighted=True, **options)
