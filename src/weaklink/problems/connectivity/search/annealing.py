"""Cooling schedules for the annealer on block labels."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.problems.connectivity.search.blocks import new_blocks
from weaklink.problems.connectivity.search.effort import SLICE, STEPS_PER_SECOND, Effort
from weaklink.problems.connectivity.search.goal import Goal, with_unit_of
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.sweeps import Climate, sweep

_COLD = 0.06, 0.1
"""The range of heat in which plans freeze. A last, quick drop below it settles the details."""
_TIGHT_FROM = 0.6
"""The share of a schedule after which the real limit holds, and plans are remembered."""


class Schedule(NamedTuple):
    heat: float
    """The heat at the start, as in `Climate`."""
    reach: int
    surplus: float = 0.0
    """Start with this share too many removals, since pieces merge readily but seldom split."""


def loosened(goal: Goal, surplus: float) -> Goal:
    """The goal that calls for about `surplus` more removals."""
    if goal.has_budget:
        return goal._replace(limit=goal.limit * (1 + surplus))
    return goal._replace(limit=goal.limit / (1 + surplus) ** 3)


def anneal(
    landscape: Landscape, start: Candidate, schedule: Schedule, effort: Effort, random: np.random.Generator
) -> Candidate:
    """Cool from `start` for as long as the effort lasts."""
    graph, goal = landscape.graph, with_unit_of(landscape.goal, landscape.graph.cost, start.removed, random)
    blocks = new_blocks(graph, start.removed, goal.free_size, start.price, int(random.integers(2**62)))
    tally, removals = blocks.tally, 1 + np.count_nonzero(start.removed)
    steps = effort.seconds * STEPS_PER_SECOND
    work = int(min(SLICE, 1000 + steps / 12))
    # The price overshoots and swings, which helps: plans are squeezed and loosened in turn. The more
    # removals there are, the slower it must move; the shorter the schedule, the faster.
    steering = min(0.05, max(0.002 * min(1, 200 / removals), 5e4 / steps) * random.uniform(2, 10))
    cold, remembering = min(random.uniform(*_COLD), 0.5 * schedule.heat), False
    while (used := effort.used()) < 1:
        if used > 0.3 and not remembering:
            # Forget the start, so that what comes out is a new plan, to be crossed with the old.
            tally["best"], remembering = math.inf, True
        heat = schedule.heat * (cold / schedule.heat) ** used * min(1.0, 0.3 + 7 * (1 - used))
        climate = Climate(heat, schedule.reach, 1.5 / math.sqrt(removals), steering)
        done = int(tally["work"])
        sweep(graph, blocks, loosened(goal, schedule.surplus * max(0, 1 - used / _TIGHT_FROM)), climate, work)
        effort.spend(int(tally["work"]) - done)
        if schedule.surplus and used < _TIGHT_FROM:
            tally["best"] = math.inf
    found = blocks.best if tally["best"] < math.inf else blocks.label == 0
    effort.spend(3 * landscape.steps)
    return landscape.score(restore_greedily(graph, goal, found, random), float(tally["price"]))
