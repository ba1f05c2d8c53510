"""Algorithm 2: block-coordinate descent on the paper's quadratic programme."""

import math

import numpy as np

from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.goal import spending_limit
from weaklink.methods.electrical.linearised import iterate
from weaklink.posing.run import Run
from weaklink.problems.consensus.problem import Consensus
from weaklink.problems.consensus.splitting import offer_splitting_cut
from weaklink.text import count

_TIE = 1e-7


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
        is_answer = run.best is not None and np.array_equal(run.best.plan.edges, outcome.edges)
        if is_answer and _is_stationary(circuit, outcome.edges, spending_limit(run)):
            run.guarantee = "a first-order stationary point"


def _is_stationary(circuit: Circuit, plan: np.ndarray, budget: float) -> bool:
    """Whether costs are equal, and no edges within the budget have a greater gradient than the plan's.

    The descent passes over edges whose loss would disconnect, so that it can settle short of this.
    """
    allowed = circuit.cost < math.inf
    costs = circuit.cost[allowed]
    if not len(costs) or costs.min() < costs.max():
        return False
    potentials = np.array([solver.solve(circuit.injection) for solver in circuit.solvers(plan)])
    slopes = gradient(circuit.drops(potentials))
    steepest = np.sort(slopes[allowed].clip(min=0))[::-1][costs.cumsum() <= budget]
    return bool(steepest.sum() - slopes[plan].sum() <= _TIE * abs(slopes).max())
