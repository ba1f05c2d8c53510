"""The best route for a weighting of the scenarios, as one mixed-integer program.

The loss is the value of the dual of the users' LP: Σ overflow·price − Σ flow·refund, where the prices on
a user's path add up to at most 1 plus its refund. No price need pass 1, so `price ≤ taken` says exactly
that only the route's edges have one.
"""

import math
from collections.abc import Callable, Iterable
from itertools import chain

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.problems.congestion.corridor import Arcs, Corridor
from weaklink.problems.congestion.cuts import TRACE, Cut, Point, Separator

_OPTIONS: dict[str, float | str] = {
    "dual_feasibility_tolerance": 1e-9,
    "mip_feasibility_tolerance": 1e-8,
    # With the cuts in place the relaxation is nearly whole, and these cost more than they find.
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
_IDLE_ROUNDS = 5
"""A cut is dropped once it has been slack in this many relaxations in a row."""


class Program:
    """It gathers cuts as it goes, which hold for every weighting, and reports its bounds to `prove`."""

    def __init__(self, corridor: Corridor, prove: Callable[[float], None]) -> None:
        self._corridor, self._prove = corridor, prove
        self._pinch_arcs = corridor.arc_pinches().T.tocsr()
        self._user_pinches = corridor.pinch_users().T.tocsr()
        self._overflow = corridor.pinches.overflow.copy()
        self._model = Model(maximise=True, **_OPTIONS)
        self._columns = self._add_columns()
        self._add_route_rows()
        self._add_price_rows()
        self._first_cut = self._model.row_count
        self._cuts = sparse.csr_array((0, self._model.column_count))
        self._idle = np.zeros(0)
        """For each cut, in how many relaxations in a row it has been slack."""
        self._unit = 0.0
        self._gains = self._worth = np.zeros(0)
        """Under the last weights: each pinch's loss on its own, and each user's flow in units."""
        self.value = math.inf
        """The weighted loss of the last relaxation."""

    def relax(self, weights: np.ndarray, clock: Clock) -> Point | None:
        """Solve the linear relaxation with the cuts so far. None if the clock stops first."""
        self._weigh(weights)
        solution = self._model.solve(clock)
        if solution.status != "optimal" or solution.values is None:
            return None
        self.value = solution.objective * self._unit
        self._report(solution.bound)
        self._idle += 1
        self._idle[np.isfinite(self._idle) & (self._cuts @ solution.values > -TRACE)] = 0
        self._drop_cuts(self._idle >= _IDLE_ROUNDS)
        return self._point(solution.values)

    def tighten(self, point: Point, clock: Clock) -> bool:
        """Add cuts that a relaxation breaks, and say whether there were any."""
        separator = Separator(self._corridor, self._columns, point)
        loops = () if self._corridor.acyclic else separator.loop_cuts()
        cuts = chain(loops, separator.user_cuts(self._user_pinches, self._pinch_arcs, self._worth))
        return self._add_cuts(cuts, clock, idle=0)

    def branch(
        self,
        weights: np.ndarray,
        start: Arcs,
        clock: Clock,
        *,
        gap: float,
        nodes: int,
        found: Callable[[Point], object],
    ) -> bool:
        """Solve for a whole route, with at most so many nodes. Says whether that may need repeating.

        It does if it was cut short, or if loops turned up beside the route: only then are they ruled out.
        """
        self._weigh(weights)
        self._drop_cuts(self._idle > 0)
        taken, points = self._columns.taken, []
        known = np.full(self._model.column_count, np.nan)
        known[taken] = np.isin(taken, taken[list(start)])

        def keep(values: np.ndarray) -> None:
            points.append(self._point(values))
            found(points[-1])

        self._model.configure(mip_max_nodes=nodes)
        self._model.set_integer(taken)
        solution = self._model.solve(clock, start=known, gap=gap, on_solution=keep, on_bound=self._report)
        self._model.set_integer(taken, False)
        if solution.values is not None:
            keep(solution.values)
        rescaled = solution.status != "infeasible" and self._report(solution.bound)
        points = [] if self._corridor.acyclic else points
        loops = chain.from_iterable(Separator(self._corridor, self._columns, p).loop_cuts() for p in points)
        return self._add_cuts(loops, Clock(), idle=-math.inf) or rescaled or solution.status == "stopped"

    def _add_columns(self) -> Point:
        corridor, model, pinches = self._corridor, self._model, self._corridor.pinches
        is_end = np.isin(np.arange(corridor.size), [0, corridor.sink])
        can_run_dry = pinches.flow < (self._user_pinches * pinches.overflow).max(axis=1).toarray()
        return Point(
            taken=model.add_columns(np.zeros(len(corridor.edge)), upper=1),
            visited=model.add_columns(np.zeros(corridor.size), lower=is_end, upper=1),
            price=model.add_columns(np.zeros(len(pinches.overflow)), upper=1),
            refund=model.add_columns(np.zeros(len(pinches.flow)), upper=np.where(can_run_dry, math.inf, 0)),
        )

    def _add_route_rows(self) -> None:
        corridor, (taken, visited, _, _) = self._corridor, self._columns
        each_node = sparse.eye_array(corridor.size, format="csr")
        for ends, nodes in (corridor.tail, slice(None, -1)), (corridor.head, slice(1, None)):
            degree = sparse.hstack([each_node[:, ends], -each_node], format="csr")
            self._model.add_rows(degree[nodes], lower=0, upper=0)
        # The commonest loops, there and back, are cheaper to rule out at once than to find.
        tail, head = corridor.tail.astype(np.int64), corridor.head.astype(np.int64)
        keys = tail * corridor.size + head, head * corridor.size + tail
        _, there, back = np.intersect1d(*keys, return_indices=True)
        if len(there):
            self._model.add_sums((taken[there], 1), (taken[back], 1), (visited[tail[there]], -1), upper=0)

    def _add_price_rows(self) -> None:
        pinches, users = map(sparse.eye_array, (len(self._columns.price), len(self._columns.refund)))
        no_nodes = sparse.csr_array((pinches.shape[0], self._corridor.size))
        rows = [[-self._pinch_arcs, no_nodes, pinches, None], [None, None, self._user_pinches, -users]]
        limits = np.repeat([0, 1], [pinches.shape[0], users.shape[0]])
        self._model.add_rows(sparse.block_array(rows), upper=limits)

    def _weigh(self, weights: np.ndarray) -> None:
        """Set the objective, in units of the pinch that is worth the most."""
        pinches = self._corridor.pinches
        self._gains = weights[pinches.scenario] * self._overflow
        self._unit = float(self._gains.max())
        scale = self._unit or 1.0
        self._worth = np.minimum(weights[pinches.user_scenario] * pinches.flow / scale, 1)
        self._model.set_costs(self._columns.price, self._gains / scale)
        self._model.set_costs(self._columns.refund, -self._worth)

    def _report(self, bound: float) -> bool:
        """Prove a bound, given in units. Says whether it was too small to be trusted in them.

        A bound below half a unit shows that no route takes the greatest pinches, which would drown the
        others in HiGHS's tolerances. They are left out from then on.
        """
        if bound == math.inf:
            return False
        self._prove(max(bound, 0.5) * self._unit)
        drowning = bound < 0.5 and self._unit > 0
        if drowning:
            self._overflow[self._gains > 0.6 * self._unit] = 0
        return drowning

    def _point(self, values: np.ndarray) -> Point:
        return Point(*(np.maximum(values[columns], 0) for columns in self._columns))

    def _add_cuts(self, cuts: Iterable[Cut], clock: Clock, *, idle: float) -> bool:
        """Add cuts that count as idle for so many rounds; from minus infinity, they stay for good."""
        columns, signs, starts = [], [], [0]
        for cut in cuts:
            columns += [cut.below, cut.above]
            signs += [np.ones(len(cut.below)), -np.ones(len(cut.above))]
            starts.append(starts[-1] + len(cut.below) + len(cut.above))
            if clock.stopped():
                break
        if not columns:
            return False
        shape = len(starts) - 1, self._model.column_count
        rows = sparse.csr_array((np.concatenate(signs), np.concatenate(columns), starts), shape=shape)
        self._model.add_rows(rows, upper=0)
        self._cuts = sparse.vstack([self._cuts, rows], format="csr")
        self._idle = np.append(self._idle, np.full(shape[0], idle))
        return True

    def _drop_cuts(self, dropped: np.ndarray) -> None:
        if dropped.any():
            self._model.delete_rows(self._first_cut + np.flatnonzero(dropped))
            self._cuts, self._idle = self._cuts[~dropped], self._idle[~dropped]
