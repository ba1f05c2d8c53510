"""The dynamic program over the tree, on Pareto lists of (cost, measure) in place of the paper's table."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.posing.costs import spendable
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.tree.decomposition import Decomposition, Part

_LONGEST_EXACT = 2100
"""No list is this long on a network that is small enough for exact cuts."""
_LONGEST = 400


class _Front(NamedTuple):
    """The ways to treat a part that no other way beats, from the cheapest up."""

    cost: np.ndarray
    value: np.ndarray


class Selection:
    """The best set of cuts in a tree. If `hopeful`, a bound on that for any tree that it may grow into."""

    def __init__(
        self,
        problem: Connectivity,
        parts: Decomposition,
        most_cost: float,
        clock: Clock,
        *,
        hopeful: bool = False,
    ) -> None:
        self._largest, self._root = problem.measure == "largest", parts.root
        self._most_cost = spendable(most_cost)
        self._most_value = math.inf if problem.threshold is None else problem.threshold
        self._longest = _LONGEST_EXACT if parts.exact else _LONGEST
        self._steps: dict[Part, list[np.ndarray]] = {}
        """For each part, where the entries of each list on the way to its own came from."""
        self._fronts: dict[Part, _Front] = {}
        self.exact = True
        self.objective = math.inf
        for part in reversed(parts.parts):
            if clock.stopped():
                self.exact = False
                return
            self._fronts[part] = self._front(part, hopeful)
        cost, value = self._fronts[self._root]
        self._entry = 0 if problem.budget is None else len(cost) - 1
        if len(cost):
            self.objective = problem.objective(cost[self._entry], value[self._entry])

    def elements(self) -> np.ndarray:
        cuts, waiting = [], [(self._root, self._entry)]
        while waiting:
            part, entry = waiting.pop()
            *merges, last = self._steps[part]
            entry = last[entry] - 1
            if entry >= 0:
                cuts.append(part.cut)
                for child, origin in zip(part.children[::-1], merges[::-1], strict=True):
                    entry, own = divmod(origin[entry], len(self._fronts[child].cost))
                    waiting.append((child, own))
        return np.concatenate([self._root.cut, *cuts])

    def _front(self, part: Part, hopeful: bool) -> _Front:
        """Either leave the part whole, or pay for its cut and treat each child in any way."""
        self._steps[part] = []
        whole = part.size if self._largest else math.comb(part.size, 2)
        can_cut = part is self._root or len(part.cut) or (hopeful and part.uncut is not None)
        front = _Front(
            np.full(int(bool(can_cut)), part.cost), np.full(int(bool(can_cut)), float(self._largest))
        )
        combine = np.maximum if self._largest else np.add
        for child in part.children:
            cost, value = self._fronts[child]
            front = self._best(part, np.add.outer(front.cost, cost), combine.outer(front.value, value))
        return self._best(part, np.append(0.0, front.cost), np.append(whole, front.value))

    def _best(self, part: Part, cost: np.ndarray, value: np.ndarray) -> _Front:
        cost, value = cost.ravel(), value.ravel()
        order = np.flatnonzero((cost <= self._most_cost) & (value <= self._most_value))
        order = order[np.lexsort((value[order], cost[order]))]
        order = order[value[order] < np.minimum.accumulate(np.append(math.inf, value[order]))[:-1]]
        if len(order) > self._longest:
            order, self.exact = order[np.linspace(0, len(order) - 1, self._longest).astype(int)], False
        self._steps[part].append(order)
        return _Front(cost[order], value[order])
