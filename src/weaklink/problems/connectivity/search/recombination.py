"""The best child of two plans.

What both plans remove parts the graph into regions that don't affect each other. In each region the
child follows one parent or the other, and choosing which is a knapsack problem.
"""

import numpy as np

from weaklink.problems.connectivity.search.components import components
from weaklink.problems.connectivity.search.goal import loads
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape

_CORE = 24
"""How many regions on either side of the greedy break are chosen exactly."""
_MOST_STATES = 500


def recombine(landscape: Landscape, first: Candidate, second: Candidate) -> Candidate:
    graph, goal = landscape.graph, landscape.goal
    region, region_size = components(graph, first.removed & second.removed)
    count, totals = len(region_size), []
    for parent in first, second:
        label, size = components(graph, parent.removed)
        region_of = np.zeros(len(size), dtype=np.int64)
        region_of[label] = region
        cost = np.bincount(region[parent.removed], graph.cost[parent.removed], count)
        load = np.bincount(region_of, loads(size, goal.free_size), count)
        if graph.all_own:
            load -= np.bincount(region, graph.own * ~parent.removed, count)
        totals.append(
            (cost, load) if goal.has_budget else (load, cost + 1e-9 * goal.unit * load / (goal.limit + 1))
        )
    (used, value), (other_used, other_value) = totals
    # Start from the parent that uses less of the limit in each region, and buy improvements from there.
    follows_second = (other_used < used) | ((other_used == used) & (other_value < value))
    extra, gain = abs(other_used - used), np.where(follows_second, other_value - value, value - other_value)
    useful = np.flatnonzero((gain > 0) & (extra > 0))
    room = goal.limit - np.minimum(used, other_used).sum()
    follows_second[useful[_knapsack(extra[useful], gain[useful], room)]] ^= True
    return landscape.score(np.where(follows_second[region], second.removed, first.removed), first.price)


def _knapsack(weight: np.ndarray, gain: np.ndarray, room: float) -> np.ndarray:
    """The items to take: greedily by ratio, and by a Pareto list near where that runs out of room."""
    order = np.argsort(-gain / weight, kind="stable")
    fitting = int(np.searchsorted(np.cumsum(weight[order]), room, side="right"))
    if fitting == len(order):
        return order
    certain, core = np.split(order[: fitting + _CORE], [max(0, fitting - _CORE)])
    used, gained, chosen = np.array([weight[certain].sum()]), np.zeros(1), np.zeros(1, dtype=np.int64)
    for bit, item in enumerate(core):
        fits = used + weight[item] <= room
        used = np.concatenate([used, used[fits] + weight[item]])
        gained = np.concatenate([gained, gained[fits] + gain[item]])
        chosen = np.concatenate([chosen, chosen[fits] | 1 << bit])
        rising = np.lexsort((-gained, used))
        front = rising[np.diff(np.maximum.accumulate(gained[rising]), prepend=-1) > 0]
        front = front[:: -(1 + len(front) // _MOST_STATES)]
        used, gained, chosen = used[front], gained[front], chosen[front]
    taken = (chosen[gained.argmax()] >> np.arange(len(core))) & 1
    return np.concatenate([certain, core[taken == 1]])
