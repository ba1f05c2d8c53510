"""Minimum cuts of a circuit, by the cost of removing their edges."""

import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.maxflow import FlowGraph
from weaklink.engines.union_find import groups
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.regions import Lead
from weaklink.methods.electrical.responses import Survey
from weaklink.methods.electrical.selection import draw


class Cutter:
    """Its flow graph has two more nodes, through which every node can be drawn to one side or the other."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        size, fed, drained = circuit.size, *(np.flatnonzero(s * circuit.injection > 0) for s in (1, -1))
        tail = np.concatenate([circuit.tail, circuit.head, np.full(len(fed), size), drained])
        head = np.concatenate([circuit.head, circuit.tail, fed, np.full(len(drained), size + 1)])
        self._graph = FlowGraph(size + 2, tail, head)
        self._injections = np.abs(circuit.injection[np.append(fed, drained)])

    def side(
        self,
        cost: np.ndarray,
        sources: np.ndarray | int,
        sinks: np.ndarray | int,
        clock: Clock,
        pull: float = 0.0,
    ) -> np.ndarray:
        """Marks the sources' side of the cut with the least cost − pull × the current that crosses it."""
        size, capacity = self.circuit.size, np.concatenate([cost, cost, pull * self._injections])
        cut = self._graph.min_cut(capacity, np.append(sources, size), np.append(sinks, size + 1), clock=clock)
        return cut.source_side[:size]

    def across_current(
        self, survey: Survey, removed: np.ndarray, limit: float, random: np.random.Generator, clock: Clock
    ) -> Lead:
        """A cheap cut, chosen at random, between the nodes of high potential and those of low potential.

        Spare one of its edges, and all the current that crosses the cut must squeeze through that edge.
        """
        circuit = self.circuit
        cost = np.where(survey.bridge, math.inf, circuit.cost)
        cost[removed] = 0
        blurred = cost * random.uniform(1, 1.2, len(cost))
        if random.random() < 0.5:
            # The edge that is spared costs nothing, and a weak one is best.
            blurred[draw(np.where(survey.bridge, 0, survey.power / circuit.conductance**2), 1, random)] = 0
        # One side is as likely to have 1 to 10 nodes as 10 to 100, and so on.
        few = int((circuit.size - 1) ** random.random())
        many = int((circuit.size - few) ** random.random() ** 0.5)
        high, low = random.permutation([few, many])
        ranked = np.argsort(survey.potential, kind="stable")
        share = random.random()
        pull = limit / (self._injections.sum() ** share * np.linalg.norm(self._injections) ** (1 - share))
        inside = self.side(blurred, ranked[-high:], ranked[:low], clock, pull)
        inside = self._main_piece(~self._main_piece(inside))
        return self._rate(inside, np.setdiff1d(circuit.boundary(inside), removed), cost, limit)

    def _main_piece(self, inside: np.ndarray) -> np.ndarray:
        """Of the connected pieces of a set of nodes, the one with the largest net injection."""
        circuit = self.circuit
        within = inside[circuit.tail] & inside[circuit.head]
        piece = groups(circuit.size, circuit.tail[within], circuit.head[within])
        return inside & (piece == np.abs(np.bincount(piece, circuit.injection * inside)).argmax())

    def _rate(self, inside: np.ndarray, edges: np.ndarray, cost: np.ndarray, limit: float) -> Lead:
        """Sparing the weakest edge, and as many more as it takes to keep within the limit."""
        circuit = self.circuit
        edges = edges[np.lexsort((-circuit.conductance[edges], cost[edges] > limit))]
        going = min(len(edges) - 1, int(np.searchsorted(cost[edges].cumsum(), limit, side="right")))
        if going < max(1, len(edges) / 2):
            return Lead(0.0, edges)
        return Lead(circuit.injection[inside].sum() ** 2 / circuit.conductance[edges[going:]].sum(), edges)
