"""Which defence is attacked next and for how long, and which one may then be recommended."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from weaklink.engines.clock import Clock
from weaklink.errors import InputError, require_amount
from weaklink.model.items import labels_of, spell_ids
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.solver import Interrupted
from weaklink.studies.defence.attacks import Attacks
from weaklink.studies.defence.covering import NOTHING, Parts
from weaklink.studies.defence.defender import Defender
from weaklink.studies.limits import Limits
from weaklink.studies.watching import Tell

_QUICK, _CAREFUL, _EARNEST = 0.01, 0.04, 0.15
"""The share of the time for each look. Most defences fall at the first; the answer needs the last."""
_CLOSING_SHARE = 0.22
"""The share of the time that is kept, beside one earnest look, to find the parts that the answer needs."""
_TRIMMING_SHARE = 0.15
"""So much of that is left after the earnest look, which may show some parts to be needless."""
_LEAST_ROUNDS = 30


def check_goal(problem: Problem, study: str, amount: str, limit: float) -> None:
    """Refuse a problem with no budget, or a limit on the defence that makes no sense."""
    if problem.budget is None:
        raise InputError(f"{study} needs the budget of the failures (--budget), not a target.")
    require_amount(amount, limit)


def play(defender: Defender, limits: Limits, starts: Iterable[Result], progress: Tell) -> Result:
    """The best defence that the limits allow, with the worst case that it leaves."""
    game = _Game(defender, limits, progress)
    try:
        game.play(list(starts))
    except KeyboardInterrupt:
        if not game.attacks.results:
            raise
        raise Interrupted(game.write_up("Interrupted: this is what was found until then.")) from None
    return game.write_up()


class _Game:
    def __init__(self, defender: Defender, limits: Limits, progress: Tell) -> None:
        self._defender, self._limits = defender, limits
        self._clock = Clock(limits.time_limit or defender.problem.most_seconds)
        self._span = min(self._clock.seconds, 1e9)
        self._shortest = _QUICK * self._span
        self.attacks = Attacks(defender, limits, self._clock, progress)

    @property
    def _earnest(self) -> float:
        return max(_EARNEST * self._span, self.attacks.undefended_effort)

    def play(self, starts: Sequence[Result]) -> None:
        attacks, clock = self.attacks, self._clock
        most_rounds = max(self._limits.iterations or math.inf, _LEAST_ROUNDS)
        self._attack(NOTHING, _CAREFUL * self._span, starts)
        is_stuck = False
        while not clock.stopped():
            spare = clock.remaining() - min(self._earnest + _CLOSING_SHARE * self._span, 0.8 * self._span)
            is_closing = is_stuck or spare <= 0
            best = self._challenger(is_closing=is_closing)
            if seconds := self._due(best, is_closing=is_closing):
                harm = self._defender.worst(best)
                self._attack(best, seconds)
                is_stuck &= not self._defender.exceeds(self._defender.worst(best), harm)
            elif not is_stuck and (spare > 0 or attacks.is_solved(best)):
                # A leader that needs no more checking leaves that time to the search for a better one.
                time = clock if spare <= 0 else Clock(spare, clock)
                is_open = len(attacks.results) <= most_rounds and not self._is_proven(best)
                parts = self._defender.propose(best, time) if is_open else None
                if parts is None or parts in attacks.results:
                    is_stuck = not time.stopped()
                else:
                    self._attack(parts, self._shortest)
            elif self._can_go_deeper(best):
                self._attack(best, clock.remaining() / 2)
                is_stuck = False
            else:
                return

    def _attack(self, parts: Parts, seconds: float, starts: Sequence[Result] = ()) -> None:
        attacks = self.attacks
        scouting = bool(attacks.results) and seconds < self._earnest
        attacks.attack(parts, seconds, scouting=scouting, starts=starts)
        if not attacks.results[parts].plan and not attacks.is_solved(parts):
            # On this network, so short a look is over before it has found anything.
            self._shortest = min(max(self._shortest, 4 * seconds), self._earnest)

    def _best(self, defences: Iterable[Parts]) -> Parts:
        """The one whose worst known failure is mildest."""
        defender, is_solved = self._defender, self.attacks.is_solved
        harms = {parts: defender.worst(parts) for parts in defences}
        least = min(harms.values())
        return min(
            (parts for parts, harm in harms.items() if not defender.exceeds(harm, least)),
            key=lambda parts: (
                not is_solved(parts),
                not self._is_checked(parts),
                defender.covering.price(parts),
            ),
        )

    def _challenger(self, *, is_closing: bool) -> Parts:
        """The defence that would be the answer if it stood up to the attacks that it is still due."""
        tried = self.attacks.results
        if not is_closing:
            return self._best(tried)
        if self._clock.remaining() >= self._earnest + _TRIMMING_SHARE * self._span:
            return self._defender.lean(self._best(tried))
        if backed := [parts for parts in tried if parts and self._is_backed(parts)]:
            return self._defender.lean(self._best([NOTHING, *backed]))
        # The earnest look can't wait, and one at the whole defence backs whatever part of it is kept.
        return self._best(tried)

    def _due(self, parts: Parts, *, is_closing: bool) -> float:
        """The seconds of the next look that a defence needs; 0 if it needs none."""
        attacks = self.attacks
        if attacks.is_solved(parts):
            return 0.0
        looks = [self._shortest, _CAREFUL * self._span]
        if is_closing:
            looks.append(attacks.undefended_effort)
            # A part of a proven defence gets the time for a proof of its own.
            if not self._is_backed(parts) or any(
                parts < more for more in filter(attacks.is_solved, attacks.results)
            ):
                looks.append(self._earnest)
        return min((look for look in looks if look > attacks.effort.get(parts, 0.0)), default=0.0)

    def _can_go_deeper(self, parts: Parts) -> bool:
        limits, attacks = self._limits, self.attacks
        uses_all_time = limits.time_limit is not None and limits.iterations is None and attacks.used_its_time
        return (
            uses_all_time and not attacks.is_solved(parts) and self._clock.remaining() > 2.5 * self._earnest
        )

    def _is_backed(self, parts: Parts) -> bool:
        """Whether the defence, or one that holds it, has been attacked in earnest."""
        attacks = self.attacks
        return any(
            parts <= more and (effort >= self._earnest or attacks.is_solved(more))
            for more, effort in attacks.effort.items()
        )

    def _is_checked(self, parts: Parts) -> bool:
        """Whether its worst case means anything. A search that finds nothing makes any defence look good."""
        attacks, defender = self.attacks, self._defender
        if attacks.is_solved(parts):
            return True
        is_harmed = defender.worst(parts) > defender.problem.harm(attacks.results[parts].before)
        return is_harmed and attacks.effort[parts] >= attacks.undefended_effort and self._is_backed(parts)

    def _is_proven(self, parts: Parts) -> bool:
        defender = self._defender
        harm = defender.problem.harm(self.attacks.results[parts].after)
        return self.attacks.is_solved(parts) and not defender.exceeds(harm, defender.floor)

    def _answer(self) -> Parts:
        """The best defence that is checked, and in which every part is called for."""
        sound = {parts for parts in self.attacks.results if self._is_checked(parts)} | {NOTHING}
        while self._defender.lean(best := self._best(sorted(sound, key=sorted))) != best:
            sound.remove(best)
        return best

    def write_up(self, *notes: str) -> Result:
        defender, attacks, noun = self._defender, self.attacks, self._defender.noun
        parts = self._answer()
        result, undefended = attacks.worst_case(parts), attacks.worst_case(NOTHING)
        proven = self._is_proven(parts)
        untested = [] if parts or proven else defender.items(defender.lean(self._best(attacks.results)))
        checked = bool(parts) or not (untested or (not undefended.plan and not attacks.is_solved(NOTHING)))
        if not checked:
            lack = f"There was no time to attack a {noun} as hard as the network without it"
            notes = (f"{lack}, so none is recommended; raise --time-limit.", *notes)
        elif not parts and undefended.plan:
            scope = "within the limit" if proven else "that was tried"
            notes = (f"No {noun} {scope} makes the worst case any milder.", *notes)
        figures = {
            "limit": defender.limit,
            "cost": defender.covering.price(parts),
            "bound": result.after if proven else defender.problem.harm(defender.floor),
            "proven": proven,
            "checked": checked,
        } | ({"untested": list(map(spell_ids, untested))} if untested else {})
        return replace(
            result,
            method=self._limits.method,
            status="feasible" if result.status == "optimal" and not proven else result.status,
            seed=self._limits.seed,
            seconds=round(self._clock.elapsed(), 3),
            guarantee=None,
            labels=result.labels | labels_of(defender.problem.network, defender.items(parts) + untested),
            notes=[*result.notes, *notes],
            **defender.fields(parts, figures, undefended),
        )
