"""Remove, one after another, the edge that adds the most for its cost."""

import numpy as np

from weaklink.engines.jit import kernel
from weaklink.methods.electrical.circuit import NO_EDGES
from weaklink.methods.electrical.goal import Interim, offer, spending_limit, sufficient_value
from weaklink.methods.electrical.responses import MOST_UNFROZEN, Responses
from weaklink.methods.electrical.selection import best_buys, distinct, prices
from weaklink.methods.electrical.tableau import (
    NEGLIGIBLE,
    Stack,
    Window,
    can_remove,
    measure_gains,
    new_stack,
    remove,
)
from weaklink.posing.run import Run

_ALL_AT_ONCE = 1500
"""Up to this many removable edges, all are scored exactly. Past it, a shortlist is."""
_SHORTLIST = 24


def grow_plan(responses: Responses, run: Run, stride: int = 1) -> np.ndarray:
    """Offer the greedy plan, and return it. At least `stride` edges are taken from each shortlist."""
    run.stage = "removing edges greedily"
    circuit, limit, enough = responses.circuit, spending_limit(run), sufficient_value(run)
    removable = np.flatnonzero(circuit.cost <= limit)
    plan, interim, finished = NO_EDGES, Interim(run), not len(removable)
    while not finished:
        left = limit - circuit.cost[responses.frozen].sum()
        if len(removable) <= _ALL_AT_ONCE:
            edges, steps = removable, len(removable)
        else:
            # A long plan takes several edges from each shortlist, or it would never be done.
            steps = stride + (len(responses.frozen) + len(plan)) // 20
            gain = responses.survey(plan).gain * (circuit.cost <= left - circuit.cost[plan].sum())
            edges = distinct(plan, best_buys(circuit, gain, _SHORTLIST + 4 * steps))
        window = responses.window(edges, run)
        if window is None:
            break
        stack = new_stack(window, len(plan) + steps)
        depth = _extend(window, stack, len(plan), prices(window.cost), left, enough, np.empty(len(edges)))
        finished = edges is removable or depth <= len(plan) or stack.value[depth] >= enough or run.stopped()
        plan = edges[stack.chosen[:depth]]
        if not finished:
            interim.offer(np.append(responses.frozen, plan))
            if len(plan) > MOST_UNFROZEN:
                responses, plan = Responses(circuit, np.append(responses.frozen, plan)), NO_EDGES
    plan = np.append(responses.frozen, plan)
    offer(run, plan)
    return plan


@kernel
def _extend(
    window: Window,
    stack: Stack,
    given: int,
    price: np.ndarray,
    limit: float,
    enough: float,
    gains: np.ndarray,
) -> int:
    """Remove the window's first `given` edges, then the best buys. Returns how many in all."""
    depth = 0
    while depth < len(stack.chosen) and stack.value[depth] < enough:
        best = depth
        if depth >= given:
            measure_gains(window, stack, depth, 0, limit, gains)
            best, most = -1, 0.0
            for edge in range(len(gains)):
                if gains[edge] > max(NEGLIGIBLE * stack.value[depth], most * price[edge]):
                    best, most = edge, gains[edge] / price[edge]
        if best < 0 or not can_remove(window, stack, depth, best, limit):
            break
        remove(window, stack, depth, best, 0)
        depth += 1
    return depth
