"""The form that every LP and MILP of the flow and separation questions has."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.methods.cuts.goal import Goal


class Relaxed(NamedTuple):
    values: np.ndarray | None
    """None if the clock stopped first, or if no point is feasible."""
    bound: float


class Program:
    """Minimise the objective over columns in [0, 1], within the limit on spend and under rows `≥`.

    HiGHS's tolerances are absolute, so the objective is scaled by `ceiling`, the value of a known plan.
    Columns that cost more than that, or that break the limit alone, stay at 0.
    """

    def __init__(self, goal: Goal, capacity: np.ndarray, price: np.ndarray, ceiling: float) -> None:
        objective, spend = goal.accounts(capacity, price)
        self.usable = (objective <= ceiling * (1 + 1e-12)) & (objective < math.inf) & (spend <= goal.limit)
        objective, spend = np.where(self.usable, objective, 0), np.where(self.usable, spend, 0)
        self._ceiling = ceiling
        self._unit = _unit(ceiling if ceiling < math.inf else objective.max(initial=0))
        spend_unit = _unit(goal.limit)
        self._cost = objective / self._unit
        self._model = Model()
        self._model.add_columns(self._cost, upper=self.usable)
        self._rows: list[sparse.csr_array] = []
        self._lower: list[np.ndarray] = []
        self.require(-spend[np.newaxis] / spend_unit, -goal.limit / spend_unit)

    def require(self, matrix: Any, lower: ArrayLike) -> None:
        """Add the rows `matrix @ x ≥ lower`."""
        rows = sparse.csr_array(matrix)
        self._model.add_rows(rows, lower=lower)
        self._rows.append(rows)
        self._lower.append(np.broadcast_to(lower, rows.shape[0]))

    def require_sums(self, size: int, *terms: tuple[ArrayLike, ArrayLike, float], lower: float = 0.0) -> None:
        """Add `size` rows. A term (rows, columns, coefficient) puts one column in each of its rows."""
        places = [np.broadcast_arrays(*term) for term in terms]
        row, column, value = (
            np.concatenate([part.ravel() for part in parts]) for parts in zip(*places, strict=True)
        )
        self.require(sparse.coo_array((value, (row, column)), shape=(size, len(self._cost))), lower)

    def relax(self, clock: Clock) -> Relaxed:
        """Solve the LP."""
        relaxed = self._relax_once(clock)
        value = 0.0 if relaxed.values is None else self._cost @ relaxed.values
        if value == 0 or relaxed.bound >= min(value * self._unit * (1 - 1e-6), self._ceiling):
            return relaxed
        # The optimum is so far below the scale that the tolerances hide it. Lowering a cost keeps bounds.
        self._cost, self._unit = np.minimum(self._cost / _unit(value), 1e12), self._unit * _unit(value)
        self._model.set_costs(np.arange(len(self._cost)), self._cost)
        return self._relax_once(clock)

    def _relax_once(self, clock: Clock) -> Relaxed:
        """The bound is worked out here from the duals, so no tolerance can spoil it."""
        solution = self._model.solve(clock)
        if solution.status == "infeasible":
            return Relaxed(None, self._ceiling)
        if solution.status != "optimal":
            return Relaxed(None, 0.0)
        assert solution.values is not None
        self._rows, self._lower = [sparse.vstack(self._rows, format="csr")], [np.concatenate(self._lower)]
        duals = np.maximum(solution.row_duals, 0)
        reduced = np.where(self.usable, self._cost - duals @ self._rows[0], math.inf)
        terms = np.concatenate([duals * self._lower[0], np.minimum(reduced, 0)])
        bound = (terms.sum() - 1e-14 * np.abs(terms).sum()) * self._unit
        return Relaxed(
            np.where(solution.values > 1e-9, solution.values, 0.0), min(float(bound), self._ceiling)
        )

    def solve(
        self,
        clock: Clock,
        whole: np.ndarray,
        *,
        on_solution: Callable[[np.ndarray, float], Any],
        on_bound: Callable[[float], Any],
        start: np.ndarray | None = None,
        most_nodes: int | None = None,
    ) -> bool:
        """Solve with the columns `whole` at 0 or 1, and say whether the search came to its end.

        `on_solution` hears of each better point and its objective.
        """

        def report(bound: float) -> None:
            on_bound(min((bound - _TOLERANCE) * self._unit, self._ceiling))

        def found(values: np.ndarray) -> None:
            on_solution(values, self._cost @ values * self._unit)

        self._model.set_integer(whole)
        self._model.configure(mip_max_nodes=most_nodes or 2**31 - 1, mip_feasibility_tolerance=_TOLERANCE)
        solution = self._model.solve(clock, start=start, on_solution=found, on_bound=report)
        self._model.set_integer(whole, False)
        if solution.values is not None:
            found(solution.values)
        report(solution.bound)
        return solution.status in ("optimal", "infeasible")


_TOLERANCE = 1e-7


def _unit(value: float) -> float:
    """The power of two that brings a value to between 1,024 and 2,048."""
    return math.ldexp(1, math.frexp(value)[1] - 11)
