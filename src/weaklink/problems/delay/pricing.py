"""The bound that any flow along paths proves.

Let path p need a gain of D_p and carry a flow f_p. Every plan gives it Σ min(gain, D_p) ≥ D_p, so no plan
costs less than Σ f_p·D_p minus, for each element, the most that it can earn: the maximum over amounts x of
Σ f_p·min(gain(x), D_p) − x, summed over the paths through it. That holds for any curves.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.jit import inner, kernel
from weaklink.problems.delay.curves import LOG, SQRT, STEP, TABLE
from weaklink.problems.delay.responses import Responses, effort_for, first_at_least, gain_of


class Prices(NamedTuple):
    bound: float
    profits: np.ndarray
    amounts: np.ndarray
    """The most that each element can earn, and the amount that earns it."""


def price(responses: Responses, paths: sparse.csr_array, needs: np.ndarray, flows: np.ndarray) -> Prices:
    """What flows along the rows of `paths` prove, and which amounts they make worth buying."""
    used = np.flatnonzero((flows > 0) & (needs > 0))
    used = used[np.argsort(needs[used])]
    through = paths[used].tocsc()
    through.sort_indices()
    rows = used[through.indices]
    profits, amounts = _best_amounts(responses, through.indptr.astype(np.int64), needs[rows], flows[rows])
    worth = float(flows[used] @ needs[used])
    return Prices(worth * (1 - 1e-13) - float(profits.sum()), profits, amounts)


class _Market(NamedTuple):
    """One element's paths, by rising need. A gain from need j − 1 to j earns sated[j] + hungry[j]·gain."""

    needs: np.ndarray
    sated: np.ndarray
    hungry: np.ndarray


@kernel
def _best_amounts(
    responses: Responses, start: np.ndarray, needs: np.ndarray, flows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    profits, amounts = np.zeros(len(start) - 1), np.zeros(len(start) - 1)
    sated, hungry = np.zeros(len(needs) + 1), np.zeros(len(needs) + 1)
    for element in range(len(profits)):
        first, count = start[element], start[element + 1] - start[element]
        hungry[count] = 0.0
        for index in range(count):
            sated[index + 1] = sated[index] + flows[first + index] * needs[first + index]
            hungry[count - 1 - index] = hungry[count - index] + flows[first + count - 1 - index]
        market = _Market(needs[first : first + count], sated, hungry)
        best = (0.0, 0.0)
        for index in range(count if responses.rate[element] else 0):
            best = _best_on_piece(responses, element, market, index, best)
        profits[element], amounts[element] = best
    return profits, amounts


@inner
def _best_on_piece(
    responses: Responses, element: int, market: _Market, index: int, best: tuple[float, float]
) -> tuple[float, float]:
    """Improve on the best (profit, amount) with the gains that lie between one need and the one before."""
    kind, top = responses.kind[element], effort_for(responses, element, market.needs[index])
    slope = market.hungry[index] * responses.rate[element]
    best = _better(responses, element, market, top, best)
    if kind in (SQRT, LOG, STEP):
        inside = slope * slope / 4 if kind == SQRT else slope - 1 if kind == LOG else top - 1
        best = _better(responses, element, market, max(0.0, min(inside, top)), best)
    if kind == TABLE:
        last = responses.last[element]
        lowest = market.needs[index - 1] / responses.rate[element] if index else 0.0
        corner = first_at_least(responses.gains, responses.first[element], last, lowest)
        while corner < last and responses.amounts[corner] < top:
            amount = responses.amounts[corner]
            best = _better(responses, element, market, amount, best)
            # Later corners cost more, so those that gain less than this can't do better.
            useful = (best[0] + amount - market.sated[index]) / slope
            corner = first_at_least(responses.gains, corner + 1, last, useful)
    return best


@kernel
def _better(
    responses: Responses, element: int, market: _Market, amount: float, best: tuple[float, float]
) -> tuple[float, float]:
    gain = gain_of(responses, element, amount)
    index = first_at_least(market.needs, 0, len(market.needs), gain)
    profit = market.sated[index] + market.hungry[index] * gain - amount
    return (profit, amount) if profit > best[0] else best
