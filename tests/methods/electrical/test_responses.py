import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.methods.electrical.brute_force import weighted
from weaklink.engines.clock import Clock
from weaklink.methods.electrical import couplings
from weaklink.methods.electrical.responses import Responses
from weaklink.model.plan import Plan


@pytest.fixture(scope="module")
def problem():
    return wl.Consensus(weighted(nx.connected_watts_strogatz_graph(40, 4, 0.3, seed=0)), budget=3)


@pytest.mark.parametrize("remembered", [12, 3000])
def test_windows_agree_with_a_dense_inverse_as_the_basis_grows(problem, remembered, monkeypatch):
    monkeypatch.setattr(couplings, "_MOST_REMEMBERED", remembered)
    circuit, random = problem.circuit(), np.random.default_rng(0)
    across = circuit.root[:, None] * (np.eye(40)[circuit.tail] - np.eye(40)[circuit.head])
    first = np.eye(80) - across @ np.linalg.pinv(across.T @ across, hermitian=True, rcond=1e-10) @ across.T
    second = np.eye(80) + across @ np.linalg.inv(2 * np.eye(40) - across.T @ across) @ across.T
    responses = Responses(circuit)
    for size in 1, 10, 10, 50, 80:
        edges = random.choice(80, size, replace=False)
        expected = np.array([first[np.ix_(edges, edges)], second[np.ix_(edges, edges)]])
        assert np.allclose(responses.window(edges, Clock()).matrix, expected)


def test_a_survey_has_the_value_and_the_bridges_that_a_plan_leaves(problem):
    circuit = problem.circuit()
    *plan, last = circuit.stars(np.array([5]))
    survey = Responses(circuit, frozen=np.array(plan[:1])).survey(np.array(plan[1:]))
    assert survey.value == pytest.approx(problem.evaluate(Plan(edges=plan)))
    assert set(np.flatnonzero(survey.bridge)) == {*plan, last}
