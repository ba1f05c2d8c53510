"""How kernels count what a plan must part, with a pair as the product of its nodes' weights."""

import numpy as np

from weaklink.engines.jit import inner

PAIRS = -1.0
"""In place of a cap on the weight of a piece: every connected pair counts."""


@inner
def excess(weight: float, cap: float) -> float:
    """The least that must be parted in a component to leave no piece above `cap`.

    Here weight is a fluid, so a node also pairs with itself, for half of its weight squared.
    """
    if weight <= cap:
        return 0.0
    if cap <= 0:
        return weight * weight / 2
    full = np.floor(weight / cap) * cap
    return full * ((full - cap) / 2 + (weight - full))


@inner
def joining(one: float, other: float, cap: float) -> float:
    """What is added to the pairs, or to the `excess`, by joining two pieces of these weights."""
    if cap == PAIRS:
        return one * other
    return excess(one + other, cap) - excess(one, cap) - excess(other, cap)
