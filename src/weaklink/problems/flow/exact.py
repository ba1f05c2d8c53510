"""The `exact` and `auto` methods: relax, shrink the graph by the gap, and solve what is left as a MILP."""

import math
from functools import partial

from weaklink.engines.clock import Clock
from weaklink.posing.patience import Patience
from weaklink.posing.run import Run
from weaklink.problems.flow.bands import head_start
from weaklink.problems.flow.cut_graph import CutGraph
from weaklink.problems.flow.lagrangian import Lagrangian
from weaklink.problems.flow.milp import solve_milp
from weaklink.problems.flow.problem import Flow
from weaklink.problems.flow.relaxation import Priced
from weaklink.problems.flow.shrink import shrink

_FEW_ARCS = 1_500
"""HiGHS takes a graph of this size in its stride."""
_FAILED_SWAPS = 400


def exact(problem: Flow, run: Run) -> None:
    _search(Lagrangian(problem, run, run))


def auto(problem: Flow, run: Run) -> None:
    """As `exact`, but it builds on the run's starts and may give up on a proof."""
    search = Lagrangian(problem, run, Patience(run))
    for plan in run.starts:
        search.repair.offer(search.repair.levels_in(plan))
    _search(search)


def _search(search: Lagrangian) -> None:
    run = search.run
    rate = head_start(search)
    relaxed = None if search.clock.stopped() else search.whole(rate)
    while relaxed is not None:
        graph, priced = relaxed
        run.stage = "shrinking the network"
        known = run.to_beat
        core = _core(search, graph, priced, search.goal.worth_finding(run))
        if core is None or len(core.tail) < 0.7 * len(graph.tail):
            relaxed = search.part(core)
            continue
        if len(core.tail) > _FEW_ARCS and known < math.inf:
            run.stage = "swapping actions"
            search.repair.wander(_share(search, 0.2), _FAILED_SWAPS)
            _try_narrow_cores(search, graph, priced, len(core.tail))
        if run.to_beat == known:
            _solve(search, core, math.inf, search.clock)
        # A better plan shrinks the graph further, and sets a finer scale for HiGHS's tolerances.
        relaxed = search.part(core) if run.to_beat < known else None


def _try_narrow_cores(search: Lagrangian, graph: CutGraph, priced: Priced, arcs: int) -> None:
    """Look among the plans that are near the bound, where the graph is small, until one is better."""
    known = search.run.to_beat
    for share in 0.02, 0.1, 0.25, 0.5:
        most = priced.bound + share * (known - priced.bound)
        core = _core(search, graph, priced, most)
        if search.clock.stopped() or (core is not None and len(core.tail) > 0.7 * arcs):
            return
        if core is None:
            search.prove(most)
        else:
            _solve(search, core, most, _share(search, 0.3))
        if search.run.to_beat < known:
            return


def _share(search: Lagrangian, fraction: float) -> Clock:
    """A part of the time. Given `iterations`, counts set the limits, so that the plan is repeatable."""
    return search.clock if search.run.iterations else search.clock.share(fraction, at_most=fraction * 30)


def _core(search: Lagrangian, graph: CutGraph, priced: Priced, most: float) -> CutGraph | None:
    return graph if most == math.inf else shrink(graph, search.goal, priced, most, search.clock)


def _solve(search: Lagrangian, core: CutGraph, most: float, clock: Clock) -> None:
    """Solve a graph that keeps every better plan whose objective is `most` or less."""
    search.run.stage = f"branching on {len(core.tail):,} arcs"
    solve_milp(
        core,
        search.goal,
        search.run.to_beat,
        clock,
        on_bought=partial(search.offer, core),
        on_bound=lambda bound: search.prove(min(bound, most)),
        most_nodes=search.run.iterations,
    )
