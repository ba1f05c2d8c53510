"""Plans from minimum cuts: part one group at a time, give back what isn't needed, and fit the limit."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.cuts.cover import FixedCut, cover
from weaklink.methods.cuts.goal import Goal
from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.problems.separation.problem import Separation
from weaklink.problems.separation.reach import SplitGraph


class Choice(NamedTuple):
    """Elements that part all the groups."""

    chosen: np.ndarray
    objective: float
    """Infinite if the choice breaks the limit."""


class Cutter:
    def __init__(self, problem: Separation, run: Run, clock: Clock) -> None:
        self.problem, self.run, self.clock = problem, run, clock
        self.graph, self.random = SplitGraph(problem), run.random()
        self.goal = Goal(problem, problem.capacity, problem.node_costs)
        self._nodes = problem.network.node_count
        self.capacity = np.append(np.zeros(self._nodes), problem.capacity)
        self.price = np.append(problem.node_costs, np.zeros(len(problem.capacity)))
        """These two are by element."""
        self._prices = np.column_stack([np.zeros(len(self.price)), self.price])
        self._prices[self._nodes :, 1] = math.inf

    def plan_of(self, chosen: np.ndarray) -> Plan:
        return Plan(nodes=np.flatnonzero(chosen[: self._nodes]), cut=np.flatnonzero(chosen[self._nodes :]))

    def chosen_in(self, plan: Plan) -> np.ndarray:
        """The elements of a plan that this problem allows."""
        chosen = np.zeros(len(self.price), dtype=bool)
        chosen[plan.nodes] = True
        if plan.cut is not None:
            chosen[self._nodes + plan.cut] = True
        return chosen & (self.price < math.inf)

    def weights(self, rate: float) -> np.ndarray:
        """Each element's objective plus `rate` times its spend."""
        objective, spend = self.goal.accounts(self.capacity, self.price)
        return self._with_finite_edges(objective + self.goal.at_rate(spend, rate))

    def _with_finite_edges(self, weight: np.ndarray) -> np.ndarray:
        """Edges alone can part anything, so with them finite every group has a finite cut."""
        edges = weight[self._nodes :]
        edges[edges == math.inf] = 2 * weight[weight < math.inf].sum() + 1
        return weight

    def complete(self, chosen: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """Add a least cut for each group that still has a path, in random order, then prune."""
        graph, chosen = self.graph, chosen.copy()
        for group in self.random.permutation(graph.joined(chosen)):
            source, sinks = graph.ends[group]
            if self.clock.stopped():
                # The source's own edges part the group at once.
                chosen[graph.element[graph.flows.tail == source]] = True
                continue
            side = graph.flows.min_cut(np.where(chosen, 0, weight)[graph.element], source, sinks).source_side
            chosen[graph.element[side[graph.flows.tail] & ~side[graph.flows.head]]] = True
        self.prune(chosen, weight)
        return chosen

    def prune(self, chosen: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Give back what isn't needed, heaviest first. Returns what was there, and which groups need it."""
        order = self.random.permutation(np.flatnonzero(chosen))
        order = order[np.argsort(-weight[order], kind="stable")]
        return order, self.graph.prune(chosen, order)

    def fit(self, chosen: np.ndarray) -> Choice:
        """Trade nodes for edges, or edges for nodes, to meet the limit; offer the plan if it is the best."""
        network, nodes = self.problem.network, self._nodes
        edges_only = np.append(np.zeros(nodes, dtype=bool), chosen[nodes:] | self._at(chosen))
        self.prune(edges_only, self.capacity)
        cut = np.flatnonzero(edges_only[nodes:])
        capacity = np.zeros((len(cut), 2, 2))
        capacity[:, 0, 0] = self.problem.capacity[cut]
        actors = np.column_stack([network.tail[cut], network.head[cut], nodes + cut])
        levels = np.append(chosen[:nodes], np.zeros(network.edge_count)).astype(np.int64)
        fitted = cover(FixedCut(actors, capacity, self._prices), levels, self.goal, Clock())[0] > 0
        fitted[nodes:] = edges_only[nodes:] & ~self._at(fitted)
        self.prune(fitted, self.goal.accounts(self.capacity, self.price)[0])
        best = min(self._valued(fitted), self._valued(chosen), key=lambda choice: choice.objective)
        if best.objective < self.run.to_beat or self.run.best is None:
            self.run.offer(self.plan_of(best.chosen))
        return best

    def _at(self, chosen: np.ndarray) -> np.ndarray:
        """Marks the edges that meet a chosen node."""
        return chosen[self.problem.network.tail] | chosen[self.problem.network.head]

    def _valued(self, chosen: np.ndarray) -> Choice:
        objective, spend = self.goal.accounts(self.capacity[chosen].sum(), self.price[chosen].sum())
        return Choice(chosen, float(objective) if spend <= self.goal.limit else math.inf)

    def follow(self, values: np.ndarray, rate: float) -> Choice:
        """A plan from cuts that prefer the elements which the LP gives high values."""
        discount = np.maximum(1 - values * self.random.uniform(1, 4), 0) + 0.01
        return self.fit(self.complete(np.zeros(len(values), dtype=bool), self.weights(rate) * discount))

    def start_from(self, plan: Plan) -> Choice:
        """Complete a plan, which may be empty or for another problem, with edges alone; then fit it."""
        no_nodes = np.append(np.full(self._nodes, math.inf), self.problem.capacity)
        return self.fit(self.complete(self.chosen_in(plan), self._with_finite_edges(no_nodes)))

    def recut(self, choice: Choice, weight: np.ndarray) -> Choice:
        """Take back what a few neighbouring groups need, and part them again under shaken weights."""
        chosen = choice.chosen.copy()
        order, needs = self.prune(chosen, weight)
        if len(order):
            groups = needs[:, self.random.integers(len(order), size=self.random.integers(1, 3))].any(axis=1)
            groups = self.random.permutation(np.flatnonzero(groups))[: self.random.integers(1, 4)]
            chosen[order[needs[groups].any(axis=0)]] = False
        shaken = weight * self.random.uniform(1, self.random.choice([1.05, 1.5, 2.5]), len(weight))
        shaken[: self._nodes] *= self.random.lognormal(0, 0.4)
        return self.fit(self.complete(chosen, shaken))
