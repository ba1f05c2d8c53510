"""The best of several independent solves."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from weaklink.model.result import Result
from weaklink.posing.problem import Problem
from weaklink.solver import Interrupted, Progress, cores
from weaklink.studies.execution.workers import Job, Workers, opened
from weaklink.studies.limits import Limits
from weaklink.studies.revising import best
from weaklink.text import count, number


def best_of(
    problem: Problem,
    *,
    seeds: int,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    executor: Any = None,
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Solve with `seeds` seeds, counting up from `seed`, and keep the best plan and the best bound.

    It ends early on a proof. `time_limit` is for all the solves together. `executor` is a
    `concurrent.futures` executor, a Dask client or a Dask scheduler's address.

    >>> import networkx as nx, weaklink as wl
    >>> best_of(wl.Connectivity(nx.path_graph("abcde"), budget=1), seeds=4).nodes
    ['c']
    """
    limits = Limits(
        method=method, time_limit=time_limit, iterations=iterations, seed=seed, threads=threads, seeds=seeds
    )
    limits.check(problem)
    # One seed is a plain solve, and must give the plan that `solve` gives.
    each = limits.threads_each(parallel=executor is not None) if seeds > 1 else threads or cores()
    found: dict[int, Result] = {}
    with opened(executor, problem.network) as pool:
        clock = limits.clock()
        workers = Workers(problem, pool, clock, progress)

        def jobs() -> Iterator[Job]:
            for own in range(seed, seed + seeds):
                if not (found and clock.stopped()):
                    turns = math.ceil((seeds - len(found)) / workers.width)
                    yield limits.job(f"seed {own}", seconds=clock.remaining() / turns, seed=own, threads=each)

        try:
            for job, result in workers.run(jobs()):
                found[job.seed] = result
                # A repeatable study waits for the earlier seeds, since they win a tie.
                in_order = iterations is None or len(found) > max(found) - seed
                if in_order and best(problem, list(found.values())).status in ("optimal", "infeasible"):
                    break
        except KeyboardInterrupt as interruption:
            if isinstance(interruption, Interrupted):
                found[interruption.result.seed] = interruption.result
            if not found:
                raise
            raise Interrupted(_write_up(problem, found, clock.elapsed())) from None
    return _write_up(problem, found, clock.elapsed())


def _write_up(problem: Problem, found: dict[int, Result], seconds: float) -> Result:
    result = best(problem, [found[seed] for seed in sorted(found)])
    objectives = [other.objective for other in found.values() if other.objective is not None]
    notes = list(result.notes)
    if len(found) > 1 and objectives:
        spread = " to ".join(map(number, sorted({min(objectives), max(objectives)})))
        notes.append(f"This is the best of {count(len(found), 'seed')}, which reached {spread}.")
    return replace(result, seconds=round(seconds, 3), notes=notes)
