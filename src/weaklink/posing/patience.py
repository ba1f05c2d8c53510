"""When a run with no limits gives up on closing its gap."""

import math

from weaklink.engines.clock import Clock
from weaklink.posing.run import Run

_LEAST_SECONDS = 8.0


class Patience(Clock):
    """The run's clock, which in an open-ended run also stops once the gap has stopped closing."""

    def __init__(self, run: Run) -> None:
        super().__init__(parent=run)
        self._run = run
        self._gap, self._closed_at = math.inf, 0.0

    def remaining(self) -> float:
        gap = abs(self._run.to_beat - (self._run.bound or 0.0))
        if gap < 0.9 * self._gap:
            self._gap, self._closed_at = gap, self.elapsed()
        has_stalled = self._gap < math.inf and self.elapsed() > 2 * self._closed_at + _LEAST_SECONDS
        if has_stalled and self._run.open_ended:
            # For good: if it went on once the gap closed, work that it cut short could pass for finished.
            self.stop()
        return super().remaining()
