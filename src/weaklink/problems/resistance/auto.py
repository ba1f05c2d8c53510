"""The paper's algorithm, then the search, with bounds and a proof where they can be had."""

from weaklink.methods.electrical.cuts import Cutter
from weaklink.methods.electrical.linearised import iterate
from weaklink.methods.electrical.strategies import opening_clock, search_and_prove
from weaklink.posing.run import Run
from weaklink.problems.resistance.bottleneck import cut_strong_edges
from weaklink.problems.resistance.parting import offer_parting_cut
from weaklink.problems.resistance.problem import Resistance
from weaklink.problems.resistance.thomson import flow_ceilings


def auto(problem: Resistance, run: Run) -> None:
    circuit = problem.circuit()
    cutter = Cutter(circuit)
    offer_parting_cut(problem, cutter, run)
    if run.stopped():
        return
    clock = opening_clock(run)
    cut, _ = cut_strong_edges(problem, cutter, run, clock)
    hottest = iterate(circuit, lambda drops: drops[0] ** 2, run, clock)[-1].edges
    search_and_prove(circuit, run, [cut, hottest], flow_ceilings(circuit, run))
