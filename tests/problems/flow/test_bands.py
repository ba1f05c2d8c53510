import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from weaklink.posing.run import Run
from weaklink.problems.flow import bands
from weaklink.problems.flow.lagrangian import Lagrangian

FORMS = [{"remove": "nodes"}, {"remove": "edges"}, {"remove": "both"}, {"keep": [0.5, 0.1]}]


def strip(seed):
    random, graph = np.random.default_rng(seed), nx.grid_2d_graph(24, 6)
    graph = nx.convert_node_labels_to_integers(graph.to_directed() if seed % 2 else graph)
    for edge in graph.edges.values():
        edge.update(capacity=int(random.integers(1, 30)), cost=int(random.integers(1, 4)))
    return graph


@pytest.mark.parametrize("goal", [{"budget": 3}, {"target": 15}])
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", range(2))
def test_a_head_start_brackets_the_optimum_and_leaves_it_unchanged(monkeypatch, seed, form, goal):
    problem = wl.Flow(strip(seed), sources=list(range(6)), sinks=list(range(138, 144)), **form, **goal)
    optimum = wl.solve(problem, method="exact").objective
    for name, value in {"_LEAST_ARCS": 0, "_LEAST_HOPS": 1, "_REACH": 2, "_FIRST_REACH": 3}.items():
        monkeypatch.setattr(bands, name, value)
    run = Run(problem)
    assert bands.head_start(Lagrangian(problem, run, run)) > 0
    assert run.bound <= optimum * (1 + 1e-9) and optimum <= run.objective * (1 + 1e-9)
    result = wl.solve(problem, method="exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
