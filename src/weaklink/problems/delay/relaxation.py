"""A linear program that buys shares of options, each a given amount on a given element.

An option counts toward a path for no more than the path needs, which makes the program far stronger than
the curves' concave envelope. For linear and concave curves it is exact. Both its rows (paths) and its
columns (options) are added as they are found to matter.
"""

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.problems.delay.attempt import Attempt
from weaklink.problems.delay.curves import CONCAVE, LINEAR, LOG, SQRT, STEP, TABLE
from weaklink.problems.delay.pricing import price
from weaklink.problems.delay.responses import efforts_for, gains_of

_TOLERANCE = 1e-9
_ROWS_AT_ONCE = 500
_IDLE_ROUNDS = 3
"""A row that has been slack for this long is dropped. It stays in the pool, and can return."""
_LEAST_SLACK = 0.005
"""A row that is met by less than this share would soon be back, even if it has no price."""
_PAUSE = 3
"""For how many rounds pairs that were found far enough apart are not searched, while others are too close."""
_LEVELS = 8
"""How many halvings of the largest need are tried in the hunt for paths that options undersupply."""


class Relaxation:
    """It starts from the options of the attempt's best plan, so it is always feasible."""

    def __init__(self, attempt: Attempt) -> None:
        self._attempt, self._responses = attempt, attempt.responses
        self._model = Model(
            presolve="off", primal_feasibility_tolerance=_TOLERANCE, dual_feasibility_tolerance=_TOLERANCE
        )
        self._unit = attempt.cost / 100
        self._is_concave = np.isin(self._responses.kind, list(CONCAVE))
        self.elements, self.gains, self.shares = np.zeros(0, np.int64), np.zeros(0), np.zeros(0)
        """Each option's element and gain, and how much of it is bought."""
        self._amounts = np.zeros(0)
        self._known: set[tuple[int, float]] = set()
        self._row_paths, self._row_elements, self._idle = (np.zeros(0, np.int64) for _ in range(3))
        """A row is for a path, or lets an element take one option in all. The other entry is -1."""
        self._level, self._quiet_rounds, self._dropped_at = 0, 0, 0.0
        self._pause = np.zeros(len(attempt.space.router.groups), np.int64)
        self._read_pool()
        self.done = False

    def mean_gains(self, level: float = np.inf) -> np.ndarray:
        """Each element's gain in the last solution, as a path that needs `level` would count it."""
        counted = self.shares * self._counted(self.elements, self.gains, level)
        gains = np.bincount(self.elements, counted, len(self._attempt.best))
        return np.where(gains > self._responses.near / 100, np.minimum(gains, self._attempt.goal), 0.0)

    def favoured_gains(self) -> np.ndarray:
        """The gain of each element's most bought option."""
        gains, order = np.zeros(len(self._attempt.best)), np.argsort(self.shares, kind="stable")
        bought = order[self.shares[order] > 0]
        gains[self.elements[bought]] = self.gains[bought]
        return gains

    def tighten(self, clock: Clock) -> None:
        """Raise the attempt's bound until the clock stops, or nothing is left to add."""
        attempt = self._attempt
        if abs(np.log10(attempt.cost / self._unit)) > 4:
            self._unit = attempt.cost / 100
            self._model.set_costs(np.arange(len(self.elements)), self._costs(self._amounts))
        support = np.flatnonzero(attempt.best)
        self._add_options(support, efforts_for(self._responses, support, attempt.best[support]))
        self._add_short_paths()
        for _ in attempt.rounds(clock):
            if self.done:
                return
            solution = self._model.solve(attempt)
            if solution.status != "optimal" or solution.values is None:
                self.done = True
                return
            self.shares = np.maximum(solution.values, 0)
            duals, objective = solution.row_duals * self._unit, solution.objective * self._unit
            self._idle = np.where(solution.row_values > 1 + _LEAST_SLACK, self._idle + 1, 0)
            added = self._add_profitable_options(duals, objective)
            self._drop_idle_rows(objective)
            added += self._separate()
            self._quiet_rounds = 0 if added else self._quiet_rounds + 1
            self.done = self._quiet_rounds >= (1 if self._is_exact else _LEVELS)

    @property
    def _is_exact(self) -> bool:
        return self._attempt.space.kinds <= CONCAVE

    def _read_pool(self) -> None:
        self._paths, self._needs = self._attempt.pool.matrix(), self._attempt.needs()

    def _separate(self) -> bool:
        """Add rows for the paths that the solution leaves too short, and say whether there were any."""
        attempt = self._attempt
        gains, is_due = self.mean_gains(), self._pause <= 0
        close = attempt.learn(gains, np.flatnonzero(is_due))
        has_skipped = attempt.pool.size > len(self._needs)
        if not has_skipped:
            close = np.append(close, attempt.learn(gains, np.flatnonzero(~is_due)))
        self._pause = np.where(is_due, _PAUSE, self._pause - 1)
        self._pause[close] = 0
        if not self._is_exact:
            # Whether a path is undersupplied depends on its own need, so each round guesses another.
            self._level = (self._level + 3) % _LEVELS
            level = self._needs.max() / 2 ** (self._level + attempt.space.random.random() - 0.5)
            attempt.learn(self.mean_gains(level), beyond=level)
        return self._add_short_paths() > 0 or has_skipped

    def _add_short_paths(self) -> int:
        self._read_pool()
        bought = np.flatnonzero(self.shares)
        candidates = np.flatnonzero(
            (self._needs > 0) & ~np.isin(np.arange(len(self._needs)), self._row_paths)
        )
        supply = self._block(candidates, self.elements[bought], self.gains[bought]) @ self.shares[bought]
        lack = self._needs[candidates] / self._scales(candidates) - supply
        worst = np.argsort(-lack, kind="stable")[:_ROWS_AT_ONCE]
        paths = candidates[worst[lack[worst] > (10 * _TOLERANCE if self._is_exact else 1e-4)]]
        wanted = self._needs[paths] / self._scales(paths)
        self._model.add_rows(self._block(paths, self.elements, self.gains), lower=wanted)
        self._note_rows(paths, np.full(len(paths), -1))
        return len(paths)

    def _add_profitable_options(self, duals: np.ndarray, objective: float) -> int:
        is_path = self._row_paths >= 0
        paths = self._row_paths[is_path]
        flows = np.zeros(len(self._needs))
        flows[paths] = duals[is_path] / self._scales(paths)
        bound, profits, amounts = price(self._responses, self._paths, self._needs, flows)
        self._attempt.prove(bound)
        if bound >= objective * (1 - self._attempt.gap / 4):
            return 0
        profits[self._row_elements[~is_path]] += duals[~is_path]
        profits[profits < _TOLERANCE * self._unit] = 0
        # Elements in series earn alike, so only the best earner on each path is added.
        earners = np.flatnonzero(profits)
        earners = earners[np.argsort(-profits[earners] * (1 + 1e-9 * self._attempt.pool.paths.uses[earners]))]
        ranks = self._paths[flows > 0][:, earners]
        ranks.sort_indices()
        chosen = earners[np.unique(ranks.indices[ranks.indptr[:-1][np.diff(ranks.indptr) > 0]])]
        return self._add_options(chosen, amounts[chosen])

    def _add_options(self, elements: np.ndarray, amounts: np.ndarray) -> int:
        responses = self._responses
        kinds = responses.kind[elements]
        # Multiples of one option make up every amount of a linear or a step curve.
        amounts = np.where(kinds == STEP, 1.0, amounts)
        amounts = np.where(kinds == LINEAR, responses.goal / responses.rate[elements], amounts)
        options = list(zip(elements.tolist(), amounts.tolist(), strict=True))
        is_new = np.array([option not in self._known for option in options], dtype=bool)
        self._known.update(options)
        if not is_new.any():
            return 0
        elements, amounts = elements[is_new], amounts[is_new]
        gains = gains_of(responses, elements, amounts)

        # Elsewhere two options together gain no more than one that costs as much, so they need no limit.
        limited = np.setdiff1d(elements[np.isin(kinds[is_new], [SQRT, LOG, TABLE])], self._row_elements)
        self._model.add_rows(sparse.csr_array((len(limited), 1)), upper=1.0)
        self._note_rows(np.full(len(limited), -1), limited)
        path_rows, limit_rows = np.flatnonzero(self._row_paths >= 0), np.flatnonzero(self._row_paths < 0)
        limits = sparse.eye_array(len(responses.rate), format="csr")[self._row_elements[limit_rows]]
        blocks = [self._block(self._row_paths[path_rows], elements, gains), limits[:, elements]]
        entries = sparse.vstack(blocks, format="csr")[np.argsort(np.concatenate([path_rows, limit_rows]))]
        self._model.add_columns(self._costs(amounts), entries=entries)

        self.elements, self.gains = np.append(self.elements, elements), np.append(self.gains, gains)
        self._amounts, self.shares = np.append(self._amounts, amounts), np.append(self.shares, 0 * gains)
        return len(elements)

    def _block(self, paths: np.ndarray, elements: np.ndarray, gains: np.ndarray) -> sparse.csr_array:
        """What each of these options counts toward each of these paths."""
        block = self._paths[paths][:, elements]
        rows, columns = np.repeat(paths, np.diff(block.indptr)), block.indices
        block.data = self._counted(elements[columns], gains[columns], self._needs[rows]) / self._scales(rows)
        return block

    def _counted(self, elements: np.ndarray, gains: np.ndarray, needs: np.ndarray | float) -> np.ndarray:
        return np.where(self._is_concave[elements], gains, np.minimum(gains, needs))

    def _scales(self, paths: np.ndarray) -> np.ndarray:
        return np.maximum(self._needs[paths], 1e-6 * self._attempt.goal)

    def _costs(self, amounts: np.ndarray) -> np.ndarray:
        return np.minimum(amounts / self._unit, 1e15)

    def _note_rows(self, paths: np.ndarray, elements: np.ndarray) -> None:
        self._row_paths = np.append(self._row_paths, paths)
        self._row_elements = np.append(self._row_elements, elements)
        self._idle = np.append(self._idle, np.zeros(len(paths), np.int64))

    def _drop_idle_rows(self, objective: float) -> None:
        idle = (self._idle >= _IDLE_ROUNDS) & (self._row_paths >= 0)
        # Dropping rows only after the objective has risen rules out cycles.
        if idle.sum() > max(100, len(idle) / 4) and objective > self._dropped_at * (1 + 1e-6):
            self._dropped_at = objective
            self._model.delete_rows(np.flatnonzero(idle))
            rows = self._row_paths, self._row_elements, self._idle
            self._row_paths, self._row_elements, self._idle = (array[~idle] for array in rows)
