"""The steps that the methods share: packing for a bound, plans that follow it, and HiGHS on its rows."""

import math
from typing import Literal

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.cuts.program import Program
from weaklink.posing.run import Run
from weaklink.problems.separation.cutter import Choice, Cutter
from weaklink.problems.separation.packing import Packing
from weaklink.problems.separation.paths import broken_rows
from weaklink.problems.separation.problem import Separation

_MOST_PACKING_STEPS = 400
_STEPS_TO_STALL = 12
_SOLUTIONS_KEPT = 4


class Search:
    def __init__(self, problem: Separation, run: Run, clock: Clock) -> None:
        self.problem, self.run, self.clock = problem, run, clock
        self.cutter = Cutter(problem, run, clock)
        self.goal = self.cutter.goal
        self.packing = Packing(self.goal, self.cutter.capacity, self.cutter.price)
        self.rows = self.packing.rows

    def pack(self, *, follow: bool) -> None:
        """Pack flow until the bound stalls, and offer plans on the way if `follow`."""
        packing, bounds = self.packing, []
        # On a small network HiGHS is the quicker of the two.
        for step in range(min(_MOST_PACKING_STEPS, len(packing.values))):
            fresh = broken_rows(self.problem, packing.values, self.clock)
            if self.clock.stopped():
                break
            packing.improve(fresh, self.cutter.random)
            self._prove(packing.bound)
            if follow and step % 4 == 3:
                self.cutter.follow(packing.values, packing.rate)
            bounds.append(packing.bound)
            if step >= 2 * _STEPS_TO_STALL and bounds[-1] <= bounds[-_STEPS_TO_STALL] * 1.001:
                break
        self.rows = packing.rows

    def improve(self, moves: int) -> None:
        """Search near the best plan, and then near a new one."""
        if self.clock.stopped():
            return
        cutter, best = self.cutter, self.run.best
        starts = [cutter.follow(self.packing.values, self.packing.rate)]
        if best is not None:
            starts.insert(0, Choice(cutter.chosen_in(best.plan), self.run.to_beat))
        weight = cutter.weights(self.packing.rate)
        for choice in starts:
            for _ in range(moves):
                if not self.clock.stopped():
                    choice = min(cutter.recut(choice, weight), choice, key=lambda each: each.objective)

    def solve_lp(self) -> np.ndarray | None:
        """The LP's value for each element. None if it has no solution, or if time is up."""
        program = self._program(self.cutter.capacity)
        while True:
            values, bound = program.relax(self.clock)
            self._prove(bound)
            if values is None:
                return None
            fresh = broken_rows(self.problem, values, self.clock)
            if not len(fresh.least):
                return values
            program.require(*fresh)

    def branch(
        self, clock: Clock, most_nodes: int | None = None
    ) -> Literal["advanced", "exhausted", "cut short"]:
        """Solve the MILP on the rows so far, then mend its solutions and add the rows that they break.

        It has advanced if there is a better plan or a new row to go on with.
        """
        cutter, known, best = self.cutter, self.run.to_beat, self.run.best
        hopeless = self.packing.bound + self.packing.penalty > self.goal.worth_finding(self.run)
        program = self._program(np.where(hopeless, math.inf, cutter.capacity))
        found: dict[bytes, np.ndarray] = {}
        finished = program.solve(
            clock,
            np.flatnonzero(program.usable),
            on_solution=lambda values, _: found.setdefault(np.packbits(values > 0.5).tobytes(), values > 0.5),
            on_bound=self._prove,
            start=None if best is None else cutter.chosen_in(best.plan).astype(float),
            most_nodes=most_nodes,
        )
        rows = len(self.rows.least)
        for chosen in list(found.values())[-_SOLUTIONS_KEPT:]:
            if not self.run.proven:
                cutter.fit(cutter.complete(chosen, cutter.weights(self.packing.rate)))
                self.rows = self.rows.joined(broken_rows(self.problem, chosen.astype(float), self.clock))
        if not finished:
            return "cut short"
        return "advanced" if len(self.rows.least) > rows or self.run.to_beat < known else "exhausted"

    def _program(self, capacity: np.ndarray) -> Program:
        program = Program(self.goal, capacity, self.cutter.price, self.run.to_beat)
        program.require(*self.rows)
        return program

    def _prove(self, bound: float) -> None:
        """Record a bound on the plans that are better than the run's best."""
        self.run.prove(min(self.goal.round_up(bound), self.run.to_beat))
