"""The errors that bad input and a bad measure raise, and the checks on options that many share."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """A file, network or option that can't be used. The message names the place and the cure."""


class MeasureError(RuntimeError):
    """The measure of a `Custom` question raised an error, or gave no number.

    `failed` is what it was given. From a solve, `result` holds the best that was found until then.
    """

    def __init__(self, message: str, failed: Any = None) -> None:
        super().__init__(message)
        self.failed = failed
        self.result: Any = None


def require_choice(option: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that isn't among the choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{value!r} is not a choice for {option}; use one of: {', '.join(choices)}.")


def require_amount(option: str, value: object, *, finite: bool = False, positive: bool = False) -> None:
    """Refuse all but a number of 0 or more. A `positive` one must be finite too."""
    number = float(value) if isinstance(value, Real) else math.nan
    if not (number > 0 if positive else number >= 0) or (number == math.inf and (finite or positive)):
        kind = "finite number above 0" if positive else f"{'finite ' * finite}number of 0 or more"
        raise InputError(f"{option} is {value!r}; it must be a {kind}.")


def require_whole(option: str, value: object, least: int) -> None:
    """Refuse all but a whole number of `least` or more."""
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{option} is {value!r}; it must be a whole number of {least} or more.")
