"""What to protect, so that the worst failure that remains is as mild as it can be."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from weaklink.engines.clock import Clock
from weaklink.errors import InputError
from weaklink.model.items import from_items
from weaklink.model.plan import Item, Plan
from weaklink.model.result import Result
from weaklink.posing.elements import elements_of, plan_on
from weaklink.posing.problem import Problem
from weaklink.studies.defence.covering import NOTHING, Failure, Parts
from weaklink.studies.defence.defender import Defender
from weaklink.studies.defence.game import check_goal, play
from weaklink.studies.limits import Limits
from weaklink.studies.watching import Tell


def protect(
    problem: Problem,
    limit: float,
    *,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    starts: Iterable[Result] = (),
    progress: Tell = None,
) -> Result:
    """Choose the elements to protect that make the worst failure within the problem's budget mildest.

    `limit` is how many to protect or, if the network has a `protect_cost` column, what they may cost.
    The result is the worst case that remains, with the choice in `protected` and the worst case
    without it in `protection`. Its status is "optimal" only if both the choice and that worst case are
    proven. `time_limit` is for the whole call; `method` and `iterations` are for each solve in it.
    `starts` are failures that are known already, as for `solve`. A protection is recommended only once it
    has been attacked for as long as the worst of them took to find; see `protection["checked"]`.

    >>> import networkx as nx, weaklink as wl
    >>> result = protect(wl.Connectivity(nx.star_graph(5), budget=1), 1)
    >>> result.protected, result.protection["unprotected"], result.after, result.status
    ([{'node': 0}], 0.0, 10.0, 'optimal')
    """
    limits = Limits(method=method, time_limit=time_limit, iterations=iterations, seed=seed, threads=threads)
    limits.check(problem)
    if not problem.protectable:
        raise InputError(f"protect doesn't take {problem.name}, whose plans don't pick whole elements.")
    check_goal(problem, "protect", "The amount to protect", limit)
    return play(_Protector(problem, float(limit)), limits, starts, progress)


class _Protector(Defender):
    noun = "protection"

    def __init__(self, problem: Problem, limit: float) -> None:
        super().__init__(problem, problem.failures.shield_prices(problem.acts_on), limit)
        self._plans: dict[Failure, Plan] = {}
        self._intact = -math.inf
        self._is_sound = True
        """Whether each known failure is sure to do its harm under every protection that doesn't cover it."""

    def posed(self, parts: Parts) -> Problem:
        if not parts:
            return self.problem
        return replace(self.problem, protected=[*self.problem.protected, *self.items(parts)])

    def items(self, parts: Parts) -> list[Item]:
        return self.problem.failures.shield_items(parts)

    def learn(self, parts: Parts, result: Result) -> None:
        problem = self.problem
        plan = from_items(problem.network, result.plan, result.cut if problem.idle_plan() is None else None)
        failure = Failure(self._shields(plan), problem.harm(result.after))
        self._intact = problem.harm(result.before)
        self.covering.add(failure)
        self.covering.add(Failure(NOTHING, self._intact))
        self._plans.setdefault(failure, plan)
        # What survived in an area or a group may have made its loss worse.
        self._is_sound &= self.only_helps or len(problem.failures.settle(plan)) == len(plan)

    def _shields(self, plan: Plan) -> Parts:
        """A group is protected as a whole, but a member that also fails alone can be protected alone."""
        problem, shields = self.problem, self.problem.failures.shields
        if not plan.bundles:
            return shields(plan)
        members = elements_of(problem.network, plan)
        alone = plan_on(problem.network, members[problem.actions.alone[members] >= 0])
        return shields(plan) | shields(problem.failures.settle(alone))

    def worst(self, parts: Parts) -> float:
        return self.covering.worst_left(parts).harm

    def known(self, parts: Parts) -> list[Plan]:
        left = self.covering.worst_left(parts)
        covered = [failure for failure in self._plans if failure.harm > left.harm]
        # Those that are nearest to getting past the protection come first.
        covered.sort(key=lambda failure: (len(failure.elements & parts), -failure.harm))
        return [self._plans[failure] for failure in (left, *covered[:3]) if failure in self._plans]

    def propose(self, best: Parts, clock: Clock) -> Parts | None:
        return self.covering.choose(clock)

    def fields(self, parts: Parts, figures: dict[str, Any], undefended: Result) -> dict[str, Any]:
        return {"protected": self.items(parts), "protection": figures | {"unprotected": undefended.after}}

    @property
    def floor(self) -> float:
        return self.covering.floor if self._is_sound else self._intact

    @property
    def only_helps(self) -> bool:
        return self.problem.is_monotone or not self.problem.failures.has_sets
