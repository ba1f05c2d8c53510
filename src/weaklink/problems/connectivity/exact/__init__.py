"""Proofs that a plan is the best: branch and bound for few removals, branch and cut for few pairs."""

import math

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.problems.connectivity.bounds import tighten
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.ladder import Claim, climb
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.run import Run

_TRIAL_SHARE = 0.025
"""The share of its time that an attempt may lose to each search before it must show promise."""
_MOST_LOADS = 30_000_000
"""The branch and bound holds a load for each choice at each level."""
_MOST_PAIRS = 100_000
_TOO_LARGE = "This question is too large for --method exact. Use --method auto, which also proves a bound."


def exact(problem: Connectivity, run: Run) -> None:
    """Find a good plan, then search until the best one is proven."""
    from weaklink.problems.connectivity.search import Search

    instance = Instance(problem)
    instance.settle_extremes(run)
    if run.proven:
        return
    if problem.budget is not None and instance.size > _MOST_PAIRS and not _can_branch(instance, run):
        raise InputError(_TOO_LARGE)
    Search(problem, run).advance(seconds=0.05)
    if run.stopped():
        return
    if _pairs_left(instance, run) > _MOST_PAIRS and not _can_branch(instance, run):
        raise InputError(_TOO_LARGE)
    run.stage = "proving"
    if run.iterations is None:
        tighten(instance, run, run.share(0.05), rounds=100)
        _attempt(instance, run, run)
    if run.stopped():
        return
    removals = instance.most_removals(instance.limits(run)[0])
    if not _can_branch(instance, run) or (removals > 10 and _pairs_left(instance, run) <= 30 * instance.size):
        _branch_and_cut(instance, run, run, run)
    if _can_branch(instance, run) and not run.stopped():
        Claim(instance, run).settle(run)


def attempt(problem: Connectivity, run: Run, clock: Clock) -> None:
    """Try to prove or beat the run's best plan until the clock stops, giving up early if it won't work."""
    if not clock.stopped() and not run.proven:
        instance = Instance(problem)
        instance.settle_extremes(run)
        if not run.proven:
            _attempt(instance, run, clock)


def _attempt(instance: Instance, run: Run, clock: Clock) -> None:
    if run.proven:
        return
    removals = instance.most_removals(instance.limits(run)[0])
    # Even a search that goes straight to its end takes a few routings for each removal.
    quickest = 20 * removals * _routing_seconds(instance, run)
    if removals <= 25 and quickest <= clock.remaining() and _can_branch(instance, run):
        climb(instance, run, clock, clock.share(_TRIAL_SHARE * (8 if removals <= 3 else 1)))
    if run.proven or clock.stopped():
        return
    # The search tree grows with the number of removals that the gap is worth.
    unproven = removals * (1 - (run.bound or 0) / (run.objective or 1))
    small = instance.size <= 100 and _pairs_left(instance, run) <= 1000
    if (small or unproven <= 6) and _pairs_left(instance, run) <= min(
        4000 * math.sqrt(clock.remaining()), 12 * instance.size
    ):
        _branch_and_cut(instance, run, clock, clock.share(_TRIAL_SHARE))


def _branch_and_cut(instance: Instance, run: Run, clock: Clock, trial: Clock) -> None:
    from weaklink.problems.connectivity.exact.branch_and_cut import BranchAndCut

    search = BranchAndCut(instance, run)
    going = search.step(clock if trial is clock else clock.share(0.4))
    while going and not run.proven and not (trial.stopped() and search.seconds_left() > clock.remaining()):
        going = search.step(clock)


def _routing_seconds(instance: Instance, run: Run) -> float:
    searches = 1 + 2 * (run.before or 0) / instance.size if instance.graph.hops else 1
    return 5e-8 * searches * len(instance.cost)


def _pairs_left(instance: Instance, run: Run) -> int:
    return instance.most_pairs(instance.limits(run)[1])


def _can_branch(instance: Instance, run: Run) -> bool:
    return instance.most_removals(instance.limits(run)[0]) * len(instance.choices) <= _MOST_LOADS
