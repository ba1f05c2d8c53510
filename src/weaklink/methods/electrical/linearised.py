"""The paper's iteration: solve the circuit, score every edge, and choose the whole plan anew."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.electrical.circuit import NO_EDGES, Circuit
from weaklink.methods.electrical.goal import Interim, meet_goal, offer
from weaklink.methods.electrical.selection import best_buys, take_within
from weaklink.posing.run import Run

Score = Callable[[np.ndarray], np.ndarray]
"""From the drops of each term, how much each edge is wanted. Removed edges have drops too."""

_TOLERANCE = 1e-4
"""Enough to rank the edges, and the energy's error is the square of this."""
_PATIENCE = 10
_FEW_REMOVALS = 30
"""With more, the intact circuit's preconditioner costs more steps than making a new one."""


class Outcome(NamedTuple):
    edges: np.ndarray
    """The best plan on the way."""
    rounds: int
    settled: bool
    """Whether that plan leads to itself."""


def iterate(circuit: Circuit, score: Score, run: Run, clock: Clock) -> list[Outcome]:
    """Offer the iteration's plan for the budget, or for each budget that is tried on the way to a target."""
    outcomes = []

    def for_budget(budget: float) -> float:
        outcomes.append(_settle(circuit, score, budget, Interim(run), clock))
        return offer(run, outcomes[-1].edges)

    meet_goal(run, clock, for_budget)
    return outcomes


def _settle(circuit: Circuit, score: Score, budget: float, interim: Interim, clock: Clock) -> Outcome:
    """Start from the intact network. Stop when a plan comes again, or when none is better for a while."""
    plan = best = NO_EDGES
    best_value, best_round, seen = -np.inf, 0, set()
    intact = circuit.solvers(NO_EDGES)
    while True:
        seen.add(plan.tobytes())
        solvers = circuit.solvers(plan) if len(plan) else intact
        if len(plan) <= _FEW_REMOVALS:
            for solver, original in zip(solvers, intact, strict=True):
                solver.borrow_from(original)
        potentials = np.array([solver.solve(circuit.injection, _TOLERANCE) for solver in solvers])
        value = potentials.sum(axis=0) @ circuit.injection
        if value > best_value:
            best, best_value, best_round = plan, value, len(seen)
        following = np.sort(
            take_within(circuit, best_buys(circuit, score(circuit.drops(potentials))), budget)
        )
        if following.tobytes() in seen or len(seen) - best_round >= _PATIENCE or clock.stopped():
            return Outcome(best, len(seen), np.array_equal(following, best) and best is plan)
        interim.offer(best if len(best) else following)
        plan = following
