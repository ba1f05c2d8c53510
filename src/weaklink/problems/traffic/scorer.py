"""Quick harms for the search over actions."""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np

from weaklink.posing.costs import spendable
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice, Scorer
from weaklink.problems.traffic.detours import shares_with
from weaklink.problems.traffic.problem import Traffic
from weaklink.problems.traffic.roads import new_workspace, roads_of
from weaklink.problems.traffic.trees import NOWHERE, harms_with, level_bytes, new_forest, planting

INTACT, RECENT, PRICED, FIRST_FREE = range(4)
"""The levels of the forest: no failure, the choice last asked about, the bound's routes, the branching."""
_MOST_BYTES = 700_000_000
_EXACT_GAINS = 2
_MOST_REMEMBERED = 10_000_000
_NONE = np.array([-1])


class TrafficScorer(Scorer):
    """Mends the intact network's routes, or those of the last choice whose ceilings or use were asked for."""

    batch = 8

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        roads, self._taken, self.arcs_of = roads_of(cast(Traffic, run.problem))
        self.roads = roads
        self.most = int((np.sort(roads.cost).cumsum() <= spendable(run.problem.budget)).sum())
        """The most actions that a choice can have."""
        fitting = max(1, _MOST_BYTES // (level_bytes(roads) + 12 * len(roads.cost)))
        self.forest = new_forest(roads, FIRST_FREE + min(self.most, fitting))
        self.work = new_workspace(roads)
        self._recent: Choice = ()
        self._ceilings: dict[frozenset[int], np.ndarray] = {}
        list(planting(roads, self.forest, self.work, INTACT, roads.length, roads.horizon))

    def harm(self, chosen: Choice) -> float:
        recent = self._recent if set(self._recent) <= set(chosen) else ()
        ordered = (*recent, *(action for action in chosen if action not in recent))
        return float(self._harms(RECENT if recent else INTACT, NOWHERE, ordered, _NONE)[0])

    def in_use(self, chosen: Choice) -> np.ndarray:
        return self._taken @ (self.load(chosen) > 0) > 0

    def load(self, chosen: Choice) -> np.ndarray:
        """The flow on each arc after a choice."""
        load = self.forest.load[self._level(chosen)]
        return np.where(load > self.roads.noise, load, 0.0)

    def ceilings(self, chosen: Choice) -> np.ndarray:
        key = frozenset(chosen)
        if key not in self._ceilings:
            if len(self._ceilings) * len(self.actions) > _MOST_REMEMBERED:
                self._ceilings.clear()
            self._ceilings[key] = self.gains(chosen) + self.forest.harm[self._level(chosen)]
        return self._ceilings[key]

    def gains(self, chosen: Choice, among: np.ndarray | bool = True) -> np.ndarray:
        """The most that each action adds to a choice. For the best buys `among` some, it is exact.

        The others get their stake, or their share if it takes that to rule them out.
        """
        level, cost = self._level(chosen), np.maximum(self.roads.cost, 1e-100)
        gain = self.arcs_of @ (self.forest.stake[level] * (self.load(chosen) > 0))
        room = spendable(self.problem.budget) - self.roads.cost[list(chosen)].sum()
        rough = np.flatnonzero((gain > 0) & (self.roads.cost <= room) & among)
        near, best, size = rough[:0], np.zeros(_EXACT_GAINS), 4
        while len(rough) + len(near) and not self.run.stopped():
            top, rough = _split_best(rough, gain[rough] / cost[rough], 64 * size)
            shares, recent = np.empty(len(top)), _numbers(self._recent)
            shares_with(self.roads, self.forest, self.work, level, recent, top, 0, np.zeros(0, bool), shares)
            gain[top], near = np.minimum(gain[top], shares), np.append(near, top)
            top, near = _split_best(near, gain[near] / cost[near], size)
            gain[top] = self._harms(level, NOWHERE, self._recent, top) - self.forest.harm[level]
            best = np.sort(np.append(best, gain[top] / cost[top]))[-_EXACT_GAINS:]
            rough, near = (part[gain[part] / cost[part] > best[0]] for part in (rough, near))
            size = min(2 * size, 32)
        return gain

    def _level(self, chosen: Choice) -> int:
        if set(chosen) != set(self._recent):
            self._recent = tuple(chosen)
            if chosen:
                self._harms(INTACT, RECENT, chosen, _NONE)
        return RECENT if chosen else INTACT

    def _harms(self, level: int, kept_at: int, chosen: Sequence[int], further: np.ndarray) -> np.ndarray:
        harms = np.full(len(further), math.nan)
        harms_with(self.roads, self.forest, self.work, level, kept_at, _numbers(chosen), further, harms)
        return harms


def _numbers(chosen: Sequence[int]) -> np.ndarray:
    return np.array(chosen, dtype=np.int64)


def _split_best(items: np.ndarray, merit: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The items of the highest merit, and the rest."""
    if len(items) > count:
        items = items[np.argpartition(-merit, count)]
    return items[:count], items[count:]
