"""A minimum cut for the plans that part the two nodes, and an enumeration of the others."""

from weaklink.methods.electrical.cuts import Cutter
from weaklink.methods.electrical.strategies import enumerate_plans
from weaklink.posing.run import Run
from weaklink.problems.resistance.parting import offer_parting_cut
from weaklink.problems.resistance.problem import Resistance
from weaklink.problems.resistance.thomson import flow_ceilings


def exact(problem: Resistance, run: Run) -> None:
    circuit = problem.circuit()
    offer_parting_cut(problem, Cutter(circuit), run)
    enumerate_plans(circuit, run, flow_ceilings(circuit, run))
