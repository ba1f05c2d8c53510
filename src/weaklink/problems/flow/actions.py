"""The methods' form of a plan: one array with the level of each node, then of each edge."""

import numpy as np

from weaklink.methods.cuts.goal import Goal
from weaklink.model.plan import Plan
from weaklink.problems.flow.cut_graph import CutGraph
from weaklink.problems.flow.problem import Flow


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
