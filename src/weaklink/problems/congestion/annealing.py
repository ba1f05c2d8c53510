"""Simulated annealing on one route, for networks where the program is slow or its solutions are loose."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.chance import below
from weaklink.engines.clock import Clock
from weaklink.engines.jit import inner, kernel
from weaklink.problems.congestion.corridor import Arcs, Corridor
from weaklink.problems.congestion.detours import Walk, accept, new_walk, propose
from weaklink.problems.congestion.shedding import Shedding, estimate, new_shedding

_EFFORT_PER_SLICE = 200_000
"""About ten milliseconds' worth of nodes searched and users visited."""
_COLDEST, _HOTTEST = 0.05, 0.8
"""Temperatures, as shares of the loss that a harmful arc does on average."""
_ROUTES_KEPT = 4
"""The estimate may misjudge the best route, so the next best are handed on too."""
_TOLL = 0.1
"""What each arc costs, as a share of the temperature, so that idle loops don't fence the route in."""
_LEAST_OWN_SHARE = 0.2
"""An arc is assumed to do this much of its harm alone, which rules out most proposals unseen."""


class _Lures(NamedTuple):
    """What draws the route to each arc."""

    gain: np.ndarray
    """The arc's weighted loss on its own."""
    effort: np.ndarray
    """The work of estimating it."""
    pivots: np.ndarray
    """The arcs that are worth a detour."""


class Annealer:
    """Improves routes by the estimate of their loss, for any weighting of the scenarios."""

    def __init__(self, corridor: Corridor, random: np.random.Generator) -> None:
        self._corridor, self._random = corridor, random
        self._arc_pinches = corridor.arc_pinches()
        self._effort = 1 + self._arc_pinches @ np.diff(corridor.pinches.member_start)

    def cool(
        self, start: Arcs, weights: np.ndarray, relaxed: np.ndarray | None, slices: int, clock: Clock
    ) -> list[Arcs]:
        """The best routes of one cooling, which hurries if the clock would end it early.

        Detours favour the arcs that a relaxation took, if one is given.
        """
        pinches = self._corridor.pinches
        gain = self._arc_pinches @ (weights[pinches.scenario] * pinches.overflow)
        favour = np.sqrt(gain / gain.max()) / 2 if relaxed is None else np.minimum(relaxed, 1)
        lures = _Lures(gain, self._effort, np.flatnonzero(gain if relaxed is None else relaxed))
        walk, shedding = new_walk(self._corridor, 1 - 0.9 * favour), new_shedding(pinches, weights)

        # A hot start forgets the route, and a cooler one mends it.
        hottest = _HOTTEST * self._random.choice([1, 1, 0.4])
        route, typical = np.array(start, dtype=np.int32), gain[gain > 0].mean()
        found: dict[float, np.ndarray] = {}
        for done in range(slices):
            if clock.stopped():
                break
            progress = max((done + 1) / slices, clock.elapsed() / clock.seconds)
            temperature = typical * hottest * (_COLDEST / hottest) ** progress
            seed = int(self._random.integers(2**31))
            route, best, loss = _anneal(walk, shedding, lures, route, temperature, seed)
            found[loss] = best
        return [tuple(found[loss].tolist()) for loss in sorted(found, reverse=True)[:_ROUTES_KEPT]]


@kernel
def _anneal(
    walk: Walk, shedding: Shedding, lures: _Lures, start: np.ndarray, temperature: float, seed: int
) -> tuple[np.ndarray, np.ndarray, float]:
    """One slice. Returns the last route, the best one, and the estimate of its loss."""
    np.random.seed(seed)
    for step in range(len(start)):
        walk.proposal[step] = start[step]
    accept(walk, len(start))
    loss, gain = estimate(shedding, start), _total(lures.gain, start)
    best, record, effort = start, loss, 0.0
    while effort < _EFFORT_PER_SLICE:
        length, searched = propose(walk, _pick_arc(walk, lures))
        effort += 2 + 4 * searched + length / 4
        if not length:
            continue
        proposal = walk.proposal[:length]
        needed = temperature * (math.log(np.random.random()) + _TOLL * (length - walk.place[-1]))
        new_gain = _total(lures.gain, proposal)
        if new_gain < gain and _LEAST_OWN_SHARE * (new_gain - gain) < needed:
            continue
        new_loss = estimate(shedding, proposal)
        effort += _total(lures.effort, proposal) / 4
        if new_loss - loss >= needed:
            accept(walk, length)
            loss, gain = new_loss, new_gain
            if loss > record:
                best, record = proposal.copy(), loss
    return walk.route[: walk.place[-1]].copy(), best, record


@inner
def _pick_arc(walk: Walk, lures: _Lures) -> int:
    """Any arc that is worth a detour, or one that starts a short random walk away from the route."""
    if np.random.random() < 0.3:
        return lures.pivots[below(len(lures.pivots))]
    arc, start = int(walk.route[below(walk.place[-1])]), walk.outgoing.start
    node = walk.tail[arc]
    while start[node] < start[node + 1]:
        arc = int(walk.outgoing.edge[start[node] + below(start[node + 1] - start[node])])
        node = walk.head[arc]
        if np.random.random() < 0.5:
            break
    return arc


@inner
def _total(values: np.ndarray, arcs: np.ndarray) -> float:
    total = 0.0
    for arc in arcs:
        total += values[arc]
    return total
