"""The edge that raises the resistance most for its cost, again and again."""

from weaklink.methods.electrical.cuts import Cutter
from weaklink.methods.electrical.greedy import grow_plan
from weaklink.methods.electrical.responses import Responses
from weaklink.posing.run import Run
from weaklink.problems.resistance.parting import offer_parting_cut
from weaklink.problems.resistance.problem import Resistance


def greedy(problem: Resistance, run: Run) -> None:
    circuit = problem.circuit()
    offer_parting_cut(problem, Cutter(circuit), run)
    if not run.stopped():
        grow_plan(Responses(circuit), run)
