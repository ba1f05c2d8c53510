"""The curves as kernels see them: what an amount gains, and what a gain takes.

The methods work in gains, the length added to each element. Amounts are worked out from those.
"""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.delay.curves import BLOCK, EXP, LINEAR, LOG, MOST_EFFORT, QUADRATIC, SQRT, STEP
from weaklink.problems.delay.problem import Delay


class Responses(NamedTuple):
    """Each element's curve, on the way to one goal."""

    kind: np.ndarray
    rate: np.ndarray
    """0 where the element can't be lengthened."""
    price: np.ndarray
    """What blocks an element whose curve is `block`."""
    first: np.ndarray
    last: np.ndarray
    """The first and the last corner of an element's table, in the next two arrays."""
    amounts: np.ndarray
    gains: np.ndarray
    goal: float
    """The distance to reach. No gain is counted beyond it, so even a blocked element's is finite."""
    near: float
    """A path counts as long enough within this of the goal, so that rounding never buys a whole step."""


def responses_of(problem: Delay) -> Responses:
    """The problem's curves, with no limit on gains."""
    curves, numbers = problem.curves, problem.curve_numbers
    sizes = np.array([len(curve.amounts) for curve in curves])
    ends = np.cumsum(sizes)
    return Responses(
        kind=np.array([curve.kind for curve in curves], dtype=np.int8)[numbers],
        rate=np.where(problem.block_costs < math.inf, problem.rates, 0.0),
        price=problem.block_costs,
        first=(ends - sizes)[numbers],
        last=(ends - 1)[numbers],
        amounts=np.concatenate([curve.amounts for curve in curves]),
        gains=np.concatenate([curve.gains for curve in curves]),
        goal=math.inf,
        near=0.0,
    )


@inner
def shortfall(responses: Responses, length: float) -> float:
    """How much a path of this length lacks; 0 if that is within rounding."""
    lack = responses.goal - length
    return lack if lack > responses.near else 0.0


@inner
def first_at_least(values: np.ndarray, low: int, high: int, wanted: float) -> int:
    """The first place from `low` to `high` where the sorted values reach `wanted`; `high` if none does."""
    while low < high:
        middle = (low + high) // 2
        if values[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def gain_of(responses: Responses, element: int, amount: float) -> float:
    """The length that an amount adds."""
    kind = responses.kind[element]
    if kind == LINEAR:
        gain = amount
    elif kind == SQRT:
        gain = math.sqrt(amount)
    elif kind == LOG:
        gain = math.log1p(amount)
    elif kind == QUADRATIC:
        gain = amount * amount
    elif kind == EXP:
        gain = math.expm1(amount)
    elif kind == STEP:
        gain = np.floor(amount)
    elif kind == BLOCK:
        gain = math.inf if amount >= responses.price[element] else 0.0
    else:
        corner = first_at_least(responses.amounts, responses.first[element], responses.last[element], amount)
        gain = _interpolate(responses.amounts, responses.gains, corner, amount)
    return min(responses.rate[element] * gain, responses.goal) if responses.rate[element] else 0.0


@kernel
def effort_for(responses: Responses, element: int, gain: float) -> float:
    """The least amount that adds this length or, if none does, that adds all that the element can."""
    if gain <= 0:
        return 0.0
    kind, wanted = responses.kind[element], gain / responses.rate[element]
    rounding = min(responses.near / 2 / responses.rate[element], wanted / 2)
    if kind == LINEAR:
        amount = wanted
    elif kind == SQRT:
        amount = wanted * wanted
    elif kind == LOG:
        amount = math.expm1(wanted)
    elif kind == QUADRATIC:
        amount = math.sqrt(wanted)
    elif kind == EXP:
        amount = math.log1p(wanted) * (1 + 4e-16)  # Rounded up, since the curve magnifies a shortfall.
    elif kind == STEP:
        amount = np.ceil(wanted - rounding)
    elif kind == BLOCK:
        amount = responses.price[element]
    else:
        first, last = responses.first[element], responses.last[element]
        corner = first_at_least(responses.gains, first, last, min(wanted - rounding, responses.gains[last]))
        amount = 0.0 if corner == first else _interpolate(responses.gains, responses.amounts, corner, wanted)
    return min(amount, MOST_EFFORT)


@inner
def _interpolate(inputs: np.ndarray, outputs: np.ndarray, corner: int, value: float) -> float:
    """The output on the piece that ends at `corner`, and the corner's own from there on."""
    if value >= inputs[corner]:
        return outputs[corner]
    share = (value - inputs[corner - 1]) / (inputs[corner] - inputs[corner - 1])
    return outputs[corner - 1] + share * (outputs[corner] - outputs[corner - 1])


@inner
def delivered(responses: Responses, element: int, gain: float) -> float:
    """What asking for a gain brings: more where effort comes in lumps, and less where it levels off."""
    return gain_of(responses, element, effort_for(responses, element, gain)) if gain > 0 else 0.0


@kernel
def efforts_for(responses: Responses, elements: np.ndarray, gains: np.ndarray) -> np.ndarray:
    """`effort_for`, for many."""
    amounts = np.empty(len(elements))
    for index in range(len(elements)):
        amounts[index] = effort_for(responses, elements[index], gains[index])
    return amounts


@kernel
def gains_of(responses: Responses, elements: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """`gain_of`, for many."""
    gains = np.empty(len(elements))
    for index in range(len(elements)):
        gains[index] = gain_of(responses, elements[index], amounts[index])
    return gains
