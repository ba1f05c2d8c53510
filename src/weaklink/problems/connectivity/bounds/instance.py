"""A connectivity question as the proofs see it: one list of elements, and pairs to be parted."""

import math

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
_PRECISION = 1e-10
"""Costs, or values under fractional weights, that are relatively nearer than this count as equal."""


class Instance:
    """Element v is node v, and element n + e is edge e.

    Removing more never leaves more connected, so whatever is free of charge is gone from the start. An
    element is no choice if another would do as much for no more, unless `every_choice` is wanted.
    """

    def __init__(self, problem: Connectivity, *, every_choice: bool = False) -> None:
        self.problem = problem
        self.size = problem.network.node_count
        self.cost = problem.element_costs
        present = self._present()
        self.base_length = np.where(present, 0.0, math.inf)
        """Infinite for the elements that no path can use."""
        limit = spendable(problem.budget)
        worth_removing = present & np.isfinite(self.cost) & (self.cost <= limit)
        if not every_choice:
            worth_removing &= ~self._dominated(present)
        self.choices = np.flatnonzero(worth_removing).astype(np.int32)
        """Some best plan removes none but these, unless it removes every node."""
        self.prices = self.cost[self.choices]
        self.is_hopeful = np.ones(len(self.choices), dtype=bool)
        """Marks the choices that may still be in a plan that beats the run's best. Bounds clear them."""
        step = common_step(self.prices)
        self.step = step if self.prices.sum() < 1e9 * step else 0.0
        """Every price is a multiple of this; 0 if no such number stands out from rounding."""
        self.budget = self.round_down(limit)
        self.unit = float(problem.has_whole_measure)
        """Every value of the measure is a multiple of this; 0 if the weights have no such step."""
        self._weight_present = float(problem.weights[present[: self.size]].sum())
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
        if self.problem.budget is None:
            return self.round_down(objective) + self.step
        return self.value_below(objective) + self.unit

    def prove(self, run: Run, bound: float) -> None:
        """Report a bound on the plans that beat the run's best, rounded up to a value that they can have."""
        objective = run.objective
        assert objective is not None
        step = self.step if self.problem.budget is None else self.unit
        if step and 0 < bound < objective:
            bound = math.ceil(bound / step * (1 - 1e-11)) * step
        run.prove(min(max(bound, 0.0), objective))

    def most_removals(self, budget: float) -> int:
        return int(np.searchsorted(np.cumsum(np.sort(self.prices)), budget, side="right"))

    @property
    def goal(self) -> float:
        """Under a target, the highest value of the measure that reaches it."""
        assert self.problem.threshold is not None
        most = (1 + self._weight_present) ** 2
        return self.value_below(min(self.problem.threshold, most) * (1 + self.problem.precision))

    def limits(self, run: Run) -> tuple[float, float]:
        """The most that a plan may cost, and leave of the measure, to beat the best one so far."""
        objective = run.objective
        assert objective is not None
        if self.problem.budget is None:
            return self.round_down(objective * (1 - _PRECISION)), self.goal
        return self.budget, objective - (self.unit or objective * _PRECISION)

    def most_pairs(self, value: float) -> float:
        """The most pairs that can be connected while the measure is at most `value`."""
        if self.problem.measure == "pairs" or value <= 0:
            return value
        full, rest = divmod(self._weight_present, value)
        return (full * value * (value - self.unit) + rest * (rest - self.unit)) / 2

    def node_pairs(self, value: float) -> float:
        """As `most_pairs`, but in pairs of nodes of the mean weight."""
        return self.most_pairs(value) / (self.problem.weights.mean() or 1) ** 2

    def least_value(self, pairs: float) -> float:
        """A value that the measure can't be below while this many pairs are connected."""
        if self.problem.measure == "pairs" or pairs <= 0:
            return max(0.0, pairs)
        too_low, enough = 0.0, self._weight_present
        while too_low < (middle := self.value_below((too_low + enough) / 2)) < enough * (1 - _PRECISION):
            too_low, enough = (middle, enough) if self.most_pairs(middle) < pairs else (too_low, middle)
        return too_low + self.unit

    def value_below(self, value: float) -> float:
        """The highest value that the measure can have, up to this one."""
        return math.floor(value) if self.unit else value

    def _settle_heaviest(self, run: Run) -> None:
        """No component is lighter than a node that stays, which counting pairs can't see."""
        problem, weights = self.problem, self.problem.weights
        if problem.budget is None:
            if len(too_heavy := Plan(nodes=np.flatnonzero(weights > self.goal))):
                run.offer(too_heavy)
                run.prove(problem.cost(too_heavy))
            return
        order = np.argsort(-weights, kind="stable")
        costs = self.cost[order]
        spent = np.cumsum(np.where(costs <= spendable(problem.budget), costs, math.inf))
        paid = np.count_nonzero((spent < math.inf) & (spent <= spendable(problem.budget)))
        if paid < self.size and weights[order[paid]]:
            run.prove(weights[order[paid]])
        else:
            run.offer(Plan(nodes=np.flatnonzero(weights)))

    def settle_extremes(self, run: Run) -> None:
        """Try removing everything, which either reaches a target or proves it out of reach."""
        problem = self.problem
        if problem.measure == "largest":
            self._settle_heaviest(run)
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
            self.unit,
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
        nodes &= not self.problem.counts_lone_nodes
        return np.append(nodes, np.minimum(node_cost[network.tail], node_cost[network.head]) <= edge_cost)
