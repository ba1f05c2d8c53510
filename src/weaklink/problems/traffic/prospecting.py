"""Failures that do far more together than apart, which adding one action at a time never finds.

There are two kinds: a cut around a place, and a wall, where each action closes the detour that the last one
made the trips take. A lead joins as many of these as it can afford.
"""

import heapq
import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from weaklink.model.plan import Plan
from weaklink.posing.costs import spendable
from weaklink.posing.scorer import Choice
from weaklink.problems.traffic.enclosures import Enclosures
from weaklink.problems.traffic.scorer import INTACT, TrafficScorer

_SIZES = 6
"""How many cuts are tried around one place, from the smallest region to the largest."""
_LONGEST_WALL = 6
_LARGEST_CUT = 50
"""In actions of the mean cost. It matters where no budget limits a cut."""
_FIRST_STEPS = 16
_MOST_PARTS = 200
_FIRST_PARTS = 3
"""For each size, so many of the most harmful parts get to start a lead."""


class Prospector:
    """Collects harmful `parts`, and joins them."""

    def __init__(self, scorer: TrafficScorer) -> None:
        self._scorer, self._run, self._cost = scorer, scorer.run, scorer.roads.cost
        self._random, self._enclosures = scorer.run.random(11), Enclosures(scorer)
        self._intact = float(scorer.forest.harm[INTACT])
        self._harms: dict[Choice, float] = {}
        self.parts: set[Choice] = set()
        self._dearest_cut = _LARGEST_CUT * float(self._cost.sum()) / max(len(self._cost), 1)
        roads, self._load = scorer.roads, scorer.load(())
        passing = np.bincount(roads.head, self._load, len(roads.closed))
        ending = roads.flow.sum(axis=0)
        starting = np.bincount(roads.starts.ravel(), self._load[-roads.starts.size :], len(ending))
        self._odds = np.cumsum(sum(flow / max(flow.sum(), 1e-300) for flow in (starting, passing, ending)))
        # Heavy actions tend to come first, but not all from one road.
        stakes = scorer.arcs_of @ (scorer.forest.stake[INTACT] * (self._load > 0))
        merit = stakes / np.maximum(self._cost, 1e-100) * self._random.random(len(stakes)) ** 2
        self._wall_starts = np.argsort(-merit)[: np.count_nonzero(merit)].tolist()

    @property
    def _room(self) -> float:
        budget = self._scorer.problem.budget
        return self._run.to_beat if budget is None else spendable(budget)

    def leads(self) -> list[Choice]:
        """Prospect a little, and join the best parts."""
        for _ in islice(zip(self.cuts(), self.walls(), strict=False), _FIRST_STEPS):
            if self._run.stopped():
                break
        return self.joined()

    def cuts(self) -> Iterator[None]:
        """Enclose random places of every size, and pause after every few."""
        random, size = self._random, len(self._odds)
        largest = max(size / 5, min(size / 2, 200), 1)
        while not self._run.stopped():
            node = int(np.searchsorted(self._odds, random.random() * self._odds[-1]))
            room = max(min(self._room, self._dearest_cut), 1e-100)
            inward = bool(random.integers(2))
            for core in largest ** ((np.arange(_SIZES) + random.random()) / _SIZES):
                self.note(self._enclosures.around(node, int(core), room, inward=inward))
            yield

    def walls(self) -> Iterator[None]:
        """Build a wall from each action that is in use, and pause after each."""
        for action in self._wall_starts:
            self._build_wall(action)
            yield

    def _build_wall(self, action: int) -> None:
        scorer, load = self._scorer, self._load
        wall: Choice = (action,)
        while self.note(wall) and len(wall) < _LONGEST_WALL and not self._run.stopped():
            earlier, load = load, scorer.load(wall)
            rise = scorer.arcs_of @ np.maximum(load - earlier, 0)
            on_detour = (rise > max(rise.max() / 3, scorer.roads.noise)) & (self._cost <= self._left(wall))
            if not on_detour.any():
                return
            merit = scorer.gains(wall, on_detour) / np.maximum(self._cost, 1e-100)
            best = np.flatnonzero(on_detour & (merit >= merit[on_detour].max()))
            wall = tuple(sorted((*wall, int(self._random.choice(best)))))

    def _left(self, chosen: Choice) -> float:
        return self._room - self._cost[list(chosen)].sum()

    def note(self, part: Choice) -> bool:
        """Remember a part if it can be afforded, and say whether it can."""
        if not part or self._left(part) < 0:
            return False
        if self._harm(part) > self._intact:
            self.parts.add(part)
        return True

    def _harm(self, chosen: Choice) -> float:
        if chosen not in self._harms:
            self._harms[chosen] = self._scorer.harm(chosen)
        return self._harms[chosen]

    def joined(self) -> list[Choice]:
        """The most harmful parts of each size, each filled up with other parts. The best comes first."""
        parts = sorted((part for part in self.parts if self._left(part) >= 0), key=self._standing)
        by_size: dict[int, list[Choice]] = {}
        for part in parts:
            by_size.setdefault(len(part), []).append(part)
        firsts = [part for size in sorted(by_size)[:12] for part in by_size[size][:_FIRST_PARTS]]
        buys = sorted((-self._merit((), part), part) for part in parts)[:_MOST_PARTS]
        return sorted({self._filled(first, list(buys)) for first in firsts}, key=self._standing)

    def _standing(self, chosen: Choice) -> tuple[float, Choice]:
        return -self._harm(chosen), chosen

    def _merit(self, chosen: Choice, more: Choice) -> float:
        gain = self._harm(more) - self._harm(chosen)
        return gain / max(math.fsum(self._cost[list(set(more) - set(chosen))]), 1e-100)

    def _filled(self, chosen: Choice, buys: list[tuple[float, Choice]]) -> Choice:
        """Add the best buy again and again, on the guess that a part is worth no more than it was."""
        target = self._scorer.problem.threshold
        while buys and not self._run.stopped() and (target is None or self._harm(chosen) < target):
            part = heapq.heappop(buys)[1]
            more = tuple(sorted({*chosen, *part}))
            if self._left(more) < 0 or (merit := self._merit(chosen, more)) <= 0:
                continue
            if buys and merit < -buys[0][0]:
                heapq.heappush(buys, (-merit, part))
            else:
                chosen = more
        return chosen


class LeadingScorer(TrafficScorer):
    """The scorer that other searches get: one that can prospect for them."""

    def leads(self) -> Iterator[Plan]:
        return map(self.actions.plan, Prospector(self).leads())
