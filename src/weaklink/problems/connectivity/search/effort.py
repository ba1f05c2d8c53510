"""An allowance of computing, measured by the clock or, for repeatable runs, by counting steps."""

from weaklink.engines.clock import Clock, now

STEPS_PER_SECOND = 1.5e8
"""About what one core does. It only converts between the two kinds of allowance."""
SLICE = 1_500_000
"""The steps in one call of a kernel, which can't be interrupted."""
_MOST_OVERRUN = 15
_MOST_OVERRUN_SHARE = 0.2
"""An overrun is limited both as a multiple of the allowance and as a share of the whole run."""


class Effort:
    def __init__(
        self, seconds: float, clock: Clock, *, counted: bool, parent: "Effort | None" = None
    ) -> None:
        self.seconds = seconds
        self._clock, self._counted, self._parent = clock, counted, parent
        self._started, self._steps = now(), 0

    def spend(self, steps: int) -> None:
        self._steps += steps
        if self._parent is not None:
            self._parent.spend(steps)

    def used(self) -> float:
        """The share of the allowance that is gone; 1 or more when it is time to stop."""
        if self._clock.stopped():
            return 1.0
        return (self._steps / STEPS_PER_SECOND if self._counted else now() - self._started) / self.seconds

    def part(self, seconds: float) -> "Effort":
        """A smaller allowance that draws on this one."""
        return Effort(seconds, self._clock, counted=self._counted, parent=self)

    def left(self) -> float:
        """The seconds that remain, but never quite none."""
        return max(1e-4, (1 - self.used()) * self.seconds)

    def deadline(self) -> Clock:
        """A clock for work that can't count its steps as it goes. In a repeatable run, it is the run's."""
        return self._clock if self._counted else Clock(self.left() + 0.1 * self.seconds, self._clock)

    @property
    def overdue(self) -> bool:
        """Whether to give up a job of many steps that is of no use half done, and so may overrun."""
        patience = _MOST_OVERRUN * self.seconds
        if not self._counted:
            patience = min(patience, self.seconds + _MOST_OVERRUN_SHARE * self._clock.seconds)
        return self.cancelled or self.used() * self.seconds > patience

    @property
    def cancelled(self) -> bool:
        """Whether even work that is under way must be dropped."""
        return self._clock.stopped()
