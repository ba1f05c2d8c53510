"""For `sqrt` and `log` curves: the optimum as an equilibrium of flows along paths.

The dual of the problem is a traffic assignment. An element's gain is the one whose marginal cost equals
the flow through it, and at the optimum flow runs only on paths that are exactly as long as the goal. The
optimal plan spreads over nearly every element near a pair, which is too much for a linear program.
"""

import math

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.delay.attempt import Attempt
from weaklink.problems.delay.curves import SQRT
from weaklink.problems.delay.pool import Paths
from weaklink.problems.delay.pricing import price
from weaklink.problems.delay.responses import Responses
from weaklink.problems.delay.search import Search

_PASSES = 3
_ROUNDS_FOR_A_STOPGAP = 4, 16
"""Long before the gains reach the goal, completing them greedily makes a fair plan."""
_NEWTON_STEPS = 40
_LOPSIDED = 4
_PATIENCE = 2000
"""How many rounds in a row may bring no better plan or bound, where no time limit is given."""


def equilibrate(attempt: Attempt, search: Search) -> None:
    """Balance the flows for a distance a little beyond the goal, so that near balance is enough.

    Each time the gains reach the goal, they are offered, and the margin shrinks.
    """
    pool, responses = attempt.pool, attempt.responses
    margin, flows = attempt.needs().max() / 8, np.zeros(0)
    gains, progressed = np.zeros(len(attempt.best)), 0
    for count in attempt.rounds(attempt):
        if count + 1 == attempt.run.iterations or count in _ROUNDS_FOR_A_STOPGAP:
            attempt.offer(search.complete(np.minimum(gains, attempt.goal)))
        shortest, distance = [], math.inf
        for route in attempt.space.router.routes(gains, attempt.goal + margin, attempt):
            shortest.append(attempt.space.remember(route.pair, route.links))
            distance = min(distance, route.length)
        flows = np.append(flows, np.zeros(pool.size - len(flows)))
        is_reached = distance > attempt.cutoff
        if is_reached or count % 10 == 9:
            before = attempt.bound
            attempt.prove(price(responses, pool.matrix(), attempt.needs(), flows).bound)
            if (is_reached and attempt.offer(np.minimum(gains, attempt.goal))) or attempt.bound > before:
                progressed = count
        if attempt.run.open_ended and count - progressed > _PATIENCE:
            return
        if is_reached:
            margin *= 0.7
        active = np.union1d(np.flatnonzero(flows), np.array(shortest, dtype=np.int64))
        active = active[np.argsort(pool.paths.pair[active], kind="stable")]
        gains = _balance(pool.paths, responses, active, flows, attempt.goal + margin)


@kernel
def _balance(
    paths: Paths, responses: Responses, active: np.ndarray, flows: np.ndarray, distance: float
) -> np.ndarray:
    """Improve the flows on the active paths, which are sorted by pair, and return the gains they call for."""
    size = len(responses.rate)
    load, gains = np.zeros(size), np.zeros(size)
    for path in active:
        for element in _elements(paths, path):
            load[element] += flows[path]
    for element in range(size):
        gains[element] = _gain(responses, element, load[element])[0]
    signs, changed = np.zeros(size, np.int8), np.empty(size, np.int64)
    for _ in range(_PASSES):
        first = 0
        while first < len(active):
            last, best, least = first, active[first], math.inf
            while last < len(active) and paths.pair[active[last]] == paths.pair[active[first]]:
                length = paths.base[active[last]]
                for element in _elements(paths, active[last]):
                    length += gains[element]
                if length < least:
                    best, least = active[last], length
                last += 1
            # The pair's shortest path trades flow with each of the others, and each path with nothing. Under
            # `log`, flows can differ a millionfold, and a large one would take too long to drain by a small.
            for other in active[first:last]:
                if other != best:
                    _trade(paths, responses, flows, load, gains, signs, changed, best, other, distance)
                    if flows[other] > _LOPSIDED * flows[best]:
                        _trade(paths, responses, flows, load, gains, signs, changed, other, -1, distance)
            _trade(paths, responses, flows, load, gains, signs, changed, best, -1, distance)
            first = last
    return gains


@kernel
def _elements(paths: Paths, path: int) -> np.ndarray:
    return paths.element[paths.start[path] : paths.start[path + 1]]


@inner
def _gain(responses: Responses, element: int, load: float) -> tuple[float, float]:
    """The gain whose marginal cost is `load`, and its derivative."""
    rate = responses.rate[element]
    if responses.kind[element] == SQRT:
        return rate * rate * max(load, 0.0) / 2, rate * rate / 2
    return (rate * math.log(rate * load), rate / load) if rate * load >= 1 else (0.0, 0.0)


@kernel
def _trade(
    paths: Paths,
    responses: Responses,
    flows: np.ndarray,
    load: np.ndarray,
    gains: np.ndarray,
    signs: np.ndarray,
    changed: np.ndarray,
    path: int,
    other: int,
    distance: float,
) -> None:
    """Move flow to a path from another until they are equally long. Path -1 has the length `distance`."""
    count = 0
    for each, sign in (path, 1), (other, -1):
        for element in _elements(paths, each) if each >= 0 else paths.element[:0]:
            if not signs[element]:
                changed[count] = element
                count += 1
            signs[element] += sign
    lead = paths.base[path] - (paths.base[other] if other >= 0 else distance)
    most = flows[other] if other >= 0 else math.inf
    moved = _root(responses, load, signs, changed[:count], lead, -flows[path], most) if count else 0.0
    flows[path] += moved
    if other >= 0:
        flows[other] -= moved
    for element in changed[:count]:
        if signs[element]:
            load[element] += signs[element] * moved
            gains[element], signs[element] = _gain(responses, element, load[element])[0], 0


@inner
def _root(
    responses: Responses,
    load: np.ndarray,
    signs: np.ndarray,
    changed: np.ndarray,
    lead: float,
    least: float,
    most: float,
) -> float:
    """The flow to move, between `least` and `most`, that ends the lead: Newton's method within a bracket."""
    moved, low, high, first_excess = 0.0, -math.inf, math.inf, 0.0
    for step in range(_NEWTON_STEPS):
        excess, slope, fastest = lead, 0.0, 0.0
        for element in changed:
            if signs[element]:
                gain, rise = _gain(responses, element, load[element] + signs[element] * moved)
                excess, slope = excess + signs[element] * gain, slope + rise
                fastest = max(fastest, responses.rate[element])
        first_excess = excess if step == 0 else first_excess
        at_limit = moved >= most if excess < 0 else moved <= least
        if at_limit or abs(excess) <= max(0.05 * abs(first_excess), 1e-14 * responses.goal):
            break
        low, high = (moved, high) if excess < 0 else (low, moved)
        # A `log` element takes no gain until its load reaches 1 / rate.
        moved -= excess / slope if slope else math.copysign(abs(moved) + 1 / fastest, excess)
        if not low < moved < high and high - low < math.inf:
            moved = (low + high) / 2
        moved = min(max(moved, least), most)
    return moved
