"""What all parts of the search share: the graph, the goal, and the one way to score a mask."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.posing.costs import spendable
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search.components import components
from weaklink.problems.connectivity.search.goal import Goal, loads, typical_cost
from weaklink.problems.connectivity.search.graph import Graph


class Candidate(NamedTuple):
    """A mask of removed vertices. Of two candidates, the one with the lower `rank` is better."""

    removed: np.ndarray
    cost: float
    load: float
    largest: int
    piece: float
    """About how many vertices are in the component around a typical vertex outside of the largest one."""
    rank: tuple[float, float, float]
    """How far it is beyond the limit, its objective, and a figure that breaks ties."""
    price: float
    """The load that a unit of cost takes off, at the margin, as far as is known."""


class Landscape:
    """A problem on its graph of elements, or on a shrunken one. A unit of weight there stands for `scale`."""

    def __init__(self, problem: Connectivity, graph: Graph, scale: float = 1.0) -> None:
        self.problem, self.graph, self.scale = problem, graph, scale
        self.size, self.removable = len(graph.cost), np.isfinite(graph.cost)
        self.steps = self.size + len(graph.neighbour) + 2000
        """The steps in one pass over the graph, with the call that starts it."""
        self._by_largest = problem.measure == "largest"
        unit = typical_cost(graph.cost)
        if problem.budget is not None:
            self.goal = Goal(True, min(spendable(problem.budget), 1e300), 1, unit)
        else:
            threshold = (problem.threshold or 0) / scale ** (1 if self._by_largest else 2)
            most = math.floor(min(threshold * (1 + problem.precision / 2), 2**62))
            self.goal = (
                Goal(False, 0.0, most, unit) if self._by_largest else Goal(False, float(most), 1, unit)
            )

    def aim_below(self, best: Candidate, random: np.random.Generator) -> None:
        """Under a budget, the largest component is pressed down by a load that starts somewhat below it."""
        if self._by_largest and self.goal.has_budget:
            share = random.choice([0.6, 0.85, 0.95, 1.0])
            self.goal = self.goal._replace(free_size=max(1, min(int(share * best.largest), best.largest - 1)))

    def hubs(self) -> np.ndarray:
        """The vertices with the most links for their cost: what the budget buys, or the target needs."""
        cost = self.graph.cost
        order = np.argsort(cost / np.maximum(np.diff(self.graph.start), 1), kind="stable")
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        if self.goal.has_budget:
            return place < np.searchsorted(np.cumsum(cost[order]), self.goal.limit, side="right")
        few, enough = 0, int(self.removable.sum())
        while enough > 1.02 * few + 1:
            middle = max(few + 1, math.isqrt(few * enough))
            few, enough = (middle, enough) if self.score(place < middle).rank[0] else (few, middle)
        return place < enough

    def is_crowded(self, plan: Candidate) -> bool:
        """Whether the budget buys far more than the √n vertices that a separator of a mesh takes."""
        return self.goal.has_budget and plan.removed.sum() > 8 * math.sqrt(len(plan.removed))

    def loss(self, found: Candidate, other: Candidate) -> float:
        """How much worse a plan is than another, in units of cost."""
        if self._by_largest:
            return found.rank[1] - other.rank[1] + math.log((found.rank[2] + 1) / (other.rank[2] + 1)) * 1e-3
        change = (found.load - other.load) / other.price
        return change if self.goal.has_budget else change + found.cost - other.cost

    def overspends(self, removed: np.ndarray) -> bool:
        """Whether the mask is over the budget, or does more than the target asks."""
        return (self.score(removed).rank[0] > 0) == self.goal.has_budget

    def load(self, removed: np.ndarray, size: np.ndarray) -> float:
        """The load of a mask that leaves components of these sizes."""
        graph = self.graph
        own = graph.all_own and graph.all_own - graph.own[removed].sum()
        return float(loads(size, self.goal.free_size).sum() - own)

    def score(self, removed: np.ndarray, price: float | None = None) -> Candidate:
        goal, size = self.goal, components(self.graph, removed)[1]
        cost, largest = float(self.graph.cost[removed].sum()), int(size.max())
        load = self.load(removed, size)
        if not goal.has_budget:
            rank = max(0.0, load - goal.limit), cost, float(loads(size, 1).sum())
        elif self._by_largest:
            rank = max(0.0, cost - goal.limit), largest, float((size.astype(float) ** 6).sum())
        else:
            rank = max(0.0, cost - goal.limit), load, cost
        piece = (float(size @ size) - largest**2) / max(1, int(size.sum()) - largest) / self.graph.grain
        return Candidate(
            removed, cost, load, largest, piece, rank, price or (load + largest + 1) / (cost + goal.unit)
        )
