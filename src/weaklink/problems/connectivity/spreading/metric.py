"""The spreading-metric program of Even, Naor, Rao and Schieber, solved by adding rows.

Node lengths x must spread every set S that holds a node v: Σ distance(v, u) over u in S is at least
|S| − k. Removing nodes so that no component is above k gives such lengths, of 0 and 1. In a directed
network, the distance is that of the round trip.
"""

import math
from itertools import islice, repeat

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.bounds.routing import new_router, route_sources

_ROWS_AT_ONCE = 40
_SHORTFALL = 0.002
"""A set may fall short of its spread by this share of k."""
_TIE_BREAK = 1e-7


class SpreadingProgram:
    """Its rows hold for every k, so each solve builds on the last."""

    def __init__(self, instance: Instance, random: np.random.Generator) -> None:
        self._instance, self._random = instance, random
        self._unit = float(np.median(instance.prices))
        self._model = Model(presolve="off")
        self._model.add_columns(np.minimum(instance.prices / self._unit, 1e9), upper=1)
        self._set_sizes = np.zeros(0)
        self._idle = np.zeros(0, dtype=int)
        self._router = new_router(instance.size, instance.graph.directed)

    def solve(self, k: int, clock: Clock, rounds: int | None) -> tuple[np.ndarray | None, float]:
        """The length of each choice, and a bound on the cost of leaving no component above k.

        The lengths are None if protected nodes rule that out.
        """
        model, count = self._model, len(self._instance.choices)
        model.set_row_bounds(np.arange(model.row_count), self._set_sizes - k, math.inf)
        lengths, centre, bound = np.zeros(count), np.zeros(count), 0.0
        for _ in islice(repeat(None), rounds):
            found = model.solve(clock)
            if found.status == "infeasible":
                return None, math.inf
            if found.status != "optimal" or found.values is None:
                break
            lengths = found.values.clip(0, 1)
            if found.objective > bound * (1 + 1e-6):
                self._drop_idle(found.row_duals)
            bound = found.objective
            # The solutions jump about, so rows that cut off their running mean as well last much longer.
            centre = 0.8 * centre + 0.2 * lengths
            if not self._add_rows(centre, lengths, k, clock) and not self._add_rows(
                lengths, lengths, k, clock
            ):
                break
        # Each column's reduced cost may be out by HiGHS's tolerance.
        return lengths, max(0.0, bound * (1 - 1e-7) - 1e-7 * count) * self._unit

    def _drop_idle(self, duals: np.ndarray) -> None:
        self._idle = np.where(duals > 0, 0, self._idle + 1)
        old = self._idle > 8
        self._model.delete_rows(np.flatnonzero(old))
        self._set_sizes, self._idle = self._set_sizes[~old], self._idle[~old]

    def _add_rows(self, guide: np.ndarray, lengths: np.ndarray, k: int, clock: Clock) -> bool:
        """Take balls and their paths under `guide`, and add those that `lengths` doesn't spread."""
        instance = self._instance
        length, rank = instance.base_length.copy(), np.zeros(instance.size, dtype=np.int32)
        length[instance.choices] = guide + _TIE_BREAK
        rows: list[np.ndarray] = []
        sizes: list[float] = []
        for source in self._random.permutation(instance.size).astype(np.int32)[:, None]:
            if len(rows) == _ROWS_AT_ONCE or clock.stopped():
                break
            load = np.zeros(len(length))
            others = route_sources(
                instance.graph, self._router, length, source, rank, 1.0, instance.size, load
            )[0]
            load[source] += 1
            if load[instance.choices] @ lengths < others + 1 - k * (1 + _SHORTFALL):
                rows.append(load[instance.choices])
                sizes.append(others + 1)
        if rows:
            self._model.add_rows(sparse.csr_array(np.array(rows)), lower=np.array(sizes) - k)
            self._set_sizes = np.append(self._set_sizes, sizes)
            self._idle = np.append(self._idle, np.zeros(len(rows), dtype=int))
        return bool(rows)
