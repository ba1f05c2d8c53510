"""The proof: go through every set of removals, less those that Thomson's principle rules out."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.engines.laplacian import FEW_EDGES
from weaklink.methods.electrical.branching import Flow, list_vital_edges, new_flow
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.goal import offer, spending_limit, sufficient_value
from weaklink.methods.electrical.responses import Responses
from weaklink.methods.electrical.tableau import BARRED, Stack, Window, measure_gains, new_stack, remove
from weaklink.posing.run import Run

MOST_EDGES = FEW_EDGES
"""A proof needs solves that are good to rounding, and a dense matrix with a row for each edge."""
_SLICE = 20_000_000
"""Work is counted in entries of the tableau, each of which takes a nanosecond or less."""
_MOST_WITH_PRUNING = 12
"""With pruning, the count of sets says little; about this many removals can be within reach."""
_FINISHED, _PAUSED, _FOUND = range(3)


class _Tree(NamedTuple):
    """The way down to the current set. Each level has a list of branches, and a place in that list."""

    branches: np.ndarray
    listed: np.ndarray
    """How many branches; −1 until the level's set has been looked at."""
    taken: np.ndarray
    depth: np.ndarray
    gains: np.ndarray
    floor: np.ndarray
    """The true floors. The window's are raised to bar an edge once its branch is done."""


def rounding_margin(responses: Responses) -> float:
    """A generous limit on the relative error of a value in the tableau."""
    return float(16 * np.finfo(float).eps * responses.circuit.conductance.max() * responses.longest_path)


class Enumeration:
    """A depth-first search that can be run in slices, while other methods improve the plan to beat."""

    def __init__(self, circuit: Circuit, window: Window, margin: float, run: Run) -> None:
        self._circuit, self._margin, self._run = circuit, margin, run
        height, width = circuit.most_removals(spending_limit(run)), len(window.edges)
        self._window = window._replace(floor=window.floor.copy())
        self._stack = new_stack(window, height)
        listed, taken = np.full((2, height + 1), -1)
        branches = np.empty((height + 1, width), dtype=np.int32)
        self._tree = _Tree(
            branches, listed, taken, np.zeros(1, dtype=np.int64), np.empty(width), window.floor
        )
        self._flow = new_flow(circuit)

    def may_finish(self, sets: float) -> bool:
        """Whether the search may well end in the time that it takes to go through this many sets."""
        circuit, limit = self._circuit, spending_limit(self._run)
        costs = circuit.cost[circuit.cost <= limit]
        typical = int(np.searchsorted(costs.cumsum(), limit, side="right"))
        pruned = not circuit.mirrored and typical <= _MOST_WITH_PRUNING
        return pruned or math.comb(len(costs), min(typical, len(costs) // 2)) <= sets

    def advance(self, slices: float = math.inf) -> None:
        """Search for this many slices, and prove the best plan optimal if that ends the search."""
        run, work = self._run, np.array([_SLICE])
        run.stage = "proving"
        while slices > 0 and not run.stopped():
            limit, bar = spending_limit(run), self._bar()
            state = _descend(self._window, self._stack, self._tree, self._flow, limit, bar, work)
            if state == _FINISHED:
                run.prove(run.to_beat)
                return
            if state == _FOUND:
                self._offer_finds()
            else:
                slices, work[0] = slices - 1, _SLICE

    def _bar(self) -> float:
        """A plan whose value in the tableau is no higher than this is no improvement."""
        run = self._run
        if run.problem.budget is None:
            return sufficient_value(run) * (1 - self._margin)
        assert run.objective is not None
        return run.objective * (1 + run.problem.precision / 2 - self._margin)

    def _offer_finds(self) -> None:
        """Evaluate each last removal that clears the bar, which rises as they turn out to be real."""
        run, stack, depth = self._run, self._stack, self._tree.depth[0]
        values = stack.value[depth] + self._tree.gains
        finds = np.flatnonzero(values > self._bar())
        for edge in finds[np.argsort(-values[finds], kind="stable")]:
            fits = stack.spent[depth] + self._window.cost[edge] <= spending_limit(run)
            if fits and values[edge] > self._bar() and not run.stopped():
                offer(run, np.append(stack.chosen[:depth], edge))


@kernel
def _descend(
    window: Window, stack: Stack, tree: _Tree, flow: Flow, limit: float, bar: float, work: np.ndarray
) -> int:
    """Go on until the work is used up, or until one more removal would take the current set past the bar."""
    cheapest, depth = np.inf, tree.depth[0]
    for cost in window.cost:
        cheapest = min(cheapest, cost)
    while depth >= 0:
        tree.depth[0] = depth
        if work[0] <= 0:
            return _PAUSED
        if tree.listed[depth] < 0:
            first = stack.chosen[depth - 1] + 1 if depth and flow.source < 0 else 0
            work[0] -= (len(tree.gains) - first + 40) * len(window.matrix) * (depth + 6) // 4
            measure_gains(window, stack, depth, first, limit, tree.gains)
            tree.listed[depth] = tree.taken[depth] = 0
            if depth + 2 <= len(stack.chosen) and stack.spent[depth] + 2 * cheapest <= limit:
                if flow.source < 0:
                    tree.listed[depth] = _list_free_edges(tree.gains, first, tree.branches[depth])
                else:
                    work[0] -= 3 * len(tree.gains) + 500
                    tree.listed[depth] = list_vital_edges(
                        window, stack, depth, flow, tree.gains, limit, bar, tree.branches[depth]
                    )
            if _any_above(tree.gains[first:], bar - stack.value[depth]):
                for edge in range(first):
                    tree.gains[edge] = BARRED
                return _FOUND
        elif tree.taken[depth] < tree.listed[depth]:
            edge = tree.branches[depth, tree.taken[depth]]
            tree.taken[depth] += 1
            window.floor[edge] = np.inf
            if stack.spent[depth] + window.cost[edge] + cheapest <= limit:
                remove(window, stack, depth, edge, edge + 1 if flow.source < 0 else 0)
                depth += 1
                tree.listed[depth] = -1
        else:
            for edge in tree.branches[depth, : tree.listed[depth]]:
                window.floor[edge] = tree.floor[edge]
            depth -= 1
    return _FINISHED


@inner
def _any_above(values: np.ndarray, bar: float) -> bool:
    above = 0
    for place in range(len(values)):
        above += values[place] > bar
    return above > 0


@inner
def _list_free_edges(gains: np.ndarray, first: int, branches: np.ndarray) -> int:
    count = 0
    for edge in range(first, len(gains)):
        branches[count] = edge
        count += gains[edge] > BARRED / 2
    return count
