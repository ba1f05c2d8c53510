"""Corollary 2, the potential-theoretic rule: remove the edges that dissipate the most power."""

import numpy as np

from weaklink.methods.electrical.linearised import iterate
from weaklink.posing.run import Run
from weaklink.problems.consensus.problem import Consensus
from weaklink.problems.consensus.splitting import offer_splitting_cut


def power(drops: np.ndarray) -> np.ndarray:
    """p·(uᵢ − uⱼ)² for u = (I − P²)⁺x, up to a constant factor."""
    return (drops[0] + drops[1]) ** 2


def dissipation(problem: Consensus, run: Run) -> None:
    circuit = problem.circuit()
    offer_splitting_cut(problem, circuit, run)
    if not run.stopped():
        run.stage = "ranking by power"
        iterate(circuit, power, run, run)
