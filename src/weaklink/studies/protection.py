"""What to protect, so that the worst failure that remains is as mild as it can be.

Two sides take turns. The defender covers the worst failures known so far, and a solve finds the worst
failure that this protection leaves. When that is no worse than what every protection must leave, the
protection is proven best (the covering decomposition of Israeli and Wood).
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from weaklink.engines.clock import Clock
from weaklink.errors import InputError, require_amount
from weaklink.model.items import from_items, labels_of
from weaklink.model.result import Result
from weaklink.posing.failures.catalogue import Shields
from weaklink.posing.problem import Problem
from weaklink.posing.run import OPEN_ENDED_SECONDS
from weaklink.solver import Interrupted, Progress, solve
from weaklink.studies.covering import Covering, Failure
from weaklink.studies.limits import LEAST_SECONDS, Limits
from weaklink.studies.revising import with_bounds, with_plan
from weaklink.text import count

_LOOKS = 0.01, 0.04, 0.16, 0.64, 1.0
"""The share of the time for each further look at one protection. Most are refuted by the first."""
_CAREFUL, _THOROUGH = 1, 2
"""The look that a protection must survive to be the answer, and the one after which a search has stalled."""
_CHECKING_SHARE = 0.2
"""The share of the time that is kept for attacking the best protection in earnest."""
_LEAST_ROUNDS = 30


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
    if not problem.protectable:
        raise InputError(f"protect doesn't take {problem.name}, whose plans don't pick whole elements.")
    if problem.budget is None:
        raise InputError("protect needs the budget of the failures (--budget), not a target.")
    require_amount("The amount to protect", limit)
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
        self._covering = Covering(problem.failures.shield_prices(problem.acts_on), limit)
        self._clock = Clock(limits.time_limit or OPEN_ENDED_SECONDS)
        self._failures: dict[Failure, Result] = {}
        self._looks: dict[Shields, int] = {}
        """The deepest look that each protection has had in full."""
        self._first_look = 0
        self._solves = 0
        self.tried: dict[Shields, Result] = {}
        """The latest solve against each protection, with the best bound of them all."""

    def play(self, starts: Sequence[Result]) -> None:
        exploring = self._clock.share(1 - _CHECKING_SHARE)
        most_rounds = max(self._limits.iterations or math.inf, _LEAST_ROUNDS)
        self._attack(frozenset(), look=_CAREFUL, starts=starts)
        while not self._clock.stopped():
            # A leader that needs no more checking leaves that time to the search for a better one.
            clock = self._clock if self._exhausted(self._leader()) else exploring
            if clock.stopped():
                break
            # A protection may look best only because the search against it was short or unlucky.
            if not self._vetted(challenger := self._best(self.tried)):
                self._attack(challenger)
                continue
            protection = self._covering.choose(clock) if len(self.tried) <= most_rounds else None
            if protection is None or self._proven(self._leader()) or self._exhausted(protection):
                break
            self._attack(protection)
        while not (self._clock.stopped() or self._exhausted(self._leader())):
            self._attack(self._leader())
        self._trim()

    def _attack(self, protection: Shields, *, look: int = 0, starts: Sequence[Result] = ()) -> None:
        """Search for the worst failure that a protection leaves, for longer than the last time."""
        limits, safe = (
            self._limits,
            [*self._problem.protected, *self._problem.failures.shield_items(protection)],
        )
        look = max(look, self._first_look, self._looks.get(protection, -1) + 1)
        # Until some solve has been proven, a short look is better spent on the search alone.
        scouting = self.tried and look < _THOROUGH and all(r.status != "optimal" for r in self.tried.values())
        seconds = self._clock.seconds * (1 if limits.iterations else _LOOKS[look])
        try:
            result = solve(
                replace(self._problem, protected=safe),
                method=limits.searching(self._problem) if scouting else limits.method,
                time_limit=max(LEAST_SECONDS, min(seconds, self._clock.remaining())),
                iterations=limits.iterations,
                seed=limits.seed + self._solves,
                threads=limits.threads,
                starts=[*starts, *self._starts(protection)],
                progress=self._tell,
            )
        except Interrupted as interruption:
            self._record(protection, replace(interruption.result, notes=interruption.result.notes[:-1]))
            raise
        self._record(protection, result)
        self._looks[protection], self._solves = look, self._solves + 1
        if not result.plan and result.status != "optimal":
            # On this network, so short a look is over before it has found anything.
            self._first_look = min(look + 1, _THOROUGH)

    def _record(self, protection: Shields, result: Result) -> None:
        if result.status == "relaxed":
            raise InputError(
                f"The method {result.method} overspends the budget, so it can't judge a protection; use auto."
            )
        shields = self._problem.failures.shields(from_items(self._network, result.plan))
        failure = Failure(shields, self._problem.harm(result.after))
        self._covering.add(failure)
        self._covering.add(Failure(frozenset(), self._problem.harm(result.before)))
        self._failures.setdefault(failure, result)
        # Protecting more only rules plans out, so a bound holds for all that protect more. But what
        # survives in an area or a group changes its effect, perhaps for the worse.
        carries = self._problem.is_monotone or not self._problem.failures.has_sets
        bounds = [
            other.bound
            for less, other in self.tried.items()
            if less == protection or (carries and less < protection)
        ]
        self.tried[protection] = with_bounds(self._problem, result, bounds)

    def _starts(self, protection: Shields) -> list[Result]:
        """The worst failure that the protection leaves, and those nearest to getting past it."""
        left = self._covering.worst_left(protection)
        covered = [failure for failure in self._failures if failure.harm > left.harm]
        covered.sort(key=lambda failure: (len(failure.elements & protection), -failure.harm))
        return [self._failures[failure] for failure in (left, *covered[:3]) if failure in self._failures]

    def _best(self, protections: Iterable[Shields]) -> Shields:
        """The one whose worst known failure is mildest."""

        def rank(protection: Shields) -> tuple[float, bool, float]:
            unproven, price = self.tried[protection].status != "optimal", self._covering.price(protection)
            # Among equals, more protection is waste only where no unknown failure can be lurking.
            return self._covering.worst_left(protection).harm, unproven, -price if unproven else price

        return min(protections, key=rank)

    def _leader(self) -> Shields:
        """The answer so far. To protect nothing is never better, so it wins only with a proof."""
        proven = [protection for protection, result in self.tried.items() if result.status == "optimal"]
        vetted = [protection for protection in self.tried if protection and self._vetted(protection)]
        return self._best([*proven, *(vetted or self.tried)])

    def _vetted(self, protection: Shields) -> bool:
        return self._looks.get(protection, 0) >= _CAREFUL or self.tried[protection].status == "optimal"

    def _exhausted(self, protection: Shields) -> bool:
        """Whether another search against this protection is pointless, or more than was asked for."""
        if protection not in self.tried:
            return False
        uses_all_time = self._limits.time_limit is not None and self._limits.iterations is None
        last_look = len(_LOOKS) - 1 if uses_all_time else _THOROUGH
        return self.tried[protection].status == "optimal" or self._looks[protection] >= last_look

    def _proven(self, protection: Shields) -> bool:
        result, floor = self.tried[protection], self._covering.floor
        worst = self._problem.harm(result.after)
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
                self._attack(smaller, look=_THOROUGH)

    def _worst_case(self, protection: Shields) -> Result:
        """The solve against a protection, brought up to date with the failures found since."""
        result, failure = self.tried[protection], self._covering.worst_left(protection)
        if failure.harm > self._problem.harm(result.after) and failure in self._failures:
            return with_bounds(self._problem, with_plan(result, self._failures[failure]), [])
        return result

    def write_up(self, *notes: str) -> Result:
        leader = self._leader()
        result, unprotected = self._worst_case(leader), self._worst_case(frozenset())
        items, proven = self._problem.failures.shield_items(leader), self._proven(leader)
        if not leader and proven and unprotected.plan:
            notes += ("No protection within the limit makes the worst case any milder.",)
        return replace(
            result,
            method=self._limits.method,
            status="feasible" if result.status == "optimal" and not proven else result.status,
            seed=self._limits.seed,
            seconds=round(self._clock.elapsed(), 3),
            guarantee=None,
            protected=items,
            protection={
                "limit": self._limit,
                "cost": self._covering.price(leader),
                "unprotected": unprotected.after,
                "bound": result.after if proven else self._problem.harm(self._covering.floor),
                "proven": proven,
            },
            labels=result.labels | labels_of(self._network, items),
            notes=[*result.notes, *notes],
        )

    def _tell(self, state: Progress) -> None:
        stage = f"{count(len(self.tried), 'protection')} tried"
        self._progress(Progress(self._clock.elapsed(), None, None, stage, state.compiling))
