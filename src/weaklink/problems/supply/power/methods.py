"""`auto`, `exact` and the sifter for DC power flow."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from weaklink.methods.sets import auto as over_sets
from weaklink.methods.sets import branching
from weaklink.methods.sets.ledger import Ledger
from weaklink.methods.sets.search import Search
from weaklink.posing.costs import common_step
from weaklink.posing.run import Run
from weaklink.problems.supply.offering import offer_lean
from weaklink.problems.supply.power.scorer import PowerScorer
from weaklink.problems.supply.problem import Supply

_QUICK_WORK = 3e7
_WORK_IN_A_SECOND = 5e8
"""Work is sets times gauges. The second is a hopeful figure, which decides whether to try for a proof."""
_QUICK_TABLES = 1_000
_TURN = 100


def solve(problem: Supply, run: Run, *, insists: bool) -> None:
    """Search, and go on to a proof if that is in sight or if the caller `insists`."""
    ledger = Ledger(run)
    _prove_self_supply(problem, run)
    search, proof = Search(ledger, ledger.scorer.leads()), _prove(ledger)
    is_large = _work(ledger) > _QUICK_WORK or problem.network.edge_count > _QUICK_TABLES
    if is_large:
        search.advance(run, scores=1)  # The first lead is a plan, should the tables take too long.
    run.stage = "working out how flows shift"
    if _scorer(ledger).securing is None:
        if not run.stopped():
            run.notes.append("Every set needs its own linear program on this network, so a proof is slow.")
            (over_sets.exact if insists else over_sets.auto)(problem, run)
        return
    run.stage = "searching"
    if over_sets.count_choices(ledger) > len(problem.actions) + 1 and is_large:
        search.advance(run, scores=_scores_for_greedy(ledger), rounds=1)
    improved_at, best = run.elapsed(), run.objective
    for turn in itertools.count():
        if run.stopped() or (not insists and turn >= (run.iterations or math.inf)):
            return
        seconds = 10 * run.iterations if run.iterations else run.remaining()
        if insists or _work(ledger) <= _WORK_IN_A_SECOND * seconds or problem.budget is None:
            run.stage = "finding a dispatch for every set"
            steps = _TURN if problem.budget is None else None
            if sum(1 for _ in itertools.islice(proof, steps)) != steps:
                return
        run.stage = "searching"
        search.advance(run, scores=math.inf if problem.budget is not None else _TURN, rounds=1)
        if run.objective != best:
            improved_at, best = run.elapsed(), run.objective
        elif run.open_ended and not insists and best is not None and run.elapsed() > 3 * improved_at + 10:
            return


def sift(problem: Supply, run: Run) -> bool:
    ledger = Ledger(run)
    if _scorer(ledger).securing is None:
        return not run.stopped() and branching.sift(problem, run)
    for _ in _steps(ledger, ledger.limit, lean=False):
        pass
    return not run.stopped() and problem.actions.complete


def _scorer(ledger: Ledger) -> PowerScorer:
    assert isinstance(ledger.scorer, PowerScorer)
    return ledger.scorer


def _work(ledger: Ledger) -> float:
    return over_sets.count_choices(ledger) * (ledger.problem.network.edge_count + 50)


def _scores_for_greedy(ledger: Ledger) -> float:
    """Enough for the search to grow its leads and the empty set."""
    return 10 + 20 * min(int((np.cumsum(np.sort(ledger.actions.cost)) <= ledger.limit).sum()), 10)


def _prove_self_supply(problem: Supply, run: Run) -> None:
    """A node that can't fail serves itself, whatever else does."""
    system = problem.system
    least = float(np.minimum(system.supply, system.demand)[problem.node_costs == math.inf].sum())
    if problem.budget is not None:
        run.prove(least)
    elif not problem.allows(0.0, least):
        run.prove(math.inf)


def _prove(ledger: Ledger) -> Iterator[None]:
    """Work up to a proof. Under a target, the limit on the cost rises from round to round."""
    run, cost = ledger.run, ledger.actions.cost
    step, least = common_step(cost), float(cost[cost > 0].min(initial=math.inf))
    limit = ledger.limit if ledger.problem.budget is not None else 0.0
    while True:
        yield from _steps(ledger, limit * (1 + 1e-12) if limit < ledger.limit else limit, lean=True)
        if run.stopped():
            return
        if limit >= min(ledger.limit, cost.sum()):
            return ledger.prove(run.to_beat)
        ledger.prove(min(float(f"{limit + step:.15g}"), run.to_beat))
        rise = max(least / 2, limit / 4)
        limit += step * math.ceil(rise / step) if step else rise


def _steps(ledger: Ledger, limit: float, *, lean: bool) -> Iterator[None]:
    """Offer every set within the limit that beats the bar."""
    run, scorer = ledger.run, _scorer(ledger)
    ceilings, cost = scorer.ceilings(()), ledger.actions.cost
    assert scorer.securing is not None
    assert ceilings is not None
    # With the worst first, the bar rises early, and most sets end in an action that needs no repair.
    order = np.argsort(-np.round(ceilings / scorer.unit, 6), kind="stable")
    order = order[cost[order] <= limit]

    def aim() -> tuple[float, float]:
        return min(limit, ledger.limit), -ledger.bar / scorer.unit + 1e-7

    for doubts in scorer.securing.doubts(order, cost, aim, run.threads):
        doubts = [chosen for chosen in doubts if ledger.cost(chosen) <= ledger.limit]
        for harm, chosen in sorted(zip(scorer.harms(doubts), doubts, strict=False), reverse=True):
            if harm > ledger.bar:
                offer_lean(ledger, chosen) if lean else ledger.offer(chosen)
        yield
