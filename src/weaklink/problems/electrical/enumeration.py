"""The proof: go through every set of removals, less those that Thomson's principle rules out."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.network import Adjacency
from weaklink.problems.electrical.circuit import Circuit
from weaklink.problems.electrical.goal import offer, spending_limit, sufficient_value
from weaklink.problems.electrical.responses import Responses
from weaklink.problems.electrical.tableau import BARRED, Stack, Window, measure_gains, new_stack, remove
from weaklink.problems.run import Run

MOST_EDGES = 5000
"""The tableau is a dense matrix with a row for each edge."""
_MOST_PATHS = 40
_SLICE = 20_000_000
"""Work is counted in entries of the tableau, each of which takes a nanosecond or less."""
_FINISHED, _PAUSED, _FOUND = range(3)


class _Tree(NamedTuple):
    """The way down to the current set. Each level has a list of branches, and a place in that list."""

    branches: np.ndarray
    count: np.ndarray
    taken: np.ndarray
    depth: np.ndarray
    gains: np.ndarray
    floor: np.ndarray
    """The true floors. The window's are raised to bar an edge once its branch is done."""


class _Flow(NamedTuple):
    """What it takes to follow the current from its source. The source is −1 if there are several."""

    source: int
    sink: int
    adjacency: Adjacency
    tail: np.ndarray
    root: np.ndarray
    routed: np.ndarray
    path: np.ndarray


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
        count, taken = np.full((2, height + 1), -1)
        branches = np.empty((height + 1, width), dtype=np.int32)
        self._tree = _Tree(branches, count, taken, np.zeros(1, dtype=np.int64), np.empty(width), window.floor)
        ends = (-1, -1) if circuit.mirrored else (circuit.injection.argmax(), circuit.injection.argmin())
        scratch = np.empty(width), np.empty(circuit.size, dtype=np.int64)
        self._flow = _Flow(
            int(ends[0]), int(ends[1]), circuit.adjacency, circuit.tail, circuit.root, *scratch
        )

    @property
    def hopeful(self) -> bool:
        """Whether the search may well end within a minute."""
        circuit, limit = self._circuit, spending_limit(self._run)
        costs = circuit.cost[circuit.cost <= limit]
        typical = int(np.searchsorted(costs.cumsum(), limit, side="right"))
        pruned = not circuit.mirrored and typical <= 12
        return pruned or math.comb(len(costs), min(typical, len(costs) // 2)) <= 1e11

    def advance(self, slices: float = math.inf) -> None:
        """Search for this many slices, and prove the best plan optimal if that ends the search."""
        run, work = self._run, np.array([_SLICE])
        run.stage = "proving"
        while slices > 0 and not run.stopped():
            limit, bar = spending_limit(run), self._bar()
            state = _descend(self._window, self._stack, self._tree, self._flow, limit, bar, work)
            if state == _FINISHED:
                run.prove(math.inf if run.objective is None else run.objective)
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
    window: Window, stack: Stack, tree: _Tree, flow: _Flow, limit: float, bar: float, work: np.ndarray
) -> int:
    """Go on until the work is used up, or until one more removal would take the current set past the bar."""
    cheapest, depth = np.inf, tree.depth[0]
    for cost in window.cost:
        cheapest = min(cheapest, cost)
    while depth >= 0:
        tree.depth[0] = depth
        if work[0] <= 0:
            return _PAUSED
        if tree.count[depth] < 0:
            first = stack.chosen[depth - 1] + 1 if depth and flow.source < 0 else 0
            work[0] -= (len(tree.gains) - first + 40) * len(window.matrix) * (depth + 6) // 4
            measure_gains(window, stack, depth, first, limit, tree.gains)
            tree.count[depth] = tree.taken[depth] = 0
            if depth + 2 <= len(stack.chosen) and stack.spent[depth] + 2 * cheapest <= limit:
                _list_branches(stack, tree, flow, depth, first, bar, work)
            if _any_above(tree.gains[first:], bar - stack.value[depth]):
                for edge in range(first):
                    tree.gains[edge] = BARRED
                return _FOUND
        elif tree.taken[depth] < tree.count[depth]:
            edge = tree.branches[depth, tree.taken[depth]]
            tree.taken[depth] += 1
            window.floor[edge] = np.inf
            if stack.spent[depth] + window.cost[edge] + cheapest <= limit:
                remove(window, stack, depth, edge, edge + 1 if flow.source < 0 else 0)
                depth += 1
                tree.count[depth] = -1
        else:
            for edge in tree.branches[depth, : tree.count[depth]]:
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
def _list_branches(
    stack: Stack, tree: _Tree, flow: _Flow, depth: int, first: int, bar: float, work: np.ndarray
) -> None:
    """List edges such that any plan that adds to this set, and clears the bar, adds one of them."""
    branches, count = tree.branches[depth], -1
    if flow.source >= 0:
        count = _route_within(flow, stack.drop[0, depth], tree.gains, bar, branches, work)
    listed = 0
    for place in range(first, len(branches) if count < 0 else count):
        edge = place if count < 0 else branches[place]
        if tree.gains[edge] > BARRED / 2:
            branches[listed] = edge
            listed += 1
    tree.count[depth] = listed


@inner
def _route_within(
    flow: _Flow, drop: np.ndarray, gains: np.ndarray, bar: float, used: np.ndarray, work: np.ndarray
) -> int:
    """Peel paths off the current until they alone carry a unit with an energy within the bar.

    A plan that spares them all can't clear the bar. Returns how many edges they use, or −1 on failure.
    """
    for edge in range(len(drop)):
        flow.routed[edge] = 0.0
    count, strength, energy = 0, 0.0, 0.0
    for _ in range(_MOST_PATHS):
        steps, amount = _widest_walk(flow, drop, gains)
        work[0] -= 30 * steps
        if amount <= 0:
            break
        strength += amount
        for edge in flow.path[:steps]:
            if flow.routed[edge] == 0:
                used[count] = edge
                count += 1
            energy += amount * (2 * flow.routed[edge] + amount) / flow.root[edge] ** 2
            flow.routed[edge] += amount
        if energy <= bar * strength * strength:
            return count
    return -1


@inner
def _widest_walk(flow: _Flow, drop: np.ndarray, gains: np.ndarray) -> tuple[int, float]:
    """Follow the most current that is not yet routed, and favour edges that would add no branch."""
    start, neighbour, edges = flow.adjacency
    node, amount = flow.source, np.inf
    for step in range(len(flow.path)):
        if node == flow.sink:
            return step, amount
        best, best_appeal, best_left = -1, 0.0, 0.0
        for slot in range(start[node], start[node + 1]):
            edge = edges[slot]
            outward = drop[edge] if flow.tail[edge] == node else -drop[edge]
            left = outward * flow.root[edge] - flow.routed[edge]
            appeal = left if gains[edge] > BARRED / 2 else 3 * left
            if left > 1e-4 and appeal > best_appeal:
                best, best_appeal, best_left = slot, appeal, left
        if best < 0:
            break
        flow.path[step], node, amount = edges[best], neighbour[best], min(amount, best_left)
    return 0, 0.0
