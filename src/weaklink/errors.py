"""The error that every kind of bad input raises, and the checks on options that many share."""

import math
from collections.abc import Collection
from numbers import Integral, Real


class InputError(ValueError):
    """A file, network or option that can't be used. The message names the place and the cure."""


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
