"""The paper's LP (9) over the routes found so far: the best mixture of them, and the scenarios' reply."""

import math
import threading

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.problems.congestion.corridor import Arcs, Corridor
from weaklink.problems.congestion.shedding import estimate, new_shedding

_BETTER = 1 + 1e-9
_LARGEST_ENTRY = 1e12


class Game:
    """Collects routes, from any thread, and offers the run each better mixture.

    No mixture does more in its mildest scenario than the best route does on a weighted average of the
    scenarios. So a bound on that route, for any `weights`, bounds the problem, and only a route that
    beats the known ones on the present weights can improve the mixture.
    """

    def __init__(self, corridor: Corridor, run: Run) -> None:
        self._corridor, self._run = corridor, run
        self._losses: dict[Arcs, np.ndarray] = {}
        self._lock = threading.RLock()
        self.weights = np.full(corridor.scenario_count, 1 / corridor.scenario_count)
        starts = [corridor.arcs_of(route) for plan in run.starts for route in plan.routes]
        self.add([corridor.shortest_route(), *filter(None, starts)])

    def best_reply(self, weights: np.ndarray) -> tuple[Arcs, float]:
        """The known route with the greatest weighted loss, and that loss."""
        with self._lock:
            values = np.array(list(self._losses.values())) @ weights
            return list(self._losses)[values.argmax()], float(values.max())

    def add(self, routes: list[Arcs]) -> bool:
        """Take in the routes that may help, and say whether one did."""
        with self._lock:
            to_beat = self.best_reply(self.weights)[1] * _BETTER if self._losses else -math.inf
            shedding = new_shedding(self._corridor.pinches, self.weights)
            for arcs in dict.fromkeys(routes):
                if arcs not in self._losses and estimate(shedding, np.array(arcs, dtype=np.int32)) > to_beat:
                    straight = self._corridor.straightened(arcs)
                    self._losses[straight] = self._corridor.problem.losses(
                        self._corridor.edge[list(straight)]
                    )
            helped = self.best_reply(self.weights)[1] > to_beat
            if helped:
                self._mix()
            return helped

    def _mix(self) -> None:
        routes, losses = list(self._losses), np.array(list(self._losses.values())).T
        unharmed = ~losses.any(axis=1)
        if unharmed.any():
            self.weights = unharmed / unharmed.sum()
            return
        if len(losses) == 1:
            probabilities = 1.0 * (np.arange(len(routes)) == losses.argmax())
        elif (solved := self._solve(losses)) is not None:
            probabilities, self.weights = solved
        else:
            return
        if (losses @ probabilities).min() > (self._run.objective or 0) * _BETTER:
            likeliest = np.argsort(-probabilities, kind="stable")[: np.count_nonzero(probabilities)]
            self._run.offer(
                Plan(routes=[self._corridor.route(routes[r], probabilities[r]) for r in likeliest])
            )

    def _solve(self, losses: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """Both sides' best strategies, from the fewest picks of routes that make each scenario lose 1."""
        model = Model(presolve="off", primal_feasibility_tolerance=1e-9, dual_feasibility_tolerance=1e-9)
        model.add_columns(np.ones(losses.shape[1]))
        model.add_rows(np.minimum(losses / losses.max(axis=1).min(), _LARGEST_ENTRY), lower=1)
        solution = model.solve(Clock())
        if solution.status != "optimal" or solution.values is None:
            return None
        picks, prices = np.maximum(solution.values, 0), np.maximum(solution.row_duals, 0)
        return picks / picks.sum(), prices / prices.sum()
