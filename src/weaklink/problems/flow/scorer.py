"""What one maximum flow tells the search over actions."""

import math

import numpy as np

from weaklink.engines.jit import kernel
from weaklink.engines.maxflow import FlowGraph
from weaklink.model.network import Adjacency, adjacency
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice, Scorer
from weaklink.problems.flow.problem import Flow

_ROUNDING = 1e-12


class FlowScorer(Scorer):
    """A failure can stop no more than a maximum flow sends through it."""

    problem: Flow

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        arcs, size = self.problem.arcs, self.problem.network.node_count
        self._graph = FlowGraph(size, arcs.tail, arcs.head)
        self._incoming = adjacency(size, arcs.head, arcs.tail, both_ways=False)
        self._parts = np.stack([arcs.tail, arcs.head, size + arcs.edge])
        """The three elements that each arc needs."""
        self._start: np.ndarray | None = None
        self._last: tuple[Choice, float, np.ndarray | None] | None = None

    def harm(self, chosen: Choice) -> float:
        ends = self.problem.source_nodes, self.problem.sink_nodes
        return -self._graph.min_cut(self._capacity(chosen), *ends, start=self._start).value

    def ceilings(self, chosen: Choice) -> np.ndarray | None:
        value, load = self._loads(chosen)
        return None if load is None else np.minimum(self.actions.matrix @ load - value * (1 - _ROUNDING), 0)

    def in_use(self, chosen: Choice) -> np.ndarray | None:
        load = self._loads(chosen)[1]
        return None if load is None else load > 0

    def _capacity(self, chosen: Choice) -> np.ndarray:
        is_lost = np.zeros(self.actions.matrix.shape[1], dtype=bool)
        is_lost[self.actions.elements(chosen)] = True
        return np.where(is_lost[self._parts].any(axis=0), 0.0, self.problem.arcs.capacity[:, 0, 0])

    def _loads(self, chosen: Choice) -> tuple[float, np.ndarray | None]:
        """A maximum flow's value and, if that is finite, how much of it passes each element."""
        if self._last is None or self._last[0] != chosen:
            problem, load = self.problem, None
            cut = self._graph.min_cut(self._capacity(chosen), problem.source_nodes, problem.sink_nodes)
            if cut.value < math.inf:
                flow = self._start = self._arriving(cut.flow)
                load = np.bincount(self._parts[1:].ravel(), np.tile(flow, 2), self.actions.matrix.shape[1])
            self._last = chosen, cut.value, load
        return self._last[1:]

    def _arriving(self, flow: np.ndarray) -> np.ndarray:
        """The part of a pseudoflow that ends in a sink. The rest would mark much that nothing relies on."""
        size, sinks = self._graph.size, self.problem.sink_nodes
        arriving, cursor = np.zeros(len(flow)), self._incoming.start[:-1].copy()
        _trace_back(
            self._incoming, sinks, flow.copy(), arriving, cursor, np.full(size, -1), np.empty(size, np.int64)
        )
        return arriving


@kernel
def _trace_back(
    incoming: Adjacency,
    sinks: np.ndarray,
    left: np.ndarray,
    arriving: np.ndarray,
    cursor: np.ndarray,
    depth: np.ndarray,
    trail: np.ndarray,
) -> None:
    """Walk from each sink against the flow that is `left`. Move each path to `arriving`, and drop each cycle.

    A node on the trail has its place there as its `depth`, and was left by the arc at its `cursor`.
    """
    for sink in sinks:
        trail[0], depth[sink], last = sink, 0, 0
        while True:
            node, end = trail[last], incoming.start[trail[last] + 1]
            while cursor[node] < end and left[incoming.edge[cursor[node]]] <= 0:
                cursor[node] += 1
            is_origin = cursor[node] == end
            if is_origin and not last:
                depth[sink] = -1
                break
            other = sink if is_origin else incoming.neighbour[cursor[node]]
            if depth[other] < 0:
                last += 1
                trail[last], depth[other] = other, last
                continue
            steps, amount = trail[depth[other] : last if is_origin else last + 1], math.inf
            for step in steps:
                amount = min(amount, left[incoming.edge[cursor[step]]])
            for step in steps:
                left[incoming.edge[cursor[step]]] -= amount
                arriving[incoming.edge[cursor[step]]] += amount * is_origin
            while trail[last] != other:
                depth[trail[last]] = -1
                last -= 1
