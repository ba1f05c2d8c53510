"""Secure dispatches: a set of failures is proven mild by any dispatch that survives it and serves enough."""

import itertools
import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.posing.scorer import Choice
from weaklink.problems.supply.power.factors import Factors, Tables
from weaklink.problems.supply.power.walk import Menu, Walk, advance, new_walk

_WORK = 20_000_000
"""About a hundredth of a second."""
_MOST_DOUBTS = 4
_MARGIN = 0.1


class Securing:
    """Amounts are in the units of the scaled system. `lever` is a dispatch that loads the lines lightly."""

    def __init__(
        self, tables: Tables, factors: Factors, members: sparse.csr_array, lever: np.ndarray, clock: Clock
    ) -> None:
        self._tables, self._factors, self._lever, self._clock = tables, factors, lever, clock
        self._gauges = members @ tables.gauges_by_element()

    def served_after(self, chosen: Choice) -> np.ndarray:
        """For each action, what some dispatch serves without it and the chosen ones; nearly the most."""
        rows = self._gauges
        first = np.unique(rows[list(chosen)].indices) if chosen else rows.indices[:0]
        start = np.concatenate([[0], len(first) + rows.indptr])
        menu = _menu(
            np.append(0.0, np.ones(rows.shape[0])), start, np.concatenate([first, rows.indices]), 0.0
        )
        walk = new_walk(self._factors, menu, 2, self._lever, 0)
        self._set_prices(walk, shedding=1000.0)
        doubts = np.zeros((len(menu.cost), 1), dtype=np.int64)
        while walk.depth[0] >= 0 and not self._clock.stopped():
            advance(walk, self._factors, menu, len(menu.cost), 1.0, -math.inf, _WORK, doubts)
        return walk.served[1:]

    def doubts(
        self, order: np.ndarray, cost: np.ndarray, aim: Callable[[], tuple[float, float]], threads: int
    ) -> Iterator[list[Choice]]:
        """The sets of these actions that no dispatch was found for, a few at a time.

        `aim` gives the limit on the cost and the least to serve. Neither may rise.
        """
        rows = self._gauges[order]
        menu = _menu(cost[order], rows.indptr, rows.indices, _MARGIN)
        most = int(np.searchsorted(np.cumsum(np.sort(menu.cost)), aim()[0] * (1 + 1e-9), side="right"))
        walks = [new_walk(self._factors, menu, most + 1, self._lever, first) for first in range(threads)]
        for walk in walks:
            self._set_prices(walk, shedding=1.5)

        def step(walk: Walk, goal: tuple[float, float]) -> list[Choice]:
            doubts = np.zeros((_MOST_DOUBTS, most + 1), dtype=np.int64)
            found = advance(walk, self._factors, menu, threads, float(goal[0]), float(goal[1]), _WORK, doubts)
            return [tuple(sorted(order[row[row >= 0]].tolist())) for row in doubts[:found]]

        # The threads move in step, so that what is found doesn't depend on which is quicker.
        with ThreadPoolExecutor(threads) as pool:
            while (walks := [walk for walk in walks if walk.depth[0] >= 0]) and not self._clock.stopped():
                steps = (pool.map if len(walks) > 1 else map)(step, walks, itertools.repeat(aim()))
                yield [chosen for found in steps for chosen in found]

    def _set_prices(self, walk: Walk, *, shedding: float) -> None:
        sheds = self._tables.sheds
        # Prices that differ a little keep the simplex method from stalling on ties.
        unlike = 1 + 0.1 * np.random.default_rng(0).random(len(sheds))
        walk.tableau.fall[: len(sheds)] = np.where(sheds, shedding - 1, 0) + unlike
        walk.tableau.rise[: len(sheds)] = np.where(sheds, 0.5, 1) * unlike


def _menu(cost: np.ndarray, start: np.ndarray, gauge: np.ndarray, margin: float) -> Menu:
    cheapest_from = np.minimum.accumulate(np.append(cost, math.inf)[::-1])[::-1].copy()
    return Menu(cost, cheapest_from, start.astype(np.int64), gauge.astype(np.int64), margin)
