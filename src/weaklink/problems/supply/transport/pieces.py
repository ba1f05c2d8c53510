"""Plans for networks that are too large for the branching to get far: find good pieces, then combine them."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.reachability import components
from weaklink.problems.supply.transport.branching import Branching, Cut
from weaklink.problems.supply.transport.cutter import FED
from weaklink.problems.supply.transport.graph import shrunk
from weaklink.problems.supply.transport.stakes import Stakes

_SAMPLES = 4
_BRANCHES = 150
_MEMORY = 6
"""For how many rounds a piece is kept."""


def combine_pieces(
    whole: Branching, stakes: Stakes, random: np.random.Generator, clock: Clock
) -> Iterator[None]:
    """Pause after each round.

    With random junctions fed for free, no huge cut pays, and the least cut falls into affordable pieces
    that lose much demand for their price. All else is then fed, which leaves a small graph to branch on.
    """
    graph = whole.graph
    total, junctions = graph.demand.sum(), np.flatnonzero(whole.is_junction)
    age = np.full(graph.size, _MEMORY)
    rate = whole.root.rate
    while rate > 0:
        age += 1
        for _ in range(_SAMPLES):
            trial, side = rate * random.uniform(0.5, 1), whole.root.side.copy()
            price = np.median(graph.price[graph.price < math.inf]) or 1.0
            anchors = min(total / (trial * price) * 2 ** random.uniform(-2.5, 0), len(junctions) / 4)
            side[random.choice(junctions, int(anchors), replace=False)] = FED
            cut = whole.cut(whole.root._replace(side=side), trial)
            starved, cost = _affordable(whole, cut, stakes.most_cost)
            age[starved] = 0
            # Aim for pieces that would take a few budgets between them.
            rate *= 0.5 if cost < stakes.most_cost else 1.3 if cost > 8 * stakes.most_cost else 1
        is_kept = age < _MEMORY
        core = Branching(shrunk(graph.merging(np.arange(graph.size) * is_kept)), stakes, clock)
        core.root = core.root._replace(rate=rate)
        for _ in islice(core.steps(stakes.to_win), _BRANCHES):
            pass
        yield
        if rate < 1e-3 * whole.root.rate or random.random() < 0.1:
            rate = whole.root.rate


def _affordable(whole: Branching, cut: Cut, limit: float) -> tuple[np.ndarray, float]:
    """Marks the connected pieces beyond a cut that are within the limit, and gives their whole price."""
    graph = whole.graph
    inside = ~cut.fed[graph.tail] & ~cut.fed[graph.head]
    piece = components(graph.size, graph.tail[inside], graph.head[inside], directed=False)
    cost = np.bincount(piece[graph.head[cut.bought]], graph.price[cut.bought], graph.size)
    return ~cut.fed & (cost[piece] <= limit), float(cost[cost <= limit].sum())
