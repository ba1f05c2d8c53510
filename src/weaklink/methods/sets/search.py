"""Good choices without a proof: greedy growth, swaps, and beams of growing width."""

import itertools
import math
from collections.abc import Generator, Iterable, Iterator

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.sets.ledger import Ledger, joined, without
from weaklink.model.plan import Plan
from weaklink.posing.elements import elements_of
from weaklink.posing.scorer import Choice

_FIRST_BREADTH = 24
"""How many actions are tried at each step of the first round. Each round tries twice as many."""

Steps = Generator[None, None, Choice]


class Search:
    """A search that can be advanced a little at a time. Its choices don't depend on the clock."""

    def __init__(self, ledger: Ledger, leads: Iterable[Plan] = ()) -> None:
        self._ledger, self._actions, self._leads = ledger, ledger.actions, leads
        self._random = ledger.run.random(7)
        self._gain = np.full(len(self._actions), np.nan)
        """The most harm that each action has been seen to add."""
        self._elite: dict[Choice, float] = {}
        self._breadth = _FIRST_BREADTH
        self.rounds = 0
        self._steps = self._work()

    def advance(self, clock: Clock, *, scores: float = math.inf, rounds: float = math.inf) -> None:
        """Go on until the clock stops, so many more choices are scored, or so many rounds are over."""
        enough, last = self._ledger.scored + scores, self.rounds + rounds
        while not clock.stopped() and self._ledger.scored < enough and self.rounds < last:
            next(self._steps)

    def _work(self) -> Iterator[None]:
        ledger = self._ledger
        seeds = []
        for seed in itertools.chain(map(self._actions.of, ledger.run.starts), map(self._cover, self._leads)):
            seeds.append((yield from self._trimmed(tuple(sorted(seed)))))
            yield
        for chosen in [*sorted(set(seeds), key=self._rank)[:3], ()]:
            self._remember((yield from self._grown(chosen)))
        for chosen in seeds:
            self._remember(chosen)
        for width in itertools.count(1):
            for chosen in sorted(self._elite, key=self._rank)[:width]:
                self._remember((yield from self._improved(chosen)))
            yield from self._beam(min(2**width, 512))
            best = min(self._elite, key=self._rank)
            kept = tuple(action for action in best if self._random.random() < 0.6)
            self._remember((yield from self._improved((yield from self._grown(kept)))))
            self._breadth = min(2 * self._breadth, len(self._actions))
            self.rounds += 1
            yield

    def _remember(self, chosen: Choice) -> None:
        self._elite[chosen] = self._ledger.harm(chosen)

    def _rank(self, chosen: Choice) -> tuple[float, float]:
        """Lower is better."""
        harm, cost = self._ledger.harm(chosen), self._ledger.cost(chosen)
        return (-math.inf, cost) if self._ledger.is_enough(harm) else (-harm, cost)

    def _cover(self, plan: Plan) -> list[int]:
        """Cheap actions that between them take the plan's elements, as far as any can."""
        actions = self._actions
        wanted, chosen = elements_of(actions.network, plan), []
        if not actions.sets:
            return np.unique(actions.alone[wanted][actions.alone[wanted] >= 0]).tolist()
        while len(wanted):
            covering, taken = np.unique(actions.by_element[wanted].indices, return_counts=True)
            if not len(covering):
                break
            chosen.append(int(covering[np.argmax(taken / (actions.cost[covering] + 1e-300))]))
            wanted = np.setdiff1d(wanted, actions.members(chosen[-1]))
        return chosen

    def _trimmed(self, chosen: Choice) -> Steps:
        """Drop what adds least, until the choice is affordable or, under a target, only just enough."""
        ledger = self._ledger
        while chosen:
            has_spare = ledger.is_enough(ledger.harm(chosen))
            if not has_spare and ledger.cost(chosen) <= ledger.limit:
                break
            tried = (
                chosen
                if len(chosen) <= self._breadth
                else self._random.permutation(chosen)[: self._breadth].tolist()
            )
            smaller = [without(chosen, action) for action in tried]
            ledger.harms(smaller)
            yield
            best = min(smaller, key=self._rank)
            if has_spare and not ledger.is_enough(ledger.harm(best)):
                break
            chosen = best
        return chosen

    def _children(self, chosen: Choice) -> Generator[None, None, list[tuple[float, Choice]]]:
        """The likeliest ways to add one action, each with its gain for its cost, the best first."""
        ledger, base = self._ledger, self._ledger.harm(chosen)
        candidates = self._candidates(chosen).tolist()
        found = []
        for first in range(0, len(candidates), ledger.scorer.batch):
            part = candidates[first : first + ledger.scorer.batch]
            children = [joined(chosen, action) for action in part]
            for action, child, harm in zip(part, children, ledger.harms(children), strict=True):
                if harm > -math.inf:
                    gain = harm - base if harm != base else 0.0
                    self._gain[action] = np.fmax(self._gain[action], gain)
                    found.append((gain / max(float(self._actions.cost[action]), 1e-100), child))
            yield
        return sorted(found, key=lambda entry: -entry[0])

    def _candidates(self, chosen: Choice) -> np.ndarray:
        ledger = self._ledger
        allowed = ledger.affordable(chosen)
        allowed = np.flatnonzero(allowed & ledger.useful(chosen) if allowed.any() else allowed)
        allowed = self._random.permutation(allowed)
        ceilings = ledger.scorer.ceilings(chosen) if len(allowed) else None
        if ceilings is not None:
            promise = (ceilings[allowed] - np.nan_to_num(ledger.harm(chosen))) / np.maximum(
                self._actions.cost[allowed], 1e-100
            )
            return allowed[np.argsort(-promise, kind="stable")[: max(4, self._breadth // 6)]]
        if not chosen:
            # What each action does alone guides all later steps, so more of them are tried.
            return allowed[np.argsort(~np.isnan(self._gain[allowed]), kind="stable")[: 16 * self._breadth]]
        share = max(1, self._breadth // 3)
        proven = allowed[np.argsort(-np.nan_to_num(self._gain[allowed], nan=0.0), kind="stable")[:share]]
        near = allowed[np.argsort(self._distance(chosen)[allowed], kind="stable")[:share]]
        return np.array(list(dict.fromkeys([*proven, *near, *allowed]))[: self._breadth], dtype=np.int64)

    def _distance(self, chosen: Choice) -> np.ndarray:
        """How near each action is to a choice, since failures side by side do more than their sum."""
        network, distance = self._actions.network, np.zeros(len(self._actions))
        elements = self._actions.elements(chosen)
        edges = elements[elements >= network.node_count] - network.node_count
        reached = np.zeros(network.node_count, dtype=bool)
        reached[elements[elements < network.node_count]] = True
        reached[network.tail[edges]] = reached[network.head[edges]] = True
        for _ in range(3):
            touched = reached[network.tail] | reached[network.head]
            distance += self._actions.matrix @ np.concatenate([reached, touched]) == 0
            reached[network.tail[touched]] = reached[network.head[touched]] = True
        return distance

    def _grown(self, chosen: Choice) -> Steps:
        """Add the best buy, again and again. The best choice on the way counts."""
        best = chosen
        while not self._ledger.is_enough(self._ledger.harm(chosen)):
            children = yield from self._children(chosen)
            if not children:
                break
            chosen = children[0][1]
            best = min(best, *(child for _, child in children), key=self._rank)
        return (yield from self._trimmed(best))

    def _improved(self, chosen: Choice) -> Steps:
        """Drop one action and grow again, for as long as that helps."""
        waiting = list(chosen)
        while waiting:
            other = yield from self._grown(without(chosen, waiting.pop()))
            if self._rank(other) < self._rank(chosen):
                chosen, waiting = other, self._random.permutation(other).tolist()
            yield
        return chosen

    def _beam(self, width: int) -> Iterator[None]:
        ledger = self._ledger
        beam: list[Choice] = [()]
        idle = ledger.harm(())
        while beam:
            found: set[Choice] = set()
            for chosen in beam:
                found.update(child for _, child in (yield from self._children(chosen)))
            ranked = sorted(
                sorted(found), key=lambda child: (idle - ledger.harm(child)) / max(ledger.cost(child), 1e-100)
            )
            for child in sorted(ranked, key=self._rank)[:2]:
                self._remember(child)
            beam = [child for child in ranked if not ledger.is_enough(ledger.harm(child))][:width]
