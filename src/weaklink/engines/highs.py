"""Linear and mixed-integer programs, through HiGHS."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from weaklink.engines.clock import Clock

_Status = highspy.HighsModelStatus


class Solution(NamedTuple):
    status: Literal["optimal", "infeasible", "unbounded", "stopped"]
    """"optimal" is within the gap that was asked for: take proofs from `bound`. "stopped" proves no more
    than its `bound`, and is also the status of a program that is beyond HiGHS's arithmetic."""
    values: np.ndarray | None
    """The best feasible point, if one was found."""
    objective: float
    bound: float
    """No feasible point beats this, up to HiGHS's tolerances. Infinite when nothing is known."""
    row_values: np.ndarray
    row_duals: np.ndarray
    """These two are filled for a linear program only."""


class Model:
    """A program that can grow between solves, each of which starts warm.

    Keyword arguments beyond `maximise` are HiGHS options.

    >>> model = Model(maximise=True)
    >>> x = model.add_columns([3, 2], upper=1, integer=True)
    >>> _ = model.add_row(x, [2, 1], upper=2)
    >>> model.solve(Clock()).objective
    3.0
    """

    def __init__(self, *, maximise: bool = False, **options: float | str) -> None:
        self._highs = highspy.Highs()
        self._worst = -math.inf if maximise else math.inf
        self._integer = np.zeros(0, dtype=bool)
        self._host: ThreadPoolExecutor | None = None
        self.configure(output_flag=False, threads=1, mip_abs_gap=0.0)
        self.configure(**options)
        if maximise:
            _checked(self._highs.changeObjectiveSense(highspy.ObjSense.kMaximize))

    @property
    def column_count(self) -> int:
        return self._highs.getNumCol()

    @property
    def row_count(self) -> int:
        return self._highs.getNumRow()

    def configure(self, **options: float | str) -> None:
        for name, value in options.items():
            _checked(self._highs.setOptionValue(name, value))

    def add_columns(
        self,
        cost: ArrayLike,
        *,
        lower: ArrayLike = 0.0,
        upper: ArrayLike = math.inf,
        integer: bool = False,
        entries: Any = None,
    ) -> np.ndarray:
        """Add variables and return their indices. `entries` is their block of the existing rows."""
        cost = np.asarray(cost, dtype=float)
        size, first = len(cost), self.column_count
        block = sparse.csc_array((self.row_count, size) if entries is None else entries)
        _checked(self._highs.addCols(size, cost, _spread(lower, size), _spread(upper, size), *_packed(block)))
        self._integer = np.concatenate([self._integer, np.zeros(size, dtype=bool)])
        columns = np.arange(first, first + size)
        if integer:
            self.set_integer(columns)
        return columns

    def add_rows(
        self, matrix: Any, *, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> np.ndarray:
        """Add `lower ≤ matrix @ x ≤ upper` and return the rows' indices. It may be narrower than x."""
        block = sparse.csr_array(matrix)
        size, first = block.shape[0], self.row_count
        _checked(self._highs.addRows(size, _spread(lower, size), _spread(upper, size), *_packed(block)))
        return np.arange(first, first + size)

    def add_sums(
        self, *terms: tuple[ArrayLike, ArrayLike], lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf
    ) -> np.ndarray:
        """Add rows of one shape: row i is the sum of `coefficients[i] · x[columns[i]]` over the terms.

        A term is (columns, coefficients), and either may be one value for all rows.
        """
        (size,) = np.broadcast_shapes((1,), *(np.shape(part) for term in terms for part in term))
        columns = np.concatenate([np.broadcast_to(term[0], size) for term in terms])
        values = np.concatenate([_spread(term[1], size) for term in terms])
        places = np.tile(np.arange(size), len(terms)), columns
        matrix = sparse.coo_array((values, places), shape=(size, self.column_count))
        return self.add_rows(matrix, lower=lower, upper=upper)

    def add_row(
        self,
        columns: ArrayLike,
        coefficients: ArrayLike,
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
    ) -> int:
        """Add one row, over distinct columns, and return its index."""
        size, indices = _indices(columns)
        _checked(self._highs.addRow(lower, upper, size, indices, _spread(coefficients, size)))
        return self.row_count - 1

    def delete_rows(self, rows: ArrayLike) -> None:
        """Delete rows, given in rising order. Later rows move up."""
        _checked(self._highs.deleteRows(*_indices(rows)))

    def set_costs(self, columns: ArrayLike, cost: ArrayLike) -> None:
        size, indices = _indices(columns)
        _checked(self._highs.changeColsCost(size, indices, _spread(cost, size)))

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        size, indices = _indices(columns)
        _checked(self._highs.changeColsBounds(size, indices, _spread(lower, size), _spread(upper, size)))

    def set_row_bounds(self, rows: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        size, indices = _indices(rows)
        for change in zip(indices, _spread(lower, size), _spread(upper, size), strict=True):
            _checked(self._highs.changeRowBounds(*change))

    def set_integer(self, columns: ArrayLike, integer: bool = True) -> None:
        size, indices = _indices(columns)
        self._integer[indices] = integer
        _checked(self._highs.changeColsIntegrality(size, indices, np.full(size, integer, dtype=np.uint8)))

    def solve(
        self,
        clock: Clock,
        *,
        start: np.ndarray | None = None,
        gap: float = 0.0,
        on_solution: Callable[[np.ndarray], Any] | None = None,
        on_bound: Callable[[float], Any] | None = None,
    ) -> Solution:
        """Solve until the relative `gap` is reached or the clock stops.

        For a MILP, `start` is a known point (NaN where HiGHS should fill it in), and the callbacks
        hear of each better point and bound as they are found.
        """
        nothing = Solution("stopped", None, self._worst, -self._worst, np.zeros(0), np.zeros(0))
        if clock.stopped():
            return nothing
        if not self.column_count:
            rows = self._highs.getLp()
            if max(rows.row_lower_, default=0) > 0 or min(rows.row_upper_, default=0) < 0:
                return nothing._replace(status="infeasible", bound=self._worst)
            return nothing._replace(status="optimal", values=np.zeros(0), objective=0.0, bound=0.0)
        self.configure(mip_rel_gap=float(gap))
        if start is not None:
            known = np.flatnonzero(~np.isnan(start))
            # HiGHS refuses a point outside the bounds, and then does without one.
            self._highs.setSolution(*_indices(known), start[known].astype(float))
        clock = Clock(parent=clock)
        self._listen(clock, on_solution, on_bound)
        try:
            status = self._run(clock)
            if status in _FAILURES:
                _checked(self._highs.clearSolver())  # A warm start is the usual cause.
            if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible, *_FAILURES):
                # Presolve has called feasible programs infeasible, so that verdict needs a second opinion.
                presolve = self._highs.getOptionValue("presolve")[1]
                self.configure(presolve="off")
                status = self._run(clock)
                self.configure(presolve=presolve)
        finally:
            self._highs.clearCallbacks()
        if status == _Status.kInfeasible:
            return nothing._replace(status="infeasible", bound=self._worst)
        if status == _Status.kUnbounded:
            return nothing._replace(status="unbounded")
        if status in (_Status.kUnboundedOrInfeasible, *_FAILURES):
            return nothing
        return self._collect(nothing, optimal=status == _Status.kOptimal)

    def _run(self, clock: Clock) -> Any:
        # The simplex limit counts all solves of this model; the MILP limit counts this one alone.
        spent = 0.0 if self._integer.any() else self._highs.getRunTime()
        self.configure(time_limit=spent + clock.remaining())
        # HiGHS keeps a pool for each calling thread, and refuses to run with one of another size. Resetting
        # it crashes a model that has run before. So where a caller's models may run, ours gets a thread.
        is_shared = self._host is not None or threading.current_thread() is threading.main_thread()
        outcome = self._run_aside(clock) if is_shared else self._highs.run()
        if not is_shared and outcome == highspy.HighsStatus.kError:
            outcome = self._run_aside(clock)
        status = self._highs.getModelStatus()
        if status == _Status.kMemoryLimit:
            raise MemoryError("HiGHS ran out of memory")
        if status in (_Status.kLoadError, _Status.kModelError):
            raise RuntimeError(f"HiGHS refused the model: {self._highs.modelStatusToString(status)}")
        return _Status.kSolveError if outcome == highspy.HighsStatus.kError else status

    def _run_aside(self, clock: Clock) -> Any:
        self._host = self._host or ThreadPoolExecutor(1)
        running = self._host.submit(self._highs.run)
        try:
            return running.result()
        except KeyboardInterrupt:
            clock.stop()
            wait([running])
            raise

    def _listen(
        self,
        clock: Clock,
        on_solution: Callable[[np.ndarray], Any] | None,
        on_bound: Callable[[float], Any] | None,
    ) -> None:
        def check_clock(event: Any) -> None:
            event.data_in.user_interrupt = clock.stopped()

        if not self._integer.any():
            self._highs.cbSimplexInterrupt.subscribe(check_clock)
            self._highs.cbIpmInterrupt.subscribe(check_clock)
            return
        if on_bound is not None:
            self._highs.cbMipInterrupt.subscribe(lambda event: on_bound(event.data_out.mip_dual_bound))
        self._highs.cbMipInterrupt.subscribe(check_clock)
        if on_solution is not None:
            self._highs.cbMipImprovingSolution.subscribe(
                lambda event: on_solution(np.array(event.data_out.mip_solution))
            )

    def _collect(self, found: Solution, *, optimal: bool) -> Solution:
        info, point = self._highs.getInfo(), self._highs.getSolution()
        if optimal or info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            found = found._replace(values=np.array(point.col_value), objective=info.objective_function_value)
        if optimal:
            found = found._replace(status="optimal")
        if self._integer.any():
            ran = optimal or self._highs.getModelStatus() in _MILP_LIMITS
            return found._replace(bound=info.mip_dual_bound) if ran else found
        found = found._replace(row_values=np.array(point.row_value), row_duals=np.array(point.row_dual))
        return found._replace(bound=found.objective) if optimal else found


_MILP_LIMITS = _Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit, _Status.kObjectiveTarget
_FAILURES = (
    _Status.kNotset,
    _Status.kPresolveError,
    _Status.kSolveError,
    _Status.kPostsolveError,
    _Status.kUnknown,
)


def _checked(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a change to the model")


def _spread(values: ArrayLike, size: int) -> np.ndarray:
    return np.ascontiguousarray(np.broadcast_to(np.asarray(values, dtype=float), size))


def _indices(indices: ArrayLike) -> tuple[int, np.ndarray]:
    array = np.ascontiguousarray(indices, dtype=np.int32)
    return len(array), array


def _packed(block: Any) -> tuple[int, np.ndarray, np.ndarray, np.ndarray]:
    block.sum_duplicates()
    starts, indices = block.indptr[:-1].astype(np.int32), block.indices.astype(np.int32)
    return block.nnz, starts, indices, block.data.astype(float)
