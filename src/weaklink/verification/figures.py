"""Comparing a saved figure with the true one."""

import math
from collections.abc import Mapping

from weaklink.posing.problem import Problem

TOLERANCE = 1e-6
"""Values that come from an LP or an iterative solve may differ by this share between machines."""
_NOISE = 1e-12
"""Such a solve may give this share of the intact value in place of 0."""


def same(given: float | None, true: float | None, problem: Problem, scale: float = 0.0) -> bool:
    """Whether two figures agree, however small they are."""
    if given is None or true is None:
        return False
    if problem.precision < 1e-9:
        return math.isclose(given, true, rel_tol=problem.precision)
    noise = _NOISE * abs(scale) if 0 in (given, true) and math.isfinite(scale) else 0.0
    return math.isclose(given, true, rel_tol=max(TOLERANCE, problem.precision), abs_tol=noise)


def is_worse(after: float, other: float, problem: Problem) -> bool:
    """Whether one value of the measure is clearly more harmful than another."""
    return problem.harm(after) > problem.harm(other) and not same(after, other, problem)


def mismatches(saved: object, found: Mapping[str, float], problem: Problem, scale: float = 0.0) -> list[str]:
    """A sentence for each field of `saved` that isn't what was found."""
    return [
        f"The value of {name} is {exact(getattr(saved, name))}, but the plan gives {exact(value)}."
        for name, value in found.items()
        if not same(getattr(saved, name), value, problem, 0.0 if name == "cost" else scale)
    ]


def exact(value: float | None) -> str:
    return "null" if value is None else f"{value:.15g}"
