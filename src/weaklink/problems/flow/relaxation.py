"""The Lagrangian relaxation: put a rate on spending in place of its limit, and take a minimum cut."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.maxflow import Cut
from weaklink.methods.cuts.goal import Goal
from weaklink.problems.flow.cut_graph import SINK, SOURCE, CutGraph

_ROUNDING = 1e-13
_FIRST_STRIDE = 1.05


class Point(NamedTuple):
    """A cut, with each of its arcs charged to one account."""

    source_side: np.ndarray
    bought: np.ndarray
    """The arcs whose price is paid."""
    objective: float
    spend: float


class Priced(NamedTuple):
    """The least cut at one rate. No plan's objective is below `bound`."""

    rate: float
    weight: np.ndarray
    cut: Cut
    point: Point
    bound: float


class Relaxation(NamedTuple):
    bound: float
    best: Priced | None = None
    """The rate that gave the bound. None if no plan was found to keep to the limit."""
    points: tuple[Point, ...] = ()
    """The nearest point within the limit, then any nearest beyond it: the LP mixes these two."""


def relax(
    graph: CutGraph,
    goal: Goal,
    clock: Clock,
    on_step: Callable[[Priced], Any] | None = None,
    guess: float | None = None,
) -> Relaxation:
    """Find the rate with the highest bound, which is that of the LP, by Newton's method.

    Given a `guess`, it first steps from there, by ever longer strides, until it has passed the best rate.
    """
    objective, spend = goal.accounts(graph.capacity, graph.price)
    needed = np.where(objective < math.inf, 0, np.where(spend > goal.limit, math.inf, spend))
    thriftiest = graph.flow_graph.min_cut(needed, SOURCE, SINK, clock=clock)
    if thriftiest.value > goal.limit:
        return Relaxation(math.inf if thriftiest.bound > goal.limit or not clock.stopped() else 0.0)
    within = _point(graph, goal, thriftiest, objective == math.inf)
    best = last = cut_at(0.0, graph, goal, clock, None)
    beyond = best.point
    if beyond.spend <= goal.limit:
        return Relaxation(best.bound, best, (beyond,))
    stride, sides = _FIRST_STRIDE, set()
    while not clock.stopped() and beyond.objective < within.objective:
        rate = guess or (within.objective - beyond.objective) / (beyond.spend - within.spend)
        last = cut_at(rate, graph, goal, clock, last)
        best = last if last.bound >= best.bound else best
        if guess:
            sides.add(is_dear := last.point.spend <= goal.limit)
            guess = None if len(sides) > 1 or stride > 2 else guess / stride if is_dear else guess * stride
            stride *= stride
        elif last.cut.value >= (within.objective + rate * within.spend) * (1 - 10 * _ROUNDING):
            break
        if on_step is not None:
            on_step(last)
        if last.point.spend <= goal.limit:
            within = last.point
        else:
            beyond = last.point
    return Relaxation(best.bound, best, (within, beyond))


def cut_at(rate: float, graph: CutGraph, goal: Goal, clock: Clock, near: Priced | None) -> Priced:
    """The least cut when a unit of spend counts as `rate` units of objective."""
    objective, spend = goal.accounts(graph.capacity, graph.price)
    spent = goal.at_rate(spend, rate)
    weight = np.minimum(objective, spent)
    start = None if near is None else near.cut.flow
    cut = graph.flow_graph.min_cut(weight, SOURCE, SINK, start=start, clock=clock)
    bound = cut.bound * (1 - _ROUNDING) - rate * goal.limit
    return Priced(rate, weight, cut, _point(graph, goal, cut, spent < objective), bound)


def _point(graph: CutGraph, goal: Goal, cut: Cut, spends: np.ndarray) -> Point:
    objective, spend = goal.accounts(graph.capacity, graph.price)
    arcs = graph.crossing(cut.source_side)
    kept, spent = arcs[~spends[arcs]], arcs[spends[arcs]]
    bought = goal.accounts(kept, spent)[1]
    return Point(cut.source_side, bought, float(objective[kept].sum()), float(spend[spent].sum()))
