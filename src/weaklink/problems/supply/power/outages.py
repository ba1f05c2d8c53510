"""The gauges of a dispatch after some lines are lost."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner

TOLERANCE = 1e-8
"""How far a gauge may pass its limit, where the whole demand is 1,000."""


class Outages(NamedTuple):
    """A stack of lost gauges, and the limits that hold meanwhile."""

    gauge: np.ndarray
    spread: np.ndarray
    """For each, the share of its flow that leaves every other gauge."""
    stiffness: np.ndarray
    """For each, the flow that a unit shift drove through it; 0 if it was a bridge, and has no `spread`."""
    low: np.ndarray
    high: np.ndarray


@inner
def lose(outages: Outages, count: int, gauge: int, loop: np.ndarray, least_loop: float) -> None:
    """Put a gauge on the stack. A bridge stays in the network, but may carry nothing."""
    spread, stiffness = outages.spread, loop[gauge, gauge]
    outages.gauge[count], outages.stiffness[count] = gauge, 0.0
    outages.low[gauge] = outages.high[gauge] = 0.0
    if stiffness == 0:
        return
    for lost in range(count):
        if outages.stiffness[lost] != 0:
            stiffness -= outages.stiffness[lost] * spread[lost, gauge] ** 2
    if abs(stiffness) < least_loop:
        return
    outages.stiffness[count], scale = stiffness, 1 / stiffness
    own, intact = spread[count], loop[gauge]
    for other in range(len(own)):
        own[other] = scale * intact[other]
    for lost in range(count):
        if outages.stiffness[lost] != 0:
            add_multiple(own, -scale * outages.stiffness[lost] * spread[lost, gauge], spread[lost])


@inner
def reroute(reading: np.ndarray, outages: Outages, first: int, count: int) -> None:
    """Move the flow of these lost lines onto the others."""
    for lost in range(first, count):
        if outages.stiffness[lost] != 0:
            add_multiple(reading, -reading[outages.gauge[lost]], outages.spread[lost])


@inner
def count_faults(reading: np.ndarray, outages: Outages) -> int:
    """How many gauges are not within their limits. It has no branches, as it runs for every set."""
    faults, low, high = 0, outages.low, outages.high
    for gauge in range(len(reading)):
        faults += not (reading[gauge] >= low[gauge] - TOLERANCE) & (reading[gauge] <= high[gauge] + TOLERANCE)
    return faults


@inner
def add_multiple(total: np.ndarray, factor: float, term: np.ndarray) -> None:
    for place in range(len(total)):
        total[place] += factor * term[place]


@inner
def copy(target: np.ndarray, source: np.ndarray) -> None:
    for place in range(len(target)):
        target[place] = source[place]
