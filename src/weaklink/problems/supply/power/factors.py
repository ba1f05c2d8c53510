"""How all flows respond to a change of dispatch and to the loss of a line, as dense tables."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.reachability import components
from weaklink.engines.union_find import spanning
from weaklink.problems.supply.power.equations import Equations
from weaklink.problems.supply.power.program import Dispatch
from weaklink.problems.supply.system import System

MOST_ENTRIES = 100_000_000
"""The tables take 8 bytes for each entry."""
_BLOCK = 32


class Factors(NamedTuple):
    """A dispatch sets each *lever*: a supply, a demand, or the flow on an edge with no reactance.

    It is allowed if each *gauge* is within its limits. The gauges are the edges' flows, what some nodes
    take, the imbalance of each part that lines connect, and last, all that is served.
    """

    lever_low: np.ndarray
    lever_high: np.ndarray
    gauge_low: np.ndarray
    gauge_high: np.ndarray
    by_lever: np.ndarray
    by_gauge: np.ndarray
    """What a unit of each lever adds to each gauge, and its transpose."""
    loop: np.ndarray
    """By line and gauge: the flows that a phase shift on the line drives. To lose a line is to shift it
    until it carries nothing. All 0 for any other gauge, which only levers can bring to nothing."""
    least_loop: float
    """A line that drives less through itself than this closes no loop."""


class Tables:
    """The `factors` of a system, and the way between its elements and theirs."""

    def __init__(self, system: System, fallible: np.ndarray) -> None:
        self._system, size = system, len(system.supply)
        self._givers, self._takers = np.flatnonzero(system.supply), np.flatnonzero(system.demand)
        is_line = ~np.isnan(system.reactance)
        # Lines of no reactance can share a flow round a loop at will. One of each loop is then a lever, and
        # none of them frees its angles when it is lost. That only rules out some dispatches.
        ties = np.flatnonzero(system.reactance == 0)
        closing = ties[~spanning(size, system.tail[ties], system.head[ties])] if len(ties) else ties
        tied = components(size, system.tail[ties], system.head[ties], directed=False)
        self._held = ties[np.isin(tied[system.tail[ties]], tied[system.tail[closing]])]
        is_line[closing] = False
        self._is_line, self._free = is_line, np.flatnonzero(~is_line)
        self._part = components(size, system.tail[is_line], system.head[is_line], directed=False)
        self._own = np.flatnonzero(fallible[:size] & (system.supply > 0) & (system.demand > 0))
        """The nodes that would still serve themselves if they lost only their edges."""
        self.gauges = len(system.tail) + len(self._own) + int(self._part.max()) + 2
        self.sheds = np.repeat([False, True, False], [len(self._givers), len(self._takers), len(self._free)])
        """Marks the levers that are demands."""
        self.entries = self.gauges * (self.gauges + 2 * len(self.sheds))

    def levers_of(self, dispatch: Dispatch) -> np.ndarray:
        system = self._system
        flow = dispatch.flow.clip(-system.backward, system.forward)
        return np.concatenate([dispatch.given[self._givers], dispatch.taken[self._takers], flow[self._free]])

    def gauges_by_element(self) -> sparse.csr_array:
        """The gauges that the loss of each element must bring to nothing."""
        system, size, edges = self._system, len(self._system.supply), np.arange(len(self._system.tail))
        element = np.concatenate([system.tail, system.head, size + edges, self._own])
        gauge = np.concatenate([edges, edges, edges, len(edges) + np.arange(len(self._own))])
        return sparse.csr_array((np.ones(len(gauge)), (element, gauge)), (size + len(edges), self.gauges))

    def factors(self, clock: Clock) -> Factors | None:
        """None if the clock stops, or if reactances cancel so that the flows are not determined."""
        system, lines, free = self._system, self._is_line, self._free
        nodes = sparse.eye_array(len(system.supply), format="csc")
        leaving = nodes[:, system.tail] - nodes[:, system.head]
        injected = sparse.hstack([nodes[:, self._givers], -nodes[:, self._takers], -leaving[:, free]]).tocsr()
        by_gauge, loop = np.zeros((self.gauges, len(self.sheds))), np.zeros((self.gauges, self.gauges))
        if not self._fill_lines(leaving, injected, by_gauge, loop, clock):
            return None
        loop[self._held] = 0
        first_free, edges = len(self.sheds) - len(free), len(system.tail)
        by_gauge[free, first_free + np.arange(len(free))] = 1
        own = len(self._givers) + np.searchsorted(self._takers, self._own)
        by_gauge[edges + np.arange(len(own)), own] = 1
        in_part = sparse.csr_array((np.ones(len(self._part)), (self._part, np.arange(len(self._part)))))
        by_gauge[edges + len(own) : -1], by_gauge[-1] = (in_part @ injected).toarray(), self.sheds
        open_ended, balanced = np.full(len(own), math.inf), np.zeros(in_part.shape[0])
        return Factors(
            np.concatenate([np.zeros(first_free), -system.backward[free]]),
            np.concatenate([system.supply[self._givers], system.demand[self._takers], system.forward[free]]),
            np.concatenate([-system.backward, -open_ended, balanced, [-math.inf]]),
            np.concatenate([system.forward, open_ended, balanced, [math.inf]]),
            np.ascontiguousarray(by_gauge.T),
            by_gauge,
            loop,
            # A line in a loop drives at least the reciprocal of that loop's reactance.
            max(
                0.01 / max(np.abs(system.reactance[lines]).sum(), 1.0), 1e-10 * np.abs(loop.diagonal()).max()
            ),
        )

    def _fill_lines(
        self,
        leaving: sparse.csc_array,
        injected: sparse.csr_array,
        by_gauge: np.ndarray,
        loop: np.ndarray,
        clock: Clock,
    ) -> bool:
        """Shift each line in turn. By reciprocity, the angles that result say how injections load it."""
        is_line, edges = self._is_line, len(self._is_line)
        floating = np.setdiff1d(np.arange(len(self._part)), np.unique(self._part, return_index=True)[1])
        leaving = (leaving @ sparse.diags_array(is_line.astype(float))).tocsr()[floating]
        reactance = sparse.diags_array(np.where(is_line, self._system.reactance, 1.0))
        try:
            laws = Equations(sparse.block_array([[reactance, leaving.T], [leaving, None]]))
        except RuntimeError:
            return False
        by_lever = injected[floating].T.tocsr()
        for first in range(0, edges, _BLOCK):
            some = slice(first, min(first + _BLOCK, edges))
            response = laws.solve(np.eye(edges + len(floating), some.stop - first, -first) * is_line[some])
            if clock.stopped() or not np.abs(response).max() < 1e7:
                return False
            loop[:edges, some], by_gauge[some] = response[:edges], (by_lever @ response[edges:]).T
        return True
