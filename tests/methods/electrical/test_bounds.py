import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.methods.electrical.brute_force import weighted
from weaklink.engines.clock import Clock
from weaklink.methods.electrical.bounds import dominance_ceiling, prove_ceilings, tree_ceiling
from weaklink.methods.electrical.responses import Responses
from weaklink.posing.run import Run
from weaklink.problems.resistance.thomson import flow_ceilings


def ceilings_of(problem):
    circuit = problem.circuit()
    responses = Responses(circuit)
    window = responses.window(np.arange(len(circuit.cost)), Clock())
    flows = [] if circuit.mirrored else flow_ceilings(circuit, Run(problem))
    return [tree_ceiling(responses), dominance_ceiling(circuit, window, 1e-12), *flows]


def pose(kind, graph, **goal):
    ends = {"source": 0, "sink": 1} if kind is wl.Resistance else {}
    return kind(graph, keep_connected=True, **ends, **goal)


@pytest.mark.parametrize("kind", [wl.Resistance, wl.Consensus])
@pytest.mark.parametrize("costs", [[1], [0.5, 1, 2.5, np.inf], [0, *[1] * 20]])
@pytest.mark.parametrize("degree", [3, 11])
def test_no_ceiling_is_below_the_optimum(kind, costs, degree, monkeypatch):
    graph = weighted(nx.random_regular_graph(degree, 12, seed=1), 2, costs)
    for budget in 0, 1, 2.5:
        problem = pose(kind, graph, budget=budget)
        with monkeypatch.context() as patch:  # A wrong ceiling must not be able to cut the proof short.
            patch.setattr("weaklink.methods.electrical.strategies.prove_ceilings", lambda *arguments: None)
            best = wl.solve(problem, method="exact").after
        assert min(ceiling(budget) for ceiling in ceilings_of(problem)) >= best * (1 - 1e-9)


@pytest.mark.parametrize("kind", [wl.Resistance, wl.Consensus])
def test_ceilings_are_close_on_a_dense_network(kind):
    problem = pose(kind, weighted(nx.complete_graph(20)), budget=3)
    best = wl.solve(problem, method="exact")
    assert min(ceiling(3) for ceiling in ceilings_of(problem)) - best.before < 2 * (best.after - best.before)


def test_under_a_target_ceilings_bound_the_cost():
    graph = weighted(nx.complete_graph(20))
    target = wl.solve(pose(wl.Resistance, graph, budget=4), method="exact").after
    problem = pose(wl.Resistance, graph, target=target)
    run = Run(problem)
    prove_ceilings(ceilings_of(problem), run)
    assert run.bound in (3, 4)
