"""What the brute-force tests of the flow and separation questions share."""

import math
from typing import NamedTuple

import numpy as np
import pytest

import weaklink as wl


class Case(NamedTuple):
    problem: wl.Problem
    optimum: float
    """Infinite where the target is out of reach."""


def figures(rng, size, seed):
    """Whole, real or widely spread numbers, by the seed, with some at 0 and some infinite."""
    values = rng.integers(1, 10, size).astype(float)
    if seed % 3 == 1:
        values *= rng.uniform(0.5, 2, size)
    if seed % 3 == 2:
        values *= 10 ** rng.uniform(-6, 6, size)
    return values * rng.choice([1, 0, math.inf], size, p=[0.88, 0.05, 0.07])


def random_goal(rng, goal, cost, after):
    """A "budget", a "target" or a target of "zero" as options, and its optimum over these plans."""
    limited, minimised = (cost, after) if goal == "budget" else (after, cost)
    low = np.unique(limited[limited < math.inf])
    limit = 0.0 if goal == "zero" or not len(low) else float(rng.choice(low[: 1 + len(low) // 2]))
    limit *= rng.choice([1, 1, 0.9, 1.3])
    optimum = minimised[limited <= limit * (1 + 1e-9)].min(initial=math.inf)
    return {"budget" if goal == "budget" else "target": limit}, optimum


def solved(case, method):
    """The result, once it has passed the checks that hold for every method."""
    result = wl.solve(case.problem, method=method)
    assert wl.verify(result, case.problem.network) == []
    assert result.bound is None or result.bound <= case.optimum * (1 + 1e-9)
    if result.status == "optimal":
        assert result.objective == pytest.approx(case.optimum, rel=1e-8, abs=0)
    return result


def proven_status(case):
    return "infeasible" if case.problem.budget is None and case.optimum == math.inf else "optimal"


def ratios(case, result):
    """How many times the optimum, and how many times the limit, the result comes to."""
    problem = case.problem
    spend, limit = (result.cost, problem.budget) if problem.target is None else (result.after, problem.target)
    pairs = (result.objective, case.optimum), (spend, limit)
    return [1 if got <= due * (1 + 1e-6) else got / due if due else math.inf for got, due in pairs]
