"""Comparing sums of costs, which rounding blurs."""

import math

import numpy as np

SLACK = 1e-9
"""The share by which a cost may pass its limit, since 0.1 + 0.2 is more than 0.3. A bound must cover it."""
_MOST_DECIMALS = 6


def fits(cost: float, limit: float) -> bool:
    """Whether a cost keeps to a limit. An infinite one never does."""
    return cost < math.inf and cost <= limit * (1 + SLACK)


def reaches(harm: float, wanted: float, precision: float) -> bool:
    """Whether a harm is as great as the one that is wanted."""
    return harm >= wanted or math.isclose(harm, wanted, rel_tol=min(precision, SLACK))


def spendable(budget: float | None) -> float:
    """The limit for a search's own sums: just inside what `fits`, and infinite where there is no budget."""
    return math.inf if budget is None else budget * (1 + 0.999 * SLACK)


def common_step(values: np.ndarray) -> float:
    """The greatest number that divides all the finite values, if a short decimal or the least one does; or 0.

    >>> [common_step(np.array(each)) for each in ([1.5, 0, 2.25, np.inf], [np.pi, 2 * np.pi], [1, np.pi])]
    [0.75, 3.141592653589793, 0.0]
    """
    values = np.unique(values[(values > 0) & (values < math.inf)])
    if not len(values):
        return 0.0
    for decimals in range(_MOST_DECIMALS + 1):
        if _are_whole(scaled := values * 10**decimals):
            return int(np.gcd.reduce(scaled.round().astype(np.int64))) / 10**decimals
    return float(values[0]) if values[-1] < 1e9 * values[0] and _are_whole(values / values[0]) else 0.0


def _are_whole(values: np.ndarray) -> bool:
    return values.max() < 2**53 and np.allclose(values, values.round(), rtol=1e-14, atol=0)
