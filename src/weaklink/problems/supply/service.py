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
    # The last digits are rounding errors, which would pass for harm.
    if system.has_angles:
        return round(float(served(system, scale).sum()), 10 - math.ceil(math.log10(scale)))
    return float(f"{_maximum_flow(system, scale)[0]:.13g}")


def served(system: System, scale: float) -> np.ndarray:
    """What each node gets, in one best dispatch."""
    if system.is_unlimited:
        return system.demand * supplied(system)
    if system.has_angles:
        return _best_dispatch(system, scale / 1000)
    # With no capacity far above the flow, one pass finds it, and all that reaches the sink is real.
    return _maximum_flow(system, _maximum_flow(system, scale)[0])[1]


def supplied(system: System) -> np.ndarray:
    """Marks the nodes that some supply reaches."""
    size, sources = len(system.supply), np.flatnonzero(system.supply)
    tail, head = system.arcs()
    return reached(size + 1, np.append(tail, np.full(len(sources), size)), np.append(head, sources), size)[
        :size
    ]


def _maximum_flow(system: System, at_most: float) -> tuple[float, np.ndarray]:
    """Its value, and what it brings to each node."""
    from weaklink.engines.maxflow import FlowGraph  # Only this case needs to load Numba.

    size = len(system.supply)
    nodes, source, sink = np.arange(size), size, size + 1
    tail = np.concatenate([nodes, system.tail, system.head, np.full(size, source)])
    head = np.concatenate([np.full(size, sink), system.head, system.tail, nodes])
    capacity = np.concatenate([system.demand, system.forward, system.backward, system.supply])
    cut = FlowGraph(size + 2, tail, head).min_cut(np.minimum(capacity, 2 * at_most), source, sink)
    # The searches use the same engine, so its word is not taken: a flow as large proves the cut.
    if not math.isclose(cut.bound, cut.value, rel_tol=1e-6):
        raise ArithmeticError(f"a cut of {cut.value} came with a flow of only {cut.bound}")
    return cut.value, cut.flow[:size]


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
