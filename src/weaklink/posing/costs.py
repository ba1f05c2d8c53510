"""Comparing sums of costs, which rounding blurs."""

import math

import numpy as np

SLACK = 1e-9
"""The most, as a share, by which a figure may pass its limit, since 0.1 + 0.2 is more than 0.3."""
_LEAST_SLACK = 1e-13
_TRIFLE = 1e-3
_MOST_DECIMALS = 6


def slack(limit: float, *, is_sum: bool = True) -> float:
    """By how much a figure may pass this limit. A bound must cover it.

    It is a tenth of a cent at most, unless rounding errors are larger than that. A sum of whole numbers
    has none, so it never gets a whole unit.

    >>> slack(1), slack(2e9), slack(2e15), slack(2e15, is_sum=False)
    (1e-09, 0.001, 0.25, 200.0)
    """
    size = abs(limit)
    amount = min(SLACK * size, max(_TRIFLE, _LEAST_SLACK * size))
    return min(amount, 0.25) if is_sum and size < 2**53 else amount


def fits(cost: float, limit: float) -> bool:
    """Whether a cost keeps to a limit. An infinite one never does."""
    return cost < math.inf and cost <= limit + slack(limit)


def reaches(harm: float, wanted: float, precision: float) -> bool:
    """Whether a harm is as great as the one that is wanted. A measure with a coarse precision is no sum."""
    allowed = min(precision * abs(wanted), slack(wanted, is_sum=precision <= SLACK))
    return harm >= wanted or wanted - harm <= allowed < math.inf


def spendable(budget: float | None) -> float:
    """The limit for a search's own sums: just inside what `fits`, and infinite where there is no budget."""
    return math.inf if budget is None else budget + 0.999 * slack(budget)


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
