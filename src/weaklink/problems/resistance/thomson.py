"""Ceilings on the resistance, from flows of which some part survives any plan."""

import math
from collections.abc import Iterator

import numpy as np

from weaklink.engines.laplacian import Laplacian, incidence
from weaklink.methods.electrical.bounds import Ceiling, most_within
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.goal import spending_limit
from weaklink.posing.run import Run


def flow_ceilings(circuit: Circuit, run: Run) -> Iterator[Ceiling]:
    """The electrical flow first, and then flows that are spread ever more evenly over the costs."""
    across = incidence(circuit.size, circuit.tail, circuit.head)
    conductance, limit = circuit.conductance.copy(), spending_limit(run)
    for _ in range(20 if len(conductance) < 20_000 else 4):
        if run.stopped():
            return
        potential = Laplacian(circuit.size, circuit.tail, circuit.head, conductance).solve(circuit.injection)
        flow = conductance * (across @ potential)
        leak = float(np.abs(across.T @ flow - circuit.injection).sum())
        yield _ceiling(circuit, np.abs(flow), 1 - leak)
        exposure = np.abs(flow) / np.maximum(circuit.cost, limit / 1000 or 1)
        if not exposure.any():
            return
        conductance /= 1 + 0.5 * (exposure / exposure.max()) ** 3


def _ceiling(circuit: Circuit, flow: np.ndarray, strength: float) -> Ceiling:
    """The flow has no cycle, so it is a sum of paths, and a plan breaks no more than its edges carry.

    By Thomson's principle, the energy of the other paths, scaled up to a unit, bounds the resistance.
    """
    energy, most_lost = float((flow**2 / circuit.conductance).sum()), most_within(circuit, flow)

    def ceiling(budget: float) -> float:
        left = strength - most_lost(budget)
        return energy / left**2 if left > 1e-6 else math.inf

    return ceiling
