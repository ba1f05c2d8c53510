"""A bound from routes that spread the trips out (the dual of Israeli and Wood's covering program).

Give each trip any path. A failure then does at most the harm of stranding the trips whose paths it hits:
the routes' own total, plus the stakes of its actions. That holds for a mix of such routings too, so the
bound is the mix's total plus the greatest stakes that can be afforded. Frank and Wolfe's method lowers it:
it prices the actions with the greatest stakes, routes the trips around those, and mixes that in.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import expit

from weaklink.problems.traffic.goal import Goal, most_gain
from weaklink.problems.traffic.roads import new_workspace
from weaklink.problems.traffic.scorer import INTACT, PRICED
from weaklink.problems.traffic.trees import planting

_FIRST_BLUR, _LAST_BLUR = 0.2, 0.004
"""Actions whose stakes are within about this share of each other get like prices."""
_STEPS = 0.5 ** np.arange(1, 11)
_MOST_PRICED = 4000


def price(goal: Goal) -> Iterator[None]:
    """Prove ever better bounds, and pause often."""
    scorer, roads, forest = goal.scorer, goal.scorer.roads, goal.scorer.forest
    work, cost, blur = new_workspace(roads), np.maximum(roads.cost, 1e-100), _FIRST_BLUR
    total, stakes = float(forest.harm[INTACT]), scorer.arcs_of @ forest.stake[INTACT]
    loss = roads.penalty - roads.scale * total / roads.flow.sum()
    while blur > _LAST_BLUR:
        goal.prove_shares(total, stakes)
        yield
        if goal.limit == math.inf:
            continue
        room, top = goal.room, _dearest(stakes, cost)
        _note_regrets(goal, total, stakes, top)
        width = blur * most_gain(stakes[top], cost[top], room) / max(room, 1e-100)
        if not width > 0:
            return
        prices = _blurred(stakes[top], cost[top], room, width)[1]
        length = max(roads.scale, 1e-9) * roads.length + loss * (prices @ scorer.arcs_of[top])
        yield from planting(roads, forest, work, PRICED, length, roads.penalty)
        rise, shift = forest.harm[PRICED] - total, scorer.arcs_of @ forest.stake[PRICED] - stakes
        top = np.union1d(top, _dearest(stakes + shift, cost))
        best, least = 0.0, math.inf
        for step in _STEPS:
            value = step * rise + _blurred(stakes[top] + step * shift[top], cost[top], room, width)[0]
            if value >= least:
                break
            best, least = step, value
        total, stakes = total + best * rise, stakes + best * shift
        blur *= 0.99 if best > _STEPS[-2] else 0.8


def _note_regrets(goal: Goal, total: float, stakes: np.ndarray, top: np.ndarray) -> None:
    """Tell the branching how far each action falls short of the going rate, so that it can skip most."""
    cost, room = goal.actions.cost, goal.room
    beyond = top[cost[top].cumsum() > room]
    rate = stakes[beyond[0]] / cost[beyond[0]] if len(beyond) and cost[beyond[0]] else 0.0
    ceiling = total + rate * room + np.maximum(stakes - rate * cost, 0).sum()
    if ceiling < goal.regrets[1]:
        goal.regrets = np.maximum(rate * cost - stakes, 0), float(ceiling)


def _dearest(stakes: np.ndarray, cost: np.ndarray) -> np.ndarray:
    """The actions with the most at stake for their cost, in order."""
    top = np.argpartition(-stakes / cost, min(_MOST_PRICED, len(cost) - 1))[:_MOST_PRICED]
    return top[np.argsort(-stakes[top] / cost[top])]


def _blurred(stakes: np.ndarray, cost: np.ndarray, room: float, width: float) -> tuple[float, np.ndarray]:
    """A smooth stand-in for the greatest stakes within the room, and how much of each action it takes."""
    merit = np.minimum(stakes / cost / width, 1e6)
    low, high = -40.0, merit.max() + 40
    for _ in range(20):
        level = (low + high) / 2
        low, high = (level, high) if cost @ expit(merit - level) > room else (low, level)
    return width * (level * room + cost @ np.logaddexp(0, merit - level)), expit(merit - level)
