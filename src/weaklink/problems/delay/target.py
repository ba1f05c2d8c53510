"""The start of every method under a target: find out whether it can be reached at all."""

import math
from collections.abc import Callable

import numpy as np

from weaklink.errors import InputError
from weaklink.problems.delay.attempt import Attempt, Workspace
from weaklink.problems.delay.curves import BLOCK, MOST_EFFORT, TABLE
from weaklink.text import number


def aim_at_target(space: Workspace, on_progress: Callable[[Attempt], None]) -> Attempt | None:
    """An attempt on the problem's target; None, with the proof recorded, if that is out of reach."""
    problem, run = space.problem, space.run
    assert problem.target is not None
    goal = float(problem.target)
    if goal == math.inf:
        # Only blocking makes a distance infinite, and then no path that is left can be this long.
        space.keep_only(space.responses.kind == BLOCK)
        goal = 2 * space.router.base[space.router.base < math.inf].sum() + 1
    attempt = Attempt(space, goal, run, on_progress)
    most = space.most_gains()
    route = min(space.router.routes(most, attempt.cutoff, run), key=lambda r: r.length, default=None)
    if route is None:
        return attempt
    source, target = (repr(problem.network.ids[end]) for end in problem.ends[route.pair])
    elements = route.links[route.links < len(most)]
    if np.any((space.responses.rate[elements] > 0) & (space.responses.kind[elements] != TABLE)):
        raise InputError(
            f"Keeping {source} and {target} that far apart takes an effort of over {MOST_EFFORT:g}; "
            "give a larger rate, or lengths in a larger unit."
        )
    run.notes.append(
        f"The target is out of reach: with all that can be done, {target} stays within "
        f"{number(route.length)} of {source}."
        if problem.target < math.inf
        else f"The target is out of reach: {source} and {target} are joined by a path that can't be blocked."
    )
    run.prove(math.inf)
    return None
