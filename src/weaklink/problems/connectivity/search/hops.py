"""The search for when only pairs within a number of hops count."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.model.plan import Plan
from weaklink.posing.costs import spendable
from weaklink.posing.elements import plan_on
from weaklink.posing.run import Run
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.search.effort import SLICE, STEPS_PER_SECOND, Effort
from weaklink.problems.connectivity.search.goal import Goal, costs_within_budget, typical_cost, with_unit_of
from weaklink.problems.connectivity.search.hop_counts import HopGraph
from weaklink.problems.connectivity.search.hop_moves import hop_sweep, new_state

_COLD = 0.01
_BATCHES = 25
_LONGEST_WALK = 6


class _Found(NamedTuple):
    rank: tuple[float, float]
    gone: np.ndarray
    load: float
    guess: np.ndarray
    price: float


class HopSearch:
    """Starts from the elements on the most short walks, and anneals the best plan again and again."""

    def __init__(self, problem: Connectivity, run: Run) -> None:
        assert problem.hops is not None
        network, self._problem = problem.network, problem
        cost = costs_within_budget(problem)
        nodes = np.arange(network.node_count, dtype=np.int32)
        self._graph = HopGraph(
            outgoing=network.outgoing,
            incoming=network.incoming,
            tail=np.concatenate([nodes, network.tail]).astype(np.uint32),
            head=np.concatenate([nodes, network.head]).astype(np.uint32),
            cost=cost,
            choices=np.flatnonzero(np.isfinite(cost)),
            nodes=len(nodes),
            hops=int(min(problem.hops, len(nodes))),
            directed=network.directed,
        )
        limit = problem.threshold if problem.budget is None else spendable(problem.budget)
        self._goal = Goal(problem.budget is not None, float(min(limit or 0, 1e300)), 1, typical_cost(cost))
        self.steps, self.lacks_start = 2000 + 3 * len(cost), False
        self._best = self._by_walks(run)
        if run.best is not None and len(run.best.plan):
            gone = np.zeros(len(cost), dtype=bool)
            gone[run.best.plan.nodes] = gone[len(nodes) + run.best.plan.edges] = True
            self.learn([self._found(gone, self._best.guess, self._best.price, run.best.after)])

    @property
    def best(self) -> Plan:
        return self._plan(self._best.gone)

    def explore(self, turn: int, effort: Effort, random: np.random.Generator) -> _Found:
        start = self._best
        goal = with_unit_of(self._goal, self._graph.cost, start.gone, random)
        state = new_state(
            self._graph, start.gone, start.guess, start.load, start.price, int(random.integers(2**62))
        )
        tally, removals = state.tally, 1 + np.count_nonzero(start.gone)
        # Heat only pays if there is time to look at every removal many times over.
        steps = effort.seconds * STEPS_PER_SECOND
        looks = steps / (removals * start.load / self._graph.nodes + 1)
        hot = _COLD * float(np.clip(looks / 500, 1, 60)) ** random.random()
        work = int(min(SLICE, 1 + steps / 12))
        while (used := effort.used()) < 1:
            done = int(tally["work"])
            hop_sweep(self._graph, state, goal, hot * (_COLD / hot) ** used, 0.5 / math.sqrt(removals), work)
            effort.spend(int(tally["work"]) - done)
        return self._found(state.best, state.guess, float(tally["price"]), float(tally["best_load"]))

    def learn(self, outcomes: list[_Found]) -> bool:
        former = self._best
        self._best = min([*outcomes, former], key=lambda found: found.rank)
        return self._best.rank < former.rank

    def _plan(self, gone: np.ndarray) -> Plan:
        return plan_on(self._problem.network, np.flatnonzero(gone))

    def _found(self, gone: np.ndarray, guess: np.ndarray, price: float, load: float) -> _Found:
        cost = float(self._graph.cost[gone].sum())
        rank = (load, cost) if self._goal.has_budget else (cost, load)
        return _Found(rank if self._problem.allows(cost, load) else (math.inf, 0), gone, load, guess, price)

    def _by_walks(self, run: Run) -> _Found:
        graph, goal = self._graph, self._goal
        gone = graph.cost == 0
        batch, walks = np.zeros(0, dtype=int), 0.0
        while True:
            guess = self._walks_through(gone)
            room = goal.limit - graph.cost[gone].sum() if goal.has_budget else 1e300
            choices = np.flatnonzero(~gone & (graph.cost <= room) & (guess > 0))
            if not len(choices) or run.stopped() or (not goal.has_budget and self._load(gone) <= goal.limit):
                break
            order = choices[np.argsort(-guess[choices] / graph.cost[choices], kind="stable")]
            allowed = min(room, goal.limit / _BATCHES) if goal.has_budget else 0.15 * graph.cost[gone].sum()
            batch = order[: max(1, int(np.searchsorted(np.cumsum(graph.cost[order]), allowed, side="right")))]
            gone[batch], walks = True, guess[batch].sum()
        # What the last batch really took off gives the price, and the pairs that a walk is worth.
        load, without_batch = self._load(gone), gone.copy()
        without_batch[batch] = False
        gain = 1 + self._load(without_batch) - load
        price = gain / (graph.cost[batch].sum() or goal.unit)
        return self._found(gone, guess * min(1.0, 1.5 * gain / (walks + 1)), price, load)

    def _load(self, gone: np.ndarray) -> float:
        return self._problem.evaluate(self._plan(gone))

    def _walks_through(self, gone: np.ndarray) -> np.ndarray:
        """For each element, the short walks through it: more than the pairs that hang on it, but alike."""
        graph, size = self._graph, self._graph.nodes
        hops = min(graph.hops, _LONGEST_WALK)
        alive = ~(gone | gone[graph.tail] | gone[graph.head])
        tail, head = graph.tail[size:][alive[size:]], graph.head[size:][alive[size:]]
        if not graph.directed:
            tail, head = np.concatenate([tail, head]), np.concatenate([head, tail])
        ending: list[np.ndarray] = [np.ones(size)]
        starting = ending.copy()
        for _ in range(hops):
            ending.append(np.bincount(head, ending[-1][tail], size))
            starting.append(np.bincount(tail, starting[-1][head], size))
        within = np.cumsum(starting, axis=0)
        through = np.zeros(len(gone))
        for before in range(hops + 1):
            through[:size] += ending[before] * within[hops - before] / 2
            if before < hops:
                through[size:] += (
                    ending[before][graph.tail[size:]] * within[hops - before - 1][graph.head[size:]]
                )
        through[:size] -= 0.5
        return through * alive
