"""Proven bounds at any scale, from routings that no plan can do much harm to."""

from collections.abc import Iterator
from copy import copy
from itertools import chain, islice

from weaklink.engines.clock import Clock
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.cells import by_cells, suits_cells
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.bounds.relaxation import Relaxation
from weaklink.problems.connectivity.bounds.routing import new_router
from weaklink.problems.connectivity.bounds.schemes import by_sources, by_trees

_HEAD_START = 24
"""Trees are much the quicker way to a fair fractional plan, so sources start from theirs."""
_STREAM = 7001


class Bounder:
    """Proves ever better bounds, in spells that each go on from the last. The run must have a plan."""

    def __init__(self, instance: Instance, run: Run) -> None:
        self._instance, self._run, self._rounds = instance, run, _rounds(instance, run)
        self._routings: dict[Relaxation, int] = {}
        """How many routings each relaxation had when it last ruled out choices."""

    def tighten(self, clock: Clock, rounds: int | None = None) -> None:
        """Work until the clock stops, the bounds stall, or `rounds` are done.

        A round takes about as long as a few searches of the whole network.
        """
        instance, run = self._instance, self._run
        if clock.stopped() or run.proven:
            return
        run.stage = "bounding"
        for relaxation in islice(self._rounds, rounds):
            targeted = instance.problem.budget is None
            instance.prove(run, relaxation.bound if targeted else instance.least_value(relaxation.bound))
            if run.proven:
                return
            if self._routings.get(relaxation, 0) != relaxation.routings:
                self._routings[relaxation], (budget, goal) = relaxation.routings, instance.limits(run)
                instance.is_hopeful &= relaxation.hopeful(budget, instance.most_pairs(goal))
            if clock.stopped():
                return


def _rounds(instance: Instance, run: Run) -> Iterator[Relaxation]:
    """Share the work between the two schemes, with most for the one that is ahead."""
    router, random = new_router(instance.size, instance.graph.directed), run.random(_STREAM)
    coarse = Relaxation(instance, instance.limits(run)[0] or instance.prices.min())
    trees = by_trees(instance, coarse, router, random)
    for _ in islice(trees, _HEAD_START):
        yield coarse
    fine = copy(coarse)
    fine.bound = 0.0
    cells = by_cells(instance, fine, router, random) if suits_cells(instance, fine.removals) else ()
    schemes = {coarse: trees, fine: chain(cells, by_sources(instance, fine, router, random))}
    charged = dict.fromkeys(schemes, 0.0)
    while fine in charged:
        turn = min(charged, key=charged.__getitem__)
        work = next(schemes[turn], None)
        if work is None or (turn is coarse and fine.bound > coarse.bound and fine.routings > 2):
            del charged[turn]
        else:
            charged[turn] += work * (1 if turn.bound >= max(coarse.bound, fine.bound) else 2)
        yield turn
