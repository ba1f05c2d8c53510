"""The front door: run a method on a problem, hold it to its limits, and write up the result."""

import atexit
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from weaklink.engines.clock import compiling
from weaklink.errors import InputError, MeasureError, require_amount, require_whole
from weaklink.model.fingerprint import identity
from weaklink.model.items import edge_items, from_items, labels_of, to_items
from weaklink.model.plan import Plan
from weaklink.model.record import NO_GUARANTEE, Status
from weaklink.model.result import Result, relative_gap, to_json_values
from weaklink.posing.problem import Problem
from weaklink.posing.run import Run, Scored

_GRACE_SECONDS = 0.6
"""How long a stopped method gets to hand in its last plan."""
_POLL_SECONDS = 0.05


class Progress(NamedTuple):
    """The state of a solve that is under way."""

    seconds: float
    objective: float | None
    bound: float | None
    stage: str
    compiling: bool


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve or a study. `result` holds the best that was found until then."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    starts: Iterable[Result] = (),
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Find the best plan, and the best bound, that the limits allow.

    Without a `time_limit` in seconds, the solve ends when it has a proof or has stopped improving,
    and after 60 s at most. The same `seed`, `iterations` and `threads` give the same plan. `starts`
    are results of similar problems on the same network, which `auto` builds on and never does worse
    than. `progress` is called several times a second.

    >>> import networkx as nx, weaklink as wl
    >>> result = wl.solve(wl.Connectivity(nx.path_graph("abcde"), budget=1))
    >>> result.nodes, result.after, result.status
    (['c'], 2.0, 'optimal')
    """
    if not isinstance(problem, Problem):
        raise InputError("solve takes a problem, such as Connectivity(network, budget=3).")
    problem.method(method)
    check_limits(time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    plans = list(_settled(problem, starts))
    run = Run(
        problem,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads or cores(),
        starts=plans,
    )
    worker = _Worker(run, method)
    worker.start()
    interrupted = worker.watch(progress)
    result = write_up(run, method)
    if interrupted:
        result.notes.append("Interrupted: this is the best plan found until then.")
        raise Interrupted(result)
    return result


def _settled(problem: Problem, starts: Iterable[Result]) -> Iterator[Plan]:
    for start in starts:
        plan = from_items(problem.network, start.plan, start.cut)
        # A plan for a similar problem may name a group or an area that this one lacks.
        with suppress(InputError):
            yield problem.failures.settle(plan)


def cores() -> int:
    """How many cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_limits(*, time_limit: float | None, iterations: int | None, seed: int, threads: int | None) -> None:
    """Refuse limits that make no sense."""
    if time_limit is not None:
        require_amount("The time limit", time_limit, positive=True)
    require_whole("seed", seed, 0)
    for name, value in ("iterations", iterations), ("threads", threads):
        if value is not None:
            require_whole(name, value, 1)


class _Worker(threading.Thread):
    """Runs the method, so that the caller is free to leave on time even if HiGHS or a kernel is not."""

    def __init__(self, run: Run, method: str) -> None:
        super().__init__(daemon=True)
        self._run, self._method = run, method
        self._ready = threading.Event()
        self.done = threading.Event()
        self._error: BaseException | None = None

    def run(self) -> None:
        run = self._run
        try:
            run.open()
            self._ready.set()
            for plan in run.starts if self._method == "auto" else ():
                # A plan for a similar problem may make no sense for this one.
                with suppress(InputError):
                    run.offer(plan)
            run.work(self._method)
        except BaseException as error:
            self._error = error
        finally:
            self._ready.set()
            self.done.set()

    def watch(self, progress: Callable[[Progress], object] | None) -> bool:
        """Wait for the method's end, the deadline or Ctrl-C, and say whether it was Ctrl-C."""
        run, interrupted = self._run, False
        try:
            while not self.done.wait(_POLL_SECONDS) and (not run.stopped() or compiling.active):
                if progress is not None:
                    progress(Progress(run.elapsed(), run.objective, run.bound, run.stage, compiling.active))
        except KeyboardInterrupt:
            interrupted = True
        finally:
            run.stop()
        self._ready.wait()
        self.done.wait(_GRACE_SECONDS)
        if isinstance(self._error, MeasureError) and run.before is not None:
            self._error.result = write_up(run, self._method)
        if self._error is not None:
            raise self._error
        return interrupted


@atexit.register
def _wait_for_stragglers() -> None:
    """Native code that is still running when the interpreter shuts down would crash it."""
    for thread in threading.enumerate():
        if isinstance(thread, _Worker):
            thread.done.wait()


def write_up(run: Run, method: str) -> Result:
    """The result of a run that is over."""
    problem, network = run.problem, run.problem.network
    before = math.inf if run.before is None else run.before
    proven, best, bound = run.proven, run.best, run.bound
    status: Status
    if best is None:
        status, objective = "infeasible" if proven else "unknown", None
        best = Scored(Plan(), 0.0, before)
    else:
        best = best._replace(plan=_finished(problem, best.plan))
        objective = problem.objective(best.cost, best.after)
        status = "optimal" if proven else "feasible"
        if not problem.allows(best.cost, best.after):
            status = "relaxed"
        elif proven:
            bound = objective
    plan = to_items(network, best.plan)
    cut = None if best.plan.cut is None else edge_items(network, best.plan.cut)
    remarks = [] if run.best is None or run.before is None else problem.remarks(before, best.after)
    if status == "feasible" and problem.budget and best.after == before:
        remarks.append(
            "No harmful failure was found within the limits, which doesn't show that there is none."
        )
    if status == "relaxed" and not run.guarantee:
        remarks.append(NO_GUARANTEE)
    suffering = {} if run.best is None else problem.consequences(best.plan)
    named = [
        *plan,
        *(cut or []),
        *suffering.get("trips", []),
        *({"node": v} for v in suffering.get("unserved", [])),
    ]
    reading = {"reading": network.reading} if network.reading else {}
    return Result(
        problem=problem.name,
        parameters=to_json_values(problem.parameters() | reading),
        network=identity(network),
        method=method,
        seed=int(run.seed),
        seconds=round(run.elapsed(), 3),
        status=status,
        cost=best.cost,
        before=before,
        after=best.after,
        objective=objective,
        bound=bound,
        gap=None if status == "relaxed" else relative_gap(objective, bound),
        guarantee=run.guarantee,
        plan=plan,
        cut=cut,
        measure=problem.measure_name,
        labels=labels_of(network, named),
        notes=problem.notes + run.notes + remarks,
        unit=problem.unit,
        **suffering,
    )


def _finished(problem: Problem, plan: Plan) -> Plan:
    finished = problem.finish(plan)
    return (
        Plan(nodes=plan.nodes, edges=plan.edges, bundles=plan.bundles, cut=finished.cut)
        if plan.bundles
        else finished
    )
