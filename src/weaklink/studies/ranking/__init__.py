"""The worst distinct failures, or the harm of each failure alone."""

from weaklink.engines.clock import Clock
from weaklink.errors import InputError, require_whole
from weaklink.model.ranking import Ranking
from weaklink.posing.problem import Problem
from weaklink.solver import Interrupted
from weaklink.studies.limits import Limits
from weaklink.studies.listing import ranking_of
from weaklink.studies.ranking.singles import Singles
from weaklink.studies.ranking.worst import Worst
from weaklink.studies.watching import Tell

_TOP = 10
_MOST_ROWS = 100_000


def rank(
    problem: Problem,
    top: int | None = None,
    *,
    singles: bool = False,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Tell = None,
) -> Ranking:
    """List the `top` worst plans within the problem's budget; by default 10.

    A plan counts only if it does harm, and if dropping any one of its items makes it milder. With
    `singles`, every action is scored alone instead, whatever the budget, and by default all are listed.
    The limits are as for `solve`. `proven` says whether no plan was missed.

    >>> import networkx as nx, weaklink as wl
    >>> ranking = rank(wl.Connectivity(nx.path_graph("abcde"), budget=1), 3)
    >>> [(row.rank, row.nodes, row.after) for row in ranking], ranking.proven
    ([(1, ['c'], 2.0), (2, ['b'], 3.0), (2, ['d'], 3.0)], True)
    """
    limits = Limits(method="auto", time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    limits.check(problem)
    problem.require_removals("rank")
    if top is not None:
        require_whole("top", top, 1)
        if top > _MOST_ROWS:
            raise InputError(f"--top is {top:,}; it can be {_MOST_ROWS:,} at most.")
    if not singles and problem.budget is None:
        raise InputError("rank needs the budget of the failures (--budget), or --singles.")
    clock = Clock(time_limit or problem.most_seconds)
    study = Singles(problem, top, limits, clock) if singles else Worst(problem, top or _TOP, limits, clock)
    interrupted = study.work(progress)
    ranking = ranking_of(
        study.evaluator,
        "singles" if singles else "worst",
        study.entries(),
        proven=study.proven,
        seconds=clock.elapsed(),
        top=study.top,
        seed=seed,
        notes=[*study.notes(), *["Interrupted: this is what was found until then."] * interrupted],
    )
    if interrupted:
        raise Interrupted(ranking)
    return ranking
