"""The edge that slows consensus most for its cost, again and again."""

from weaklink.problems.consensus.problem import Consensus
from weaklink.problems.consensus.splitting import offer_splitting_cut
from weaklink.problems.electrical.greedy import grow_plan
from weaklink.problems.electrical.responses import Responses
from weaklink.problems.run import Run


def greedy(problem: Consensus, run: Run) -> None:
    circuit = problem.circuit()
    offer_splitting_cut(problem, circuit, run)
    if not run.stopped():
        grow_plan(Responses(circuit), run)
