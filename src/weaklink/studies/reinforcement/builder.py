"""The defender of `reinforce`: chooses links that leave every known failure milder than the best so far."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import combinations, islice, product
from typing import Any

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.fingerprint import identity
from weaklink.model.growth import grown, links_of_edges
from weaklink.model.items import spell_ids
from weaklink.model.plan import Item, Plan
from weaklink.model.result import Result
from weaklink.posing.costs import fits, spendable
from weaklink.posing.problem import Problem
from weaklink.studies.defence.covering import NOTHING, Failure, Parts
from weaklink.studies.defence.defender import Defender
from weaklink.studies.reinforcement.pool import Pool

_STARTS = 4
_MOST_VARIANTS = 24


class Builder(Defender):
    """Where a new link can't hurt, what a whole set of candidates leaves bounds what any part of it leaves.

    Elsewhere such bounds only guide the choice, and a proof takes every choice in turn.
    """

    noun = "reinforcement"

    def __init__(self, problem: Problem, links: list[Item], limit: float) -> None:
        self._prices = np.array([link["build_cost"] for link in links], dtype=float)
        super().__init__(problem, self._prices, limit)
        self._links, self._pool = links, Pool(problem, links)
        self._posed = lru_cache(maxsize=2)(self._pose)
        self._tried: set[Parts] = set()
        self._extended: set[tuple[Parts, float]] = set()
        self._every_choice = self._choices(NOTHING, 0)
        self._passed: list[Parts] = []
        self._floor = -math.inf

    def posed(self, parts: Parts) -> Problem:
        return self._posed(parts) if parts else self.problem

    def _pose(self, parts: Parts) -> Problem:
        return replace(self.problem, network=grown(self.problem.network, self.items(parts)))

    def items(self, parts: Parts) -> list[Item]:
        links, network = [self._links[part] for part in sorted(parts)], self.problem.network
        edges = network.edge_count + np.searchsorted(links_of_edges(network, links), range(len(links)))
        return [
            link
            | {"edge": edge}
            | {key: link["columns"][key] for key in ("id", "label") if key in link["columns"]}
            for link, edge in zip(links, edges.tolist(), strict=True)
        ]

    def learn(self, parts: Parts, result: Result) -> None:
        self._tried.add(parts)
        failure = self._pool.add(parts, result.plan)
        self.covering.add(Failure(NOTHING, self._pool.harm(failure, np.ones(len(self._links), dtype=bool))))

    def worst(self, parts: Parts) -> float:
        return max(self._pool.harms(parts).values())

    def known(self, parts: Parts) -> list[Plan]:
        now, before = self._pool.harms(parts), self._pool.harms(NOTHING)
        failures = [*heapq.nlargest(_STARTS, now, key=now.__getitem__), max(before, key=before.__getitem__)]
        problem = self.posed(parts)
        plans = [self._pool.plan(failure, parts, problem) for failure in dict.fromkeys(failures)]
        return [*plans, *islice(self._through_new_links(problem, plans[-1]), _MOST_VARIANTS)]

    def _through_new_links(self, problem: Problem, plan: Plan) -> Iterator[Plan]:
        """Parts of a known failure that take new links too. A short search is apt to miss these."""
        if problem.radius is not None or not problem.removes or problem.budget is None:
            return
        actions, network = problem.actions, problem.network
        new = np.unique(actions.alone[network.node_count + self.problem.network.edge_count :])
        new, old = new[new >= 0].tolist(), actions.of(problem.failures.settle(plan))
        for size in range(1, min(len(new), len(old) - 1) + 1):
            for links, kept in product(
                combinations(new[:6], size), islice(combinations(old, len(old) - size), 6)
            ):
                if fits(actions.cost[[*links, *kept]].sum(), problem.budget):
                    yield actions.plan({*links, *kept})

    def fields(self, parts: Parts, figures: dict[str, Any], undefended: Result) -> dict[str, Any]:
        return {
            "network": identity(self.problem.network),
            "added": self.items(parts),
            "reinforcement": figures
            | {
                "unreinforced": undefended.after,
                "intact": undefended.before,
                "former_plan": list(map(spell_ids, undefended.plan)),
            },
        }

    @property
    def floor(self) -> float:
        return self.covering.floor if self.only_helps else self._floor

    def propose(self, best: Parts, clock: Clock) -> Parts | None:
        harm = self.worst(best)
        # A choice with this harm or more is no better than the best.
        bar = harm - self.problem.precision / 2 * abs(harm) if math.isfinite(harm) else harm
        found = self._by_swaps(best, bar, clock.share(0.5)) or self._by_covering(bar, clock)
        return found if found is not None or self.only_helps else self._by_listing(bar, clock)

    def _by_swaps(self, best: Parts, bar: float, clock: Clock) -> Parts | None:
        """The best so far with one more link, or with one link replaced."""
        for base in best, *(best - {part} for part in sorted(best)):
            if (base, bar) not in self._extended:
                if (found := self._with_best_link(base, bar, clock)) is not None:
                    return found
                self._extended.add((base, bar))
        return None

    def _with_best_link(self, base: Parts, bar: float, clock: Clock) -> Parts | None:
        """Halves the candidates again and again, and goes on with the part that could leave the least."""
        built = self._pool.marks(base)
        others = np.flatnonzero(~built & (self._prices <= spendable(self.limit) - self.covering.price(base)))
        waiting = [(-math.inf, 0, len(others))] if len(others) else []
        found = None
        while waiting and not clock.stopped():
            least, start, end = waiting.pop()
            halves = []
            for first, last in (
                ((start, (start + end) // 2), ((start + end) // 2, end)) if least < bar else ()
            ):
                if first < last:
                    marks = built.copy()
                    marks[others[first:last]] = True
                    harm = self._pool.worst(marks, bar)[0]
                    if last - first > 1:
                        halves.append((harm, first, last))
                    elif harm < bar and (parts := base | {int(others[first])}) not in self._tried:
                        found, bar = parts, harm
            waiting += sorted(halves, reverse=True)
        return found

    def _by_covering(self, bar: float, clock: Clock) -> Parts | None:
        while self.covering.floor < bar and (parts := self.covering.choose(clock, bar)) is not None:
            harm, failure = self._pool.worst(self._pool.marks(parts), bar)
            if harm < bar:
                return parts
            self.covering.add(self._remedies(failure, parts, harm, bar, clock))
        return None

    def _remedies(self, failure: int, parts: Parts, harm: float, bar: float, clock: Clock) -> Failure:
        """Candidates of which one must be built, since with all the rest the failure stays at the bar."""
        built = self._pool.marks(parts)
        waiting, remedies = [np.flatnonzero(~built)], []
        while waiting:
            some = waiting.pop()
            built[some] = True
            if not clock.stopped() and (left := self._pool.harm(failure, built)) >= bar:
                harm = left
                continue
            built[some] = False
            if len(some) > 1 and not clock.stopped():
                waiting += np.array_split(some, 2)
            else:
                remedies += some.tolist()
        return Failure(frozenset(remedies), harm)

    def _by_listing(self, bar: float, clock: Clock) -> Parts | None:
        for parts in self._every_choice:
            self._passed.append(parts)
            if self._pool.worst(self._pool.marks(parts), bar)[0] < bar and parts not in self._tried:
                return parts
            if clock.stopped():
                return None
        # The best so far may have turned out worse since some of them were passed over.
        for parts in self._passed:
            if clock.stopped():
                return None
            if self._pool.worst(self._pool.marks(parts), bar)[0] < bar:
                return parts
        self._floor = max(self._floor, bar)
        return None

    def _choices(self, parts: Parts, first: int) -> Iterator[Parts]:
        yield parts
        spent = self.covering.price(parts)
        for part in range(first, len(self._links)):
            if fits(spent + self._prices[part], self.limit):
                yield from self._choices(parts | {part}, part + 1)
