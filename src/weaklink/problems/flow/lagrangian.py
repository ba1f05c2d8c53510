"""The `lagrangian` method: the LP's bound from a few minimum cuts, and plans repaired from them."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.problems.flow.actions import goal_of, levels_bought, plan_of
from weaklink.problems.flow.cut_graph import CutGraph, build, chains
from weaklink.problems.flow.layers import Layers, exact_at, layers_of
from weaklink.problems.flow.problem import Flow
from weaklink.problems.flow.relaxation import Point, Priced, Relaxation, cut_at, relax
from weaklink.problems.flow.repair import Repair

_STEPS_IN_A_ROUND = 15
_MOST_ROUNDS = 20


def lagrangian(problem: Flow, run: Run) -> None:
    Lagrangian(problem, run, run).whole()


class Lagrangian:
    """Relaxes cut graphs, and reports the bounds and the repaired plans to the run."""

    def __init__(self, problem: Flow, run: Run, clock: Clock) -> None:
        self.problem, self.run, self.clock = problem, run, clock
        self.goal = goal_of(problem)

    @cached_property
    def repair(self) -> Repair:
        return Repair(self.problem, self.goal, self.run)

    def layers(self) -> Layers:
        return layers_of(self.problem, math.inf if self.goal.has_budget else self.goal.limit)

    def whole(self, guess: float | None = None) -> tuple[CutGraph, Priced] | None:
        """Relax the whole problem, from any `guess` at the rate. None if that settles it, or time is up."""
        self.run.stage = "pricing cuts"
        if guess is None:
            self.repair.offer(self.repair.levels_in(Plan()))
        layers = self.layers()
        if layers.remainder.any():
            layers = self._fitted(layers, guess)
        return self.part(build(self.problem, layers).merged(), guess)

    def part(self, graph: CutGraph | None, guess: float | None = None) -> tuple[CutGraph, Priced] | None:
        """As `whole`, for a graph that keeps every plan that is better than the run's best."""
        if self.clock.stopped():
            return None
        if graph is None:
            self.prove(math.inf)
            return None
        best = self._relax(graph, guess).best
        return None if best is None or self.clock.stopped() else (graph, best)

    def prove(self, bound: float) -> None:
        """Record a bound on the plans that are better than the run's best."""
        self.run.prove(min(self.goal.round_up(bound), self.run.to_beat))

    def offer(self, graph: CutGraph, bought: np.ndarray, objective: float) -> None:
        """Offer the plan that pays for these arcs, if the graph gives it an objective that is better."""
        if objective < self.run.to_beat:
            self.run.offer(plan_of(self.problem, levels_bought(self.problem, graph, bought)))

    def _mend(self, graph: CutGraph, point: Point) -> None:
        if not self.clock.stopped():
            self.repair.offer(levels_bought(self.problem, graph, point.bought))
        if point.spend <= self.goal.limit:
            self.offer(graph, point.bought, point.objective)

    def _relax(self, graph: CutGraph, guess: float | None) -> Relaxation:
        def report(priced: Priced) -> None:
            self.prove(priced.bound)
            # Only a clear gain is worth an evaluation, as the next step is likely to beat it.
            if priced.point.spend <= self.goal.limit:
                self.offer(graph, priced.point.bought, 1.03 * priced.point.objective)

        relaxation = relax(graph, self.goal, self.clock, report, guess)
        self.prove(relaxation.bound)
        for point in relaxation.points:
            self._mend(graph, point)
        return relaxation

    def _fitted(self, layers: Layers, guess: float | None) -> Layers:
        """Raise the bound, by moving each arc's layers toward those that are exact where cuts cross it."""
        graph, uses = build(self.problem, layers), np.zeros(len(layers.weight))
        best, reached = layers, -math.inf
        for _ in range(_MOST_ROUNDS):
            priced = self._relax(_reweighted(graph, layers), guess).best
            if priced is None or priced.bound <= reached:
                break
            gain, gap = priced.bound - reached, min(self.run.to_beat, 2 * priced.bound) - priced.bound
            best, reached = layers, priced.bound
            # A small gap is closed sooner by shrinking the graph.
            if gain < 0.2 * gap or gap < 0.015 * reached:
                break
            for step in range(_STEPS_IN_A_ROUND):
                if self.clock.stopped():
                    return best
                layers = self._moved(layers, priced.point.source_side, uses)
                overspend = min(1.0, priced.point.spend / self.goal.limit - 1) if self.goal.limit else 0.0
                rate = priced.rate * math.exp(overspend / (step + 3))
                priced = cut_at(rate, _reweighted(graph, layers), self.goal, self.clock, priced)
                self.prove(priced.bound)
                self._mend(graph, priced.point)
        return best

    def _moved(self, layers: Layers, source_side: np.ndarray, uses: np.ndarray) -> Layers:
        """Layers that are the mean of the exact ones for all the cuts so far, this one included."""
        arcs, top = self.problem.arcs, layers.table.shape[1] - 1
        state = (~source_side[chains(self.problem)]).sum(axis=1)
        level = np.minimum(state, 2 * top + 1 - state)
        cut = np.flatnonzero((state[arcs.tail] <= top) & (state[arcs.head] > top))
        exact = exact_at(layers.table[cut], level[arcs.tail[cut]], level[arcs.head[cut]])
        uses[cut] += 1
        share = 1 / (1 + uses[cut, np.newaxis, np.newaxis])
        weight = layers.weight.copy()
        weight[cut] = (1 - share) * weight[cut] + share * exact
        return Layers(layers.table, weight)


def _reweighted(graph: CutGraph, layers: Layers) -> CutGraph:
    return replace(graph, capacity=np.append(layers.weight, graph.capacity[layers.weight.size :]))
