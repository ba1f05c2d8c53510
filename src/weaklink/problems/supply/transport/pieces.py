"""Plans for networks too large for the branching to get far: find good pieces, then combine them."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.reachability import components
from weaklink.problems.supply.transport.branching import Branching
from weaklink.problems.supply.transport.cutter import FED, FREE
from weaklink.problems.supply.transport.graph import ROOT, shrunk
from weaklink.problems.supply.transport.stakes import Stakes

_SAMPLES = 4
_BRANCHES = 150
_MOST_ROOM = 8
_BUDGETS_KEPT = 8
"""The pieces that are combined cost about so many budgets between them."""


def combine_pieces(
    whole: Branching, stakes: Stakes, random: np.random.Generator, clock: Clock
) -> Iterator[None]:
    """Pause after each round. All but the best pieces is fed, which leaves a small graph to branch on."""
    graph, rate = whole.graph, whole.root.rate
    # For each node, the most that a piece which holds it has lost for its price.
    worth = np.zeros(graph.size)
    while rate > 0:
        for _ in range(_SAMPLES):
            # A known piece may be part of a better one, so some of them get room to grow.
            clear = worth > rate * random.uniform(0.7, 1.3)
            for _ in range(random.integers(_MOST_ROOM)):
                clear[graph.head[clear[graph.tail]]] = clear[graph.tail[clear[graph.head]]] = True
                clear[ROOT] = False
            found = _pieces(whole, rate * random.uniform(0.8, 1.5), stakes.most_cost, clear, random)
            worth = np.maximum(worth, found)
            is_kept, least = _best(whole, worth, _BUDGETS_KEPT * stakes.most_cost)
            # Until there are enough pieces, look for poorer ones.
            rate = least or (rate / 2 if rate > 1e-4 * whole.root.rate else whole.root.rate)
        core = Branching(shrunk(graph.merging(np.arange(graph.size) * is_kept)), stakes, clock)
        core.root = core.root._replace(rate=rate)
        for _ in islice(core.steps(stakes.to_win), _BRANCHES):
            pass
        yield


def _pieces(
    whole: Branching, rate: float, limit: float, clear: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """The worth of each node's piece, among affordable pieces that lose more than the rate for their price.

    The least cut falls into such pieces once so many random junctions are fed that no huge piece pays.
    None of those is in the `clear`.
    """
    graph, side, junctions = whole.graph, whole.root.side.copy(), np.flatnonzero(whole.is_junction)
    usual_price = float(np.median(graph.price[graph.price < math.inf])) or 1.0
    anchors = graph.demand.sum() / (rate * usual_price) * 2 ** random.uniform(-1.7, 0)
    side[random.choice(junctions, int(min(anchors, len(junctions) / 4)), replace=False)] = FED
    side[clear] = FREE
    fed = whole.cut(whole.root._replace(side=side), rate).fed
    inside = ~fed[graph.tail] & ~fed[graph.head]
    piece = components(graph.size, graph.tail[inside], graph.head[inside], directed=False)
    crossing = np.flatnonzero(fed[graph.tail] & ~fed[graph.head])
    is_bought = rate * graph.price[crossing] < graph.capacity[crossing]
    bought, left = crossing[is_bought], crossing[~is_bought]
    cost = np.bincount(piece[graph.head[bought]], graph.price[bought], graph.size)
    loss = np.bincount(piece, graph.demand * ~fed, graph.size)
    loss -= np.bincount(piece[graph.head[left]], graph.capacity[left], graph.size)
    return np.where(cost <= limit, loss / np.maximum(cost, 1e-9 * usual_price), 0)[piece]


def _best(whole: Branching, worth: np.ndarray, limit: float) -> tuple[np.ndarray, float]:
    """Marks the worthiest nodes, as far as their price goes, and gives their least worth; 0 if all fit."""
    nodes = np.argsort(-worth, kind="stable")[: np.count_nonzero(worth > 0)]
    price = np.cumsum(whole.graph.demand[nodes] / worth[nodes])
    least = float(worth[nodes[price > limit]].max(initial=0))
    return (worth >= least) & (worth > 0), least
