"""Solves on any executor, with the network sent to each worker once.

An executor can't be told which worker gets a task. So a task names its network by a token, a worker
that doesn't hold that network says so, and only then is a task sent with the network inside.
"""

import itertools
import os
import pickle
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import fields
from functools import cached_property
from typing import Any, NamedTuple

from weaklink.engines.clock import Clock, now
from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.solver import Progress, solve
from weaklink.studies.execution.delivery import receive, token_of
from weaklink.studies.revising import at_budget

_POLL_SECONDS = 0.1

_abandoned: set[str] = set()
"""The tasks that nobody waits for any more. One that runs on a thread of this process then ends."""
_LAUNCH = uuid.uuid4().hex


class Job(NamedTuple):
    """One solve of a study's problem."""

    title: str
    budget: float | None
    """None for the problem as it was posed."""
    method: str
    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int
    starts: Sequence[Result] = ()


class Workers:
    """Runs the jobs of one problem on an executor or, given None, here and one after another.

    `clock` is the study's. It is put back by the time that other processes spend compiling.
    """

    def __init__(
        self,
        problem: Problem,
        executor: Executor | None,
        clock: Clock,
        progress: Callable[[Progress], object] | None,
    ) -> None:
        self._problem, self._executor, self._clock = problem, executor, clock
        self._progress = progress or (lambda _: None)
        self._attempts = itertools.count()
        self._supplied: dict[str, int] = {}
        """For each worker, the latest attempt that carried the network because that worker lacked it."""

    @property
    def width(self) -> int:
        """How many jobs run at once, as far as the executor tells."""
        return getattr(self._executor, "_max_workers", None) or getattr(self._executor, "num_workers", 1)

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Result]]:
        """Each job with its result, as they finish. Without an executor, jobs are drawn one at a time."""
        if self._executor is None:
            return ((job, self._run_here(job)) for job in jobs)
        return self._run_on(self._executor, list(jobs))

    def _run_here(self, job: Job) -> Result:
        def tell(state: Progress) -> None:
            stage = ": ".join(filter(None, [job.title, state.stage]))
            self._progress(state._replace(seconds=self._clock.elapsed(), stage=stage))

        return _solve(self._problem, job, tell)

    def _run_on(self, executor: Executor, jobs: list[Job]) -> Iterator[tuple[Job, Result]]:
        pending: dict[Future[_Reply], tuple[int, Job]] = {}
        token, batch = token_of(self._problem.network), uuid.uuid4().hex
        seconds, compiled = self._clock.seconds, 0.0

        def submit(job: Job, lacking: str | None = None) -> None:
            attempt, parcel = next(self._attempts), None
            if lacking is not None:
                self._supplied[lacking], parcel = attempt, self._parcel
            # With a name of its own, an executor that remembers calls can't repeat an "I lack it".
            future = executor.submit(_work, f"{batch}-{attempt}", token, parcel, self._recipe, job)
            pending[future] = attempt, job

        try:
            for job in jobs:
                submit(job)
            while pending:
                stage = f"waiting for {', '.join(job.title for _, job in list(pending.values())[:3])}"
                self._progress(Progress(self._clock.elapsed(), None, None, stage, False))
                done = wait(pending, _POLL_SECONDS, FIRST_COMPLETED).done
                if not done and hasattr(executor, "require_workers"):
                    executor.require_workers()
                for future in sorted(done, key=lambda future: pending[future][0]):
                    (attempt, job), reply = pending.pop(future), self._reply(future)
                    if reply.result is None:
                        on_its_way = attempt < self._supplied.get(reply.worker, -1)
                        submit(job, None if on_its_way else reply.worker)
                        continue
                    if reply.worker != _this_worker():
                        compiled = max(compiled, reply.compiled)
                        self._clock.seconds = seconds + compiled
                    yield job, reply.result
        except (BrokenExecutor, CancelledError) as error:
            raise InputError(
                f"The workers were lost before they finished ({str(error) or 'cancelled'}); "
                "start them again and repeat this."
            ) from error
        finally:
            for future, (attempt, _) in pending.items():
                _abandon(future, f"{batch}-{attempt}")

    def _reply(self, future: "Future[_Reply]") -> "_Reply":
        try:
            return future.result()
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            if "pickle" not in str(error):
                raise
            raise InputError(
                f"The problem can't be sent to another process ({error}); define any function that it "
                "uses at the top level of a module, or use threads."
            ) from error

    @cached_property
    def _parcel(self) -> bytes:
        return pickle.dumps(self._problem.network)

    @cached_property
    def _recipe(self) -> tuple[type[Problem], dict[str, Any]]:
        """What poses the problem again, given its network."""
        names = [option.name for option in fields(self._problem) if option.init and option.name != "network"]
        return type(self._problem), {name: getattr(self._problem, name) for name in names}


@contextmanager
def opened(executor: Any, network: Network) -> Iterator[Executor | None]:
    """What a caller gave as `executor`, as an executor: a Dask client or address becomes one."""
    if isinstance(executor, str) or hasattr(executor, "register_plugin"):
        try:
            from weaklink.studies.execution.cluster import cluster
        except ImportError as error:
            raise InputError(
                f"A scheduler needs Dask ({error}); install it with: pip install distributed."
            ) from None
        with cluster(executor, network) as connected:
            yield connected
    elif executor is None or hasattr(executor, "submit"):
        yield executor
    else:
        raise InputError(
            f"The executor is {executor!r}; give a concurrent.futures executor, a Dask client or its address."
        )


class _Reply(NamedTuple):
    worker: str
    result: Result | None = None
    """None from a worker that lacks the network."""
    compiled: float = 0.0


def _this_worker() -> str:
    return f"{_LAUNCH}-{os.getpid()}"


def _abandon(future: Future[_Reply], task: str) -> None:
    _abandoned.add(task)
    future.add_done_callback(lambda _: _abandoned.discard(task))
    future.cancel()


def _work(
    task: str, token: str, parcel: bytes | None, recipe: tuple[type[Problem], dict[str, Any]], job: Job
) -> _Reply:
    network = receive(token, parcel)
    if network is None:
        return _Reply(_this_worker())

    def end_if_abandoned(_: Progress) -> None:
        if task in _abandoned:
            raise CancelledError

    kind, options = recipe
    lag = time.perf_counter() - now()
    result = _solve(kind(network, **options), job, end_if_abandoned)
    return _Reply(_this_worker(), result, time.perf_counter() - now() - lag)


def _solve(problem: Problem, job: Job, progress: Callable[[Progress], object]) -> Result:
    return solve(
        problem if job.budget is None else at_budget(problem, job.budget),
        method=job.method,
        time_limit=job.time_limit,
        iterations=job.iterations,
        seed=job.seed,
        threads=job.threads,
        starts=job.starts,
        progress=progress,
    )
