import dataclasses

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.methods.electrical.brute_force import weighted
from weaklink.problems.consensus.descent import gradient


def slopes(problem, removed, step=1e-6):
    """How fast the measure rises as each edge fades, by finite differences of a dense solve."""
    network, size = problem.network, problem.network.node_count
    across = np.eye(size)[network.tail] - np.eye(size)[network.head]

    def measure(kept):
        matrix = np.eye(size) - across.T @ ((kept * problem.mixing)[:, None] * across)
        return problem.deviation @ np.linalg.solve(
            np.eye(size) - matrix @ matrix + 1 / size, problem.deviation
        )

    kept = np.isin(np.arange(network.edge_count), removed, invert=True)
    return (
        np.array([measure(kept - nudge) - measure(kept + nudge) for nudge in step * np.eye(len(kept))])
        / 2
        / step
    )


def test_the_gradient_matches_finite_differences():
    problem, removed = wl.Consensus(weighted(nx.complete_graph(6)), budget=2), np.array([1, 7])
    circuit = problem.circuit()
    potentials = np.array([solver.solve(circuit.injection) for solver in circuit.solvers(removed)])
    assert gradient(circuit.drops(potentials)) == pytest.approx(slopes(problem, removed), abs=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_it_ends_at_a_stationary_point(seed):
    problem = wl.Consensus(weighted(nx.circulant_graph(12, [1, 2, 3]), seed), budget=4)
    result = wl.solve(problem, method="descent")
    removed = [item["edge"] for item in result.plan]
    assert "stationary" in result.guarantee
    assert sorted(np.argsort(-slopes(problem, removed))[:4]) == removed


def test_unequal_costs_and_targets_carry_no_guarantee():
    problem = wl.Consensus(weighted(nx.complete_graph(8), costs=[1, 2]), budget=4)
    first = wl.solve(problem, method="descent")
    second = wl.solve(dataclasses.replace(problem, budget=None, target=first.after), method="descent")
    assert (first.guarantee, second.guarantee) == (None, None) and second.cost <= 4


def test_passing_over_a_steeper_bridge_is_not_stationary():
    problem = wl.Consensus(nx.Graph(["ab", "bc", "ca", "cd"]), budget=2, keep_connected=True)
    assert wl.solve(problem, method="descent").guarantee is None
