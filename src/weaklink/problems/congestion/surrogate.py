"""The paper's two-phase stand-in for the loss, which is submodular where the loss itself is not."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.congestion.corridor import Pinches


class Surrogate(NamedTuple):
    """The function (13): the surrogate loss in each scenario, up to that scenario's cap, added up."""

    pinches: Pinches
    caps: np.ndarray
    losses: np.ndarray
    """After a call of `capped_loss`, each scenario's loss before its cap."""
    cut: np.ndarray
    """Phase I: the flow that each user loses on the edges that it has to itself. Zero between calls."""
    share: np.ndarray
    """Phase II: the share of the rest that it loses on shared edges. Zero between calls."""


def new_surrogate(pinches: Pinches, caps: np.ndarray) -> Surrogate:
    users = len(pinches.flow)
    return Surrogate(pinches, caps, np.zeros(len(caps)), np.zeros(users), np.zeros(users))


@kernel
def capped_loss(surrogate: Surrogate, arcs: np.ndarray) -> float:
    """The surrogate's value on a set of arcs."""
    pinches, losses = surrogate.pinches, surrogate.losses
    for scenario in range(len(losses)):
        losses[scenario] = 0.0
    for arc in arcs:
        for pinch in range(pinches.start[arc], pinches.stop[arc]):
            losses[pinches.scenario[pinch]] += _squeeze(surrogate, pinch)
    for arc in arcs:
        members = range(pinches.member_start[pinches.start[arc]], pinches.member_start[pinches.stop[arc]])
        for entry in members:
            surrogate.cut[pinches.member[entry]] = surrogate.share[pinches.member[entry]] = 0.0
    total = 0.0
    for scenario in range(len(losses)):
        total += min(losses[scenario], surrogate.caps[scenario])
    return total


@inner
def _squeeze(surrogate: Surrogate, pinch: int) -> float:
    """Apply one pinch to its users, and return what that adds to their loss."""
    pinches, cut, share, added = surrogate.pinches, surrogate.cut, surrogate.share, 0.0
    for entry in range(pinches.member_start[pinch], pinches.member_start[pinch + 1]):
        user = pinches.member[entry]
        if pinches.shared[pinch]:
            more = (1 - share[user]) * pinches.overflow[pinch] / pinches.load[pinch]
            share[user] += more
            added += more * (pinches.flow[user] - cut[user])
        elif pinches.overflow[pinch] > cut[user]:
            added += (pinches.overflow[pinch] - cut[user]) * (1 - share[user])
            cut[user] = pinches.overflow[pinch]
    return added
