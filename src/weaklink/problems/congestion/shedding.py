"""A quick estimate of a route's loss, from one way in which the users could make room for it."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.congestion.corridor import Pinches


class Shedding(NamedTuple):
    """A weighting of the scenarios, and working space for each user."""

    pinches: Pinches
    weights: np.ndarray
    given_up: np.ndarray
    ahead: np.ndarray
    """How many of the user's pinches are still to come on the route. Zero between calls."""


def new_shedding(pinches: Pinches, weights: np.ndarray) -> Shedding:
    return Shedding(pinches, weights, np.zeros(len(pinches.flow)), np.zeros(len(pinches.flow), np.int32))


@kernel
def estimate(shedding: Shedding, arcs: np.ndarray) -> float:
    """The weighted loss if, along the route, the users with the most pinches ahead give way first.

    It is never below the true loss, and equals it when no user leaves the route and joins it again.
    """
    pinches = shedding.pinches
    for arc in arcs:
        for pinch in range(pinches.start[arc], pinches.stop[arc]):
            if shedding.weights[pinches.scenario[pinch]] > 0:
                for entry in range(pinches.member_start[pinch], pinches.member_start[pinch + 1]):
                    shedding.ahead[pinches.member[entry]] += 1
                    shedding.given_up[pinches.member[entry]] = 0.0
    loss = 0.0
    for arc in arcs:
        for pinch in range(pinches.start[arc], pinches.stop[arc]):
            if shedding.weights[pinches.scenario[pinch]] > 0:
                loss += shedding.weights[pinches.scenario[pinch]] * _make_room(shedding, pinch)
    return loss


@inner
def _make_room(shedding: Shedding, pinch: int) -> float:
    """Have the pinch's users give up what it still lacks, and return that amount."""
    pinches, given_up, ahead = shedding.pinches, shedding.given_up, shedding.ahead
    first, stop = pinches.member_start[pinch], pinches.member_start[pinch + 1]
    lacking, rank = pinches.overflow[pinch], -1
    for entry in range(first, stop):
        user = pinches.member[entry]
        ahead[user] -= 1
        lacking -= given_up[user]
        if given_up[user] < pinches.flow[user]:
            rank = max(rank, ahead[user])
    loss = max(lacking, 0.0)
    while lacking > 0 and rank >= 0:
        next_rank = -1
        for entry in range(first, stop):
            user = pinches.member[entry]
            if ahead[user] == rank:
                amount = min(lacking, pinches.flow[user] - given_up[user])
                given_up[user] += amount
                lacking -= amount
            elif ahead[user] < rank and given_up[user] < pinches.flow[user]:
                next_rank = max(next_rank, ahead[user])
        rank = next_rank
    return loss
