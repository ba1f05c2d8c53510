"""The edge that slows consensus most for its cost, again and again."""

from weaklink.methods.electrical.greedy import grow_plan
from weaklink.methods.electrical.responses import Responses
from weaklink.posing.run import Run
from weaklink.problems.consensus.problem import Consensus
from weaklink.problems.consensus.splitting import offer_splitting_cut


def greedy(problem: Consensus, run: Run) -> None:
    circuit = problem.circuit()
    offer_splitting_cut(problem, circuit, run)
    if not run.stopped():
        grow_plan(Responses(circuit), run)
