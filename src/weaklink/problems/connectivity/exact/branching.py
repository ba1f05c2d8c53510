"""Branch and bound: is there a plan within a given cost that brings the measure down to a given value?

Each level of the search has removed one element more than the level above. It averages routings of
the pairs that are still connected, steering each round the heavy loads of the earlier ones. If the
heaviest loads that it can pay for are too light, it gives up. If not, it tries removing the heaviest
element, and from then on keeps it. Kept elements carry any load for free, so the routings soon have
a backbone that no plan can touch.
"""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.bounds.instance import ROUNDING, Instance
from weaklink.problems.connectivity.bounds.paths import Graph
from weaklink.problems.connectivity.bounds.routing import Router, new_router, route_pieces, route_sources
from weaklink.problems.connectivity.counting import PAIRS
from weaklink.problems.connectivity.singles import Walk, new_walk, single_gains

PAUSED, FOUND, EXHAUSTED = range(3)
_OPEN = 2**30
_MOST_PATIENCE = 16
_SHORTEST = 0.01
"""The length of an open choice that has no load, where the heaviest has about 1."""


class Choices(NamedTuple):
    """The elements that may be removed."""

    element: np.ndarray
    price: np.ndarray
    settled: np.ndarray
    """The level that removed or kept each, or `_OPEN`."""
    ranked: np.ndarray
    """The open choices with the most load for their price, best first."""


class Levels(NamedTuple):
    """The path from the top of the search to level `current[0]`."""

    current: np.ndarray
    top: np.ndarray
    """The search ends at this level. Those above it were handed to another."""
    steps: np.ndarray
    """The steps taken so far, in one cell."""
    first_return: np.ndarray
    """The step at which the search first came back up to each level, or 0."""
    removed: np.ndarray
    """The choice that each level is trying."""
    spent: np.ndarray
    routings: np.ndarray
    patience: np.ndarray
    """How many more routings to try before the next branch."""
    load: np.ndarray
    """The average load on each choice."""
    excess: np.ndarray
    """The average `excess` of the same routings."""


class Space(NamedTuple):
    """Working arrays: the first three by element, the last by node."""

    base_length: np.ndarray
    length: np.ndarray
    load: np.ndarray
    roots: np.ndarray


class Branching:
    """One search, which can be paused, and whose limits can be tightened on the way.

    It looks at the choices that are marked in `among`, or at all of them.
    """

    def __init__(self, instance: Instance, budget: float, among: np.ndarray | None = None) -> None:
        count, depth = len(instance.choices), instance.most_removals(budget) + 2
        self._instance = instance
        self._choices = Choices(
            instance.choices, instance.prices, np.full(count, _OPEN, np.int32), np.zeros(depth, np.int32)
        )
        if among is not None:
            self._choices.settled[~among] = -1
        self._retreat = 0
        """How many levels to go up before the next step."""
        first_return, removed, routings, patience = np.zeros((4, depth), np.int64)
        current, top, steps = np.zeros((3, 1), np.int64)
        self._levels = Levels(
            current,
            top,
            steps,
            first_return,
            removed,
            np.zeros(depth),
            routings,
            patience,
            np.zeros((depth, count)),
            np.zeros(depth),
        )
        length, load = np.zeros((2, len(instance.cost)))
        # In any fixed order, finding the strong components of a long path could take quadratic time.
        roots = np.random.default_rng(0).permutation(instance.size).astype(np.int32)
        self._space = Space(instance.base_length.copy(), length, load, roots)
        self._rank = roots.copy() if instance.graph.hops else None
        """None spares Numba the routing for hops."""
        self._router = new_router(instance.size, instance.graph.directed)
        self._walk = new_walk(instance.size)
        self._fresh = np.zeros(count)

    def advance(self, budget: float, goal: float, steps: int) -> int:
        """Search on for some steps. After `FOUND`, `removed` is such a plan: lower a limit, or `reject`."""
        cap, allowed = (goal, 0) if self._instance.problem.measure == "largest" else (PAIRS, goal)
        state = self._choices, self._levels, self._space, self._router, self._walk, self._fresh, self._rank
        retreat, self._retreat = self._retreat, 0
        return _advance(
            self._instance.graph, *state, float(budget), float(cap), float(allowed), retreat, steps
        )

    def reject(self) -> None:
        """Pass over the plan that was just found, and over all that hold it."""
        self._retreat = 1

    def share(self) -> "Branching | None":
        """A search that takes over all but the branch that the top level is trying, if it is trying one."""
        levels = self._levels
        depth = int(levels.current[0] - levels.top[0])
        if self._retreat or not depth:
            return None
        other = deepcopy(self, {id(self._instance): self._instance})
        other._retreat = depth
        levels.top[0] += 1
        return other

    @property
    def steps(self) -> int:
        return int(self._levels.steps[0])

    def work_left(self) -> float:
        """A rough forecast of the steps to come, as a multiple of those so far.

        The first branch of each level has taken some times as long as that of the level below it.
        """
        returns = self._levels.first_return
        finished = np.flatnonzero(returns)[:4]
        if not len(finished):
            return 3.0 ** min(len(returns) - 3, 99)
        top, bottom = finished[0], finished[-1]
        growth = (self.steps / returns[bottom]) ** (1 / (bottom - top + 1))
        growth = min(max(growth, 2.5), 20.0)
        return max(growth * returns[top] / self.steps, 2.0) * growth ** min(top, 99) - 1

    @property
    def removed(self) -> np.ndarray:
        return self._choices.element[self._levels.removed[: self._levels.current[0]]]


@kernel
def _advance(
    graph: Graph,
    choices: Choices,
    levels: Levels,
    space: Space,
    router: Router,
    walk: Walk,
    fresh: np.ndarray,
    rank: np.ndarray | None,
    budget: float,
    cap: float,
    allowed: float,
    retreat: int,
    steps: int,
) -> int:
    for _ in range(retreat):
        if levels.current[0] == levels.top[0]:
            return EXHAUSTED
        _ascend(choices, levels, space)
    for _ in range(steps):
        levels.steps[0] += 1
        level = levels.current[0]
        room = budget - levels.spent[level]
        removals = _drop_unaffordable(choices, level, room)
        _clear_loads(space)
        exact = removals <= 1 and not graph.directed and not graph.hops
        if exact:
            excess = single_gains(graph.outgoing, graph.weight, walk, space.base_length, cap, space.load)
        else:
            _steer(choices, levels, space)
            if rank is not None:
                excess = route_sources(
                    graph, router, space.length, space.roots, rank, np.inf, len(rank), space.load
                )[0]
            else:
                excess = route_pieces(
                    graph, router, space.length, space.roots, np.inf, len(space.roots), cap, space.load
                )
        if excess <= allowed and room >= 0:
            return FOUND
        _blend(choices, levels, space.load, fresh, excess, exact)
        best = _narrow(choices, fresh, level, room, removals, excess - allowed)
        if best >= 0 and not exact:
            best = _narrow(choices, levels.load[level], level, room, removals, levels.excess[level] - allowed)
        levels.patience[level] -= 1
        if best < 0:
            if level == levels.top[0]:
                return EXHAUSTED
            _ascend(choices, levels, space)
        elif levels.patience[level] <= 0:
            # The more there is below a branch, the more it pays to try to do without it.
            levels.patience[level] = (1 << removals) >> 2 if removals < 6 else _MOST_PATIENCE
            _descend(choices, levels, space, best)
    return PAUSED


@inner
def _drop_unaffordable(choices: Choices, level: int, room: float) -> int:
    """Keep what costs too much, and return a limit on how many more removals can be paid for."""
    cheapest, second = np.inf, np.inf
    for choice in range(len(choices.price)):
        if choices.settled[choice] == _OPEN:
            price = choices.price[choice]
            if price > room:
                choices.settled[choice] = level
            elif price < cheapest:
                cheapest, second = price, cheapest
            elif price < second:
                second = price
    if cheapest == np.inf:
        return 0
    others, most = (room - cheapest) / second, len(choices.ranked) - 2 - level
    return 1 + int(others) if others < most else most


@inner
def _clear_loads(space: Space) -> None:
    """Make the busiest node of the last routing the first root of the next, and forget its loads."""
    _, _, load, roots = space
    busiest = 0
    for place in range(len(roots)):
        if load[roots[place]] > load[roots[busiest]]:
            busiest = place
    roots[0], roots[busiest] = roots[busiest], roots[0]
    for element in range(len(load)):
        load[element] = 0.0


@inner
def _steer(choices: Choices, levels: Levels, space: Space) -> None:
    """Lengthen the open choices by their loads."""
    level = levels.current[0]
    load = levels.load[level - 1 if level and not levels.routings[level] else level]
    for element in range(len(space.length)):
        space.length[element] = space.base_length[element]
    heaviest = 1e-300
    for choice in range(len(load)):
        if choices.settled[choice] == _OPEN and load[choice] > heaviest * choices.price[choice]:
            heaviest = load[choice] / choices.price[choice]
    for choice in range(len(load)):
        if choices.settled[choice] == _OPEN:
            share = load[choice] / choices.price[choice] / heaviest
            space.length[choices.element[choice]] = _SHORTEST + share * share * share


@inner
def _blend(
    choices: Choices, levels: Levels, load: np.ndarray, fresh: np.ndarray, excess: float, exact: bool
) -> None:
    """Copy the new routing's loads to `fresh`, and add it to the level's average."""
    level = levels.current[0]
    levels.routings[level] += 1
    weight = 1.0 if exact else 1 / levels.routings[level]
    for choice in range(len(fresh)):
        fresh[choice] = load[choices.element[choice]]
        levels.load[level, choice] = (1 - weight) * levels.load[level, choice] + weight * fresh[choice]
    levels.excess[level] = (1 - weight) * levels.excess[level] + weight * excess


@inner
def _narrow(choices: Choices, load: np.ndarray, level: int, room: float, removals: int, need: float) -> int:
    """Keep each choice that is in no plan that parts `need` pairs. Returns the best one left, or -1."""
    _, price, settled, ranked = choices
    count = _rank(choices, load, removals + 1)
    # A fractional knapsack: `rate` is the load that the last unit of money buys.
    rate, reach, left = 0.0, 0.0, room
    for place in range(count):
        choice = ranked[place]
        if price[choice] > left or place == removals:
            rate = load[choice] / price[choice]
            break
        reach += load[choice]
        left -= price[choice]
    spare = (reach + rate * left) * (1 + ROUNDING) - need * (1 - ROUNDING)
    if spare < 0 or not removals:
        return -1
    best = -1
    for choice in range(len(load)):
        if settled[choice] == _OPEN:
            alone = removals == 1 and load[choice] < need * (1 - ROUNDING)
            if alone or rate * price[choice] - load[choice] > spare:
                settled[choice] = level
            elif best < 0 or load[choice] * price[best] > load[best] * price[choice]:
                best = choice
    return best


@inner
def _rank(choices: Choices, load: np.ndarray, most: int) -> int:
    """List the `most` best open choices in `ranked`, and return how many there are."""
    _, price, settled, ranked = choices
    count, worst = 0, 0.0
    for choice in range(len(load)):
        if settled[choice] != _OPEN or load[choice] <= worst * price[choice]:
            continue
        count += count < most
        place, rate = count - 1, load[choice] / price[choice]
        while place and load[ranked[place - 1]] < rate * price[ranked[place - 1]]:
            ranked[place] = ranked[place - 1]
            place -= 1
        ranked[place] = choice
        if count == most:
            worst = load[ranked[count - 1]] / price[ranked[count - 1]]
    return count


@inner
def _descend(choices: Choices, levels: Levels, space: Space, choice: int) -> None:
    level = levels.current[0]
    levels.removed[level], choices.settled[choice] = choice, level
    space.base_length[choices.element[choice]] = np.inf
    levels.spent[level + 1] = levels.spent[level] + choices.price[choice]
    levels.routings[level + 1], levels.patience[level + 1] = 0, levels.patience[level] // 2
    levels.current[0] = level + 1


@inner
def _ascend(choices: Choices, levels: Levels, space: Space) -> None:
    """Go up a level, where the element that was being tried is now kept."""
    level = levels.current[0]
    for choice in range(len(choices.settled)):
        if choices.settled[choice] == level:
            choices.settled[choice] = _OPEN
    space.base_length[choices.element[levels.removed[level - 1]]] = 0.0
    levels.current[0] = level - 1
    if not levels.first_return[level - 1]:
        levels.first_return[level - 1] = levels.steps[0]
