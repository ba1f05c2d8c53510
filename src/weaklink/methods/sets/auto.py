"""The default methods: a search for plans, in turns with a branching that may end in a proof."""

import itertools
import math
from collections.abc import Iterator

from weaklink.engines.clock import Clock
from weaklink.methods.sets.branching import Branching
from weaklink.methods.sets.ledger import Ledger
from weaklink.methods.sets.relaxation import loosened_plans, loses_nothing, solve_on_arcs
from weaklink.methods.sets.search import Search
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run

_FEW = 200
"""So many choices are tried outright, before any search."""
_TURN = 200


def auto(problem: Problem, run: Run) -> None:
    ledger = _open(problem, run)
    proof = Branching(ledger).prove()
    if count_choices(ledger) <= _FEW:
        _finish(ledger, proof)
        return
    if loses_nothing(problem):
        solve_on_arcs(problem, run)
        ledger.drop_needless()
        return
    leads = itertools.chain(loosened_plans(problem, run, run.share(0.25, at_most=3)), ledger.scorer.leads())
    search = Search(ledger, leads)
    run.stage = "searching"
    search.advance(run, rounds=1)
    ledger.drop_needless()
    improved_at, best = run.elapsed(), run.objective
    for turn in itertools.count(1):
        if run.stopped() or turn > (run.iterations or math.inf):
            break
        choices = count_choices(ledger)
        in_sight = ledger.scorer.can_try(choices, ledger.scored)
        run.stage = "trying every set that could matter"
        if _advance(ledger, proof, run, 8 * _TURN if in_sight else _TURN / 4 / ledger.scorer.batch):
            break
        run.stage = "searching"
        search.advance(run, scores=_TURN * (1 if in_sight else 4), rounds=1)
        if run.objective != best:
            ledger.drop_needless()
            improved_at, best = run.elapsed(), run.objective
        elif run.open_ended and not in_sight and run.elapsed() > 3 * improved_at + run.seconds / 6:
            break
    ledger.drop_needless()


def exact(problem: Problem, run: Run) -> None:
    ledger = _open(problem, run)
    _finish(ledger, Branching(ledger).prove())


def count_choices(ledger: Ledger) -> float:
    """At most how many choices keep to the limit."""
    cost = sorted(ledger.actions.cost[ledger.actions.cost <= ledger.limit].tolist())
    most = sum(spent <= ledger.limit for spent in itertools.accumulate(cost))
    return math.inf if most > 40 else float(sum(math.comb(len(cost), size) for size in range(most + 1)))


def _open(problem: Problem, run: Run) -> Ledger:
    """The ledger, with the value of the intact network and the bound that losing everything gives."""
    run.stage = "listing what can fail"
    ledger = Ledger(run)
    if run.before is None:
        intact = run.score(problem.complete(ledger.actions.plan(()), run.share(0.2))[0])
        run.before = intact.after
        run.keep(intact)
    ledger.harm(())
    everything = tuple(ledger.affordable(()).nonzero()[0].tolist())
    if problem.is_monotone and everything:
        most = ledger.ceiling(everything)
        if problem.budget is not None:
            ledger.prove(problem.harm(most))
        elif not ledger.is_enough(most):
            ledger.prove(run.to_beat)
    return ledger


def _advance(ledger: Ledger, proof: Iterator[None], clock: Clock, steps: float) -> bool:
    """Take some steps toward the proof, and say whether it is over."""
    return all(taken < steps and not clock.stopped() for taken, _ in enumerate(proof))


def _finish(ledger: Ledger, proof: Iterator[None]) -> None:
    ledger.run.stage = "trying every set that could matter"
    _advance(ledger, proof, ledger.run, math.inf)
    ledger.drop_needless()
