"""The demand that a system can serve, worked out plainly. No search uses this code."""

import math

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.engines.reachability import reached
from weaklink.problems.supply.system import System


def total_served(system: System, scale: float) -> float:
    """The most demand that can be served. `scale` is the whole demand of the intact system."""
    if system.is_unlimited:
        return float(served(system, scale).sum())
    total = served(system, scale).sum() if system.has_angles else _maximum_flow(system)
    # The last digits are rounding errors, which would pass for harm.
    return round(float(total), 10 - math.ceil(math.log10(scale)))


def served(system: System, scale: float) -> np.ndarray:
    """What each node gets, in one best dispatch."""
    return system.demand * supplied(system) if system.is_unlimited else _best_dispatch(system, scale / 1000)


def supplied(system: System) -> np.ndarray:
    """Marks the nodes that some supply reaches."""
    size, sources = len(system.supply), np.flatnonzero(system.supply)
    tail, head = system.arcs()
    return reached(size + 1, np.append(tail, np.full(len(sources), size)), np.append(head, sources), size)[
        :size
    ]


def _maximum_flow(system: System) -> float:
    from weaklink.engines.maxflow import FlowGraph  # Only this case needs to load Numba.

    size = len(system.supply)
    nodes, source, sink = np.arange(size), size, size + 1
    tail = np.concatenate([system.tail, system.head, np.full(size, source), nodes])
    head = np.concatenate([system.head, system.tail, nodes, np.full(size, sink)])
    capacity = np.concatenate([system.forward, system.backward, system.supply, system.demand])
    used = capacity > 0
    if not used.any():
        return 0.0
    return FlowGraph(size + 2, tail[used], head[used]).min_cut(capacity[used], source, sink).value


def _best_dispatch(system: System, unit: float) -> np.ndarray:
    size, edges = len(system.supply), np.arange(len(system.tail))
    ends = np.concatenate([system.tail, system.head]), np.tile(edges, 2)
    leaving = sparse.csr_array((np.repeat([1.0, -1.0], len(edges)), ends), shape=(size, len(edges)))
    model = Model(maximise=True)
    taken = model.add_columns(np.ones(size), upper=system.demand / unit)
    model.add_columns(np.zeros(size), upper=system.supply / unit)
    flow = model.add_columns(np.zeros(len(edges)), lower=-system.backward / unit, upper=system.forward / unit)
    model.add_rows(
        sparse.hstack([sparse.eye_array(size), -sparse.eye_array(size), leaving]), lower=0, upper=0
    )
    if system.has_angles:
        lines = ~np.isnan(system.reactance)
        reactance = system.reactance[lines]
        usual = np.median(np.abs(reactance[reactance != 0])) if reactance.any() else 1.0
        angle = model.add_columns(np.zeros(size), lower=-math.inf)
        drop = (angle[system.tail[lines]], -1), (angle[system.head[lines]], 1)
        model.add_sums((flow[lines], reactance / usual), *drop, lower=0, upper=0)
    solution = model.solve(Clock())
    if solution.status != "optimal" or solution.values is None:
        raise ArithmeticError(f"the program for the best dispatch ended as {solution.status}")
    return np.clip(solution.values[taken] * unit, 0, system.demand)
