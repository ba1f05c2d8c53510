"""Choosing the answer of a method that may overspend, and stating the ratios that it kept."""

import math
from collections.abc import Iterable

from weaklink.methods.cuts.goal import Goal
from weaklink.posing.run import Run, Scored


def settle_within(
    run: Run, goal: Goal, candidates: Iterable[Scored], bound: float, *ratios: tuple[float, float]
) -> None:
    """Answer with the best candidate that keeps one of the (objective, spend) ratios.

    The first is measured against a proven `bound`, so a guarantee is stated only when it is true. Of
    the plans that keep it, one within the limit comes first, and else the nearest to the limit.
    """

    def kept(scored: Scored) -> tuple[float, float] | None:
        objective, spend = goal.accounts(scored.after, scored.cost)
        for ratio in ratios:
            if objective <= ratio[0] * bound * (1 + 1e-7) and spend <= ratio[1] * goal.limit:
                return ratio
        return None

    def rank(scored: Scored) -> tuple[bool, float, float, float]:
        objective, spend = goal.accounts(scored.after, scored.cost)
        return kept(scored) is None, max(spend, goal.limit), objective, spend

    best = min((scored for scored in candidates if scored.cost < math.inf), key=rank, default=None)
    if best is not None:
        ratio = kept(best)
        run.settle(best.plan, None if ratio is None else _in_words(goal, *ratio))


def _in_words(goal: Goal, objective: float, spend: float) -> str:
    capacity, price = (
        "at most" if ratio == 1 else f"at most {math.ceil(ratio * 100 - 1e-9) / 100:g} times"
        for ratio in goal.accounts(objective, spend)
    )
    if goal.has_budget:
        return f"leaves {capacity} the least that the budget allows, and costs {price} the budget"
    return f"costs {price} the least that reaches the target, and leaves {capacity} the target"
