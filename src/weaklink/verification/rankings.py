"""A ranking: each row against its plan, and the rows against each other."""

import math
from collections.abc import Iterator
from itertools import pairwise

from weaklink.errors import InputError
from weaklink.model.items import bare
from weaklink.model.ranking import Contingency, Ranking
from weaklink.posing.problem import Problem
from weaklink.verification.figures import is_worse, mismatches
from weaklink.verification.plans import FORBIDDEN, cut_off_faults, settled


def ranking_faults(ranking: Ranking, problem: Problem) -> list[str]:
    idle, rows = problem.idle_plan(), [*ranking.ranking, *ranking.tied]
    faults = [] if idle is None else mismatches(ranking, {"before": problem.evaluate(idle)}, problem)
    for place, row in enumerate(rows, start=1):
        try:
            faults += [f"Row {place}: {fault}" for fault in _row_faults(row, ranking, problem)]
        except InputError as error:
            faults.append(f"Row {place}: The plan is not valid: {error}")
    return faults or list(_list_faults(rows, ranking, problem))


def _row_faults(row: Contingency, ranking: Ranking, problem: Problem) -> list[str]:
    faults: list[str] = []
    plan = settled(row.plan, row.cut, problem, faults)
    if (cost := problem.cost(plan)) == math.inf:
        return [FORBIDDEN]
    faults += mismatches(row, {"cost": cost}, problem)
    if ranking.kind == "singles" and len(row.plan) != 1:
        faults.append("The plan is not a single action.")
    if row.after is None:
        return faults + ["There is no figure, though the ranking is proven."] * ranking.proven
    after = problem.evaluate(plan)
    # What is proven to do no harm may have the intact value even if it helps.
    is_harmless = ranking.kind == "singles" and row.after == ranking.before and not problem.is_monotone
    if not is_harmless or is_worse(after, row.after, problem):
        faults += mismatches(row, {"after": after}, problem, ranking.before)
    if ranking.kind == "worst":
        if not problem.allows(cost, after):
            faults.append("The plan breaks the budget.")
        parts = [row.plan[:index] + row.plan[index + 1 :] for index in range(len(row.plan))]
        # Where the effect takes a search, no plain evaluation can tell.
        if row.cut is None and any(
            problem.harm(problem.evaluate(part)) >= problem.harm(after) for part in parts
        ):
            faults.append("The plan is no milder without one of its items.")
    return faults + cut_off_faults(row.cut_off, plan, problem)


def _list_faults(rows: list[Contingency], ranking: Ranking, problem: Problem) -> Iterator[str]:
    if rows and rows[0].after is not None and rows[0].rank != 1:
        yield "Row 1: The rank is not 1."
    for place, (above, row) in enumerate(pairwise(rows), start=2):
        if row.after is None:
            continue
        if above.after is None or is_worse(row.after, above.after, problem):
            yield f"Row {place}: It is worse than the row above it."
        elif row.rank not in ([place] if is_worse(above.after, row.after, problem) else [place, above.rank]):
            yield f"Row {place}: The rank is {row.rank}, which its figure doesn't bear out."
        elif place > len(ranking) and row.rank != above.rank:
            yield f"Row {place}: It is listed as tied, but is milder than the last row."
    plans = {frozenset(str(sorted(bare(item).items())) for item in row.plan) for row in rows}
    if ranking.kind != "scenarios" and len(plans) < len(rows):
        yield "A plan is listed twice."
    is_whole = ranking.kind == "singles" and ranking.proven and ranking.top is None
    if is_whole and problem.radius is None:
        actions = problem.actions
        listed = {action for row in rows for action in actions.of(problem.plan_of(row.plan))}
        missing = [
            a for a in range(len(actions)) if a not in listed and problem.cost(actions.plan([a])) < math.inf
        ]
        if missing:
            yield f"The table is said to be complete, but it lacks {len(missing):,} of all that can fail."
