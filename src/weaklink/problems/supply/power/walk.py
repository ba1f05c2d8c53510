"""Visit every affordable set of actions, and find for each a dispatch that survives it and serves enough."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.supply.power.factors import Factors
from weaklink.problems.supply.power.outages import Outages, copy, count_faults, lose, reroute
from weaklink.problems.supply.power.repair import Tableau, new_tableau, repair


class Menu(NamedTuple):
    """Action `a` costs `cost[a]`, and takes the gauges `gauge[start[a]:start[a + 1]]`."""

    cost: np.ndarray
    cheapest_from: np.ndarray
    """The least cost of each action and those after it, and then infinity."""
    start: np.ndarray
    gauge: np.ndarray
    margin: float
    """A dispatch that later losses build on gets this share of room on the lines that it had to relieve."""


class Walk(NamedTuple):
    """A depth-first walk that can be taken up again. Each array but the first two is by depth."""

    depth: np.ndarray
    served: np.ndarray
    """By action: what was served when it was last added; minus infinity if no dispatch was found."""
    action: np.ndarray
    """The action that is being tried."""
    spent: np.ndarray
    lost: np.ndarray
    """How many outages are on the stack."""
    setting: np.ndarray
    """The depth whose `lever` is in force."""
    lever: np.ndarray
    reading: np.ndarray
    outages: Outages
    tableau: Tableau


def new_walk(factors: Factors, menu: Menu, most_actions: int, lever: np.ndarray, first: int) -> Walk:
    """A walk that starts at the action `first`, from a dispatch of the intact system."""
    gauges, depths = len(factors.gauge_low), most_actions + 1
    most_lost = int(min(gauges, np.sort(np.diff(menu.start))[::-1][:most_actions].sum()))
    stack = np.zeros(most_lost, dtype=np.int64), np.zeros((most_lost, gauges)), np.zeros(most_lost)
    action, lost, setting = np.zeros((3, depths), dtype=np.int64)
    levers, reading = np.zeros((depths, len(lever))), np.zeros((depths, gauges))
    action[0], levers[0], reading[0] = first, lever, factors.by_gauge @ lever
    outages = Outages(*stack, factors.gauge_low.copy(), factors.gauge_high.copy())
    served, spent = np.full(len(menu.cost), -math.inf), np.zeros(depths)
    tableau = new_tableau(factors, most_lost)
    return Walk(
        np.zeros(1, np.int64), served, action, spent, lost, setting, levers, reading, outages, tableau
    )


@kernel
def advance(
    walk: Walk,
    factors: Factors,
    menu: Menu,
    stride: int,
    limit: float,
    floor: float,
    work: int,
    doubts: np.ndarray,
) -> int:
    """Go on for about so much work, and return how many sets were left in doubt.

    Those fill rows of `doubts`, each ended by -1. Only every `stride`-th action is tried first in a set.
    The walk is over once its depth is -1.
    """
    depth, found, gauges = walk.depth[0], 0, walk.reading.shape[1]
    walk.outages.low[gauges - 1] = floor
    while depth >= 0 and work > 0 and found < len(doubts):
        action, room = walk.action[depth], limit - walk.spent[depth]
        if action >= len(menu.cost) or menu.cheapest_from[action] > room:
            depth -= 1
        elif menu.cost[action] > room:
            walk.lost[depth + 1] = walk.lost[depth]
        else:
            has_children = menu.cost[action] + menu.cheapest_from[action + 1] <= room
            _take(action, depth, walk, factors, menu)
            steps = _secure(depth + 1, menu.margin if has_children else 0.0, walk, factors)
            work -= (gauges + 50) * (1 + 8 * abs(steps))
            walk.served[action] = walk.reading[depth + 1, gauges - 1] if steps >= 0 else -math.inf
            if steps < 0:
                for place in range(doubts.shape[1]):
                    doubts[found, place] = walk.action[place] if place <= depth else -1
                found += 1
            if has_children:
                depth += 1
                walk.action[depth], walk.spent[depth] = action + 1, walk.spent[depth - 1] + menu.cost[action]
                continue
        if depth >= 0:
            for lost in range(walk.lost[depth], walk.lost[depth + 1]):
                gauge = walk.outages.gauge[lost]
                walk.outages.low[gauge], walk.outages.high[gauge] = (
                    factors.gauge_low[gauge],
                    factors.gauge_high[gauge],
                )
            walk.action[depth] += 1 if depth else stride
    walk.depth[0] = depth
    return found


@inner
def _take(action: int, depth: int, walk: Walk, factors: Factors, menu: Menu) -> None:
    """Stack the action's gauges that are not lost yet."""
    count = walk.lost[depth]
    for place in range(menu.start[action], menu.start[action + 1]):
        is_new = True
        for lost in range(count):
            is_new &= walk.outages.gauge[lost] != menu.gauge[place]
        if is_new:
            lose(walk.outages, count, menu.gauge[place], factors.loop, factors.least_loop)
            count += 1
    walk.lost[depth + 1] = count


@inner
def _secure(depth: int, margin: float, walk: Walk, factors: Factors) -> int:
    """Try the dispatch of the depth before, and else repair it. Returns the steps, as `repair` does."""
    reading, lever, steps = walk.reading[depth], walk.lever[depth], 0
    walk.setting[depth] = walk.setting[depth - 1]
    while True:
        copy(reading, walk.reading[depth - 1])
        reroute(reading, walk.outages, walk.lost[depth - 1], walk.lost[depth])
        if margin < 0 or not count_faults(reading, walk.outages):
            return steps
        copy(lever, walk.lever[walk.setting[depth - 1]])
        steps = repair(lever, reading, factors, walk.outages, walk.lost[depth], walk.tableau, margin)
        if steps > 0:
            walk.setting[depth] = depth
            return steps
        # One more try with no margin, and then a last pass that only puts the readings back.
        margin = 0.0 if margin > 0 else -1.0
