"""Turn any choice of actions into a good allowed plan."""

import math

import numpy as np

from weaklink.engines.maxflow import FlowGraph
from weaklink.plan import Plan
from weaklink.problems.cut_cover import FixedCut, cover
from weaklink.problems.cut_goal import Goal, ceiling
from weaklink.problems.flow.cut_graph import CutGraph
from weaklink.problems.flow.problem import Flow
from weaklink.problems.run import Run


def goal_of(problem: Flow) -> Goal:
    return Goal(problem, problem.arcs.capacity.ravel(), np.append(problem.level_costs, problem.edge_costs))


def levels_bought(problem: Flow, graph: CutGraph, arcs: np.ndarray) -> np.ndarray:
    """The level of each node, then of each edge, once the prices of these arcs are paid."""
    levels = np.zeros(problem.network.node_count + problem.network.edge_count, dtype=np.int64)
    np.maximum.at(levels, graph.actor[arcs], graph.level[arcs])
    return levels


def plan_of(problem: Flow, levels: np.ndarray) -> Plan:
    """The plan that puts each node, then each edge, at these levels."""
    nodes, edges = map(np.flatnonzero, np.split(levels, [problem.network.node_count]))
    return Plan(nodes=nodes, edges=edges, levels=levels[nodes] if problem.downgrades else None)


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
        self._nudge = 1e-7 * np.minimum(whole, whole[whole < math.inf].max(initial=0))
        self._seen: set[bytes] = set()

    def offer_plan(self, plan: Plan) -> None:
        """As `offer`, from a plan that may be for another problem."""
        levels = np.zeros(len(self._prices), dtype=np.int64)
        levels[plan.nodes] = 1 if plan.levels is None else plan.levels.clip(0, self._prices.shape[1] - 1)
        levels[self._problem.network.node_count + plan.edges] = 1
        self.offer(levels)

    def offer(self, levels: np.ndarray) -> None:
        """Repair and improve the levels of the nodes and edges, and offer them if they are the best yet."""
        best, reached = None, math.inf
        while self._is_new(levels) and (best is None or not self._run.stopped()):
            levels, capacity = cover(self._least_cut(levels), levels, self._goal, self._run)
            price = self._prices[levels > 0, levels[levels > 0]].sum()
            objective, spend = self._goal.accounts(capacity, price)
            if spend > self._goal.limit or objective >= reached:
                break
            best, reached = levels, objective
        if best is not None and reached < ceiling(self._run):
            self._run.offer(plan_of(self._problem, best))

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
