"""The paper's two iterations, then the search, with bounds and a proof where they can be had."""

from weaklink.methods.electrical.linearised import iterate
from weaklink.methods.electrical.strategies import opening_clock, search_and_prove
from weaklink.posing.run import Run
from weaklink.problems.consensus.descent import gradient
from weaklink.problems.consensus.dissipation import power
from weaklink.problems.consensus.problem import Consensus
from weaklink.problems.consensus.splitting import offer_splitting_cut


def auto(problem: Consensus, run: Run) -> None:
    circuit = problem.circuit()
    settled = offer_splitting_cut(problem, circuit, run)
    run.stage = "descending"
    clock = opening_clock(run)
    hints = [
        iterate(circuit, score, run, clock)[-1].edges for score in (gradient, power) if not clock.stopped()
    ]
    search_and_prove(circuit, run, hints, () if settled else None)
