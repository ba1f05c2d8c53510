"""Branch and bound on the side that each node is on, with minimum cuts for bounds.

At any rate, let an arc weigh its capacity or the rate times its price, whichever is less. No plan
serves less than the least cut minus the rate times the budget. That bound is weak because it buys a
fraction of a huge cut. To fix one node deep inside that cut makes it dearer on one branch, and spends
much of the budget on the other, so few branchings are needed.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from weaklink.engines.clock import Clock
from weaklink.engines.reachability import link_matrix
from weaklink.problems.supply.transport.cutter import FED, FREE, STARVED, Cutter
from weaklink.problems.supply.transport.graph import Graph
from weaklink.problems.supply.transport.stakes import Aim, Stakes

_MOST_RATES = 12


class Cut(NamedTuple):
    fed: np.ndarray
    bought: np.ndarray
    cost: float
    served: float


class Branch(NamedTuple):
    side: np.ndarray
    rate: float
    taken: tuple[int, ...] = ()
    spared: tuple[int, ...] = ()
    """The arcs that must be bought, and those that must not."""
    cheap: Cut | None = None
    """A cut that this branch allows."""


class Branching:
    """Every cut that it meets is offered to the `stakes`."""

    def __init__(self, graph: Graph, stakes: Stakes, clock: Clock) -> None:
        self.graph, self._stakes, self._clock = graph, stakes, clock
        self._cutter = Cutter(graph)
        self._total = float(graph.demand.sum())
        prices = graph.price[(graph.price > 0) & (graph.price < math.inf)]
        self._least_price, self._all_prices = float(prices.min(initial=math.inf)), float(prices.sum())
        links = link_matrix(graph.size, graph.tail, graph.head)
        self._links = (links + links.T).astype(float)
        leads_on = np.bincount(graph.tail, minlength=graph.size) > 0
        self.is_junction = np.bincount(graph.tail, leads_on[graph.head], graph.size) >= 3
        self.root = Branch(self._cutter.open_sides(), 0.0)

    def relax(self) -> None:
        """Prove the bound of the best rate, by Newton's method."""
        stakes = self._stakes
        # The two ends, as (cost, served): to buy nothing, and to buy all that can be bought.
        dear = self.cut(self.root, 0.0)
        cheap_cost, cheap_served = 0.0, self._total
        if not self._clock.stopped():
            stakes.prove_sum(dear.served, 0.0)
        while dear.cost > cheap_cost and stakes.is_beyond(dear.cost, dear.served):
            rate = (cheap_served - dear.served) / (dear.cost - cheap_cost)
            if rate <= 0:
                return
            cut = self.cut(self.root, rate)
            if self._clock.stopped():
                return
            least = cut.served + rate * cut.cost
            self.root = self.root._replace(rate=rate)
            stakes.prove_sum(least, rate)
            if least >= (cheap_served + rate * cheap_cost) * (1 - 1e-9):
                return
            if stakes.is_beyond(cut.cost, cut.served):
                dear = cut
            else:
                cheap_cost, cheap_served = cut.cost, cut.served

    def steps(self, aim: Callable[[], Aim]) -> Iterator[None]:
        """Pause at each branch. Unless the clock has stopped, no plan meets the aim once this ends."""
        stack = [self.root]
        while stack and not self._clock.stopped():
            stack += self._children(stack.pop(), aim)
            yield

    def cut(self, branch: Branch, rate: float) -> Cut:
        """The least cut that a branch allows. It serves an infinite amount if there is none."""
        graph = self.graph
        charge = np.multiply(graph.price, rate, out=graph.price.copy(), where=graph.price < math.inf)
        charge[list(branch.spared)], charge[list(branch.taken)] = math.inf, 0
        # No cut with an arc as heavy as this is within any aim.
        heaviest = 2 * self._total + 2 * rate * min(self._stakes.most_cost, self._all_prices)
        weight = np.minimum(np.minimum(graph.capacity, charge), heaviest)
        fed = self._cutter.cut(weight, branch.side, self._clock)
        crossing = np.flatnonzero(fed[graph.tail] & ~fed[graph.head])
        is_bought = charge[crossing] < graph.capacity[crossing]
        bought = np.union1d(crossing[is_bought], branch.taken) if branch.taken else crossing[is_bought]
        served = graph.demand[fed].sum() + graph.capacity[crossing[~is_bought]].sum()
        cut = Cut(fed, bought, float(graph.price[bought].sum()), float(served))
        self._stakes.offer(graph.element[bought], cut.cost, cut.served)
        if graph.capacity[bought].min(initial=math.inf) < math.inf:
            self._offer_best_buys(fed, crossing)
        return cut

    def _offer_best_buys(self, fed: np.ndarray, crossing: np.ndarray) -> None:
        """Offer the arcs of a cut that take the most capacity for their price, as many as the goal needs."""
        graph = self.graph
        capacity, price = graph.capacity[crossing], graph.price[crossing]
        worth = np.where(price < math.inf, capacity / np.clip(price, 1e-100, 1e100), -1)
        order = np.argsort(-worth, kind="stable")
        cost = np.append(0, np.cumsum(price[order]))
        served = graph.demand[fed].sum() + np.append(np.cumsum(capacity[order][::-1])[::-1], 0)
        if (size := self._stakes.best_of(cost, served)) is not None:
            self._stakes.offer(graph.element[crossing[order[:size]]], cost[size], served[size])

    def _children(self, branch: Branch, aim: Callable[[], Aim]) -> list[Branch]:
        """Look for a rate that rules the branch out. Each cut is a line that limits where it can lie."""
        cheap, dear = branch.cheap, None
        rate = branch.rate or self._total / min(self._least_price, 1e100) / 8
        for _ in range(_MOST_RATES):
            limit, bar = aim()
            limit = min(limit, self._all_prices * (1 + 1e-9))
            if cheap is not None and cheap.cost > limit:
                cheap, dear = None, cheap
            low = 0.0 if dear is None else (bar - dear.served) / (dear.cost - limit)
            if cheap is not None and cheap.cost < limit * (1 - 1e-6):
                rate = 0.999 * (cheap.served - bar) / (limit - cheap.cost)
                if rate <= 0 or rate < low:
                    break
            elif dear is not None:
                rate = max(4 * low, 2 * rate)
            rate = min(rate, 1e3 * self._total / min(self._least_price, 1e100))
            cut = self.cut(branch, rate)
            limit, bar = min(limit, aim().limit), aim().bar
            # A cost that is just within the limit counts as the limit itself.
            spare = 0.0 if limit * (1 - 1e-11) <= cut.cost <= limit else limit - cut.cost
            if cut.served - rate * spare >= bar or self._clock.stopped():
                return []
            cheap, dear = (cut, dear) if cut.cost <= limit else (cheap, cut)
        return self._split(branch._replace(rate=rate, cheap=None), cheap, dear)

    def _split(self, branch: Branch, cheap: Cut | None, dear: Cut | None) -> list[Branch]:
        """Two branches that part the two cuts, or failing that, that settle anything which is open."""
        nodes = arcs = np.zeros(0, dtype=np.int64)
        if cheap is not None and dear is not None:
            nodes, arcs = np.flatnonzero(cheap.fed != dear.fed), np.setdiff1d(dear.bought, cheap.bought)
        if not len(nodes) and not len(arcs):
            nodes = np.flatnonzero(branch.side == FREE)
            graph, side = self.graph, branch.side
            is_open = (side[graph.tail] == FED) & (side[graph.head] == STARVED) & (graph.price < math.inf)
            arcs = np.setdiff1d(np.flatnonzero(is_open), [*branch.taken, *branch.spared])
        if len(nodes):
            node = nodes[0] if dear is None else self._deepest(nodes, dear.fed)
            return [self._placing(branch, node, side, cheap) for side in (FED, STARVED)]
        if len(arcs):
            arc = int(arcs[np.argmax(self.graph.capacity[arcs])])
            return [
                branch._replace(spared=(*branch.spared, arc)),
                branch._replace(taken=(*branch.taken, arc)),
            ]
        return []

    def _deepest(self, nodes: np.ndarray, fed: np.ndarray) -> int:
        """A junction that is far from the fed side and in a dense part, so that it is dear to cut off."""
        graph = self.graph
        shore = np.unique(graph.tail[fed[graph.tail] & ~fed[graph.head]])
        if not len(shore):
            return int(nodes[0])
        depth = np.minimum(dijkstra(self._links, indices=shore, min_only=True)[nodes], graph.size)
        walks = inside = np.bincount(nodes, minlength=graph.size).astype(float)
        for _ in range(6):
            walks = inside * (walks + self._links @ walks)
        return int(nodes[np.argmax(depth * np.cbrt(walks[nodes]) * (0.1 + self.is_junction[nodes]))])

    @staticmethod
    def _placing(branch: Branch, node: int, side: int, cheap: Cut | None) -> Branch:
        sides = branch.side.copy()
        sides[node] = side
        if cheap is not None and cheap.fed[node] == (side == FED):
            return branch._replace(side=sides, cheap=cheap)
        return branch._replace(side=sides, rate=2 * branch.rate)
