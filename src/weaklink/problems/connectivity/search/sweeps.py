"""The annealer's inner loop."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.search.blocks import Blocks, assign, commit, remember, take_back
from weaklink.problems.connectivity.search.chance import below, uniform
from weaklink.problems.connectivity.search.components import REMOVED, relabel
from weaklink.problems.connectivity.search.goal import Goal, load
from weaklink.problems.connectivity.search.graph import Graph
from weaklink.problems.connectivity.search.moves import HOPELESS, join_neighbours, reinsert, restore, shift
from weaklink.problems.connectivity.search.pricing import charge, merit, steer
from weaklink.problems.connectivity.search.splitting import split

_PASSES_PER_RELABELLING = 12
_REMOVALS = 0.3
"""The share of moves that start from any vertex; the rest start from a removed one."""
_HOPE = 0.8
"""A move is searched for pieces only if pieces worth about this many removals would save it."""


class Climate(NamedTuple):
    heat: float
    """The temperature, as a share of the price of a typical removal."""
    reach: int
    """How far to search for the pieces that a removal breaks off."""
    stiffness: float
    """How much dearer a removal gets, as a share, for each one beyond the limit."""
    steering: float
    """The share by which the price is corrected every few moves."""


@kernel
def sweep(graph: Graph, blocks: Blocks, goal: Goal, climate: Climate, work: int) -> None:
    """Try moves until about `work` adjacency entries have been read."""
    tally, size = blocks.tally, len(blocks.label)
    end, period = tally.work + work, _PASSES_PER_RELABELLING * (size + len(graph.neighbour))
    while tally.work < end:
        if tally.work >= tally.relabel_at or tally.blocks > 2 * size:
            _refresh(graph, blocks, relabel(graph, blocks.label, blocks.size, blocks.space))
            tally.relabel_at = tally.work + period
        _anneal(graph, blocks, goal, climate, min(max(end, tally.work + 1), tally.relabel_at))


@inner
def _refresh(graph: Graph, blocks: Blocks, count: int) -> None:
    tally = blocks.tally
    tally.blocks, tally.load, tally.cost = count, -graph.all_own, 0.0
    for block in range(1, count):
        tally.load += load(blocks.size[block], tally.free_size)
        if graph.directed:
            blocks.rank[block] = count - block
    for index in range(tally.removed):
        tally.cost += graph.cost[blocks.removed[index]]
        tally.load += graph.own[blocks.removed[index]]
    tally.work += len(blocks.label) + len(graph.neighbour)
    commit(blocks)


@inner
def _anneal(graph: Graph, blocks: Blocks, goal: Goal, climate: Climate, end: int) -> None:
    tally, changed = blocks.tally, True
    while tally.work < end and tally.blocks <= 2 * len(blocks.label):
        if changed and merit(goal, tally) < tally.best:
            tally.best = merit(goal, tally)
            remember(blocks)
        changed = _try_move(graph, blocks, goal, climate)
        steer(goal, tally, climate.steering)


@inner
def _try_move(graph: Graph, blocks: Blocks, goal: Goal, climate: Climate) -> bool:
    tally = blocks.tally
    tally.work += 8
    worth = tally.price * goal.unit
    allowance = -climate.heat * worth * math.log(uniform(tally))
    hope = _HOPE * worth
    chance, joins = uniform(tally), False
    if chance < _REMOVALS or tally.removed == 0:
        vertex = below(tally, len(blocks.label))
    else:
        vertex = blocks.removed[below(tally, tally.removed)]
    if vertex >= graph.first_edge and uniform(tally) < 0.6:
        added = shift(graph, blocks, vertex, allowance + hope + 0.5 * worth)
    elif blocks.label[vertex] != REMOVED:
        if graph.cost[vertex] == np.inf:
            return False
        assign(graph, blocks, vertex, REMOVED)
        added = 0.0
    elif graph.directed:
        added = reinsert(graph, blocks, vertex, allowance + hope + 0.2 * worth)
    else:
        added, joins = restore(graph, blocks, vertex, allowance + hope + 0.2 * worth), True
    if added != HOPELESS:
        change = tally.cost - tally.kept_cost
        allowance -= added + charge(
            goal, tally.price, tally.kept_cost, tally.kept_load, change, climate.stiffness
        )
        if tally.load - tally.kept_load <= allowance + 2 * hope:
            split(graph, blocks, climate.reach)
        if tally.load - tally.kept_load <= allowance:
            if joins:
                join_neighbours(graph, blocks, vertex)
            commit(blocks)
            return True
    take_back(graph, blocks)
    return False
