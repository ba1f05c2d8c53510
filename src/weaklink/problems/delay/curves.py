"""The curves that turn effort into length, as the caller gives them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from weaklink.errors import InputError, require_choice

LINEAR, SQRT, LOG, QUADRATIC, EXP, STEP, BLOCK, TABLE = range(8)
KINDS = {
    "linear": LINEAR,
    "sqrt": SQRT,
    "log": LOG,
    "quadratic": QUADRATIC,
    "exp": EXP,
    "step": STEP,
    "block": BLOCK,
}
CONCAVE = frozenset({LINEAR, SQRT, LOG})
"""With these alone, the problem is convex."""
MOST_EFFORT = 1e150
"""No more than this is spent on one element, so that sums and squares of amounts stay finite."""

_FORMULAS: dict[int, Callable[[np.ndarray], np.ndarray]] = {
    LINEAR: np.positive,
    SQRT: np.sqrt,
    LOG: np.log1p,
    QUADRATIC: np.square,
    EXP: np.expm1,
    STEP: np.floor,
}
_FIRST_SAMPLED_SHARE = 1e-12
"""A callable is sampled from where it gives this share of what is needed. Less is lost in rounding."""


@dataclass(eq=False)
class Curve:
    """A rising function g with g(0) = 0. `block` has no formula, since it depends on an element's cost."""

    kind: int
    amounts: np.ndarray = field(default_factory=lambda: np.zeros(0))
    gains: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The corners of a table, which is level after the last one. A callable's table lies above it."""
    function: Callable[[float], float] | None = None
    offset: float = 0.0
    """What the caller's curve gives at 0, which counts as part of the length."""

    def __call__(self, amounts: np.ndarray) -> np.ndarray:
        if self.function is not None:
            return np.array([_call(self.function, amount) for amount in amounts.tolist()]) - self.offset
        if self.kind == TABLE:
            return np.interp(amounts, self.amounts, self.gains)
        with np.errstate(over="ignore"):
            return _FORMULAS[self.kind](amounts)

    def sample(self, *, gain: float, least_gain: float, amount: float, size: int) -> None:
        """Tabulate a callable until it gives `gain` or takes `amount`, in detail enough for `least_gain`.

        Each sample's gain is moved back to the amount of the sample before. The table then lies above
        any rising curve through the samples, so that bounds that are proven on it hold for the curve.
        """
        high = min(1.0, amount)
        while high < amount and self._at(high) < gain:
            high = min(2 * high, amount)
        top = min(self._at(high), gain)
        while high > 1 / MOST_EFFORT and self._at(high / 2) >= top:
            high /= 2
        low, negligible = high / 2, _FIRST_SAMPLED_SHARE * min(top, least_gain)
        while low > high * 1e-30 and self._at(low) > negligible:
            low /= 2
        grid = np.concatenate([[0.0], np.geomspace(low, high, size)])
        gains = np.minimum(self(grid), MOST_EFFORT)
        _refuse_falling(grid, gains + self.offset, rounding=1e-12)
        self.amounts, self.gains = grid, np.maximum.accumulate(np.append(gains[1:], gains[-1]))
        if self.gains[0] <= negligible:
            self.gains[0] = 0

    def least_amount(self, gain: float) -> float:
        """The least amount at which a sampled callable gives this gain, or else gives all that it can."""
        gain = min(gain, self.gains[-1])
        sample = np.searchsorted(self.gains, gain)
        low, high = self.amounts[max(sample - 1, 0)], self.amounts[sample + 1]
        while low < (middle := (low + high) / 2) < high:
            low, high = (low, middle) if self._at(middle) >= gain else (middle, high)
        return float(high)

    def _at(self, amount: float) -> float:
        return float(self(np.array([amount]))[0])


def as_curve(given: Any) -> Curve:
    """A curve from its name, its corners as (amount, gain) points, or a callable.

    >>> as_curve([(1, 5), (3, 6)])(np.array([0.5, 2, 9])).tolist()
    [2.5, 5.5, 6.0]
    """
    if isinstance(given, str):
        require_choice("function", given, KINDS)
        return Curve(KINDS[given])
    if callable(given):
        offset = _call(given, 0.0)
        if not 0 <= offset < math.inf:
            raise InputError(f"The curve gives {offset:g} at 0; it must start at a finite gain of 0 or more.")
        return Curve(TABLE, function=given, offset=offset)
    amounts, gains = _corners(given)
    _refuse_falling(amounts, gains)
    return Curve(TABLE, amounts, gains - gains[0], offset=gains[0])


def _corners(given: Any) -> tuple[np.ndarray, np.ndarray]:
    try:
        points = np.array(given, dtype=float)
    except (TypeError, ValueError):
        points = np.zeros(0)
    if points.ndim != 2 or points.shape[1] != 2 or not len(points):
        raise InputError(f"{given!r} is not a curve; give a name, (amount, gain) points or a callable.")
    if not (np.isfinite(points) & (points >= 0)).all():
        raise InputError("A curve's amounts and gains must be finite numbers of 0 or more.")
    if (np.diff(points[:, 0]) <= 0).any():
        raise InputError("List a curve's points by rising amount, with each amount once.")
    amounts, gains = (points if points[0, 0] == 0 else np.vstack([[0, 0], points])).T
    return amounts, gains


def _refuse_falling(amounts: np.ndarray, gains: np.ndarray, rounding: float = 0.0) -> None:
    falls = np.flatnonzero(gains[1:] < gains[:-1] * (1 - rounding))
    if len(falls):
        at = falls[0]
        raise InputError(
            f"The curve falls from {gains[at]:g} at {amounts[at]:g} to {gains[at + 1]:g} at "
            f"{amounts[at + 1]:g}; more effort must never make an element shorter."
        )


def _call(function: Callable[[float], float], amount: float) -> float:
    try:
        gain = float(function(amount))
    except OverflowError:
        return math.inf
    except (ArithmeticError, TypeError, ValueError) as error:
        raise InputError(
            f"The curve fails at {amount:g} ({error}); it must give a number from 0 on."
        ) from error
    if math.isnan(gain):
        raise InputError(f"The curve gives NaN at {amount:g}; it must give a number from 0 on.")
    return gain
