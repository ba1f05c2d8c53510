import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.studies.cases import every_choice
from weaklink.methods.sets.relaxation import loses_nothing


def streets(seed):
    """Two-way and one-way links, with arcs of unequal cost and capacity, and some that can't fail."""
    random = np.random.default_rng(seed)
    graph = nx.DiGraph()
    graph.add_nodes_from(range(9))
    for tail, head in nx.gnm_random_graph(9, 19, seed=seed).edges:
        arcs = [(tail, head), (head, tail)]
        for index in random.permutation(2)[: 1 + (random.random() < 0.7)]:
            cost = random.choice([1, 2, np.inf], p=[0.85, 0.1, 0.05])
            graph.add_edge(*arcs[index], cost=cost, capacity=random.integers(1, 9))
    return graph


FORMS = {
    "pairs": lambda graph, **goal: wl.Connectivity(graph, remove="edges", **goal),
    "largest": lambda graph, **goal: wl.Connectivity(graph, remove="both", measure="largest", **goal),
    "flow": lambda graph, **goal: wl.Flow(graph, remove="edges", sources=[0, 1], sinks=[7, 8], **goal),
}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("form", FORMS)
def test_both_ways_is_solved_on_single_arcs_as_brute_force_solves_it(form, seed):
    problem = FORMS[form](streets(seed), both_ways=True, budget=3)
    assert loses_nothing(problem)
    prices = problem.actions.cost
    worst, cost = min((after, prices[list(chosen)].sum()) for chosen, after in every_choice(problem).items())

    result = wl.solve(problem, seed=seed)
    assert (result.after, result.bound, result.status) == (worst, worst, "optimal")
    assert wl.verify(result, problem.network) == []
    cheapest = wl.solve(FORMS[form](streets(seed), both_ways=True, target=worst), seed=seed)
    assert (cheapest.cost, cheapest.status) == (cost, "optimal")


def test_one_arc_is_not_enough_for_hops_or_groups():
    graph = streets(0)
    assert not loses_nothing(wl.Connectivity(graph, both_ways=True, budget=3, hops=2))
    assert not loses_nothing(wl.Connectivity(graph, both_ways=True, budget=3, groups={"g": [{"node": 1}]}))
