"""The `zero` method: the cheapest plan that stops all flow, by one minimum cut (Theorem 1)."""

import math

import numpy as np

from weaklink.posing.run import Run
from weaklink.problems.flow.actions import levels_bought, plan_of
from weaklink.problems.flow.cut_graph import SINK, SOURCE, build
from weaklink.problems.flow.layers import layers_of
from weaklink.problems.flow.problem import Flow
from weaklink.text import number


def zero(problem: Flow, run: Run) -> None:
    # With every capacity at 0 or infinite, the layers leave no remainder, whatever the tables.
    graph = build(problem, layers_of(problem, most=0.0))
    cut = graph.flow_graph.min_cut(np.where(graph.capacity > 0, graph.price, 0), SOURCE, SINK, clock=run)
    if run.stopped():
        return
    if cut.value < math.inf:
        arcs = graph.crossing(cut.source_side)
        run.offer(plan_of(problem, levels_bought(problem, graph, arcs[graph.capacity[arcs] > 0])))
        run.notes.append(f"The least that it costs to stop all flow is {number(cut.value)}.")
    else:
        run.notes.append("No plan stops all flow, at any cost.")
    if problem.target == 0:
        run.prove(cut.bound if cut.value < math.inf else math.inf)
