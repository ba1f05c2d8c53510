"""The default method: search, with a bound and tries at a proof along the way.

A try gives up early when it foresees that it won't finish, so its share of the time is only a ceiling.
"""

import math

from weaklink.problems.connectivity.bounds import bound
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact import attempt
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search import Search
from weaklink.problems.run import Run


def auto(problem: Connectivity, run: Run) -> None:
    Instance(problem).settle_extremes(run)
    if run.proven:
        return
    # Under a target, doing nothing has fallen short, so something must be removed.
    costs = problem.node_costs, problem.edge_costs
    run.prove(min(each.min(initial=math.inf) for each in costs) if problem.budget is None else 0)
    search = Search(problem, run)
    if run.iterations is not None:
        search.advance()
        _certify_aside(problem, run)
        return
    search.advance(seconds=0.01)
    _prove(problem, run, at_most=min(0.5, 0.1 * run.seconds))
    search.advance(seconds=0.05 * run.seconds, until_stall=True)
    _bound(problem, run, 0.05)
    _prove(problem, run, at_most=0.75 * run.remaining())
    tried = run.objective
    search.advance(until_stall=True)
    # A better plan prunes more, and time that the search can't use is better spent on the bound.
    if run.objective != tried:
        _prove(problem, run, at_most=0.6 * run.remaining())
    if not run.open_ended:
        _bound(problem, run, 0.2)
    search.advance()


def _bound(problem: Connectivity, run: Run, share: float) -> None:
    run.stage = "bounding"
    bound(problem, run, run.share(share))


def _prove(problem: Connectivity, run: Run, *, at_most: float) -> None:
    run.stage = "proving"
    attempt(problem, run, run.share(1, at_most=at_most))


def _certify_aside(problem: Connectivity, run: Run) -> None:
    """Proofs go by the clock, so a run that must be repeatable takes their bound, but not their plans."""
    if run.stopped():
        return
    aside, seconds = run.aside(), max(1.0, run.elapsed())
    bound(problem, aside, aside.share(1, at_most=0.2 * seconds))
    attempt(problem, aside, aside.share(1, at_most=2 * seconds))
    run.prove(aside.bound or 0)
