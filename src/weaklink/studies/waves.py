"""The order of a curve's solves.

The budgets are dealt into lanes of neighbours. Each lane climbs from its smallest budget, and then
comes back down over the points that are still unproven. The lanes move in step, one wave of solves at a
time, so what a solve starts from never depends on which worker was quicker.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from weaklink.studies.limits import Limits

_RETURN_WEIGHT = 0.4
"""The time of a solve on the way down, against one on the way up."""
_REPEATABLE_LANE = 5
"""The length of a lane under `iterations`, where the number of workers must make no difference."""


class Step(NamedTuple):
    """One solve of a curve."""

    budget: float
    seed: int
    returning: bool

    @property
    def weight(self) -> float:
        return _RETURN_WEIGHT if self.returning else 1.0


def plan_waves(budgets: list[float], limits: Limits, width: int) -> list[list[Step]]:
    """The steps of each wave, for `width` workers."""

    def wave(rung: list[float], *, returning: bool) -> list[Step]:
        first = limits.seed + returning * limits.seeds
        return [
            Step(budget, seed, returning) for budget in rung for seed in range(first, first + limits.seeds)
        ]

    if not budgets or not limits.uses_starts:
        return [wave(budgets, returning=False)]
    wanted = len(budgets) / _REPEATABLE_LANE if limits.iterations else width / limits.seeds
    lanes = [lane.tolist() for lane in np.array_split(budgets, min(math.ceil(wanted), len(budgets)))]
    up = [[lane[k] for lane in lanes if k < len(lane)] for k in range(len(lanes[0]))]
    # The largest budget has no neighbour above it to learn from.
    down = [[budget for budget in rung if budget != budgets[-1]] for rung in reversed(up)]
    return [wave(rung, returning=False) for rung in up] + [wave(rung, returning=True) for rung in down]


def turns(steps: Sequence[Step], width: int) -> float:
    """How long steps of one wave take on `width` workers, counted in solves on the way up."""
    return steps[0].weight * math.ceil(len(steps) / width) if steps else 0.0
