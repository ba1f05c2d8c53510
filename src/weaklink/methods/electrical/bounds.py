"""Ceilings on the measure, over all plans that leave the circuit connected."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.goal import spending_limit, sufficient_value
from weaklink.methods.electrical.responses import Responses
from weaklink.methods.electrical.selection import best_buys
from weaklink.methods.electrical.tableau import Window
from weaklink.posing.run import Run

Ceiling = Callable[[float], float]
"""For a budget, a value that no plan within it exceeds; possibly infinity."""

_SAFETY = 1 + 2e-8
"""Covers the error of the solves behind a ceiling."""
_MOST_PARTNERS = 64


def prove_ceilings(ceilings: Sequence[Ceiling], run: Run) -> None:
    """Turn the ceilings into a bound. No plan that disconnects may be better than the run's best."""

    def lowest(budget: float) -> float:
        return _SAFETY * min(ceiling(budget) for ceiling in ceilings)

    limit, enough = spending_limit(run), sufficient_value(run) / _SAFETY
    if run.problem.budget is not None:
        run.prove(lowest(limit))
    elif lowest(limit) < enough:
        run.prove(run.to_beat)
    elif lowest(0) < enough:
        short = 0.0
        for _ in range(40):
            middle = (short + limit) / 2
            short, limit = (middle, limit) if lowest(middle) < enough else (short, middle)
        costs = run.problem.edge_costs
        run.prove(math.floor(short) + 1 if (costs == np.floor(costs)).all() else short)


def most_within(circuit: Circuit, values: np.ndarray) -> Callable[[float], float]:
    """For a budget, a limit on the sum of `values` over a plan: the lower of two relaxed knapsacks."""
    edges = best_buys(circuit, values)
    edges = np.append(edges[circuit.cost[edges] == 0], edges[circuit.cost[edges] > 0])
    spent, bought = (np.append(0, array[edges].cumsum()) for array in (circuit.cost, values))
    cheapest, largest = (
        np.sort(circuit.cost[edges]).cumsum(),
        np.append(0, np.sort(values[edges])[::-1].cumsum()),
    )
    free = int((spent == 0).sum()) - 1
    return lambda budget: min(
        float(np.interp(budget, spent[free:], bought[free:])),
        largest[np.searchsorted(cheapest, budget, "right")],
    )


def tree_ceiling(responses: Responses) -> Ceiling:
    """Some spanning tree survives. It can carry all of the current, or just what the removed edges did."""
    circuit, path, intact = responses.circuit, responses.longest_path, float(responses.terms.sum())
    drop = np.abs(responses.drops[0]) + 1e-9 * math.sqrt(intact)  # Allows for the error of the solve.
    most_current, most_power = most_within(circuit, drop * circuit.root), most_within(circuit, drop**2)
    whole = float((np.abs(circuit.injection).sum() / 2) ** 2 * path + responses.terms[1:].sum())
    if len(circuit.cost) < circuit.size:
        whole = intact  # A tree has no edge to spare.
    return lambda budget: min(whole, intact + most_power(budget) + most_current(budget) ** 2 * path)


def dominance_ceiling(circuit: Circuit, window: Window, margin: float) -> Ceiling:
    """Charge each edge for its strongest couplings, as Gershgorin does, and the edges' gains add up.

    This is close on dense networks. It is infinite once the budget nears the degree of a node.
    """
    removable = np.flatnonzero(circuit.cost < math.inf)
    partners = min(_MOST_PARTNERS, len(removable))
    diagonal = window.matrix.diagonal(axis1=1, axis2=2)[:, removable]
    charges = np.zeros((*diagonal.shape, partners + 1))
    for place, edge in enumerate(removable):
        row = np.abs(window.matrix[:, edge, removable])
        row[:, place] = 0
        strongest = np.partition(row, len(removable) - partners)[:, len(removable) - partners :]
        charges[:, place, 1:] = np.sort(strongest)[:, ::-1].cumsum(axis=1)

    def ceiling(budget: float) -> float:
        others = max(0, circuit.most_removals(budget) - 1)
        if others > partners:
            return math.inf
        slack = diagonal - circuit.signs[:, None] * (charges[:, :, others] + margin * (others + 1))
        if (slack <= 0).any():
            return math.inf
        gains = np.zeros(len(circuit.cost))
        gains[removable] = circuit.signs @ (window.drop[:, removable] ** 2 / slack)
        return (window.value + most_within(circuit, gains)(budget)) * (1 + margin)

    return ceiling
