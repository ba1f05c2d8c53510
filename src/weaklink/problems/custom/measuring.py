"""Calls to the caller's function: each set once, here or on an executor, and none lost."""

import math
import os
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any

import numpy as np

from weaklink.errors import InputError, MeasureError
from weaklink.model.items import to_items
from weaklink.model.network import Network
from weaklink.model.plan import Failed, Plan
from weaklink.posing.elements import elements_of, plan_on
from weaklink.problems.custom.journal import Journal, Key

_MOST_NAMED = 20


def as_executor(given: Any) -> Executor | None:
    if hasattr(given, "get_executor"):
        # Dask would otherwise take equal calls for one, even after an error.
        return given.get_executor(pure=False)
    if given is None or hasattr(given, "submit"):
        return given
    raise InputError(f"The executor is {given!r}; give a concurrent.futures executor or a Dask client.")


def width(given: Any) -> int:
    """How many calls an executor runs at once, as far as it tells."""
    if hasattr(given, "nthreads"):
        return max(1, sum(given.nthreads().values()))
    return 1 if given is None else getattr(given, "_max_workers", None) or os.cpu_count() or 1


class Measuring:
    """The function, with every value that it has given on one network."""

    def __init__(self, function: Callable[[Failed], float], network: Network, journal: Any) -> None:
        self._function, self._network, self._path = function, network, journal
        name = getattr(getattr(function, "func", function), "__name__", "<")
        self.name = "measure" if name.startswith("<") else name
        self._journal = None if journal is None else Journal(journal, network, self.name)
        self._values: dict[Key, float] = {} if self._journal is None else self._journal.read()
        self.recalled = len(self._values)
        self._pending: dict[Key, Future[float]] = {}
        self._lock, self._calling = threading.RLock(), threading.Lock()

    @classmethod
    def of(cls, measure: Callable[[Failed], float], network: Network, journal: Any) -> "Measuring":
        """The measure itself if its values hold here, or else a fresh start on its function."""
        if not isinstance(measure, cls):
            return cls(measure, network, journal)
        is_same = measure._network is network and measure._path == journal
        return measure if is_same else cls(measure._function, network, journal)

    def __call__(self, failed: Failed) -> float:
        return self._function(failed)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._function, self._network, self._path), {"_values": dict(self._values)}

    def key(self, plan: Plan) -> Key:
        return tuple(sorted(elements_of(self._network, plan).tolist()))

    def value(self, plan: Plan, executor: Executor | None) -> float:
        key = self.key(plan)
        return self._values[key] if key in self._values else self.start(key, executor).result()

    def start(self, key: Key, executor: Executor | None) -> "Future[float]":
        """The value of a set, which is on its way unless there is no executor."""
        future: Future[float] = Future()
        with self._lock:
            if key in self._values:
                future.set_result(self._values[key])
                return future
            if self._pending.setdefault(key, future) is not future:
                return self._pending[key]
        failed = Failed(to_items(self._network, plan_on(self._network, np.array(key, dtype=np.int64))))
        if executor is None:
            # A simulator is seldom safe to call twice at once, as after a solve that ran out of time.
            with self._calling:
                self._settle(key, failed, partial(self._function, failed))
            return future
        try:
            executor.submit(self._function, failed).add_done_callback(
                lambda done: self._settle(key, failed, done.result)
            )
        except Exception as error:
            self._fail(key, failed, f"couldn't be sent to the executor ({error})", error)
        return future

    def _settle(self, key: Key, failed: Failed, outcome: Callable[[], Any]) -> None:
        try:
            given = outcome()
        except BaseException as error:
            self._fail(key, failed, f"raised {type(error).__name__} ({error})", error)
            return
        try:
            value = math.nan if isinstance(given, str | bytes) else float(given)
        except (TypeError, ValueError):
            value = math.nan
        if math.isnan(value):
            self._fail(key, failed, f"gave {given!r:.60} in place of a number", None)
            return
        with self._lock:
            self._values[key], future = value, self._pending.pop(key)
            try:
                if self._journal is not None:
                    self._journal.add(key, value)
            except InputError as error:
                future.set_exception(MeasureError(str(error), failed))
            else:
                future.set_result(value)

    def _fail(self, key: Key, failed: Failed, complaint: str, cause: BaseException | None) -> None:
        names = ", ".join(map(repr, failed[:_MOST_NAMED])) + (" ..." if len(failed) > _MOST_NAMED else "")
        error = MeasureError(
            f"With {names or 'nothing'} failed, the measure {complaint}. The problem keeps every value "
            "so far, so solving it again repeats none.",
            failed,
        )
        error.__cause__ = cause
        with self._lock:
            self._pending.pop(key).set_exception(cause if isinstance(cause, KeyboardInterrupt) else error)
