"""Minimum cuts of a circuit, by the cost of removing their edges."""

import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.maxflow import Cut, FlowGraph
from weaklink.problems.electrical.circuit import NO_EDGES, Circuit
from weaklink.problems.electrical.responses import Survey


class Cutter:
    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        ends = np.append(circuit.tail, circuit.head), np.append(circuit.head, circuit.tail)
        self._graph = FlowGraph(circuit.size, *ends)

    def cut(self, cost: np.ndarray, sources: np.ndarray | int, sinks: np.ndarray | int, clock: Clock) -> Cut:
        return self._graph.min_cut(np.tile(cost, 2), sources, sinks, clock=clock)

    def across_current(
        self, survey: Survey, removed: np.ndarray, random: np.random.Generator, clock: Clock
    ) -> np.ndarray:
        """A cheap cut, chosen at random, between the nodes of high potential and those of low potential.

        Spare one of its edges, and all the current that crosses the cut must squeeze through that edge.
        """
        circuit = self.circuit
        cost = circuit.cost * random.uniform(1, 1.2, len(circuit.cost))
        cost[survey.bridge] = math.inf
        cost[removed] = 0
        # The edge that is spared costs nothing, and a weak one is best.
        promise = np.where(survey.bridge, 0, survey.power / circuit.conductance**2).cumsum()
        if promise[-1] > 0 and random.random() < 0.5:
            cost[np.searchsorted(promise, promise[-1] * random.random())] = 0
        ranked = np.argsort(survey.potential, kind="stable")
        # Each side is as likely to have 1 to 10 nodes as 10 to 100, and so on.
        low = int((circuit.size - 1) ** random.random())
        high = int((circuit.size - low) ** random.random() ** 0.5)
        if random.random() < 0.5:
            ranked = ranked[::-1]
        cut = self.cut(cost, ranked[:low], ranked[-high:], clock)
        return circuit.boundary(cut.source_side) if cut.value < math.inf else NO_EDGES
