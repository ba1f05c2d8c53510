"""Cheap balanced cuts, in place of the paper's semidefinite program."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.engines.partition import Partitioner

_LARGEST_ENUMERATED = 10
_MILP_NODES = 300
"""A limit on HiGHS's search that does not depend on the clock."""
_WIDEST_COSTS = 1e6
"""Over a wider range of costs, HiGHS's tolerances could hide a cheaper cut."""


class Piece(NamedTuple):
    """A graph on weighted nodes. `element` gives what each of its edges stands for in the network."""

    weight: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    cost: np.ndarray
    element: np.ndarray

    def leaving(self, side: np.ndarray, directed: bool) -> np.ndarray:
        """Marks the edges out of a side, or out of each of a stack of sides."""
        at_tail, at_head = side[..., self.tail], side[..., self.head]
        return at_tail & ~at_head if directed else at_tail != at_head


def balanced_cut(
    piece: Piece, balance: float, directed: bool, random: np.random.Generator, exact_until: Clock | None
) -> tuple[np.ndarray, bool]:
    """One side of a cut of finite cost, and whether no balanced cut is known to be cheaper.

    Each side has `balance` of the weight, if the protected edges allow it.
    """
    size = len(piece.weight)
    least = math.ceil(balance * piece.weight.sum() - 1e-9)
    if size <= _LARGEST_ENUMERATED:
        sides, exact = (np.arange(1, 2**size - 1)[:, None] >> np.arange(size)) % 2 == 1, True
    else:
        found, exact = ([], False) if exact_until is None else _by_milp(piece, least, directed, exact_until)
        sides = np.array(found if found and exact else found + _by_metis(piece, balance, random))
    cost = np.where(piece.leaving(sides, directed), piece.cost, 0.0).sum(axis=1)
    lighter = np.minimum(sides @ piece.weight, ~sides @ piece.weight)
    shortfall = np.where((cost < math.inf) & (lighter > 0), np.maximum(least - lighter, 0), math.inf)
    return sides[np.lexsort((-lighter, cost, shortfall))[0]], exact


def _by_milp(piece: Piece, least: int, directed: bool, clock: Clock) -> tuple[list[np.ndarray], bool]:
    finite = np.isfinite(piece.cost)
    prices = piece.cost[finite & (piece.cost > 0)]
    top = prices.max() if len(prices) else 1.0
    model = Model(mip_max_nodes=_MILP_NODES, mip_pscost_minreliable=0, mip_allow_restart=False)
    # Undirected, the two sides are alike, so the first node may as well be outside.
    inside = model.add_columns(np.zeros(len(piece.weight)), upper=1, integer=True)
    model.set_bounds(inside[:1], 0, directed)
    cut = model.add_columns(np.where(finite, piece.cost, 0.0) / top * 1e3, upper=finite)
    for sign in (1, -1)[: 2 - directed]:
        model.add_sums((cut, 1), (inside[piece.tail], -sign), (inside[piece.head], sign), lower=0)
    model.add_row(inside, piece.weight, lower=least, upper=piece.weight.sum() - least)
    found = model.solve(clock)
    exact = found.status in ("optimal", "infeasible") and top <= _WIDEST_COSTS * prices.min(initial=top)
    return [] if found.values is None else [found.values[inside] > 0.5], exact


def _by_metis(piece: Piece, balance: float, random: np.random.Generator) -> list[np.ndarray]:
    """Both sides of a few bisections, and one node that can always be cut off."""
    size, fixed = len(piece.weight), piece.cost == math.inf
    # METIS ignores directions, so it has to keep split nodes whole and cut links. Closing moves the cut.
    prices = piece.cost if piece.weight.all() else np.where(fixed, 1.0, math.inf)
    graph = Partitioner(size, piece.tail, piece.head, node_weights=piece.weight, edge_weights=prices)
    # Protected arcs form no cycle here, so some node has none leaving it.
    sides = [np.arange(size) == np.bincount(piece.tail[fixed], minlength=size).argmin()]
    for share in np.linspace(1.1 * balance, 0.5, 8 if 100 < size < 50_000 else 3):
        imbalance = (1 - balance) / (1 - share) - 1
        side = graph.split([share, 1 - share], imbalance=imbalance, seed=int(random.integers(2**31))) == 0
        sides += [_closed(each, piece.tail[fixed], piece.head[fixed]) for each in (side, ~side)]
    return sides


def _closed(side: np.ndarray, tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """The side, with every node that these arcs lead to from it."""
    side = side.copy()
    while (leaving := side[tail] & ~side[head]).any():
        side[head[leaving]] = True
    return side
