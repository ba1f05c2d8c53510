"""The cheapest plan that makes the resistance infinite."""

from weaklink.methods.electrical.cuts import Cutter
from weaklink.methods.electrical.goal import offer, spending_limit
from weaklink.posing.run import Run
from weaklink.problems.resistance.problem import Resistance


def offer_parting_cut(problem: Resistance, cutter: Cutter, run: Run) -> None:
    """Unless the run has stopped, no plan that parts the two nodes is better than its best after this."""
    if problem.keep_connected:
        return
    run.stage = "looking for a cut"
    circuit = cutter.circuit
    cut = circuit.boundary(cutter.side(circuit.cost, *problem.ends, run))
    if circuit.cost[cut].sum() <= spending_limit(run):
        offer(run, cut)
