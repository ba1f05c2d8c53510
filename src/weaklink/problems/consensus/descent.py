"""Algorithm 2: block-coordinate descent on the paper's quadratic programme."""

import math

import numpy as np

from weaklink.methods.electrical.linearised import iterate
from weaklink.posing.run import Run
from weaklink.problems.consensus.problem import Consensus
from weaklink.problems.consensus.splitting import offer_splitting_cut
from weaklink.text import count


def gradient(drops: np.ndarray) -> np.ndarray:
    """How fast the measure rises as each edge is faded out: 2·p·(uᵢ − uⱼ)·((Pu)ᵢ − (Pu)ⱼ).

    Here u = (I − P²)⁺x is the half sum of the two terms' potentials, and Pu is their half difference.
    """
    return drops[0] ** 2 - drops[1] ** 2


def descent(problem: Consensus, run: Run) -> None:
    circuit = problem.circuit()
    offer_splitting_cut(problem, circuit, run)
    if run.stopped():
        return
    run.stage = "descending"
    outcome = iterate(circuit, gradient, run, run)[-1]
    if problem.budget is not None and outcome.settled:
        run.notes.append(f"The descent settled in {count(outcome.rounds, 'round')}.")
        costs = circuit.cost[circuit.cost < math.inf]
        if len(costs) and costs.min() == costs.max():
            run.guarantee = "a first-order stationary point"
