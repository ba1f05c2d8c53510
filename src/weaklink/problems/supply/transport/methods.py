"""`auto` and `exact` for transport."""

import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.sets import auto as over_sets
from weaklink.methods.sets.ledger import Ledger
from weaklink.methods.sets.search import Search
from weaklink.posing.run import Run
from weaklink.problems.supply.offering import offer_lean
from weaklink.problems.supply.problem import Supply
from weaklink.problems.supply.transport.milp import solve_milp
from weaklink.problems.supply.transport.search import element_prices, search_cuts
from weaklink.problems.supply.transport.stakes import Stakes

_FEW_UNLIMITED, _FEW_LIMITED = 500_000, 20_000
"""So many choices of sets are quicker to try than to give to HiGHS."""


def solve(problem: Supply, run: Run, clock: Clock) -> None:
    ledger, actions = Ledger(run), problem.actions
    if actions.sets:
        _solve_sets(problem, ledger, clock)
        return

    def on_plan(elements: np.ndarray) -> None:
        offer_lean(ledger, tuple(np.unique(actions.alone[elements]).tolist()))
        stakes.best = min(stakes.best, run.to_beat)

    stakes = Stakes(problem, element_prices(problem, actions.cost), on_plan, run.prove)
    stakes.best = run.to_beat
    search_cuts(problem, stakes, run, clock, run.iterations or math.inf)


def _solve_sets(problem: Supply, ledger: Ledger, clock: Clock) -> None:
    run = ledger.run
    few = _FEW_UNLIMITED if problem.system.is_unlimited else _FEW_LIMITED
    if over_sets.count_choices(ledger) <= max(few, 1 + len(problem.actions)):
        over_sets.exact(problem, run)
        return
    search = Search(ledger, ledger.scorer.leads())
    run.stage = "searching"
    search.advance(clock if run.iterations else clock.share(0.5), rounds=2)
    if run.best is not None:
        offer_lean(ledger, tuple(problem.actions.of(run.best.plan)))
    if not clock.stopped():
        solve_milp(problem, ledger, clock)
