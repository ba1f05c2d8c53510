import networkx as nx
import pytest

import weaklink as wl
from tests.studies.cases import tangle


def test_keeps_the_best_seed():
    problem = tangle()
    each = [wl.solve(problem, method="random", seed=seed) for seed in range(3, 9)]
    winner = min(each, key=lambda result: result.after)
    result = wl.best_of(problem, seeds=6, seed=3, method="random")
    assert (result.seed, result.plan) == (winner.seed, winner.plan)
    assert "best of 6 seeds" in result.notes[-1]
    assert wl.verify(result, problem.network) == []


@pytest.mark.parametrize(("target", "status"), [(2, "optimal"), (0, "infeasible")])
def test_ends_on_a_proof(target, status):
    result = wl.best_of(wl.Connectivity(nx.path_graph(5), target=target, protected=[0, 1]), seeds=10**6)
    assert (result.status, result.seed) == (status, 0)


@pytest.mark.parametrize("seeds", [0, 1.5, None])
def test_bad_seeds(seeds):
    with pytest.raises(wl.InputError, match="seeds"):
        wl.best_of(tangle(), seeds=seeds)
