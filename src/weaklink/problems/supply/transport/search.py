"""The search over cuts as a whole: a proof, a rising bound and better plans, in turns."""

import itertools
import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.plan import Plan
from weaklink.posing.costs import spendable
from weaklink.posing.elements import plan_on
from weaklink.posing.run import Run
from weaklink.problems.supply.problem import Supply
from weaklink.problems.supply.transport.branching import Branching
from weaklink.problems.supply.transport.graph import build, shrunk
from weaklink.problems.supply.transport.pieces import combine_pieces
from weaklink.problems.supply.transport.stakes import Stakes

_ARCS_IN_A_TURN = 1_000_000
_LEAST_TURN, _MOST_TURN = 4, 300
"""A turn is a number of branches, so that it doesn't depend on the clock."""
_RUNG = 0.2


def search_cuts(problem: Supply, stakes: Stakes, run: Run, clock: Clock, turns: float) -> None:
    """Work until there is a proof, the clock stops, or so many turns are over."""
    run.stage = "bounding by minimum cuts"
    whole = Branching(shrunk(build(problem.system, stakes.prices)), stakes, clock)
    whole.relax()
    turn = int(np.clip(_ARCS_IN_A_TURN / (1 + len(whole.graph.tail)), _LEAST_TURN, _MOST_TURN))
    proof, ladder = whole.steps(stakes.to_win), raise_bound(whole, stakes, clock)
    pieces = combine_pieces(whole, stakes, run.random(11), clock)
    for done in itertools.count():
        if stakes.bound >= stakes.best or clock.stopped() or done >= turns:
            return
        run.stage = "branching on who is cut off"
        if sum(1 for _ in itertools.islice(proof, turn)) < turn:
            if not clock.stopped():
                stakes.prove(stakes.best)
            return
        run.stage = "combining weak spots"
        # Where a turn of branching gets nowhere, the pieces have several rounds to find something.
        idle = 0
        while idle < 1 + _MOST_TURN // (8 * turn) and not clock.stopped():
            known = stakes.best
            next(pieces, None)
            idle = 0 if stakes.best < known else idle + 1
        deque(itertools.islice(ladder, turn // 2), maxlen=0)


def raise_bound(whole: Branching, stakes: Stakes, clock: Clock) -> Iterator[None]:
    """Raise the bound step by step. To rule out only much better plans takes far fewer branches."""
    while stakes.bound < (rung := stakes.rung(_RUNG)) < stakes.best:
        yield from whole.steps(lambda rung=rung: stakes.to_beat(min(rung, stakes.best)))  # type: ignore[misc]
        if clock.stopped():
            return
        stakes.prove(rung)


def element_prices(problem: Supply, action_prices: np.ndarray) -> np.ndarray:
    """For each element, the least price of an action that takes it and that the budget allows."""
    actions = problem.actions
    prices = np.full(actions.matrix.shape[1], math.inf)
    allowed = np.where(actions.cost <= spendable(problem.budget), action_prices, math.inf)
    np.minimum.at(prices, actions.member, np.repeat(allowed, np.diff(actions.start)))
    return prices


def loosened_plans(problem: Supply, run: Run) -> Iterator[Plan]:
    """Harmful cuts, found as though any flow could be chosen and each element could fail alone.

    At an action's whole price, they are cuts that as many actions can cover. At its share of the price,
    no choice of actions does more harm, which leaves a bound on the run if the problem is monotone.
    """
    actions = problem.actions
    searches = [(actions.cost, not actions.sets)]
    if actions.sets:
        searches.append((actions.cost / np.diff(actions.start), True))
    for prices, is_bound in searches:
        found: deque[np.ndarray] = deque(maxlen=3)
        on_bound = run.prove if is_bound and problem.is_monotone else lambda bound: None
        stakes = Stakes(problem, element_prices(problem, prices), found.appendleft, on_bound)
        search_cuts(problem, stakes, run, run if run.iterations else run.share(0.15), turns=2)
        yield from (plan_on(problem.network, np.unique(elements)) for elements in found)
