"""A mixed-integer program over the pool's paths, on curves that lie above the true ones.

Its optimum is a bound. Each round adds the paths that its plan leaves too short, and makes the curves exact
at the amounts that the plan spends, so the bound rises until a plan meets it.
"""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.problems.delay.attempt import Attempt
from weaklink.problems.delay.curves import BLOCK, LINEAR, LOG, SQRT, STEP, TABLE
from weaklink.problems.delay.responses import effort_for, efforts_for, gain_of, gains_of
from weaklink.problems.delay.search import Search

_NODES_IN_A_REPEATABLE_ROUND = 10_000
_AROUND = 1 + np.outer([-1, 1], 0.5 ** np.arange(1, 11)).ravel()
"""Tangents at these multiples of the best plan's amount save the rounds that would add them one by one."""
_MOST_OVERLAPS = 30_000_000


class _Column(NamedTuple):
    element: int
    amount: float
    """What one unit of the column spends."""
    counts: np.ndarray
    """What one unit counts toward each path through the element."""
    upper: float = 1.0
    integer: bool = False
    gain: float = 0.0
    """What one unit gains, where a column stands for the gain of a concave curve."""


class Program:
    """It is built anew in each round, since a MILP has no warm start."""

    def __init__(self, attempt: Attempt, search: Search) -> None:
        self._attempt, self._search, self._responses = attempt, search, attempt.responses
        self._exact_at: defaultdict[int, set[float]] = defaultdict(set)
        self._strays: defaultdict[int, dict[float, float]] = defaultdict(dict)
        """For each piece of a table, by its start: the corner that lies farthest from its chord."""
        self._columns: list[_Column] = []
        self._rows: list[tuple[list[int], list[float], float]] = []
        """Each has columns, their coefficients, and an upper limit."""
        self.done = False
        """Whether more rounds would bring nothing."""

    def tighten(self, clock: Clock) -> None:
        attempt = self._attempt
        for _ in attempt.rounds(clock):
            state = self._state()
            is_solved = self._round(clock if attempt.run.iterations is None else attempt)
            if state == self._state() and (is_solved or attempt.run.iterations is not None):
                self.done = True
                return

    def _state(self) -> tuple[int, int, float]:
        return self._attempt.pool.size, sum(map(len, self._exact_at.values())), self._attempt.cost

    def _round(self, clock: Clock) -> bool:
        attempt, unit = self._attempt, self._attempt.cost / 100
        self.refine(attempt.best)
        model = self._build(unit)
        if attempt.run.iterations is not None:
            model.configure(mip_max_nodes=_NODES_IN_A_REPEATABLE_ROUND)
        # Only a plan that beats the best one is of interest, so finding none is a proof.
        ceiling = attempt.cost_to_beat
        model.add_row(
            np.arange(len(self._columns)), [c.amount / unit for c in self._columns], upper=ceiling / unit
        )
        found: list[np.ndarray] = []
        solution = model.solve(clock, gap=attempt.gap / 4, on_solution=found.append)
        attempt.prove(min(solution.bound * unit, ceiling))
        for values in found[-4:-1]:
            attempt.learn(self._gains(values))
        if solution.values is not None:
            gains = self._gains(solution.values)
            self.refine(gains)
            self._split_tables(solution.values)
            self._search.adopt(gains)
        return solution.status != "stopped"

    def _gains(self, values: np.ndarray) -> np.ndarray:
        """A solution's plan. A concave curve keeps its gain, since tangents give a little for nothing."""
        spent, promised = np.zeros((2, len(self._attempt.best)))
        is_bought = np.zeros(len(spent), dtype=bool)
        for column, value in zip(self._columns, values.tolist(), strict=True):
            units = round(value) if column.integer else value
            if units > 1e-13:
                spent[column.element] += units * column.amount
                promised[column.element] += units * column.gain
                is_bought[column.element] = True
        gains = gains_of(self._responses, np.arange(len(spent)), spent) * is_bought
        gains = np.where(np.isin(self._responses.kind, [SQRT, LOG]), promised, gains)
        return np.where(gains > 1e-12 * self._attempt.goal, gains, 0.0)

    def refine(self, gains: np.ndarray) -> None:
        """Make the curves exact at these gains."""
        elements = np.flatnonzero(gains)
        elements = elements[~np.isin(self._responses.kind[elements], [LINEAR, STEP, BLOCK])]
        amounts = efforts_for(self._responses, elements, gains[elements])
        for element, amount in zip(elements.tolist(), amounts.tolist(), strict=True):
            known = self._exact_at[element]
            if amount and not any(math.isclose(amount, other, rel_tol=1e-9) for other in known):
                known.add(amount)

    def _split_tables(self, values: np.ndarray) -> None:
        """Split the pieces that a solution has chosen, each at the corner that its line misses most."""
        for column, value in zip(self._columns, values.tolist(), strict=True):
            if column.integer and value > 0.5 and column.amount in self._strays[column.element]:
                self._exact_at[column.element].add(self._strays[column.element][column.amount])

    def _build(self, unit: float) -> Model:
        attempt = self._attempt
        needs = attempt.needs()
        paths = attempt.pool.matrix()[needs > 0].tocsc()
        needs = needs[needs > 0]
        self._columns, self._rows, self._strays = [], [], defaultdict(dict)
        for element in self._undominated(paths).tolist():
            self._describe(element, needs[paths.indices[paths.indptr[element] : paths.indptr[element + 1]]])
        columns = self._columns
        model = Model(mip_feasibility_tolerance=1e-9, primal_feasibility_tolerance=1e-9)
        model.add_columns([c.amount / unit for c in columns], upper=[c.upper for c in columns])
        model.set_integer(np.flatnonzero([c.integer for c in columns]))
        block = paths[:, [c.element for c in columns]]
        scales = np.maximum(needs, 1e-6 * attempt.goal)
        block.data = np.concatenate([c.counts for c in columns]) / scales[block.indices]
        model.add_rows(sparse.csr_array(block), lower=needs / scales)
        for indices, coefficients, upper in self._rows:
            model.add_row(indices, coefficients, upper=upper)
        return model

    def _undominated(self, paths: sparse.csc_array) -> np.ndarray:
        """The elements on these paths, without those whose effort would do at least as much on another.

        That takes a curve on which two amounts together gain no less than they do apart.
        """
        responses, counts = self._responses, np.diff(paths.indptr)
        is_kept = counts > 0
        if np.square(paths.sum(axis=1)).sum() > _MOST_OVERLAPS:
            return np.flatnonzero(is_kept)
        prices = np.where(responses.kind == BLOCK, responses.price, 0)
        rank = np.argsort(np.lexsort((self._attempt.best, -prices, responses.rate, counts)))
        shared = (paths.T @ paths).tocoo()
        is_within = (shared.data == counts[shared.row]) & (rank[shared.row] < rank[shared.col])
        one, other = shared.row[is_within], shared.col[is_within]
        is_alike = (responses.kind[one] == responses.kind[other]) & ~np.isin(
            responses.kind[one], [SQRT, LOG, TABLE]
        )
        is_kept[
            one[is_alike & (responses.rate[one] <= responses.rate[other]) & (prices[one] >= prices[other])]
        ] = False
        return np.flatnonzero(is_kept)

    def _describe(self, element: int, needs: np.ndarray) -> None:
        """Add an element's columns and rows, given the needs of the paths through it."""
        responses, kind = self._responses, self._responses.kind[element]
        top = effort_for(responses, element, needs.max())
        if kind in (STEP, BLOCK):
            lump = 1.0 if kind == STEP else top
            counts = np.minimum(gain_of(responses, element, lump), needs)
            self._add(_Column(element, lump, counts, top if kind == STEP else 1.0, integer=True))
            return
        top = min(top, self._attempt.cost)
        inside = sorted(amount for amount in self._exact_at.get(element, ()) if amount < top * (1 - 1e-9))
        if kind == LINEAR:
            self._add(_Column(element, top, np.full(len(needs), gain_of(responses, element, top))))
        elif kind in (SQRT, LOG):
            best = effort_for(responses, element, self._attempt.best[element])
            around = [amount for amount in best * _AROUND if 0 < amount < top]
            self._describe_concave(
                element, len(needs), [*(top / 4.0 ** np.arange(1, 7)), *inside, *around, top]
            )
        else:
            self._describe_pieces(element, needs, [0.0, *inside, top])

    def _describe_concave(self, element: int, paths: int, amounts: list[float]) -> None:
        """The gain lies under the tangents at these amounts."""
        responses, top = self._responses, amounts[-1]
        most = gain_of(responses, element, top)
        spent = self._add(_Column(element, top, np.zeros(paths)))
        gained = self._add(_Column(element, 0.0, np.full(paths, most), gain=most))
        for amount in amounts:
            slope = 0.5 / math.sqrt(amount) if responses.kind[element] == SQRT else 1 / (1 + amount)
            slope *= responses.rate[element]
            height = gain_of(responses, element, amount) - slope * amount
            self._rows.append(([gained, spent], [1.0, -slope * top / most], height / most))

    def _describe_pieces(self, element: int, needs: np.ndarray, amounts: list[float]) -> None:
        """One piece of the curve is chosen, and then a point along a line that lies above that piece."""
        responses, choices = self._responses, []
        is_table = responses.kind[element] == TABLE
        reach = efforts_for(responses, np.full(len(needs), element), needs)
        for low, high in itertools.pairwise(amounts):
            start, end = gain_of(responses, element, low), gain_of(responses, element, high)
            if is_table:
                floor = np.full(len(needs), start + self._bulge(element, low, high))
                rise = np.full(len(needs), end - start)
            else:
                # The curve is convex, so its chord up to where a path has enough lies above it.
                width = np.clip(reach - low, 1e-6 * (high - low), high - low)
                steepest = (np.minimum(end, needs) - start) * (high - low) / width
                rise = np.where(needs > start, steepest, 0.0)
                floor = np.where(reach - low < 1e-6 * (high - low), needs, start)
            choices.append(self._add(_Column(element, low, np.minimum(floor, needs), integer=True)))
            along = self._add(_Column(element, high - low, rise))
            self._rows.append(([along, choices[-1]], [1.0, -1.0], 0.0))
        self._rows.append((choices, [1.0] * len(choices), 1.0))

    def _bulge(self, element: int, low: float, high: float) -> float:
        """How far a table rises above its chord."""
        responses = self._responses
        corners = responses.amounts[responses.first[element] : responses.last[element] + 1]
        corners = corners[np.searchsorted(corners, low, "right") : np.searchsorted(corners, high)]
        if not len(corners):
            return 0.0
        chord = np.interp(corners, [low, high], [gain_of(responses, element, x) for x in (low, high)])
        above = gains_of(responses, np.full(len(corners), element), corners) - chord
        self._strays[element][low] = float(corners[np.abs(above).argmax()])
        return max(0.0, above.max())

    def _add(self, column: _Column) -> int:
        self._columns.append(column)
        return len(self._columns) - 1
