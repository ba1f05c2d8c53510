"""The `exact` and `auto` methods, and the search for the least cut before any failure."""

import copy
import itertools
import math
from collections.abc import Iterable

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.plan import Plan
from weaklink.problems.cut_goal import Patience
from weaklink.problems.run import Run
from weaklink.problems.separation.problem import Separation
from weaklink.problems.separation.search import Search
from weaklink.text import number

_FIRST_MOVES = 10
_NODES_FOR_AN_ITERATION = 200


def exact(problem: Separation, run: Run) -> None:
    _search(Search(problem, run, run), [unharmed_cut(problem, run)], proof_first=True)


def auto(problem: Separation, run: Run) -> None:
    """As `exact`, but it builds on the run's starts, and takes turns between plans and the proof."""
    starts = [unharmed_cut(problem, run), *run.starts]
    _search(Search(problem, run, Patience(run)), starts, proof_first=False)


def unharmed_cut(problem: Separation, run: Run) -> Plan:
    """The best cut with no node removed that a share of the time finds. It sets `run.before`."""
    run.stage = "cutting the whole network"
    unharmed = copy.copy(problem)
    unharmed.budget, unharmed.target = 0.0, None
    unharmed.node_costs = np.full_like(problem.node_costs, math.inf)
    clock = run if run.iterations else run.share(0.2, at_most=3.0 if run.open_ended else math.inf)
    aside = _Aside(unharmed, run, clock)
    search = Search(unharmed, aside, aside)
    run.before = search.cutter.start_from(Plan()).objective
    _search(search, [], proof_first=False)
    assert aside.best is not None
    run.before = aside.best.after
    if not aside.proven:
        run.notes.append(
            "The value before is that of the best cut found with no node removed; "
            f"none is below {number(aside.bound or 0.0)}."
        )
    return aside.best.plan


class _Aside(Run):
    """A run for another problem, on a part of this one's time."""

    def __init__(self, problem: Separation, run: Run, clock: Clock) -> None:
        super().__init__(problem, time_limit=math.inf, iterations=run.iterations, seed=run.seed)
        self._parent = clock


def _search(search: Search, starts: Iterable[Plan], *, proof_first: bool) -> None:
    run, clock, moves = search.run, search.clock, _FIRST_MOVES
    for plan in starts:
        search.cutter.start_from(plan)
    run.stage = "packing flow"
    search.pack(follow=True)
    for _ in range(run.iterations) if run.iterations else itertools.count():
        if clock.stopped():
            return
        run.stage = "moving cuts"
        search.improve(moves)
        run.stage = "branching"
        if run.iterations:
            goes_on = search.branch(clock, _NODES_FOR_AN_ITERATION)
        else:
            goes_on = search.branch(
                clock if proof_first else clock.share(0.5, at_most=1 + run.elapsed()), None
            )
        if goes_on is None:
            moves = min(4 * moves, 1000)
        elif not goes_on:
            return
