"""The state that all stages share on the way to one distance."""

import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.plan import Plan
from weaklink.posing.costs import slack
from weaklink.posing.run import Run
from weaklink.problems.delay.curves import BLOCK, MOST_EFFORT, STEP
from weaklink.problems.delay.pool import Pool
from weaklink.problems.delay.problem import Delay
from weaklink.problems.delay.responses import efforts_for, gains_of, responses_of
from weaklink.problems.delay.routes import Router

_SAMPLED_GAP = 1e-3
"""About how far a callable's table is from the callable, so there is no use in coming closer to a bound."""


class Workspace:
    """What holds for any distance: the searches, the paths found so far, and the curves."""

    def __init__(self, problem: Delay, run: Run) -> None:
        self.problem, self.run = problem, run
        self.responses = responses_of(problem)
        self.router = Router(problem, run, run.threads)
        self.pool = Pool(len(problem.rates))
        self.random = run.random()
        self.is_sampled = any(curve.function is not None for curve in problem.curves)
        self.gap = _SAMPLED_GAP if self.is_sampled else problem.precision / 2
        """The share by which a plan and a bound may differ and still count as having met."""
        self._open = np.zeros(len(self.router.base), dtype=bool)
        self.kinds: set[int] = set()
        """The kinds of curve among the elements that can be lengthened."""
        self.keep_only(self.responses.rate > 0)

    def keep_only(self, usable: np.ndarray) -> None:
        """Leave all other elements alone. Call it before any path is remembered."""
        self.responses.rate[~usable] = 0
        self._open[: len(usable)] = self.responses.rate > 0
        self.kinds = set(np.unique(self.responses.kind[self.responses.rate > 0]).tolist())

    def remember(self, pair: int, links: np.ndarray) -> int:
        """Put a path in the pool, and return its number."""
        return self.pool.add(links[self._open[links]], float(self.router.base[links].sum()), pair)

    def most_gains(self, amount: float = MOST_EFFORT) -> np.ndarray:
        """What each element gains if this much is spent on it."""
        size = len(self.responses.rate)
        return gains_of(self.responses, np.arange(size), np.full(size, float(amount)))

    def gains_in(self, plan: Plan) -> np.ndarray:
        """What a plan adds to each element. What it spends on elements that are off limits is ignored."""
        elements = plan.nodes if self.problem.on == "nodes" else plan.edges
        gains = np.zeros(len(self.responses.rate))
        if plan.amounts is not None and len(elements) == len(plan.amounts):
            gains[elements] = gains_of(self.responses, elements, plan.amounts)
        return gains

    def plan(self, elements: np.ndarray, amounts: np.ndarray) -> Plan:
        """The plan that spends these amounts, with the largest first."""
        order = np.argsort(-amounts, kind="stable")
        if self.problem.on == "nodes":
            return Plan(nodes=elements[order], amounts=amounts[order])
        return Plan(edges=elements[order], amounts=amounts[order])


class Attempt(Clock):
    """The search for the least effort that reaches `goal`. It stops itself once its bound meets its cost.

    `on_progress` hears of each better plan or bound.
    """

    def __init__(
        self, space: Workspace, goal: float, clock: Clock, on_progress: Callable[["Attempt"], None]
    ) -> None:
        super().__init__(parent=clock)
        self.space, self.run, self.pool, self.goal = space, space.run, space.pool, float(goal)
        self.responses = space.responses._replace(goal=self.goal, near=slack(self.goal, is_sum=False) / 10)
        self.best = np.zeros(len(space.responses.rate))
        """The gains of the best plan that reaches the goal, if `cost` is finite."""
        self.cost, self.bound = math.inf, 0.0
        # Under a budget it is the distance that must be precise, and the cost can move far less than it does.
        self.gap = space.gap if space.problem.budget is None or space.is_sampled else space.gap / 50
        self._on_progress = on_progress
        prices = self.responses.price[(self.responses.kind == BLOCK) & (self.responses.rate > 0)]
        self._costs_are_whole = space.kinds <= {STEP, BLOCK} and bool((prices % 1 == 0).all())

    @property
    def cutoff(self) -> float:
        """The longest path that is still too short, with room for sums that are taken in another order."""
        return self.goal - 2 * self.responses.near

    @property
    def solved(self) -> bool:
        return self.bound >= self.cost * (1 - self.gap)

    @property
    def cost_to_beat(self) -> float:
        """If no plan costs this or less, the best one is optimal."""
        return min(self.cost - 0.5 * self._costs_are_whole, self.cost * (1 - self.gap / 2))

    def rounds(self, clock: Clock) -> Iterator[int]:
        """Count a stage's rounds until its clock stops or, in a repeatable run, up to `iterations`."""
        limit = self.run.iterations
        for count in itertools.count() if limit is None else range(limit):
            if (clock if limit is None else self).stopped():
                return
            yield count

    def learn(self, gains: np.ndarray, groups: np.ndarray | None = None, beyond: float = 0.0) -> np.ndarray:
        """Put the shortest path of each pair that is too close in the pool, and return those pairs' groups.

        It searches these `groups` or else all, and takes paths up to `beyond` past the goal as well.
        """
        router, pairs = self.space.router, []
        for route in router.routes(gains, self.cutoff + beyond, self, groups):
            self.space.remember(route.pair, route.links)
            pairs.append(route.pair)
        return np.unique(router.group_of[pairs])

    def survives(self, gains: np.ndarray, lowered: np.ndarray) -> bool:
        """Whether gains still reach the goal now that some elements are lowered. It learns why not."""
        return not len(self.learn(gains, self.space.router.groups_near(lowered, gains, self.cutoff)))

    def needs(self) -> np.ndarray:
        """The gain that each path of the pool must get; 0 if it is long enough as it is."""
        base = self.pool.paths.base
        needs = np.where(base <= self.cutoff, self.goal - base, 0.0)
        if self.space.kinds == {STEP}:
            rates = self.responses.rate[self.responses.rate > 0]
            if rates.min() == rates.max():
                whole_steps = np.ceil(np.maximum(needs - (self.goal - self.cutoff), 0) / rates[0])
                return np.minimum(whole_steps * rates[0], self.goal)
        return needs

    def cost_of(self, gains: np.ndarray) -> float:
        elements = np.flatnonzero(gains)
        return float(efforts_for(self.responses, elements, gains[elements]).sum())

    def offer(self, gains: np.ndarray) -> bool:
        """Keep gains that are known to reach the goal, if they are the cheapest so far."""
        cost = self.cost_of(gains)
        if cost >= self.cost * (1 - 1e-12):
            return False
        self.best, self.cost = gains.copy(), cost
        self._progress()
        return True

    def prove(self, bound: float) -> None:
        if self._costs_are_whole and math.isfinite(bound):
            bound = max(bound, math.ceil(bound - 1e-6 * max(bound, 1)))
        if min(bound, self.cost) > self.bound:
            self.bound = min(bound, self.cost)
            self._progress()

    def _progress(self) -> None:
        if self.solved:
            self.stop()
        self._on_progress(self)

    def spending(self, gains: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The elements and amounts that bring these gains. A callable takes more than its table says."""
        problem, elements = self.space.problem, np.flatnonzero(gains)
        amounts = efforts_for(self.responses, elements, gains[elements])
        rounding = self.responses.near / self.goal / 100
        for index, element in enumerate(elements.tolist()):
            curve = problem.curves[problem.curve_numbers[element]]
            if curve.function is not None:
                amounts[index] = curve.least_amount(gains[element] / problem.rates[element] * (1 - rounding))
        return elements, amounts
