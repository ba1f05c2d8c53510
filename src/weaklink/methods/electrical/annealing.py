"""Iterated local search for the best set of removals in a window.

The best plans are cuts with one edge spared, whose edges do little until nearly all are gone, so
single swaps don't find them. A kick therefore forces in a whole bundle of edges; small repairs follow,
and the outcome is accepted as in annealing.

A plan here is an array of places in the window, ended by −1.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.chance import below
from weaklink.engines.jit import inner, kernel
from weaklink.methods.electrical.tableau import NEGLIGIBLE, Stack, Window, can_remove, measure_gains, remove

_REACH = 8
"""Repairs change the top of the stack only, as far down as this; it is reshuffled as often."""


class Bundles(NamedTuple):
    """Lists of edges that are worth removing together, each from its strongest edge down."""

    start: np.ndarray
    edge: np.ndarray
    at_ends: np.ndarray
    """For each edge, the bundles of the edges at each of its two ends. These bundles come first."""
    stars: int
    """How many bundles are of that kind."""


class Aim(NamedTuple):
    limit: float
    enough: float
    temperature: float
    """The share of its gain that a plan may typically lose in one kick."""
    inverse_prices: np.ndarray
    """Rows of 1/cost to several powers, since neither gain nor gain for cost is always the right guide."""


class Plans(NamedTuple):
    best: np.ndarray
    current: np.ndarray
    trial: np.ndarray
    wish: np.ndarray
    """Edges to remove as far as they can be; it may be longer than a plan."""
    keys: np.ndarray
    gains: np.ndarray


def new_plans(window: Window, start: np.ndarray) -> Plans:
    width = len(window.edges)
    best, current, trial, wish = np.full((4, 4 * width + 1), -1)
    wish[: len(start)] = start
    return Plans(best, current, trial, wish, np.empty(width), np.empty(width))


@kernel
def anneal(
    window: Window, stack: Stack, bundles: Bundles, aim: Aim, plans: Plans, steps: int, seed: int
) -> float:
    """Start from `plans.wish`, leave the best plan in `plans.best`, and return its value."""
    np.random.seed(seed)
    best = current = trial = -np.inf
    depth, size, failures, barred = 0, 0, 0, plans.trial[:0]
    for step in range(steps):
        depth = _grant(window, stack, depth, plans.wish, aim.limit)
        depth = _fill(window, stack, depth, aim, barred, plans.gains)
        value = stack.value[depth] * (1 - NEGLIGIBLE * depth)  # Of two equal plans, the shorter wins.
        failures += 1
        if value > trial + NEGLIGIBLE * value / 2:
            trial, size, failures = value, _copy(stack.chosen[:depth], plans.trial), 0
        if trial > best:
            best = trial
            _copy(plans.trial, plans.best)
            if best >= aim.enough:
                break
        if size and failures < 4 + size:
            if step % _REACH == 0 or trial == value:
                _shuffle(window, plans.trial[:size], plans.keys)
            kept = _loosen(plans.trial[:size])
            _copy(plans.trial[:kept], plans.wish)
            barred = plans.trial[kept:size]
            continue
        if trial - window.value >= (current - window.value) * np.random.random() ** aim.temperature:
            current = trial
            _copy(plans.trial, plans.current)
        trial, size = -np.inf, _copy(plans.current, plans.trial)
        barred = plans.trial[_kick(window, bundles, plans.trial[:size], plans) : size]
    return best


@inner
def _copy(source: np.ndarray, target: np.ndarray) -> int:
    size = 0
    while size < len(source) and source[size] >= 0:
        target[size] = source[size]
        size += 1
    target[size] = -1
    return size


@inner
def _grant(window: Window, stack: Stack, depth: int, wish: np.ndarray, limit: float) -> int:
    """Rebuild the stack as the wish has it, from where the two first differ. Returns its depth."""
    same = 0
    while same < depth and wish[same] == stack.chosen[same]:
        same += 1
    depth = same
    for edge in wish[same:]:
        if edge < 0:
            break
        if can_remove(window, stack, depth, edge, limit):
            remove(window, stack, depth, edge, 0)
            depth += 1
    return depth


@inner
def _fill(window: Window, stack: Stack, depth: int, aim: Aim, barred: np.ndarray, gains: np.ndarray) -> int:
    """Add the best edges while any helps. The first is not among `barred`, or the plan would just return."""
    inverse_price = aim.inverse_prices[below(len(aim.inverse_prices))]
    while depth < len(stack.chosen) and stack.value[depth] < aim.enough:
        measure_gains(window, stack, depth, 0, aim.limit, gains)
        for edge in barred:
            gains[edge] = 0.0
        barred = barred[:0]
        best, most, least = -1, 0.0, 2 * NEGLIGIBLE * stack.value[depth]
        for edge in range(len(gains)):
            if gains[edge] * inverse_price[edge] > most and gains[edge] > least:
                best, most = edge, gains[edge] * inverse_price[edge]
        if best < 0:
            break
        remove(window, stack, depth, best, 0)
        depth += 1
    return depth


@inner
def _shuffle(window: Window, plan: np.ndarray, keys: np.ndarray) -> None:
    """Reorder at random, or so that the edges most coupled to a random one of them come last."""
    centre, related = plan[below(len(plan))], np.random.random() < 0.5
    for place in range(len(plan)):
        edge = plan[place]
        key = np.random.random() * (abs(window.matrix[0, centre, edge]) if related else 1.0)
        while place > 0 and keys[place - 1] > key:
            plan[place], keys[place] = plan[place - 1], keys[place - 1]
            place -= 1
        plan[place], keys[place] = edge, key


@inner
def _loosen(plan: np.ndarray) -> int:
    """Move a few edges from near the end to the very end, to be put back. Returns how many stay."""
    kept = len(plan)
    for _ in range(min(kept, 1 + int(4 * np.random.random() ** 2))):
        place = kept - 1 - below(min(kept, _REACH))
        kept -= 1
        plan[place], plan[kept] = plan[kept], plan[place]
    return kept


@inner
def _kick(window: Window, bundles: Bundles, plan: np.ndarray, plans: Plans) -> int:
    """Wish for some bundles, and then for the first edges of the shuffled plan. Returns how many of those.

    There are five kinds of kick, by `kind`: below 0.35, nodes next to the plan change sides; below 0.55,
    nodes are nearly cut off; below 0.75, one of the other bundles goes in; below 0.82, a single edge
    does; and otherwise a part of the plan is just dropped.
    """
    size, kind, wished = len(plan), np.random.random(), 0
    if size:
        _shuffle(window, plan, plans.keys)
    shifts = size > 0 and kind < 0.35
    near_plan = shifts or (size > 0 and np.random.random() < 0.5)
    edge = plan[below(size)] if near_plan else below(len(window.edges))
    others = len(bundles.start) - 1 - bundles.stars
    if kind < 0.75:
        bundle = bundles.at_ends[edge, below(2)]
        if others and kind > 0.55:
            bundle = bundles.stars + below(others)
        for _ in range(1 + int(3 * np.random.random() ** 2)):
            wished = _wish_for(bundles, bundle, plans.wish, wished)
            # Go on at the far end of the edge that is spared, which lengthens the only way through.
            ends = bundles.at_ends[plans.wish[wished - 1]]
            bundle = ends[0] if ends[1] == bundle else ends[1]
    elif kind < 0.82:
        plans.wish[0], wished = edge, 1
    kept = size if shifts or (kind < 0.75 and np.random.random() < 0.6) else below(size)
    wished += _copy(plan[:kept], plans.wish[wished:])
    if shifts:
        _cancel_pairs(plans.wish, wished, plans.keys)
    return kept


@inner
def _cancel_pairs(wish: np.ndarray, wished: int, odd: np.ndarray) -> None:
    """Drop the edges that are wished for twice. Given a cut and a node's edges, the node changes sides."""
    for edge in wish[:wished]:
        odd[edge] = 0
    for edge in wish[:wished]:
        odd[edge] = 1 - odd[edge]
    left = 0
    for edge in wish[:wished]:
        wish[left] = edge
        left += odd[edge] > 0
    wish[left] = -1


@inner
def _wish_for(bundles: Bundles, bundle: int, wish: np.ndarray, wished: int) -> int:
    """Append a bundle. If it is a cut, its last edge is spared: the weakest, or else a random one."""
    first = wished
    wished += _copy(bundles.edge[bundles.start[bundle] : bundles.start[bundle + 1]], wish[wished:])
    if np.random.random() < 0.5:
        place = first + below(wished - first)
        wish[place], wish[wished - 1] = wish[wished - 1], wish[place]
    return wished
