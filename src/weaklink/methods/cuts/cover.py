"""Greedy choice of the actions that lower one fixed cut the most."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.jit import inner, kernel
from weaklink.methods.cuts.goal import Goal


class FixedCut(NamedTuple):
    """The arcs of a cut. Each has three actors: its tail, its head, and itself, if it can be removed."""

    actors: np.ndarray
    """Three indices into `prices` for each arc."""
    capacity: np.ndarray
    """By arc, level of its tail and level of its head. An arc above level 0 itself has none."""
    prices: np.ndarray
    """By actor and level."""


def cover(cut: FixedCut, levels: np.ndarray, goal: Goal, clock: Clock) -> tuple[np.ndarray, float]:
    """Change the actors' levels until the limit holds, then use up what is left of it.

    Returns the new levels, with 0 for the actors off the cut, and the capacity that they leave.
    """
    present, local = np.unique(cut.actors, return_inverse=True)
    finite = cut.capacity < math.inf
    huge = 4 * (cut.capacity[finite].sum() + goal.limit) + 1
    small = FixedCut(local.reshape(-1, 3), np.where(finite, cut.capacity, huge), cut.prices[present])
    chosen = np.where(np.isfinite(small.prices[np.arange(len(present)), levels[present]]), levels[present], 0)
    change = np.empty(small.prices.shape)
    # Rounding could make two moves undo each other for ever.
    for _ in range(2 * change.size):
        if not _make_best_move(small, chosen, change, goal.has_budget, goal.limit) or clock.stopped():
            break
    tail, head, itself = chosen[small.actors].T
    levels = np.zeros_like(levels)
    levels[present] = chosen
    return levels, float(cut.capacity[np.arange(len(tail)), tail, head][itself == 0].sum())


@kernel
def _make_best_move(
    cut: FixedCut, levels: np.ndarray, change: np.ndarray, has_budget: bool, limit: float
) -> bool:
    capacity, price = _tabulate_changes(cut, levels, change), 0.0
    for actor in range(len(levels)):
        price += cut.prices[actor, levels[actor]]
    room = limit - (price if has_budget else capacity)
    best, best_actor, best_level = -math.inf, -1, 0
    for actor in range(len(levels)):
        for level in range(change.shape[1]):
            if cut.prices[actor, level] == math.inf:
                continue
            dearer = cut.prices[actor, level] - cut.prices[actor, levels[actor]]
            if has_budget:
                merit = _merit(change[actor, level], dearer, room)
            else:
                merit = _merit(dearer, change[actor, level], room)
            if merit > best:
                best, best_actor, best_level = merit, actor, level
    if best_actor >= 0:
        levels[best_actor] = best_level
    return best_actor >= 0


@inner
def _merit(objective: float, spend: float, room: float) -> float:
    """How good a move is that adds this much to each account. Minus infinity if it is of no use."""
    if room < 0:
        return -objective / min(-spend, -room) if spend < 0 else -math.inf
    if (objective < 0 and spend <= 0) or (objective == 0 and spend < 0):
        return math.inf
    return -objective / spend if objective < 0 and spend <= room else -math.inf


@inner
def _tabulate_changes(cut: FixedCut, levels: np.ndarray, change: np.ndarray) -> float:
    """Fill in what each actor would add to the capacity by moving to each level; return the capacity."""
    total = 0.0
    for actor in range(change.shape[0]):
        for level in range(change.shape[1]):
            change[actor, level] = 0.0
    for arc in range(len(cut.actors)):
        tail, head, itself = cut.actors[arc, 0], cut.actors[arc, 1], cut.actors[arc, 2]
        now = cut.capacity[arc, levels[tail], levels[head]]
        if levels[itself]:
            change[itself, 0] += now
            continue
        total += now
        change[itself, 1] -= now
        for level in range(change.shape[1]):
            change[tail, level] += cut.capacity[arc, level, levels[head]] - now
            change[head, level] += cut.capacity[arc, levels[tail], level] - now
    return total
