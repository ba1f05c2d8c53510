"""The order of work on one attempt."""

import math
from collections.abc import Iterable

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.problems.delay.attempt import Attempt
from weaklink.problems.delay.curves import CONCAVE, LOG, SQRT
from weaklink.problems.delay.equilibrium import equilibrate
from weaklink.problems.delay.milp import Program
from weaklink.problems.delay.relaxation import Relaxation
from weaklink.problems.delay.search import Search

_FIRST_SLICE_SECONDS = 2.0
_MOST_ENTRIES_FOR_A_PROOF = 50_000
"""With more elements than this on the pool's paths in all, the search makes better use of the time."""


def pursue(attempt: Attempt, starts: Iterable[np.ndarray], *, insist: bool) -> None:
    """Improve the plan and the bound of a goal within reach, until the attempt stops or stalls.

    To `insist` is to work toward a proof however far off it is. This may raise `Stopped`.
    """
    search, run = Search(attempt), attempt.run
    run.stage = "making a first plan"
    for gains in starts:
        attempt.offer(search.complete(np.minimum(gains, attempt.goal)))
    if attempt.cost == math.inf:
        search.begin(attempt.share(0.25, at_most=5) if run.iterations is None else attempt)
    if attempt.stopped():
        return
    if attempt.space.kinds <= {SQRT, LOG}:
        run.stage = "balancing flows"
        equilibrate(attempt, search)
        return
    relaxation, program = Relaxation(attempt), Program(attempt, search)
    seconds = _FIRST_SLICE_SECONDS
    while not attempt.stopped():
        before = attempt.cost, attempt.bound
        if not relaxation.done:
            run.stage = "solving the linear program"
            relaxation.tighten(attempt.share(0.6, at_most=2 * seconds))
            run.stage = "trimming"
            search.adopt(relaxation.mean_gains())
            if relaxation.done:
                program.refine(relaxation.favoured_gains())
        if relaxation.done or not attempt.space.kinds <= CONCAVE:
            _search_and_branch(attempt, search, program, seconds, insist=insist)
        has_stalled = before == (attempt.cost, attempt.bound) and relaxation.done
        if run.iterations is not None or (has_stalled and (program.done or (run.open_ended and not insist))):
            return
        seconds *= 2


def _search_and_branch(
    attempt: Attempt, search: Search, program: Program, seconds: float, *, insist: bool
) -> None:
    is_small = attempt.pool.paths.start[-1] <= _MOST_ENTRIES_FOR_A_PROOF
    will_branch = (insist or is_small) and not program.done
    attempt.run.stage = "searching"
    # A proof may be near, so at first the search gives way as soon as it stalls.
    is_brief = will_branch and (insist or seconds == _FIRST_SLICE_SECONDS)
    patience = int(np.count_nonzero(attempt.best)) if is_brief else math.inf
    search.improve(attempt.best, Clock(seconds, attempt), patience)
    if will_branch:
        attempt.run.stage = "branching"
        program.tighten(attempt.share(0.9, at_most=seconds * (3 if insist else 1)))
