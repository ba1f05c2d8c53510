"""What to protect, so that the worst failure that remains is as mild as it can be.

Two sides take turns. The defender covers the worst failures known so far, and a solve finds the worst
failure that this protection leaves. When that is no worse than what every protection must leave, the
protection is proven best (the covering decomposition of Israeli and Wood).
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from numbers import Real

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.problems.base import Problem
from weaklink.problems.elements import Elements, elements_of, items_of, protection_prices
from weaklink.problems.run import OPEN_ENDED_SECONDS
from weaklink.result import Result
from weaklink.solver import Interrupted, Progress, labels_of, solve
from weaklink.studies import PROTECTABLE
from weaklink.studies.covering import Covering, Failure
from weaklink.studies.limits import LEAST_SECONDS, Limits
from weaklink.studies.revising import harm, with_bounds, with_plan
from weaklink.text import count

_QUICK_SHARE = 0.01
"""The share of the time for a first look at a protection. Each further look takes `_GROWTH` times more."""
_GROWTH = 4
_LOOKS_UNTIL_STALL = 3
_CHECKING_SHARE = 0.25
"""The share of the time that is kept for attacking the best protection in earnest."""


def protect(
    problem: Problem,
    limit: float,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    starts: Iterable[Result] = (),
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Choose the elements to protect that make the worst failure within the problem's budget mildest.

    `limit` is how many to protect or, if the network has a `protect_cost` column, what they may cost.
    The result is the worst case that remains, with the choice in `protected` and the worst case
    without it in `protection`. Its status is "optimal" only if both the choice and that worst case are
    proven. `time_limit` is for the whole call; `method` and `iterations` are for each solve in it.
    `starts` are failures that are known already, as for `solve`.

    >>> import networkx as nx, weaklink as wl
    >>> result = protect(wl.Connectivity(nx.star_graph(5), budget=1), 1)
    >>> result.protected, result.protection["unprotected"], result.after, result.status
    ([{'node': 0}], 0.0, 10.0, 'optimal')
    """
    limits = Limits(method=method, time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    limits.check(problem)
    if problem.name not in PROTECTABLE:
        raise InputError(f"protect doesn't take {problem.name}; it takes {', '.join(PROTECTABLE)}.")
    if problem.budget is None:
        raise InputError("protect needs the budget of the failures (--budget), not a target.")
    if not (isinstance(limit, Real) and float(limit) >= 0):
        raise InputError(f"The amount to protect is {limit!r}; it must be a number of 0 or more.")
    game = _Game(problem, float(limit), limits, progress)
    try:
        game.play(list(starts))
    except KeyboardInterrupt:
        if not game.tried:
            raise
        raise Interrupted(
            game.write_up("Interrupted: this is the best protection found until then.")
        ) from None
    return game.write_up()


class _Game:
    def __init__(
        self, problem: Problem, limit: float, limits: Limits, progress: Callable[[Progress], object] | None
    ) -> None:
        self._problem, self._limit, self._limits = problem, limit, limits
        self._network = problem.network
        self._progress = progress or (lambda _: None)
        self._covering = Covering(protection_prices(problem), limit)
        self._clock = Clock(limits.time_limit or OPEN_ENDED_SECONDS)
        self._failures: dict[Failure, Result] = {}
        self._looks: Counter[Elements] = Counter()
        self.tried: dict[Elements, Result] = {}
        """The latest solve against each protection, with the best bound of them all."""

    def play(self, starts: Sequence[Result]) -> None:
        exploring = self._clock.share(1 - _CHECKING_SHARE)
        self._attack(frozenset(), self._clock, effort=_GROWTH, starts=starts)
        while not self._proven(self._leader()):
            protection = self._covering.choose(exploring)
            if protection is None or self._proven(self._leader()) or self._exhausted(protection):
                break
            self._attack(protection, exploring)
        # The leader may lead only because the search against it was short or unlucky.
        while not (self._clock.stopped() or self._exhausted(self._leader())):
            self._attack(self._leader(), self._clock)
        self._trim()

    def _attack(
        self, protection: Elements, clock: Clock, *, effort: float = 1, starts: Sequence[Result] = ()
    ) -> None:
        """Search for the worst failure that a protection leaves."""
        limits, looks = self._limits, self._looks[protection]
        share = 1 if limits.iterations else _QUICK_SHARE * effort * _GROWTH**looks
        self._looks[protection] += 1
        try:
            result = solve(
                replace(
                    self._problem, protected=[*self._problem.protected, *items_of(self._network, protection)]
                ),
                method=limits.method,
                time_limit=max(LEAST_SECONDS, min(share * self._clock.seconds, clock.remaining())),
                iterations=limits.iterations,
                seed=limits.seed + looks,
                threads=limits.threads,
                starts=[*starts, *self._starts(protection)],
                progress=self._tell,
            )
        except Interrupted as interruption:
            if not self.tried:
                self._record(protection, replace(interruption.result, notes=interruption.result.notes[:-1]))
            raise
        self._record(protection, result)

    def _record(self, protection: Elements, result: Result) -> None:
        if result.status == "relaxed":
            raise InputError(
                f"The method {result.method} overspends the budget, so it can't judge a protection; use auto."
            )
        failure = Failure(elements_of(self._network, result.plan), harm(self._problem, result.after))
        self._covering.add(failure)
        self._covering.add(Failure(frozenset(), harm(self._problem, result.before)))
        self._failures.setdefault(failure, result)
        # Protecting more can't make things worse, so a bound holds for all that protect more.
        bounds = [other.bound for smaller, other in self.tried.items() if smaller <= protection]
        self.tried[protection] = with_bounds(self._problem, result, bounds)

    def _starts(self, protection: Elements) -> list[Result]:
        """The worst failure that the protection leaves, and those nearest to getting past it."""
        left = self._covering.worst_left(protection)
        covered = [failure for failure in self._failures if failure.harm > left.harm]
        covered.sort(key=lambda failure: (len(failure.elements & protection), -failure.harm))
        return [self._failures[failure] for failure in (left, *covered[:3]) if failure in self._failures]

    def _leader(self) -> Elements:
        """The best protection that has been attacked; among equals, a proven one, then the cheapest."""
        return min(
            self.tried,
            key=lambda protection: (
                self._covering.worst_left(protection).harm,
                self.tried[protection].status != "optimal",
                self._covering.price(protection),
            ),
        )

    def _exhausted(self, protection: Elements) -> bool:
        """Whether another search against this protection is pointless, or more than was asked for."""
        if protection in self.tried and self.tried[protection].status == "optimal":
            return True
        if self._limits.iterations or self._limits.method not in ("auto", "search", "exact"):
            return protection in self.tried
        return self._limits.time_limit is None and self._looks[protection] >= _LOOKS_UNTIL_STALL

    def _proven(self, protection: Elements) -> bool:
        result, floor = self.tried[protection], self._covering.floor
        worst = harm(self._problem, result.after)
        met = worst <= floor or math.isclose(worst, floor, rel_tol=self._problem.precision)
        return result.status == "optimal" and met

    def _trim(self) -> None:
        """Try a proven protection without each of its elements, so that it holds nothing needless."""
        for element in sorted(self._leader()):
            leader = self._leader()
            if self._clock.stopped() or not self._proven(leader):
                return
            smaller, worst_left = leader - {element}, self._covering.worst_left
            if smaller not in self.tried and worst_left(smaller).harm <= worst_left(leader).harm:
                self._attack(smaller, self._clock, effort=_GROWTH)

    def _worst_case(self, protection: Elements) -> Result:
        """The solve against a protection, brought up to date with the failures found since."""
        result, failure = self.tried[protection], self._covering.worst_left(protection)
        if failure.harm > harm(self._problem, result.after) and failure in self._failures:
            return with_bounds(self._problem, with_plan(result, self._failures[failure]), [])
        return result

    def write_up(self, *notes: str) -> Result:
        leader = self._leader()
        result, items, proven = (
            self._worst_case(leader),
            items_of(self._network, leader),
            self._proven(leader),
        )
        unprotected = self._worst_case(frozenset())
        if not leader and proven and unprotected.plan:
            notes += ("No protection within the limit makes the worst case any milder.",)
        return replace(
            result,
            status="feasible" if result.status == "optimal" and not proven else result.status,
            seed=self._limits.seed,
            seconds=round(self._clock.elapsed(), 3),
            guarantee=None,
            protected=items,
            protection={
                "limit": self._limit,
                "cost": self._covering.price(leader),
                "unprotected": unprotected.after,
                "bound": result.after if proven else harm(self._problem, self._covering.floor),
                "proven": proven,
            },
            labels=result.labels | labels_of(self._network, items),
            notes=[*result.notes, *notes],
        )

    def _tell(self, state: Progress) -> None:
        stage = f"{count(len(self.tried), 'protection')} tried"
        self._progress(Progress(self._clock.elapsed(), None, None, stage, state.compiling))
