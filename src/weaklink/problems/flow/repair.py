"""Turn any choice of actions into a good allowed plan."""

import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.maxflow import FlowGraph
from weaklink.methods.cuts.cover import FixedCut, cover
from weaklink.methods.cuts.goal import Goal
from weaklink.model.network import Adjacency, adjacency
from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.problems.flow.actions import plan_of
from weaklink.problems.flow.problem import Flow


class Repair:
    """Takes turns: the least cut under the actions, then the best actions on that cut."""

    def __init__(self, problem: Flow, goal: Goal, run: Run) -> None:
        self._problem, self._goal, self._run = problem, goal, run
        arcs, node_count = problem.arcs, problem.network.node_count
        self._graph = FlowGraph(node_count, arcs.tail, arcs.head)
        self._flow: np.ndarray | None = None
        self._actors = np.column_stack([arcs.tail, arcs.head, node_count + arcs.edge])
        edge_prices = np.full((problem.network.edge_count, problem.level_costs.shape[1]), math.inf)
        edge_prices[:, 0], edge_prices[:, 1] = 0, problem.edge_costs
        self._prices = np.concatenate([problem.level_costs, edge_prices])
        whole = arcs.capacity[:, 0, 0]
        # Of equal cuts, this picks the one where an action is cheapest to give up.
        self._nudge = 1e-7 * np.minimum(whole, 10 * whole[whole < math.inf].max(initial=0))
        self._seen: set[bytes] = set()
        self._random = run.random()

    def levels_in(self, plan: Plan) -> np.ndarray:
        """The level of each node, then of each edge, in a plan that may be for another problem."""
        levels = np.zeros(len(self._prices), dtype=np.int64)
        levels[plan.nodes] = 1 if plan.levels is None else plan.levels.clip(0, self._prices.shape[1] - 1)
        levels[self._problem.network.node_count + plan.edges] = 1
        return levels

    def offer(self, levels: np.ndarray) -> tuple[np.ndarray, float]:
        """Repair and improve the levels, and offer them if they are the best yet.

        Returns them with their objective, which is infinite if they were seen before or can't be mended.
        """
        best, reached = levels, math.inf
        while self._is_new(levels) and (reached == math.inf or not self._run.stopped()):
            levels, capacity = cover(self._least_cut(levels), levels, self._goal, self._run)
            price = self._prices[levels > 0, levels[levels > 0]].sum()
            objective, spend = self._goal.accounts(capacity, price)
            if spend > self._goal.limit or objective >= reached:
                break
            best, reached = levels, objective
        if reached < self._run.to_beat:
            self._run.offer(plan_of(self._problem, best))
        return best, reached

    def wander(self, clock: Clock, patience: int) -> None:
        """Add a few actions near the best plan's and repair it, until that fails `patience` times in a row.

        This finds the actions that only pay together, which neither a rate nor a greedy step sees.
        """
        if self._run.best is None:
            return
        network = self._problem.network
        links = adjacency(network.node_count, network.tail, network.head, both_ways=True)
        levels, reached, failures = self.levels_in(self._run.best.plan), self._run.to_beat, 0
        while failures < patience and levels.any() and not clock.stopped():
            known = self._run.to_beat
            other, objective = self.offer(self._kicked(levels, links))
            failures = 0 if self._run.to_beat < known else failures + 1
            if objective <= max(reached, known * (1 + self._random.exponential(0.002))):
                levels, reached = other, objective

    def _kicked(self, levels: np.ndarray, links: Adjacency) -> np.ndarray:
        """Raise by one level all that can be raised on some short random walks from the actions."""
        network, random = self._problem.network, self._random
        walked = []
        for actor in random.choice(np.flatnonzero(levels), random.integers(1, 4)):
            node = actor if actor < network.node_count else network.head[actor - network.node_count]
            for _ in range(random.integers(1, 5) if links.start[node] < links.start[node + 1] else 0):
                entry = random.integers(links.start[node], links.start[node + 1])
                node = links.neighbour[entry]
                walked += [node, network.node_count + links.edge[entry]]
        kicked = levels.copy()
        raised = np.minimum(levels[walked] + 1, self._prices.shape[1] - 1)
        kicked[walked] = np.where(self._prices[walked, raised] < math.inf, raised, levels[walked])
        return kicked

    def _is_new(self, levels: np.ndarray) -> bool:
        key = np.repeat(np.flatnonzero(levels), levels[levels > 0]).tobytes()
        is_new = key not in self._seen
        self._seen.add(key)
        return is_new

    def _least_cut(self, levels: np.ndarray) -> FixedCut:
        problem, arcs = self._problem, self._problem.arcs
        tail, head, itself = levels[self._actors].T
        capacity = np.where(itself, 0, arcs.capacity[np.arange(len(tail)), tail, head]) + self._nudge
        ends = problem.source_nodes, problem.sink_nodes
        _, side, self._flow, _ = self._graph.min_cut(capacity, *ends, start=self._flow)
        crossing = side[arcs.tail] & ~side[arcs.head]
        return FixedCut(self._actors[crossing], arcs.capacity[crossing], self._prices)
