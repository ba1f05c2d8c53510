"""The budget form: close in on the greatest distance whose least cost is within the budget."""

import math
from contextlib import suppress

import numpy as np

from weaklink.posing.costs import fits, slack
from weaklink.problems.delay.attempt import Attempt, Workspace
from weaklink.problems.delay.curves import BLOCK, STEP
from weaklink.problems.delay.routes import Stopped
from weaklink.problems.delay.stages import pursue

_SHARE_OF_A_PROBE = 0.15


class Bracket:
    """The answer lies between the distance of the run's best plan and `_doubt`. Probes narrow that."""

    def __init__(self, space: Workspace, budget: float, *, insist: bool) -> None:
        self._space, self._run, self._budget, self._insist = space, space.run, budget, insist
        self._lumpy = np.isin(space.responses.kind, [STEP, BLOCK])
        self._doubt = math.inf
        """The least distance that a probe has failed to reach, with or without a proof."""
        self._costs = [(self._low, 0.0)]
        """Distances that were probed, and about what each costs."""
        self._is_testing = False
        scales = np.concatenate([space.router.base, space.responses.rate])
        self._smallest = float(scales[scales > 0].min(initial=1.0))
        """No length is less than this and above 0, and neither is any lump of gain."""

    @property
    def _low(self) -> float:
        assert self._run.objective is not None
        return self._run.objective

    def close(self) -> None:
        """Probe until the run stops, or probing no longer helps. This may raise `Stopped`."""
        run = self._run
        self._doubt = self._ceiling()
        run.prove(self._doubt)
        patience, probes = _SHARE_OF_A_PROBE, 0
        negligible = min(self._doubt, self._smallest) * self._space.gap
        while not run.stopped() and (run.iterations is None or probes < run.iterations):
            probes += 1
            if self._doubt <= max(negligible, self._low * (1 + 1.5 * self._space.gap)):
                # Only probes without a verdict are left, so try those again with more time.
                if run.iterations is not None or patience >= 1:
                    return
                self._doubt, patience = run.bound or math.inf, 2 * patience
            self._probe(self._next_goal(), min(patience, 1.0))

    def _ceiling(self) -> float:
        """The distance if every element had the whole budget to itself."""
        space = self._space
        most = space.most_gains(self._budget + slack(self._budget))
        return min((r.length for r in space.router.routes(most, math.inf, self._run)), default=math.inf)

    def _next_goal(self) -> float:
        low, high = self._low, self._doubt
        just_above = low * (1 + self._space.gap) or min(high / 2, self._smallest * self._space.gap)
        # Where effort comes in lumps, only a goal just above the best plan can prove it best.
        self._is_testing = not self._is_testing and len(self._costs) > 1
        if self._is_testing and (self._space.kinds & {STEP, BLOCK} or high < low * 1.001):
            return just_above
        if high == math.inf:
            return 1.5 * low or self._smallest
        (near, near_cost), (far, far_cost) = ([(low, 0.0), *self._costs])[-2:]
        guess = math.nan
        if near_cost != far_cost and len(self._costs) > 1:
            guess = far + (self._budget - far_cost) * (far - near) / (far_cost - near_cost)
        is_usable = low < guess < high and len(self._costs) % 4
        return max(just_above, guess if is_usable else min((low + high) / 2, 2 * low or math.inf))

    def _probe(self, goal: float, share: float) -> None:
        run, space = self._run, self._space
        attempt = Attempt(space, goal, run.share(share) if run.iterations is None else run, self._judge)
        assert run.best is not None
        with suppress(Stopped):
            pursue(attempt, [space.gains_in(run.best.plan)], insist=self._insist)
        if attempt.cost < math.inf:
            self._offer(attempt)
            self._costs.append((goal, attempt.cost))
        if self._is_beyond(attempt):
            run.prove(0.0 if goal <= self._smallest and space.kinds <= {STEP, BLOCK} else goal)
        if self._low < attempt.cutoff:
            self._doubt = min(self._doubt, goal)

    def _is_beyond(self, attempt: Attempt) -> bool:
        return not fits(attempt.bound, self._budget)

    def _judge(self, attempt: Attempt) -> None:
        """Stop a probe once its verdict is in, and its cost is known well enough to aim the next."""
        if attempt.cost <= self._budget or self._is_beyond(attempt):
            margin = max(self._budget - attempt.cost, attempt.bound - self._budget)
            if self._space.kinds & {STEP, BLOCK} or attempt.cost - attempt.bound <= margin / 2:
                attempt.stop()

    def _offer(self, attempt: Attempt) -> None:
        """Offer the probe's plan, with the amounts that can vary freely scaled to use up the budget."""
        elements, amounts = attempt.spending(attempt.best)
        if amounts.sum() <= self._budget * (1 + 1e-14):
            self._run.offer(self._space.plan(elements, amounts))
        free = ~self._lumpy[elements]
        left = self._budget - amounts[~free].sum()
        if left > 0 and amounts[free].any():
            amounts[free] *= left / amounts[free].sum()
            self._run.offer(self._space.plan(elements, amounts))
