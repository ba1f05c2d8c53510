"""Algorithms 1 and 2 of Alharbi, Nguyen and Thai: threshold expansion, and feasible set construction."""

import math
from contextlib import suppress

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.jit import inner, kernel
from weaklink.errors import InputError
from weaklink.posing.run import Run
from weaklink.problems.delay.attempt import Attempt, Workspace
from weaklink.problems.delay.curves import BLOCK, LOG, SQRT, STEP, TABLE
from weaklink.problems.delay.pool import Paths, lengthen
from weaklink.problems.delay.problem import Delay
from weaklink.problems.delay.responses import (
    Responses,
    effort_for,
    efforts_for,
    first_at_least,
    gain_of,
    shortfall,
)
from weaklink.problems.delay.routes import Stopped
from weaklink.problems.delay.search import Search
from weaklink.problems.delay.target import aim_at_target
from weaklink.text import count, number

_BISECTIONS = 44
_HEAD_START_SECONDS = 1.5


def threshold_expansion(problem: Delay, run: Run) -> None:
    """Reach the target less the tolerance ε, for at most (ln(|P|·T/ε) + 1) / (1 − ϵ) times the optimum."""
    if problem.target is None:
        raise InputError("threshold-expansion needs a --target; under a budget, use --method auto or exact.")
    try:
        attempt = aim_at_target(Workspace(problem, run), lambda _: None)
        if attempt is not None:
            _construct(problem, attempt, run)
    except Stopped:
        run.notes.append("threshold-expansion was stopped before it had a plan; try --method auto.")


def head_start(attempt: Attempt) -> None:
    """Offer the plan that this method would give, if it is done quickly, so that `auto` never spends more."""
    clock = attempt.share(0.1, at_most=_HEAD_START_SECONDS)
    gains, is_done = _expand(attempt, attempt.cutoff, attempt.space.problem.epsilon, clock)
    if is_done:
        attempt.offer(gains)


def _construct(problem: Delay, attempt: Attempt, run: Run) -> None:
    cutoff = min(attempt.cutoff, attempt.goal - (problem.tolerance or 0.0))
    gains, is_done = _expand(attempt, cutoff, problem.epsilon, attempt.share(0.8))
    if not is_done:
        run.notes.append("The limit came before the last round, so the plan was completed greedily.")
        gains = Search(attempt).complete(gains)
    plan = attempt.space.plan(*attempt.spending(gains))
    # A callable's table, on which the ratio holds, promises its gains for slightly less than the curve does.
    table_cost, guarantee = attempt.cost_of(gains), None
    if is_done:
        tolerance = attempt.goal - cutoff
        spread = max(attempt.pool.size * attempt.goal / tolerance, 1)
        ratio = (math.log(spread) + 1) / (1 - problem.epsilon)
        run.prove(table_cost / ratio)
        ratio *= problem.cost(plan) / table_cost if table_cost else 1
        reach = f"to within {number(problem.tolerance)}" if problem.tolerance else "in full"
        guarantee = (
            f"reaches the target {reach}, for at most {math.ceil(100 * ratio) / 100:g} times the least cost "
            f"(from {count(attempt.pool.size, 'path')})"
        )
    run.settle(plan, guarantee)


def _expand(attempt: Attempt, cutoff: float, epsilon: float, clock: Clock) -> tuple[np.ndarray, bool]:
    """Algorithm 2: list paths and block them all from zero, until none is within `cutoff` or the clock stops.

    Returns the last gains, and whether they leave no such path.
    """
    run, gains = attempt.run, np.zeros(len(attempt.best))
    trial = Attempt(attempt.space, attempt.goal, clock if run.iterations is None else attempt, lambda _: None)
    with suppress(Stopped):
        for _ in trial.rounds(trial):
            run.stage = f"blocking {count(attempt.pool.size, 'path')}"
            if not _list_paths(trial, gains, cutoff):
                return gains, True
            gains = _block(trial, cutoff, epsilon)
    return gains, False


def _list_paths(attempt: Attempt, gains: np.ndarray, cutoff: float) -> bool:
    """For each pair, take its shortest path and bar a random element of it, until none is too short."""
    space, router = attempt.space, attempt.space.router
    routes = router.routes(gains, cutoff, attempt)
    for route in routes:
        barred, pair = gains.copy(), route.pair
        found = [route]
        while found:
            path = space.remember(pair, found[0].links)
            paths = attempt.pool.paths
            barred[space.random.choice(paths.element[paths.start[path] : paths.start[path + 1]])] = math.inf
            others = router.routes(barred, cutoff, attempt, router.group_of[pair : pair + 1])
            found = [other for other in others if other.pair == pair]
    return bool(routes)


def _block(attempt: Attempt, cutoff: float, epsilon: float) -> np.ndarray:
    """Algorithm 1: pass over the elements with a falling threshold, until every path is long enough."""
    paths, gains = attempt.pool.paths, np.zeros(len(attempt.best))
    lengths, elements = paths.base.copy(), np.flatnonzero(paths.uses)
    threshold = _first_threshold(attempt, epsilon)
    while threshold > 0 and not _pass(paths, attempt.responses, elements, gains, lengths, threshold, cutoff):
        if attempt.stopped():
            raise Stopped
        threshold *= 1 - epsilon
    return gains


def _first_threshold(attempt: Attempt, epsilon: float) -> float:
    """No amount that is of use beats this ratio. Gains of ϵ·need / hops, all along a path, are of none."""
    matrix = attempt.pool.matrix().tocoo()
    needs = np.maximum(attempt.goal - attempt.pool.paths.base, 0)[matrix.row]
    hops = np.diff(attempt.pool.paths.start)[matrix.row]
    smallest = efforts_for(attempt.responses, matrix.col.astype(np.int64), epsilon * needs / hops)
    ratios = np.divide(needs, smallest, out=np.zeros(len(needs)), where=smallest > 0)
    return float(np.bincount(matrix.col, ratios).max()) or 1.0


@kernel
def _pass(
    paths: Paths,
    responses: Responses,
    elements: np.ndarray,
    gains: np.ndarray,
    lengths: np.ndarray,
    threshold: float,
    cutoff: float,
) -> bool:
    """Give each element the most that relieves `threshold` for each unit spent. Say if all paths are done."""
    lacks, short = np.empty(len(lengths)), 0
    for length in lengths:
        short += length <= cutoff
    for element in elements:
        if not short:
            break
        entry, size = paths.newest[element], 0
        while entry >= 0:
            lacks[size] = shortfall(responses, lengths[paths.owner[entry]])
            size += lacks[size] > 0
            entry = paths.older[entry]
        gain = _largest_gain(responses, element, gains[element], lacks[:size], threshold) if size else 0.0
        if gain > gains[element]:
            short -= _count_within(paths, lengths, element, cutoff)
            lengthen(paths, lengths, element, gain - gains[element])
            short += _count_within(paths, lengths, element, cutoff)
            gains[element] = gain
    return not short


@inner
def _count_within(paths: Paths, lengths: np.ndarray, element: int, cutoff: float) -> int:
    entry, total = paths.newest[element], 0
    while entry >= 0:
        total += lengths[paths.owner[entry]] <= cutoff
        entry = paths.older[entry]
    return total


@kernel
def _relief(responses: Responses, element: int, had: float, lacks: np.ndarray, amount: float) -> float:
    """The paper's r: how much of what the paths lack is made up if the element's amount rises to this."""
    added, total = gain_of(responses, element, amount) - had, 0.0
    for lack in lacks:
        total += min(added, lack)
    return total


@kernel
def _largest_gain(
    responses: Responses, element: int, had: float, lacks: np.ndarray, threshold: float
) -> float:
    """The element's gain after the largest useful step whose ratio of relief to amount meets the threshold.

    The ratio is monotone between corners (a path is satisfied, a table bends), so go down from corner to
    corner until one passes, and then bisect. For a concave curve it is monotone throughout.
    """
    kind, spent, most = responses.kind[element], effort_for(responses, element, had), 0.0
    for lack in lacks:
        most = max(most, lack)
    low = high = effort_for(responses, element, had + most)
    relief = _relief(responses, element, had, lacks, low)
    while relief < threshold * (low - spent):
        if kind == BLOCK or low <= spent:
            return had
        high = low
        limit = min(spent + relief / threshold, high * (1 - 1e-12))
        low = spent if kind in (SQRT, LOG) else _corner(responses, element, had, lacks, limit, spent)
        relief = _relief(responses, element, had, lacks, low)
    for _ in range(
        _BISECTIONS if low < high and kind != STEP and (low > spent or kind in (SQRT, LOG)) else 0
    ):
        middle = (low + high) / 2
        if _relief(responses, element, had, lacks, middle) >= threshold * (middle - spent):
            low = middle
        else:
            high = middle
    return gain_of(responses, element, low) if low > spent or relief > 0 else had


@inner
def _corner(
    responses: Responses, element: int, had: float, lacks: np.ndarray, limit: float, spent: float
) -> float:
    """The last corner up to the amount `limit`; `spent` if there is none after that."""
    if responses.kind[element] == STEP:
        return max(spent, np.floor(limit))
    corner = spent
    for lack in lacks:
        amount = effort_for(responses, element, had + lack)
        if corner < amount <= limit:
            corner = amount
    if responses.kind[element] == TABLE:
        first = responses.first[element]
        place = first_at_least(responses.amounts, first, responses.last[element], limit)
        place -= responses.amounts[place] > limit
        corner = max(corner, responses.amounts[max(place, first)])
    return corner
