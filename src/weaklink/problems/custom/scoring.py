"""The search's view of a caller's measure: dear, limited in number, and helped by our own questions."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import wait
from contextlib import suppress
from typing import Any

from weaklink.errors import InputError
from weaklink.model.items import to_items
from weaklink.model.plan import Plan
from weaklink.posing.costs import spendable
from weaklink.posing.failures.together import OPTIONS
from weaklink.posing.problem import Problem, question
from weaklink.posing.run import Run
from weaklink.posing.scorer import Choice, Scorer
from weaklink.problems.custom.enclaves import small_cuts
from weaklink.problems.custom.journal import Key
from weaklink.problems.custom.measuring import as_executor, width
from weaklink.problems.custom.problem import Custom
from weaklink.text import count

_STAND_INS = "supply", "traffic", "connectivity"
"""The questions that need nothing but a network that suits them."""
_PLANS_EACH = 12
_SECONDS_EACH = 3.0
_POLL_SECONDS = 0.05


class CustomScorer(Scorer):
    problem: Custom

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._executor = as_executor(self.problem.executor)
        self.batch = 1 if self._executor is None else 4 * width(self.problem.executor)
        self._seen: set[Key] = set()
        """Sets that were known count too, so that a run that is taken up again ends where it would have."""

    def harm(self, chosen: Choice) -> float:
        return next(iter(self.harms([chosen])), -math.inf)

    def harms(self, choices: Sequence[Choice]) -> list[float]:
        futures = []
        for chosen in choices:
            key = tuple(self.actions.elements(chosen).tolist())
            if self.run.stopped() or not self._may_see(key):
                break
            futures.append(self.problem.measuring.start(key, self._executor))
            if futures[-1].done() and futures[-1].exception():
                break
        while wait(futures, _POLL_SECONDS).not_done and not self.run.stopped():
            pass
        harms = []
        for chosen, future in zip(choices, futures, strict=False):
            if future.done() and not future.exception():
                harms.append(self.problem.harm(future.result()))
                if len(futures) > 1:
                    # An error or the clock may end this batch, and the ledger would then never hear of it.
                    self._keep(chosen)
        for future in futures:
            if future.done() and (error := future.exception()):
                raise error
        if len(harms) < len(choices):
            self._give_up()
        return harms if len(harms) == len(futures) else []

    def _keep(self, chosen: Choice) -> None:
        self.run.offer(self.actions.plan(chosen))

    def _may_see(self, key: Key) -> bool:
        if key not in self._seen and len(self._seen) >= (self.problem.evaluations or math.inf):
            return False
        self._seen.add(key)
        return True

    def _give_up(self) -> None:
        if not self.run.stopped():
            self.run.notes.append(f"The search ended at its limit of {count(len(self._seen), 'evaluation')}.")
            self.run.stop()

    def can_try(self, choices: float, scored: int) -> bool:
        by_clock = scored * self.run.seconds / max(self.run.elapsed(), 1e-3) if scored else 0
        most = min(self.problem.evaluations or math.inf, math.inf if self.run.iterations else by_clock)
        return choices <= most * (4 if self.problem.monotone else 1)

    def leads(self) -> Iterator[Plan]:
        """The worst plans of our questions that suit the network, their runners-up, and small cuts."""
        most = min(_PLANS_EACH, max(1, (self.problem.evaluations or 10**6) // 20))
        for name in _STAND_INS:
            with suppress(InputError):
                yield from self._plans_of(question(name), most)
        cuts = small_cuts(self.actions, spendable(self._budget), self.run.random(8))
        yield from map(self.actions.plan, cuts[: (self.problem.evaluations or 4000) // 4])

    @property
    def _budget(self) -> float:
        """Under a target, that of a few failures."""
        budget = self.problem.budget
        return 3 * float(self.actions.cost.min(initial=1e300)) if budget is None else budget

    def _plans_of(self, kind: type[Problem], most: int) -> Iterator[Plan]:
        problem, clock = self.problem, self.run.share(0.1, at_most=_SECONDS_EACH)
        options: dict[str, Any] = {name: getattr(problem, name) for name in (*OPTIONS, "remove")}
        waiting = deque([list(problem.protected)])
        while waiting and most and not clock.stopped():
            safe, most = waiting.popleft(), most - 1
            aside = self.run.on(
                kind(problem.network, budget=self._budget, protected=safe, **options),
                clock.share(0.5),
                iterations=1,
            )
            aside.open()
            aside.work("auto")
            if aside.best is not None and len(plan := aside.best.plan):
                yield plan
                items = [item for item in to_items(problem.network, plan) if "area" not in item]
                waiting += [[*safe, *items], *([*safe, item] for item in items if len(items) > 1)]
