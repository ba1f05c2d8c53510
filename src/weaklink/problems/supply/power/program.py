"""The linear program of a dispatch, kept warm from one failure to the next."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.problems.supply.system import System

_BANDS = (0.4, 0.0), (0.25, 1.0), (0.2, 4.0), (0.15, 16.0)
"""The shares of a line's capacity, in the order that they fill, and the penalty for filling each."""


class Dispatch(NamedTuple):
    given: np.ndarray
    taken: np.ndarray
    flow: np.ndarray


def scaled(system: System) -> tuple[System, float]:
    """The system with a whole demand of 1,000 and a usual reactance of 1, and the size of its unit."""
    unit = float(system.demand.sum()) / 1000
    sizes = np.abs(system.reactance[np.abs(system.reactance) > 0])
    return system._replace(
        supply=np.minimum(system.supply / unit, 1000),
        demand=system.demand / unit,
        forward=system.forward / unit,
        backward=system.backward / unit,
        reactance=system.reactance / (np.median(sizes) if len(sizes) else 1.0),
    ), unit


class Program:
    """A lost edge carries nothing, and no longer ties the angles at its ends."""

    def __init__(self, system: System) -> None:
        self._system = system
        size, edges = len(system.supply), np.arange(len(system.tail))
        self._givers, self._takers = np.flatnonzero(system.supply), np.flatnonzero(system.demand)
        self._model = model = Model()
        model.add_rows(sparse.csr_array((size, 0)), lower=0, upper=0)
        nodes = sparse.eye_array(size, format="csc")
        self._given, self._taken = (
            model.add_columns(np.full(len(some), cost), upper=most[some], entries=sign * nodes[:, some])
            for some, most, sign, cost in (
                (self._givers, system.supply, 1, 0),
                (self._takers, system.demand, -1, -1),
            )
        )
        arriving = nodes[:, system.head] - nodes[:, system.tail]
        self._flow = model.add_columns(
            np.zeros(len(edges)), lower=-system.backward, upper=system.forward, entries=arriving
        )
        angle, lines = model.add_columns(np.zeros(size), lower=-math.inf), ~np.isnan(system.reactance)
        self._law = np.full(len(edges), -1)
        drop = (angle[system.tail[lines]], -1), (angle[system.head[lines]], 1)
        self._law[lines] = model.add_sums(
            (self._flow[lines], system.reactance[lines]), *drop, lower=0, upper=0
        )
        self._is_lost = np.zeros(size + len(edges), dtype=bool)

    def best(self, elements: np.ndarray, clock: Clock) -> Dispatch | None:
        """A dispatch that serves the most without these elements. None if HiGHS gives none."""
        self._lose(elements)
        return self._solve(clock)

    def lightest(self, served: float, clock: Clock) -> Dispatch | None:
        """A dispatch that serves so much and leaves the lines much room. The program is spoilt after it."""
        system, model = self._system, self._model
        model.set_costs(self._taken, 0)
        model.add_row(self._taken, 1, lower=served)
        limit = np.maximum(system.forward, system.backward)
        lines = np.flatnonzero((limit > 0) & (limit < 2000))
        terms = [(self._flow[lines], -1)]
        for share, penalty in _BANDS:
            for sign in 1, -1:
                terms.append((model.add_columns(penalty / limit[lines], upper=share * limit[lines]), sign))
        model.add_sums(*terms, lower=0, upper=0)
        return self._solve(clock)

    def _lose(self, elements: np.ndarray) -> None:
        system, model, size = self._system, self._model, len(self._system.supply)
        is_lost = np.zeros_like(self._is_lost)
        is_lost[elements] = True
        is_lost[size:] |= is_lost[system.tail] | is_lost[system.head]
        changed, self._is_lost = is_lost != self._is_lost, is_lost
        # A lost node has no edges, so it is enough that it takes nothing.
        some = np.flatnonzero(changed[self._takers])
        nodes = self._takers[some]
        model.set_bounds(self._taken[some], 0, np.where(is_lost[nodes], 0, system.demand[nodes]))
        edges = np.flatnonzero(changed[size:])
        gone = is_lost[size + edges]
        limits = np.where(gone, 0, [-system.backward[edges], system.forward[edges]])
        model.set_bounds(self._flow[edges], *limits)
        slack = np.where(gone, math.inf, 0)[self._law[edges] >= 0]
        model.set_row_bounds(self._law[edges][self._law[edges] >= 0], -slack, slack)

    def _solve(self, clock: Clock) -> Dispatch | None:
        solution, system = self._model.solve(clock), self._system
        if solution.status != "optimal" or solution.values is None:
            return None
        given, taken = np.zeros((2, len(system.supply)))
        given[self._givers], taken[self._takers] = solution.values[self._given], solution.values[self._taken]
        return Dispatch(
            given.clip(0, system.supply), taken.clip(0, system.demand), solution.values[self._flow]
        )
