"""Proofs that a plan is the best: branch and bound for few removals, branch and cut for few pairs."""

import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.posing.elements import elements_of
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds import Bounder
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.exact.claims import Claim, climb
from weaklink.problems.connectivity.exact.outline import outline_of
from weaklink.problems.connectivity.problem import Connectivity

_TRIAL_SHARE = 0.02
"""The share of its time that an attempt may lose to each search before that must show promise."""
_MOST_LOADS = 30_000_000
"""The branch and bound holds a load for each choice at each level."""
_MOST_PAIRS = 100_000
_FEW_REMOVALS, _FEW_STEPS = 5, 5e7
"""A question is small if trying every plan would visit no more elements than this."""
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
    # An attempt goes by the clock, so a run that must be repeatable does without.
    if run.iterations is None:
        Bounder(instance, run).tighten(run.share(0.05), rounds=200)
        attempt(instance, run, run)
    if not run.stopped():
        _persist(instance, run)


def attempt(instance: Instance, run: Run, clock: Clock) -> None:
    """Try to prove or beat the run's best plan until the clock stops, giving up early if it won't work."""
    if clock.stopped() or run.proven:
        return
    run.stage = "proving"
    claim = outline = None
    if _suits_branching(instance, run, clock.remaining()):
        outline = outline_of(instance, run, 0.1 * clock.remaining())
        claim = Claim(instance, run, outline=outline)
    if claim is not None and claim.settle(clock.share(_TRIAL_SHARE, at_most=1)):
        return
    if _suits_cutting(instance, run, clock.remaining()):
        # Branch and cut seldom takes much less than a second, or, where it works at all, much more.
        if claim is not None and claim.settle(clock.share(0.5, at_most=2), patience=1):
            return
        root = clock.share(0.5 if _unproven_removals(instance, run) <= 2 else 0.1)
        _branch_and_cut(instance, run, root, clock.share(_TRIAL_SHARE), clock)
    if claim is None or claim.settle(clock, patience=0.7 * clock.remaining()):
        return
    if claim.seconds_left() < 1000 * clock.remaining():
        climb(instance, run, clock.share(2 * _TRIAL_SHARE), outline)


def attempt_at_once(instance: Instance, run: Run) -> None:
    """Settle a small question by branching alone, so that the search needn't be loaded or compiled."""
    problem = instance.problem
    if problem.budget is None or problem.hops or (removals := _removals(instance, run)) > _FEW_REMOVALS:
        return
    if math.comb(len(instance.choices), max(removals - 1, 0)) * len(instance.cost) > _FEW_STEPS:
        return
    run.stage = "proving"
    Claim(instance, run).settle(run.share(0.3, at_most=3))
    assert run.best is not None
    for element in elements_of(problem.network, run.best.plan).tolist():
        if instance.cost[element]:
            run.offer(instance.plan(np.setdiff1d(elements_of(problem.network, run.best.plan), element)))


def is_within_reach(instance: Instance, run: Run) -> bool:
    """Whether the branch and bound is worth trying in the time that is left."""
    return run.objective is not None and _suits_branching(instance, run, run.remaining())


def _persist(instance: Instance, run: Run) -> None:
    """Give the rest of the time to the likelier search."""
    run.stage = "proving"
    shattered = _removals(instance, run) > 10 and _pairs_left(instance, run) <= 12 * instance.size
    if shattered or not _can_branch(instance, run):
        _branch_and_cut(instance, run, run, run, run)
    if not run.stopped() and _can_branch(instance, run):
        climb(instance, run, run, outline_of(instance, run, 0.1 * run.remaining()))


def _branch_and_cut(instance: Instance, run: Run, root: Clock, trial: Clock, clock: Clock) -> None:
    """`root` limits the first program. Once `trial` has stopped, go on only while the end is in sight."""
    from weaklink.problems.connectivity.exact.branch_and_cut import BranchAndCut

    search = BranchAndCut(instance, run)
    going = search.step(root)
    while going and not run.proven:
        if trial.stopped() and search.seconds_left() > 3 * clock.remaining():
            return
        going = search.step(clock)


def _suits_branching(instance: Instance, run: Run, seconds: float) -> bool:
    """Even a search that goes straight to its end takes several routings for each removal."""
    removals = _removals(instance, run)
    quickest = 4 * removals**2 * _routing_seconds(instance, run)
    return removals <= 25 and quickest <= seconds and _can_branch(instance, run)


def _suits_cutting(instance: Instance, run: Run, seconds: float) -> bool:
    """The programs grow with the pairs left, and the search with the removals that the gap is worth."""
    pairs = _pairs_left(instance, run)
    small = pairs <= min(4000 * math.sqrt(seconds), 12 * instance.size)
    return small and (instance.size <= 100 or _unproven_removals(instance, run) <= 6)


def _can_branch(instance: Instance, run: Run) -> bool:
    """Whether the loads fit in memory, and one routing, which can't be interrupted, is short."""
    loads = _removals(instance, run) * len(instance.choices)
    return loads <= _MOST_LOADS and _routing_seconds(instance, run) <= 1


def _routing_seconds(instance: Instance, run: Run) -> float:
    searches = 1 + 2 * (run.before or 0) / instance.size if instance.graph.hops else 1
    return 5e-8 * searches * len(instance.cost)


def _removals(instance: Instance, run: Run) -> int:
    return instance.most_removals(instance.limits(run)[0])


def _unproven_removals(instance: Instance, run: Run) -> float:
    return _removals(instance, run) * (1 - (run.bound or 0) / (run.objective or 1))


def _pairs_left(instance: Instance, run: Run) -> float:
    return instance.node_pairs(instance.limits(run)[1])
