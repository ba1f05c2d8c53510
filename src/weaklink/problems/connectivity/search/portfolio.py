"""The search over components: a pool of plans, and a choice of tactics by what has been paying."""

from collections.abc import Callable, Iterable

import numpy as np

from weaklink.problems.connectivity.search.assembly import Assembler
from weaklink.problems.connectivity.search.decycling import decycle, is_tree_like, suits_decycling
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND, Effort
from weaklink.problems.connectivity.search.erosion import erode, suits_erosion
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.pool import pooled
from weaklink.problems.connectivity.search.recombination import recombine
from weaklink.problems.connectivity.search.recutting import recut, swap
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.separators import Separators
from weaklink.problems.connectivity.search.tactics import afresh, breed, reheat
from weaklink.problems.connectivity.search.turn import Turn

_MOST_MATES = 6
_MEMORY = 0.75
"""The share of a tactic's record that survives its next turn."""
_EROSION_ODDS = 8.0
"""While its plans keep up with the best. It gains by many new starts, most of which bring nothing."""

Tactic = Callable[[Turn], list[Candidate]]
Outcome = tuple[str, list[Candidate], Candidate]
"""A tactic's name, the plans that it made, and the best child of the first of them and the pool."""


class Portfolio:
    """`zoom` is the tactic for a graph that is too large for the others to be quick."""

    def __init__(
        self,
        landscape: Landscape,
        starts: list[np.ndarray],
        random: np.random.Generator,
        zoom: Tactic | None = None,
    ) -> None:
        self._landscape = landscape
        self._usual_gain, self._has_cut = 0.0, False
        self._may_decycle = zoom is None and is_tree_like(landscape.graph)
        self._erosion_odds = _EROSION_ODDS
        separators = Separators(landscape)
        self._assembler = Assembler(landscape)
        self._tactics: dict[str, Tactic] = {
            "afresh": lambda turn: afresh(turn, separators),
            "reheat": reheat,
            "recut": lambda turn: recut(turn, separators, is_first=not self._has_cut),
            "breed": breed,
            "assemble": self._assembler.assemble,
            "decycle": decycle,
            "erode": erode,
        } | ({"zoom": zoom} if zoom else {})
        self._random = random
        self.steps = landscape.steps
        self._record = dict.fromkeys(self._tactics, 0.5)
        self.pool = _first_plans(landscape, starts, random, quickly=zoom is not None)
        """Good plans, the best first."""
        landscape.aim_below(self.pool[0], random)

    @property
    def best(self) -> Candidate:
        return self.pool[0]

    def consider(self, masks: Iterable[np.ndarray]) -> None:
        """Take in those that beat the best plan."""
        for plan in map(self._landscape.score, masks):
            if plan.rank < self.best.rank:
                self.pool = pooled(self.pool, plan)

    def explore(self, turn: int, effort: Effort, random: np.random.Generator) -> Outcome:
        """One thread's round. It changes nothing, so that threads can't affect each other."""
        name = self._choose(turn, effort, random)
        made = self._tactics[name](Turn(self._landscape, self.pool, effort, random))
        child = made[0]
        for mate in self.pool[: min(_MOST_MATES, 1 + int(effort.seconds / self.steps * 1e6))]:
            if not effort.cancelled or mate is self.pool[0]:
                child = min(child, recombine(self._landscape, child, mate), key=lambda each: each.rank)
        return name, made, child

    def learn(self, outcomes: list[Outcome]) -> bool:
        """Take in a round's plans, and say whether the best one is new."""
        best = self.pool[0]
        for name, made, child in outcomes:
            # Gains dwindle as the search goes on, so each is weighed against those just before it.
            gain = max(0.0, self._landscape.loss(best, child))
            self._usual_gain += 0.3 * (gain - self._usual_gain)
            reward = min(1.0, gain / self._usual_gain / 2) if gain else 0.0
            self._record[name] = _MEMORY * self._record[name] + (1 - _MEMORY) * reward
            self._has_cut |= name == "recut"
            # Where cycles are short, as in a mesh, good plans leave them alone, and decycling is far behind.
            self._may_decycle &= name != "decycle" or self._landscape.loss(made[0], best) < 0.02 * best.cost
            if name == "erode":
                is_close = self._landscape.loss(made[0], best) < 0.01 * best.cost + self._landscape.goal.unit
                self._erosion_odds += 0.4 * ((_EROSION_ODDS if is_close else 0.5) - self._erosion_odds)
            self.pool = pooled(self.pool, child, *made)
            self._assembler.remember([child, *made])
        self._landscape.aim_below(self.pool[0], self._random)
        return self.pool[0].rank < best.rank

    def _choose(self, turn: int, effort: Effort, random: np.random.Generator) -> str:
        best = self.pool[0]
        # Separators matter where few removals part large pieces; elsewhere annealing moves them well enough.
        coarseness = max(best.largest / self._landscape.graph.grain / 10, 2 * best.piece) / (
            1 + int(best.removed.sum())
        )
        if self._landscape.is_crowded(best):
            coarseness = min(coarseness, 0.2)
        suits = {"afresh": 1.0, "reheat": 1.0, "recut": float(np.clip(coarseness, 0.05, 3))}
        # Breeding and assembling need many anneals, so they are for rounds that have many passes.
        passes = effort.seconds * STEPS_PER_SECOND / self.steps
        suits["breed"] = min(3.0, passes / 5000)
        suits["assemble"] = 0.0
        if self._assembler.suits(best):
            # Large pieces seldom recur, so they seldom fit together.
            suits["assemble"] = float(np.clip(passes / 700 - 1, 0, 2.5)) / max(1.0, 4 * coarseness)
        suits["decycle"] = 0.0
        if self._may_decycle and suits_decycling(self._landscape, best):
            if turn == 1:
                return "decycle"
            suits["decycle"] = 1.0
        suits["erode"] = 0.0
        if "zoom" not in self._tactics and suits_erosion(self._landscape, best):
            if turn == 2:
                return "erode"
            suits["erode"] = self._erosion_odds
        if "zoom" in self._tactics:
            if turn < 2:
                return "zoom"
            suits["zoom"] = float(np.clip(coarseness / 3, 1, 15))
        if turn < 2:
            return "recut" if suits["recut"] > (0.25 if turn else 2) else "afresh" if turn else "reheat"
        odds = np.array([suits[name] * (0.1 + record) for name, record in self._record.items()])
        return str(random.choice(list(self._record), p=odds / odds.sum()))


def _first_plans(
    landscape: Landscape, starts: list[np.ndarray], random: np.random.Generator, *, quickly: bool
) -> list[Candidate]:
    if quickly:
        idle = landscape.removable & (not landscape.goal.has_budget)
        return pooled([], *map(landscape.score, [idle, *starts]))
    pool: list[Candidate] = []
    # Restoring from nothing can end with two giant components, which is far from the best in a
    # well-knit graph. Restoring from the hubs keeps one.
    for removed in landscape.removable, landscape.hubs(), *starts:
        restored = restore_greedily(landscape.graph, landscape.goal, removed, random)
        pool = pooled(pool, landscape.score(removed), landscape.score(restored))
    if not landscape.graph.directed:
        removed = pool[0].removed
        pool = pooled(pool, landscape.score(swap(landscape, removed, 8 + int(removed.sum()) // 2, random)))
    return pool[: 1 + len(starts)]
