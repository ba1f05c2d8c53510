"""Minimum cuts of one graph, under many weights and with some nodes placed."""

import math
from functools import cached_property

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.maxflow import FlowGraph
from weaklink.engines.pseudoflow import new_forest, push_for_a_while
from weaklink.problems.supply.transport.graph import ROOT, Graph

FREE, FED, STARVED = 0, 1, -1
"""A node's side: open, with the root, or beyond the cut."""


class Cutter:
    """Demand is pushed back toward the root, so that arcs carry little more than is needed."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self._flows = FlowGraph(graph.size, graph.head, graph.tail)
        self._forest = new_forest(graph.size)
        self._residual = np.zeros(0)

    def open_sides(self) -> np.ndarray:
        side = np.full(self.graph.size, FREE, dtype=np.int8)
        side[ROOT] = FED
        return side

    def cut(
        self, weight: np.ndarray, side: np.ndarray, clock: Clock, start: np.ndarray | None = None
    ) -> np.ndarray:
        """The root's side of a least cut under finite weights; of just some cut, if the clock stops.

        `start` is the flow under nearly the same weights.
        """
        flows, excess = self._flows, self.graph.demand.copy()
        flow = np.zeros(len(weight)) if start is None else np.minimum(start, weight)
        if start is not None:
            excess += flows.excess(flow)
        excess[side == FED], excess[side == STARVED] = -math.inf, math.inf
        self._residual = flows.residual(weight, flow)
        while push_for_a_while(flows.slots, self._residual, excess, self._forest, clock.stopped()):
            pass
        return self._forest.height[:-1] < self.graph.size

    def last_flow(self) -> np.ndarray:
        """The flow on each arc that proves the last cut."""
        return self._residual[self._flow_slots]

    @cached_property
    def _flow_slots(self) -> np.ndarray:
        # With these amounts, arc a's flow is a + 1, and no other residual is positive.
        flow = np.arange(1.0, len(self.graph.tail) + 1)
        return np.argsort(self._flows.residual(flow, flow))[len(flow) :]
