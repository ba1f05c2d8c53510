"""The `exact` and `auto` methods, and the search for the least cut before any failure."""

import copy
import itertools
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.plan import Plan
from weaklink.posing.patience import Patience
from weaklink.posing.run import Run
from weaklink.problems.separation.problem import Separation
from weaklink.problems.separation.search import Search
from weaklink.text import number

_FIRST_MOVES = 10
_MOST_MOVES = 1_000
_NODES_FOR_AN_ITERATION = 200
_MOST_ROWS_ASIDE = 500


def exact(problem: Separation, run: Run) -> None:
    _search(Search(problem, run, run), [unharmed_cut(problem, run)], takes_turns=False)


def auto(problem: Separation, run: Run) -> None:
    """As `exact`, but it builds on the run's starts, and takes turns between plans and the proof."""
    starts = [unharmed_cut(problem, run), *run.starts]
    _search(Search(problem, run, Patience(run)), starts, takes_turns=True)


def _search(
    search: Search, starts: Iterable[Plan], *, takes_turns: bool, most_rows: float = math.inf
) -> None:
    run, clock, moves = search.run, search.clock, _FIRST_MOVES
    for plan in starts:
        search.cutter.start_from(plan)
    run.stage = "packing flow"
    search.pack(follow=True)
    for turn in range(run.iterations) if run.iterations else itertools.count():
        # With the bound this near, the MILP tends to end the search at once.
        if turn or (run.bound or 0.0) < 0.99 * run.to_beat:
            run.stage = "moving cuts"
            search.improve(moves)
        if clock.stopped() or len(search.rows.least) > most_rows:
            return
        run.stage = "branching"
        if run.iterations:
            outcome = search.branch(clock, _NODES_FOR_AN_ITERATION)
        else:
            outcome = search.branch(clock.share(0.5, at_most=1 + run.elapsed()) if takes_turns else clock)
        if outcome == "exhausted":
            return
        if outcome == "cut short":
            moves = min(4 * moves, _MOST_MOVES)


def unharmed_cut(problem: Separation, run: Run) -> Plan:
    """The best cut with no node removed that a share of the time finds. It sets `run.before`."""
    run.stage = "cutting the whole network"
    unharmed = copy.copy(problem)
    unharmed.budget, unharmed.target = 0.0, None
    unharmed.node_costs = np.full_like(problem.node_costs, math.inf)
    # If a start has ended the run already, the solver waits only a moment more.
    clock = Clock(0.3) if run.proven else run if run.iterations else run.share(0.2)
    aside = Run(unharmed, time_limit=run.seconds, iterations=run.iterations, seed=run.seed, within=clock)
    search = Search(unharmed, aside, aside)
    # Set at once, in case of Ctrl-C.
    run.before = search.cutter.start_from(Plan()).objective
    _search(search, [], takes_turns=False, most_rows=_MOST_ROWS_ASIDE)
    assert aside.best is not None
    run.before = aside.best.after
    run.keep(aside.best)
    if not aside.proven:
        run.notes.append(
            "The value before is that of the best cut found with no node removed; "
            f"none is below {number(aside.bound or 0.0)}."
        )
    return aside.best.plan


def cut_after(problem: Separation, plan: Plan, clock: Clock) -> tuple[np.ndarray, bool]:
    """The least cut that is found in the time for what a plan leaves, and whether it is proven least."""
    network = problem.network
    lost = np.isin(network.tail, plan.nodes) | np.isin(network.head, plan.nodes)
    left = replace(
        problem,
        budget=0.0,
        target=None,
        groups=None,
        group_by=None,
        both_ways=False,
        radius=None,
        protected=(),
    )
    left.node_costs[:], left.capacity[lost] = math.inf, 0.0
    aside = Run(left, time_limit=max(clock.remaining(), 0.01), within=clock)
    search = Search(left, aside, aside)
    search.cutter.start_from(Plan())
    _search(search, [], takes_turns=False)
    assert aside.best is not None
    assert aside.best.plan.cut is not None
    cut = aside.best.plan.cut
    return cut[~lost[cut]], aside.proven
