"""A connectivity question as the proofs see it: one list of elements, and pairs to be parted."""

import math
from bisect import bisect_left

import numpy as np

from weaklink.engines.reachability import components, link_matrix
from weaklink.model.plan import Plan
from weaklink.posing.costs import common_step, spendable
from weaklink.posing.elements import plan_on
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.paths import Graph
from weaklink.problems.connectivity.problem import Connectivity

ROUNDING = 1e-9
"""The share of a sum of floats that a bound gives away, so that rounding can't make it false."""
_COST_PRECISION = 1e-10
"""Costs that are relatively nearer than this count as equal."""


class Instance:
    """Element v is node v, and element n + e is edge e.

    Removing more never leaves more connected, so whatever is free of charge is gone from the start.
    """

    def __init__(self, problem: Connectivity) -> None:
        self.problem = problem
        self.size = problem.network.node_count
        self.cost = problem.element_costs
        present = self._present()
        self.base_length = np.where(present, 0.0, math.inf)
        """Infinite for the elements that no path can use."""
        limit = spendable(problem.budget)
        worth_removing = present & np.isfinite(self.cost) & (self.cost <= limit) & ~self._dominated(present)
        self.choices = np.flatnonzero(worth_removing).astype(np.int32)
        """Some best plan removes none but these, unless it removes every node."""
        self.prices = self.cost[self.choices]
        step = common_step(self.prices)
        self.step = step if self.prices.sum() < 1e9 * step else 0.0
        """Every price is a multiple of this; 0 if no such number stands out from rounding."""
        self.budget = self.round_down(limit)
        self.nodes_present = int(present[: self.size].sum())
        self.graph = self._graph(present)

    def plan(self, elements: np.ndarray) -> Plan:
        """The plan that removes these elements, and those that cost nothing."""
        return plan_on(self.problem.network, np.union1d(elements, np.flatnonzero(self.cost == 0)))

    def round_down(self, cost: float) -> float:
        """A limit on cost that lets the same plans through, and is as low as rounding allows."""
        if not self.step or cost == math.inf:
            return cost
        return math.floor(cost / self.step * (1 + 1e-12)) * self.step * (1 + 1e-12)

    def next_above(self, objective: float) -> float:
        """The least that a plan's objective can be, if it is above this."""
        if objective == math.inf:
            return objective
        return (
            math.floor(objective) + 1
            if self.problem.budget is not None
            else self.round_down(objective) + self.step
        )

    def prove(self, run: Run, bound: float) -> None:
        """Report a bound on the plans that beat the run's best, rounded up to a value that they can have."""
        objective = run.objective
        assert objective is not None
        step = self.step if self.problem.budget is None else 1
        if step and 0 < bound < objective:
            bound = math.ceil(bound / step * (1 - 1e-11)) * step
        run.prove(min(max(bound, 0.0), objective))

    def most_removals(self, budget: float) -> int:
        return int(np.searchsorted(np.cumsum(np.sort(self.prices)), budget, side="right"))

    @property
    def goal(self) -> int:
        """Under a target, the highest whole value of the measure that reaches it."""
        assert self.problem.threshold is not None
        return math.floor(min(self.problem.threshold, self.size**2) * (1 + self.problem.precision))

    def limits(self, run: Run) -> tuple[float, int]:
        """The most that a plan may cost, and leave of the measure, to beat the best one so far."""
        objective = run.objective
        assert objective is not None
        if self.problem.budget is None:
            return self.round_down(objective * (1 - _COST_PRECISION)), self.goal
        return self.budget, int(objective) - 1

    def most_pairs(self, value: int) -> int:
        """The most pairs that can be connected while the measure is at most `value`."""
        if self.problem.measure == "pairs" or not value:
            return value
        full, rest = divmod(self.nodes_present, value)
        return full * math.comb(value, 2) + math.comb(rest, 2)

    def least_value(self, pairs: float) -> int:
        """The least that the measure can be while this many pairs are connected."""
        if self.problem.measure == "pairs":
            return max(0, math.ceil(pairs))
        return bisect_left(range(self.nodes_present), pairs, key=self.most_pairs)

    def settle_extremes(self, run: Run) -> None:
        """Try removing everything, which either reaches a target or proves it out of reach."""
        problem = self.problem
        if problem.measure == "largest":
            # Only a network with no nodes has a largest component of 0, which counting pairs can't see.
            emptied = Plan(nodes=np.arange(self.size))
            cost = problem.cost(emptied)
            if problem.budget is None and not self.goal:
                run.offer(emptied)
                run.prove(cost)
            elif problem.budget is not None and problem.allows(cost, 0):
                run.offer(emptied)
            elif problem.budget is not None:
                run.prove(1)
        if problem.budget is None:
            if run.objective is None or not len(self.choices):
                run.offer(self.plan(self.choices))
            if run.objective is None:
                run.prove(math.inf)
        elif self.prices.sum() <= self.budget and not run.proven:
            everything = run.score(self.plan(self.choices))
            run.keep(everything)
            run.prove(everything.after)

    def _present(self) -> np.ndarray:
        network, present = self.problem.network, self.cost > 0
        edges = present[self.size :]
        edges &= present[network.tail] & present[network.head]
        if network.directed:
            component = components(self.size, network.tail[edges], network.head[edges], directed=True)
            edges &= component[network.tail] == component[network.head]
        return present

    def _graph(self, present: np.ndarray) -> Graph:
        network, hops = self.problem.network, min(int(self.problem.hops or 0), self.size)
        directed = network.directed
        if directed and not (self.choices >= self.size).any():
            # If every arc has a reverse and neither can go, the tighter undirected proofs apply.
            edges = present[self.size :]
            links = link_matrix(self.size, network.tail[edges], network.head[edges])
            directed = (links != links.T).nnz > 0
        return Graph(
            network.outgoing,
            network.incoming if directed else network.outgoing,
            directed,
            hops,
            self.problem.weights,
            float(self.problem.has_whole_measure),
        )

    def _dominated(self, present: np.ndarray) -> np.ndarray:
        """Marks lone nodes, and the leaves and edges next to a node that would do as much for no more."""
        network, edges = self.problem.network, present[self.size :]
        tail, head = network.tail[edges], network.head[edges]
        lowest, highest = np.full(self.size, self.size, tail.dtype), np.full(self.size, -1, tail.dtype)
        for here, there in (tail, head), (head, tail):
            np.minimum.at(lowest, here, there)
            np.maximum.at(highest, here, there)
        leaf = lowest == highest
        # Of two leaves that are each other's neighbour, one must stay a choice.
        yields = ~leaf[highest] | (highest < np.arange(self.size))
        node_cost, edge_cost = np.split(self.cost, [self.size])
        nodes = (highest < 0) | (leaf & yields & (node_cost[highest] <= node_cost))
        return np.append(nodes, np.minimum(node_cost[network.tail], node_cost[network.head]) <= edge_cost)
