"""Setting up the annealer on a window, and running one chain of it on each thread."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from weaklink.methods.electrical.annealing import Aim, Bundles, anneal, new_plans
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.selection import prices
from weaklink.methods.electrical.tableau import Window, new_stack

_HEIGHT = 100
_TEMPERATURES = (0.003, 0.01, 0.03, 0.1)


class Found(NamedTuple):
    value: float
    """By the tableau, not yet by the problem's own evaluation."""
    edges: np.ndarray


class Chains:
    def __init__(
        self, circuit: Circuit, window: Window, lists: Sequence[np.ndarray], random: np.random.Generator
    ) -> None:
        """`lists` are the bundles to try, besides the edges at each node."""
        self._window, self._random = window, random
        self._bundles = _bundle(circuit, window.edges, lists)
        self._inverse_prices = prices(window.cost) ** -np.array([[1.0], [1.0], [0.5], [0.0]])

    def run(self, start: np.ndarray, limit: float, enough: float, work: float, threads: int) -> Found:
        """The best plan of all chains. `work` is how many entries of the tableau each updates, roughly."""
        window, random = self._window, self._random
        places = random.permutation(np.flatnonzero(np.isin(window.edges, start)))
        height = min(_HEIGHT, 1 + int(np.searchsorted(np.sort(window.cost).cumsum(), limit)))
        size = min(height, 2 * len(start) + 4)
        steps = 50 + int(work / (window.drop.size + 100) / (size + 10) / (size / 4 + 6))

        def chain(temperature: float, seed: int) -> Found:
            aim, plans = Aim(limit, enough, temperature, self._inverse_prices), new_plans(window, places)
            value = anneal(window, new_stack(window, height), self._bundles, aim, plans, steps, seed)
            return Found(value, window.edges[plans.best[: plans.best.argmin()]])

        temperatures, seeds = random.choice(_TEMPERATURES, threads), random.integers(2**31, size=threads)
        with ThreadPoolExecutor(threads) as pool:
            return max(pool.map(chain, temperatures.tolist(), seeds.tolist()), key=lambda found: found.value)


def _bundle(circuit: Circuit, edges: np.ndarray, lists: Sequence[np.ndarray]) -> Bundles:
    """The edges at each node, and then the given lists, as far as they are in the window."""
    nodes, at_ends = np.unique(
        np.column_stack([circuit.tail[edges], circuit.head[edges]]), return_inverse=True
    )
    others = [places for listed in lists if len(places := np.flatnonzero(np.isin(edges, listed)))]
    member = np.concatenate([np.repeat(np.arange(len(edges)), 2), *others])
    bundle = np.append(at_ends, np.repeat(len(nodes) + np.arange(len(others)), list(map(len, others))))
    order = np.lexsort((-circuit.conductance[edges[member]], bundle))
    return Bundles(np.append(0, np.bincount(bundle).cumsum()), member[order], at_ends, len(nodes))
