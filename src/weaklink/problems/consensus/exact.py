"""A minimum cut for the plans that disconnect, and an enumeration of the others."""

from weaklink.methods.electrical.strategies import enumerate_plans
from weaklink.posing.run import Run
from weaklink.problems.consensus.problem import Consensus
from weaklink.problems.consensus.splitting import offer_splitting_cut


def exact(problem: Consensus, run: Run) -> None:
    circuit = problem.circuit()
    settled = offer_splitting_cut(problem, circuit, run)
    enumerate_plans(circuit, run, () if settled else None)
