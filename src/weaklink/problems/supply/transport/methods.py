"""`auto` and `exact` for transport."""

import math

import numpy as np

from weaklink.methods.sets import auto as over_sets
from weaklink.methods.sets.ledger import Ledger
from weaklink.methods.sets.search import Search
from weaklink.posing.patience import Patience
from weaklink.posing.run import Run
from weaklink.problems.supply.offering import offer_lean
from weaklink.problems.supply.problem import Supply
from weaklink.problems.supply.transport.milp import solve_milp
from weaklink.problems.supply.transport.search import element_prices, search_cuts
from weaklink.problems.supply.transport.stakes import Stakes

_FEW_UNLIMITED, _FEW_LIMITED = 2_000, 200
"""So many choices for each action are quicker to try than to give to HiGHS."""


def solve(problem: Supply, run: Run, *, insists: bool) -> None:
    ledger, actions = Ledger(run), problem.actions
    if actions.sets:
        _solve_sets(problem, ledger, insists)
        return

    def on_plan(elements: np.ndarray) -> None:
        offer_lean(ledger, tuple(np.unique(actions.alone[elements]).tolist()))
        stakes.best = min(stakes.best, run.to_beat)

    stakes = Stakes(problem, element_prices(problem, actions.cost), on_plan, run.prove)
    stakes.best = run.to_beat
    search_cuts(problem, stakes, run, run if insists else Patience(run), run.iterations or math.inf)


def _solve_sets(problem: Supply, ledger: Ledger, insists: bool) -> None:
    """Try every choice if they are few. Else HiGHS has its turn between two searches."""
    run, shared = ledger.run, over_sets.exact if insists else over_sets.auto
    if _is_few(problem, ledger):
        over_sets.exact(problem, run)
        return
    run.stage = "searching"
    Search(ledger, ledger.scorer.leads()).advance(run if run.iterations else run.share(0.3), rounds=1)
    if run.best is not None:
        offer_lean(ledger, tuple(problem.actions.of(run.best.plan)))
    if not _is_few(problem, ledger) and not run.stopped():
        solve_milp(problem, ledger, run if insists or run.iterations else Patience(run).share(0.6))
    if not run.stopped():
        shared(problem, run)


def _is_few(problem: Supply, ledger: Ledger) -> bool:
    """Whether to try every choice. The last action of each comes from one call for ceilings."""
    most = _FEW_UNLIMITED if problem.system.is_unlimited else _FEW_LIMITED
    return over_sets.count_choices(ledger) <= (1 + most) * (1 + len(problem.actions))
