"""Deadlines that stand still while kernels compile."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Compiling:
    """The wall time during which any thread has been compiling."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    @property
    def active(self) -> bool:
        return self._depth > 0

    def begin(self) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.perf_counter()
            self._depth += 1

    def end(self) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._total += time.perf_counter() - self._since

    @contextmanager
    def pause(self) -> Iterator[None]:
        """Leave other one-off loading off the clock too."""
        self.begin()
        try:
            yield
        finally:
            self.end()

    def time_without(self) -> float:
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._total


compiling = _Compiling()


def now() -> float:
    """Seconds on a steady clock that leaves out compiling. `time.monotonic` is too coarse on Windows."""
    return compiling.time_without()


class Clock:
    """A span of time that can also be ended early."""

    def __init__(self, seconds: float = math.inf, parent: "Clock | None" = None) -> None:
        self.seconds = seconds
        self._started = now()
        self._parent = parent
        self._ended = False

    def elapsed(self) -> float:
        return now() - self._started

    def remaining(self) -> float:
        own = 0.0 if self._ended else max(0.0, self.seconds - self.elapsed())
        return own if self._parent is None else min(own, self._parent.remaining())

    def stopped(self) -> bool:
        return self.remaining() <= 0

    def stop(self) -> None:
        self._ended = True

    def share(self, fraction: float, *, at_most: float = math.inf) -> "Clock":
        """A clock for a part of the time that remains. It stops when this one does."""
        return Clock(min(fraction * self.remaining(), at_most), self)
