"""The default method: search, with a bound and tries at a proof along the way.

A try gives up early when it foresees that it won't finish, so its share of the time is only a ceiling.
"""

import math

from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds import Bounder
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact import attempt, attempt_at_once, is_within_reach
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search import Search


def auto(problem: Connectivity, run: Run) -> None:
    instance = Instance(problem)
    instance.settle_extremes(run)
    if run.proven:
        return
    # Under a target, doing nothing has fallen short, so something must be removed.
    run.prove(instance.cost.min(initial=math.inf) if problem.budget is None else 0)
    if run.iterations is None:
        attempt_at_once(instance, run)
        if run.proven:
            return
    search = Search(problem, run)
    if run.iterations is not None:
        search.advance()
        _certify_aside(instance, run)
        return
    bounder = Bounder(instance, run)
    search.advance(seconds=0.01)
    attempt(instance, run, run.share(1, at_most=min(0.5, 0.1 * run.seconds)))
    search.advance(seconds=0.05 * run.seconds, until_stall=True)
    bounder.tighten(run.share(0.05))
    # Where few elements are removed, a better bound rules out most of the others, which speeds up a proof.
    if is_within_reach(instance, run):
        bounder.tighten(run.share(0.1, at_most=2))
    # An attempt that won't end in time soon gives up, and one that goes on finds better plans by itself.
    attempt(instance, run, run.share(0.95))
    tried, hopeful = run.objective, instance.is_hopeful.sum()
    # A plan that closes most of the gap may well be the best, and quick to prove.
    near_bound = (2 * (run.bound or 0) + run.to_beat) / 3 if is_within_reach(instance, run) else -math.inf
    search.advance(until_stall=True, until_below=near_bound)
    # Time that the search can't use is better spent on the bound. A better plan prunes more.
    if not run.open_ended:
        bounder.tighten(run.share(0.2))
    if run.objective != tried or instance.is_hopeful.sum() < hopeful / 2:
        attempt(instance, run, run.share(0.75))
    search.advance()


def _certify_aside(instance: Instance, run: Run) -> None:
    """Proofs go by the clock, so a run that must be repeatable takes their bound, but not their plans."""
    aside, seconds = run.aside(), max(1.0, run.elapsed())
    Bounder(instance, aside).tighten(aside.share(1, at_most=0.2 * seconds))
    attempt(instance, aside, aside.share(1, at_most=2 * seconds))
    run.prove(aside.bound or 0)
