"""Single points of failure: the nodes and edges whose loss alone parts other nodes from each other."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.model.items import to_items
from weaklink.model.network import Network
from weaklink.model.plan import Item, Plan
from weaklink.problems.connectivity import Connectivity
from weaklink.studies.assessment.pieces import pieces

WORST_LISTED = 10


class SinglePoint(NamedTuple):
    item: Item
    after: float
    """The connected pairs that its loss leaves."""
    share_lost: float
    cut_off: int
    """How many other nodes its loss parts from the largest part of their piece."""


class SinglePoints(NamedTuple):
    """The single points of failure of one kind, nodes or edges."""

    everywhere: Plan
    worst: list[SinglePoint]
    ranked: bool
    """Whether `worst` is known to hold the worst of them all. Only a time limit can make it false."""


def single_points(problem: Connectivity, clock: Clock) -> dict[str, SinglePoints]:
    """Those of "node" and of "edge", apart from any that the problem doesn't let fail."""
    network = problem.network
    piece, sizes = pieces(network, Plan())
    splits, least_left = _screen(network, piece, sizes)
    splits &= np.isfinite(problem.element_costs)
    found = {}
    for kind, own in ("node", slice(network.node_count)), ("edge", slice(network.node_count, None)):
        elements = np.flatnonzero(splits[own])
        worst: list[SinglePoint] = []
        ranked = True
        for element in elements[np.argsort(least_left[own][elements], kind="stable")]:
            if len(worst) == WORST_LISTED:
                ranked = bool(worst[-1].after <= least_left[own][element])
                if ranked or clock.stopped():
                    break
            worst.append(_examined(problem, Plan(**{f"{kind}s": [element]}), piece))
            worst, ranked = sorted(worst, key=lambda point: point.after)[:WORST_LISTED], True
        found[kind] = SinglePoints(Plan(**{f"{kind}s": elements}), worst, ranked)
    return found


def _screen(network: Network, piece: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each node and then each edge: whether its loss splits its piece, and a floor on the pairs left."""
    whole = sizes[np.append(piece, piece[network.tail])]
    others = whole - (np.arange(len(whole)) < network.node_count)
    elsewhere = _pairs(sizes).sum() - _pairs(whole)
    if network.directed:
        from weaklink.studies.assessment.dominators import parted_from_root

        least_left = elsewhere + _pairs(others - parted_from_root(network, piece))
    else:
        from weaklink.problems.connectivity.singles import single_failures

        least_left = np.concatenate(single_failures(network))
    return least_left < elsewhere + _pairs(others), least_left


def _pairs(sizes: np.ndarray) -> np.ndarray:
    return sizes * (sizes - 1) // 2


def _examined(problem: Connectivity, lost: Plan, piece: np.ndarray) -> SinglePoint:
    network = problem.network
    home = piece[np.append(lost.nodes, network.tail[lost.edges])[0]]
    part = pieces(network, lost)[0][piece == home]
    parts = np.bincount(part[part >= 0])
    after, before = problem.evaluate(lost), _pairs(np.bincount(piece)).sum()
    return SinglePoint(to_items(network, lost)[0], after, 1 - after / before, int(parts.sum() - parts.max()))
