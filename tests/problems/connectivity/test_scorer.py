import itertools

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import random_graph
from weaklink.posing.run import Run
from weaklink.problems.connectivity.scorer import scorer


def posed(seed):
    random = np.random.default_rng(seed)
    graph = random_graph(random, 7, random.integers(4, 11), seed % 3 == 1, [1, 1, 1, np.inf])
    options = {
        "remove": str(random.choice(["nodes", "edges", "both"])),
        "measure": str(random.choice(["pairs", "largest"])),
    }
    if seed % 2:
        nx.set_node_attributes(graph, dict(enumerate(random.choice([0, 0.3, 2, 50], 7))), "weight")
        options["weighted"] = True
    if seed % 3 == 2:
        graph, options["both_ways"] = nx.Graph(graph).to_directed(), random.random() < 0.7
    if random.random() < 0.4:
        options["groups"] = {name: [{"node": int(v)} for v in random.choice(7, 2)] for name in "ab"}
    return wl.Connectivity(graph, budget=3, **options), random


@pytest.mark.parametrize("seed", range(90))
def test_harms_and_ceilings_are_those_of_the_plain_evaluation(seed):
    problem, random = posed(seed)
    actions, quick = problem.actions, scorer(Run(problem))

    def harm(chosen):
        return -problem.evaluate(actions.plan(set(chosen)))

    choices = [tuple(random.permutation(len(actions))[:count].tolist()) for count in (2, 0, 1, 3)]
    assert quick.harms(choices) == pytest.approx(list(map(harm, choices)))
    for chosen in choices:
        assert quick.harm(chosen) == pytest.approx(harm(chosen))
        truth = np.array([harm((*chosen, action)) for action in range(len(actions))])
        assert quick.ceilings(chosen) == pytest.approx(truth, abs=1e-6)
        if (in_use := quick.in_use(chosen)) is not None:
            idle = np.flatnonzero(actions.matrix @ in_use == 0).tolist()
            assert harm(itertools.chain(chosen, idle)) == pytest.approx(harm(chosen))
