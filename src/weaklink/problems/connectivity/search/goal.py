"""What the search minimises, in a form that kernels can use."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner
from weaklink.posing.costs import spendable
from weaklink.posing.problem import Problem


class Goal(NamedTuple):
    """Keep the cost within `limit` at the least load, or the load within it at the least cost.

    The load of a plan is the sum of `load` over the components that it leaves.
    """

    has_budget: bool
    limit: float
    free_size: int
    """A component up to this size has no load. With 1, the load is the number of connected pairs."""
    unit: float
    """The cost of a typical removal."""


@inner
def load(size: int, free_size: int) -> float:
    excess = max(size - free_size, 0)
    return 0.5 * excess * (excess + 1)


def loads(sizes: np.ndarray, free_size: int) -> np.ndarray:
    """`load` for an array of sizes."""
    excess = np.maximum(sizes - free_size, 0)
    return 0.5 * excess * (excess + 1)


def typical_cost(costs: np.ndarray) -> float:
    """The cost of a likely removal: on the cheap side, since plans favour cheap elements."""
    payable = costs[(costs > 0) & np.isfinite(costs)]
    return float(np.quantile(payable, 0.35)) if len(payable) else 1.0


def costs_within_budget(problem: Problem) -> np.ndarray:
    """The cost of each node and then each edge, with infinity for those beyond the budget."""
    costs = problem.element_costs
    return np.where(costs <= spendable(problem.budget), costs, np.inf)


def with_unit_of(goal: Goal, costs: np.ndarray, removed: np.ndarray, random: np.random.Generator) -> Goal:
    """The goal with a plan's mean cost as its unit or, at times, any one cost: they may differ widely."""
    unit = costs[removed].mean() if removed.any() and random.random() < 0.8 else random.choice(costs)
    return goal._replace(unit=float(unit)) if 0 < unit < np.inf else goal
