import itertools
import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from weaklink.posing.run import Run
from weaklink.problems.flow.scorer import FlowScorer


@pytest.mark.parametrize("seed", range(30))
def test_harms_ceilings_and_use_agree_with_plain_evaluation(seed):
    random = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(9, 22, seed=seed, directed=bool(seed % 2))
    nx.add_path(graph, [0, 4, 8])
    for edge in graph.edges.values():
        edge["capacity"] = random.choice([0.1, 0.7, 2, 1e6, math.inf], p=[0.3, 0.3, 0.2, 0.1, 0.1])
    problem = wl.Flow(graph, sources=[0, 1], sinks=[7, 8], remove="both", budget=3)
    scorer, actions = FlowScorer(Run(problem)), problem.actions

    def harm(chosen):
        return -problem.evaluate(actions.plan(set(chosen)))

    for chosen in (), tuple(random.choice(len(actions), 2, replace=False).tolist()):
        in_use, ceilings = scorer.in_use(chosen), scorer.ceilings(chosen)
        assert scorer.harm(chosen) == pytest.approx(harm(chosen), rel=1e-10)
        if harm(chosen) == -math.inf:
            assert in_use is None and ceilings is None
            continue
        idle = np.flatnonzero(actions.matrix @ in_use == 0).tolist()
        assert harm(itertools.chain(chosen, idle)) == pytest.approx(harm(chosen), rel=1e-10)
        assert all(harm([*chosen, action]) <= ceilings[action] for action in range(len(actions)))


def test_only_what_reaches_the_sink_is_in_use():
    graph = nx.grid_2d_graph(10, 10)
    graph.add_edge((9, 9), "t")
    problem = wl.Flow(graph, sources=[(0, 0)], sinks="t", remove="edges", budget=1)
    assert FlowScorer(Run(problem)).in_use(())[101:].sum() == 19
