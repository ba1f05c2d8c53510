"""Scoring sets of removals among a window of edges, with no further solves.

Let d hold the edges' drops, T the drops that they cause across one another, and M = I − T. By
Woodbury's identity, removing a set S adds d_S′·(M_SS)⁻¹·d_S to the energy. A stack of removals is a
Cholesky factorisation of M_SS, carried across the whole window, so that it also tells what removing
any one more edge would add. The mirrored term has M = I + T, and its change is subtracted.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner

NEGLIGIBLE = 1e-12
"""A gain below this share of the measure is taken for rounding."""
BARRED = -1e300
"""The gain of an edge that can't be removed."""


class Window(NamedTuple):
    """Some edges of a circuit. The kernels number them by their place here."""

    edges: np.ndarray
    matrix: np.ndarray
    drop: np.ndarray
    cost: np.ndarray
    floor: np.ndarray
    """An edge is a bridge, or is removed already, if its slack is no more than this."""
    value: float
    """The measure with none of these edges removed."""


class Stack(NamedTuple):
    """Removals, one on another. Entry k of the last four arrays is the state after the first k."""

    chosen: np.ndarray
    rows: np.ndarray
    slack: np.ndarray
    """The diagonal of M. In the first term, it is the share of an edge's current that has a way round."""
    drop: np.ndarray
    value: np.ndarray
    spent: np.ndarray


def new_stack(window: Window, height: int) -> Stack:
    """An empty stack with room for this many removals."""
    terms, width = window.drop.shape
    rows, slack, drop = np.empty((3, terms, height + 1, width))
    slack[:, 0], drop[:, 0] = window.matrix.diagonal(axis1=1, axis2=2), window.drop
    value, spent = np.full(height + 1, window.value), np.zeros(height + 1)
    return Stack(np.full(height, -1), rows, slack, drop, value, spent)


def calibrated(window: Window, plan: np.ndarray, value: float) -> Window:
    """The window, shifted so that it gives this plan, which must lie in it, its true value."""
    places = np.flatnonzero(np.isin(window.edges, plan))
    changes = [
        drop[places] @ np.linalg.pinv(matrix[np.ix_(places, places)], hermitian=True) @ drop[places]
        for matrix, drop in zip(window.matrix, window.drop, strict=True)
    ]
    return window._replace(value=float(value - changes[0] + sum(changes[1:])))


@inner
def can_remove(window: Window, stack: Stack, depth: int, edge: int, limit: float) -> bool:
    """Whether the edge can follow the first `depth` removals."""
    fits = stack.spent[depth] + window.cost[edge] <= limit
    return fits and stack.slack[0, depth, edge] > window.floor[edge] and depth < len(stack.chosen)


@inner
def remove(window: Window, stack: Stack, depth: int, edge: int, first: int) -> None:
    """Put the edge on top of the first `depth` removals. Edges before `first` are not kept up to date."""
    stack.chosen[depth] = edge
    stack.spent[depth + 1] = stack.spent[depth] + window.cost[edge]
    stack.value[depth + 1] = stack.value[depth]
    for term in range(len(window.matrix)):
        scale = 1 / np.sqrt(stack.slack[term, depth, edge])
        step = stack.drop[term, depth, edge] * scale
        stack.value[depth + 1] += -step * step if term else step * step
        row, original = stack.rows[term, depth, first:], window.matrix[term, edge, first:]
        for other in range(len(row)):
            row[other] = original[other] * scale
        for level in range(depth):
            earlier, share = stack.rows[term, level, first:], stack.rows[term, level, edge] * scale
            for other in range(len(row)):
                row[other] -= share * earlier[other]
        slack, new_slack = stack.slack[term, depth, first:], stack.slack[term, depth + 1, first:]
        for other in range(len(row)):
            new_slack[other] = slack[other] - row[other] * row[other]
        drop, new_drop = stack.drop[term, depth, first:], stack.drop[term, depth + 1, first:]
        for other in range(len(row)):
            new_drop[other] = drop[other] - step * row[other]
    stack.slack[0, depth + 1, edge] = 0.0


@inner
def measure_gains(
    window: Window, stack: Stack, depth: int, first: int, limit: float, gains: np.ndarray
) -> None:
    """Fill `gains`, from `first` on, with what each edge would add to the first `depth` removals."""
    left, cost, floor, out = (
        limit - stack.spent[depth],
        window.cost[first:],
        window.floor[first:],
        gains[first:],
    )
    slack, drop = stack.slack[0, depth, first:], stack.drop[0, depth, first:]
    for edge in range(len(out)):
        gain = drop[edge] * drop[edge] / slack[edge]
        out[edge] = gain if (slack[edge] > floor[edge]) & (cost[edge] <= left) else BARRED
    if len(window.matrix) == 2:
        slack, drop = stack.slack[1, depth, first:], stack.drop[1, depth, first:]
        for edge in range(len(out)):
            out[edge] -= drop[edge] * drop[edge] / max(slack[edge], 1.0)
