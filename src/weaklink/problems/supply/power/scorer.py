"""Quick scores under DC power flow, for the shared search over actions."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice, Scorer
from weaklink.problems.supply.power.factors import MOST_ENTRIES, Tables
from weaklink.problems.supply.power.program import Dispatch, Program, scaled
from weaklink.problems.supply.power.securing import Securing
from weaklink.problems.supply.problem import Supply
from weaklink.problems.supply.transport.search import loosened_plans

_MOST_REMEMBERED = 20_000_000
_MOST_SHARPENED = 20


class PowerScorer(Scorer):
    """Harms come from a warm linear program, and ceilings from repairs to one light dispatch."""

    problem: Supply

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._system, self.unit = scaled(self.problem.system)
        self._program = Program(self._system)
        self._harms: dict[Choice, float] = {}
        self._ceilings: dict[Choice, np.ndarray] = {}

    def harm(self, chosen: Choice) -> float:
        if chosen not in self._harms:
            dispatch = self._dispatch(chosen)
            if dispatch is None:
                return -math.inf if self.run.stopped() else super().harm(chosen)
            served = float(dispatch.taken.sum())
            self._harms[chosen] = -served * self.unit if served > 1e-8 else 0.0
        return self._harms[chosen]

    def ceilings(self, chosen: Choice) -> np.ndarray | None:
        if self.securing is None:
            return None
        if chosen not in self._ceilings:
            if len(self._ceilings) * len(self.actions) > _MOST_REMEMBERED:
                self._ceilings.clear()
            served = self.securing.served_after(chosen)
            self._ceilings[chosen] = self._sharpened(chosen, -np.maximum(served, 0) * self.unit)
        return self._ceilings[chosen].copy()

    def in_use(self, chosen: Choice) -> np.ndarray | None:
        """A dispatch stays allowed without the lines that it leaves empty."""
        if (dispatch := self._dispatch(chosen)) is None:
            return None
        carries, is_busy = dispatch.flow != 0, dispatch.taken > 0
        is_busy[self._system.tail[carries]] = is_busy[self._system.head[carries]] = True
        return np.concatenate([is_busy, carries])

    def leads(self) -> Iterator[Plan]:
        """What is worst for transport, which serves no less than DC power flow after any failure."""
        return loosened_plans(self.problem, self.run)

    @cached_property
    def securing(self) -> Securing | None:
        """None if the network is too large for its tables, or its flows are not determined."""
        tables = Tables(self._system, self.problem.failures.fallible)
        if tables.entries > MOST_ENTRIES or (factors := tables.factors(self.run)) is None:
            return None
        most = -self.harm(()) / self.unit
        light = None if self.run.stopped() else Program(self._system).lightest(most * (1 - 1e-12), self.run)
        if (dispatch := light or self._dispatch(())) is None:
            return None
        return Securing(tables, factors, self.actions.matrix, tables.levers_of(dispatch), self.run)

    def _dispatch(self, chosen: Choice) -> Dispatch | None:
        return self._program.best(self.actions.elements(chosen), self.run)

    def _sharpened(self, chosen: Choice, ceilings: np.ndarray) -> np.ndarray:
        """With true harms for the highest, lest a repair that failed should pass for the worst failure."""
        worst = -math.inf
        for action in np.argsort(-ceilings, kind="stable")[:_MOST_SHARPENED].tolist():
            if ceilings[action] <= worst + self.problem.precision * abs(ceilings[action]):
                break
            harm = self.harm(tuple(sorted({*chosen, action})))
            if harm > -math.inf:
                ceilings[action], worst = harm, max(worst, harm)
        return ceilings
