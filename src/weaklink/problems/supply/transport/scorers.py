"""Quick scores for the shared search over actions."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.network import adjacency
from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice, Scorer
from weaklink.problems.supply.problem import Supply
from weaklink.problems.supply.transport import reach
from weaklink.problems.supply.transport.cutter import Cutter
from weaklink.problems.supply.transport.graph import build
from weaklink.problems.supply.transport.search import loosened_plans

_NOISE = 1e-13


class _TransportScorer(Scorer):
    problem: Supply

    def leads(self) -> Iterator[Plan]:
        return loosened_plans(self.problem, self.run)


class ReachScorer(_TransportScorer):
    """For a system with no limits. Its ceilings are the harms themselves."""

    batch = 32

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        system = self.problem.system
        size, elements = len(system.supply), len(system.supply) + len(system.tail)
        edge = size + np.concatenate(
            [np.flatnonzero(system.forward > 0), np.flatnonzero(system.backward > 0)]
        )
        tail, head = system.arcs()
        self._lists = [
            listed._replace(edge=edge[listed.edge])
            for listed in (adjacency(size, *ends, both_ways=False) for ends in ((tail, head), (head, tail)))
        ]
        self._sources = np.flatnonzero(system.supply)
        self._space = reach.Space(
            np.zeros(elements, bool), np.zeros(size, bool), *np.empty((2, size), np.int64)
        )
        self._intact = self._tree(())

    def harm(self, chosen: Choice) -> float:
        return self._harms_of([chosen])[0]

    def harms(self, choices: Sequence[Choice]) -> list[float]:
        return [] if self.run.stopped() else self._harms_of(choices)

    def ceilings(self, chosen: Choice) -> np.ndarray:
        return self._harms(self._tree(chosen), self.actions.start, self.actions.member, self.run)

    def in_use(self, chosen: Choice) -> np.ndarray:
        return self._tree(chosen).outlet >= 0

    def _tree(self, chosen: Choice) -> reach.Tree:
        demand, is_gone = self.problem.system.demand, np.zeros_like(self._space.is_lost)
        is_gone[self.actions.elements(chosen)] = True
        inlet, outlet = np.full(len(demand), reach.UNFED), np.full(len(is_gone), -1)
        tree = reach.Tree(self._lists[0], self._lists[1], demand, is_gone, inlet, outlet)
        reach.grow(tree, self._sources, self._space.queue)
        return tree

    def _harms_of(self, choices: Sequence[Choice]) -> list[float]:
        sets = [self.actions.elements(chosen) for chosen in choices]
        start = np.cumsum([0, *map(len, sets)])
        return self._harms(self._intact, start, np.concatenate(sets), Clock()).tolist()

    def _harms(self, tree: reach.Tree, start: np.ndarray, member: np.ndarray, clock: Clock) -> np.ndarray:
        served = float(tree.demand[tree.inlet != reach.UNFED].sum())
        losses, done, member = np.full(len(start) - 1, served), 0, member.astype(np.int64, copy=False)
        while done < len(losses) and not clock.stopped():
            done = reach.find_losses(tree, start, member, done, losses, self._space)
        return np.where(losses > served * (1 - _NOISE), 0.0, losses - served)


class FlowScorer(_TransportScorer):
    """For a system with limits. A failure loses no more than what flowed through it."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        prices = np.where(self.problem.failures.fallible, 1.0, math.inf)
        self._graph = build(self.problem.system, prices)
        self._cutter = Cutter(self._graph)
        self._capacity = np.minimum(self._graph.capacity, 2 * self.problem.total_demand)
        self._elements = len(prices)

    def harm(self, chosen: Choice) -> float:
        return self._solve(chosen, self._intact_flow)[0]

    def ceilings(self, chosen: Choice) -> np.ndarray:
        harm, load = self._loads(chosen)
        return np.minimum(harm + self.actions.matrix @ load, 0.0)

    def in_use(self, chosen: Choice) -> np.ndarray:
        return self._loads(chosen)[1] > 0

    @cached_property
    def _intact_flow(self) -> np.ndarray:
        return self._solve((), None)[1]

    def _loads(self, chosen: Choice) -> tuple[float, np.ndarray]:
        harm, flow = self._solve(chosen, self._intact_flow)
        return harm, np.bincount(self._graph.element + 1, flow, self._elements + 1)[1:]

    def _solve(self, chosen: Choice, start: np.ndarray | None) -> tuple[float, np.ndarray]:
        graph, is_gone = self._graph, np.zeros(self._elements + 1, dtype=bool)
        is_gone[self.actions.elements(chosen)] = True
        capacity = np.where(is_gone[graph.element], 0.0, self._capacity)
        fed = self._cutter.cut(capacity, self._cutter.open_sides(), Clock(), start)
        flow = self._cutter.last_flow()
        return -float(graph.demand[fed].sum() + capacity[fed[graph.tail] & ~fed[graph.head]].sum()), flow
