"""How annealing keeps to a limit: the energy is load + price · cost, and the price is steered.

`tally` is a record with the plan's `cost` and `load`, the `price`, and the count of `moves`.
"""

from typing import Any

import numpy as np

from weaklink.engines.jit import inner
from weaklink.problems.connectivity.search.goal import Goal


@inner
def merit(goal: Goal, tally: Any) -> float:
    """The objective, or infinity beyond the limit. Under a target, the load breaks ties."""
    if goal.has_budget:
        return tally.load if tally.cost <= goal.limit else np.inf
    return (
        tally.cost + 1e-3 * goal.unit * tally.load / (goal.limit + 1) if tally.load <= goal.limit else np.inf
    )


@inner
def steer(goal: Goal, tally: Any, share: float) -> None:
    """Count a move, and now and then correct the price, so that half of all plans are beyond the limit."""
    tally.moves += 1
    if tally.moves % 64:
        return
    too_many = tally.cost > goal.limit if goal.has_budget else tally.load <= goal.limit
    price = tally.price * (1 + share if too_many else 1 - share)
    tally.price = min(max(price, 0.01 / goal.unit), 1e15 / goal.unit)


@inner
def charge(goal: Goal, price: float, cost: float, load: float, change: float, stiffness: float) -> float:
    """The energy of a change in cost. Each removal beyond the limit is dearer, by the share `stiffness`."""
    beyond = cost - goal.limit if goal.has_budget else (goal.limit - load) / price
    factor = 1 + stiffness * (beyond + 0.5 * change) / goal.unit
    return price * change * min(max(factor, 0.25), 4.0)
