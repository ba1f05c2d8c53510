"""The methods `auto` and `exact`, which differ only in how much of their time goes to the proof."""

import math
from contextlib import suppress

from weaklink.engines.clock import now
from weaklink.posing.run import Run
from weaklink.problems.delay.attempt import Attempt, Workspace
from weaklink.problems.delay.budget import Bracket
from weaklink.problems.delay.curves import CONCAVE
from weaklink.problems.delay.problem import Delay
from weaklink.problems.delay.routes import Stopped
from weaklink.problems.delay.stages import pursue
from weaklink.problems.delay.target import aim_at_target
from weaklink.problems.delay.threshold_expansion import head_start


def auto(problem: Delay, run: Run) -> None:
    """The best plan and bound that the time allows."""
    _solve(problem, run, insist=False)


def exact(problem: Delay, run: Run) -> None:
    """Work toward a proof, however large the network."""
    _solve(problem, run, insist=True)


def _solve(problem: Delay, run: Run, *, insist: bool) -> None:
    space = Workspace(problem, run)
    if space.is_sampled:
        run.notes.append("A callable is known only where it is sampled, so a small gap to the bound remains.")
    if problem.budget is not None:
        with suppress(Stopped):
            Bracket(space, problem.budget, insist=insist).close()
        return
    reporter, attempt = _Reporter(run), None
    with suppress(Stopped):
        attempt = aim_at_target(space, reporter.hear)
        if attempt is not None:
            if not space.kinds <= CONCAVE:
                head_start(attempt)
            pursue(attempt, map(space.gains_in, run.starts), insist=insist)
    if attempt is not None:
        reporter.hand_in(attempt)


class _Reporter:
    """Passes an attempt's finds on to the run, but spends little of the time on evaluating plans."""

    def __init__(self, run: Run) -> None:
        self._run, self._cost = run, math.inf
        # The first plans are soon outdone, and the last one is handed in whatever happens.
        self._quiet_until = now() + (min(2.0, run.remaining() / 2) if run.iterations is None else 0)

    def hear(self, attempt: Attempt) -> None:
        if now() >= self._quiet_until:
            self.hand_in(attempt)

    def hand_in(self, attempt: Attempt) -> None:
        if attempt.cost < self._cost:
            started = now()
            self._run.offer(attempt.space.plan(*attempt.spending(attempt.best)))
            self._cost, seconds = attempt.cost, now() - started
            self._quiet_until = now() + (10 * seconds if self._run.iterations is None else 0)
            # Leave time to evaluate the last plan.
            attempt.seconds = attempt.elapsed() + self._run.remaining() - 1.5 * seconds
        self._run.prove(attempt.bound)
