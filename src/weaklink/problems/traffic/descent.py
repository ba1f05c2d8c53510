"""The kernel of the branching: a depth-first search that can stop and go on.

A further failure does harm only if it hits a path in use, so those are the branches, in the order of
their shares. Each branch leaves out the ones before it, and a level ends once the shares that are left
can't get past the bar.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.heap import Heap, new_heap, pop, push
from weaklink.engines.jit import inner, kernel
from weaklink.problems.traffic.detours import share_of, stake_of
from weaklink.problems.traffic.roads import Roads, Workspace, close, reopen
from weaklink.problems.traffic.trees import NOWHERE, Forest, reroute

DONE, PAUSED, TOO_DEEP = 0, -1, -2
"""What `descend` returns, unless it has found a choice: then it is the number of its actions."""
_UNLISTED = -1
_MOST_OTHERS = 4
"""An arc rarely has enough separate detours to outlast more failures than this."""


class Stack(NamedTuple):
    """Where a search stands. All but the last three arrays have a row for each depth."""

    level: np.ndarray
    """The forest's level that holds the routes."""
    spent: np.ndarray
    chosen: np.ndarray
    branches: np.ndarray
    shares: np.ndarray
    count_of: np.ndarray
    taken: np.ndarray
    """How many branches there are, and how many of them have been begun."""
    depth: np.ndarray
    allowed: np.ndarray
    share: np.ndarray
    """By action, while they are sorted."""
    heap: Heap


def new_stack(roads: Roads, levels: list[int]) -> Stack:
    """A search that has yet to begin, from the routes at the first of these levels."""
    depths, actions = len(levels), len(roads.cost)
    return Stack(
        level=np.array(levels, np.int64),
        spent=np.zeros(depths),
        chosen=np.zeros(depths, np.int64),
        branches=np.empty((depths, actions), np.int32),
        shares=np.empty((depths, actions)),
        count_of=np.full(depths, _UNLISTED),
        taken=np.zeros(depths, np.int64),
        depth=np.zeros(1, np.int64),
        allowed=np.ones(actions, dtype=bool),
        share=np.empty(actions),
        heap=new_heap(actions),
    )


@kernel
def descend(
    roads: Roads,
    forest: Forest,
    work: Workspace,
    stack: Stack,
    regret: np.ndarray,
    most_regret: float,
    bar: float,
    limit: float,
    cheapest: float,
    effort: int,
) -> int:
    """Look, for some effort, for a choice within the limit whose harm is above the bar.

    Between calls the bar may rise, and the limit fall. No action costs less than `cheapest`. No
    choice gets past the bar if its actions' `regret` adds up to more than `most_regret`.
    """
    enough = work.effort[0] + effort
    while work.effort[0] < enough:
        depth = stack.depth[0]
        level, room = stack.level[depth], limit - stack.spent[depth]
        slack = max(bar - forest.harm[level], 0.0)
        spare = most_regret
        for above in range(depth):
            spare -= regret[stack.chosen[above]]
        if stack.count_of[depth] == _UNLISTED:
            _list_branches(roads, forest, work, stack, regret, spare, slack, room, cheapest)
        place = stack.taken[depth]
        if _most_gain(roads, stack, depth, place, room) <= slack:
            for earlier in range(place):
                stack.allowed[stack.branches[depth, earlier]] = True
            if not depth:
                return DONE
            stack.depth[0] -= 1
            reopen(roads, work, stack.chosen[depth - 1])
            continue
        action = stack.chosen[depth] = stack.branches[depth, place]
        stack.allowed[action], stack.taken[depth] = False, place + 1
        room -= roads.cost[action]
        is_last = room < cheapest
        rest = 0.0 if is_last else _most_gain(roads, stack, depth, place + 1, room)
        if room < 0 or regret[action] > spare or stack.shares[depth, place] + rest <= slack:
            continue
        if not is_last and depth + 1 == len(stack.level):
            return TOO_DEEP
        close(roads, work, action)
        harm = reroute(roads, forest, work, level, NOWHERE if is_last else stack.level[depth + 1])
        if is_last:
            reopen(roads, work, action)
        else:
            stack.depth[0], stack.spent[depth + 1] = depth + 1, stack.spent[depth] + roads.cost[action]
            stack.count_of[depth + 1], stack.taken[depth + 1] = _UNLISTED, 0
        if harm > forest.harm[level] + slack:
            return depth + 1
    return PAUSED


@inner
def _list_branches(
    roads: Roads,
    forest: Forest,
    work: Workspace,
    stack: Stack,
    regret: np.ndarray,
    spare: float,
    slack: float,
    room: float,
    cheapest: float,
) -> None:
    depth = stack.depth[0]
    level = stack.level[depth]
    for action in range(len(roads.cost)):
        left = room - roads.cost[action]
        if left < 0 or regret[action] > spare or not stack.allowed[action]:
            continue
        share = stake_of(roads, forest, level, action)
        if share <= 0:
            continue
        others = int(min(left / cheapest, len(roads.cost))) if cheapest else len(roads.cost)
        # Detours are worth their time only for a stake that is a fair part of what is needed.
        if others <= _MOST_OTHERS and share * (2 * others + 1) > slack:
            share = share_of(roads, forest, work, level, action, others, stack.allowed)
        if others or share > slack:
            stack.share[action] = share
            push(stack.heap, action, -share / max(roads.cost[action], 1e-100))
    stack.count_of[depth] = stack.heap.size[0]
    for place in range(stack.count_of[depth]):
        stack.branches[depth, place] = best = pop(stack.heap)
        stack.shares[depth, place] = stack.share[best]
    work.effort[0] += 1 + len(roads.cost) // 8


@inner
def _most_gain(roads: Roads, stack: Stack, depth: int, first: int, room: float) -> float:
    """The most that the shares from a branch on add up to, if a part of an action could be bought."""
    gain = 0.0
    for place in range(first, stack.count_of[depth]):
        cost = roads.cost[stack.branches[depth, place]]
        if cost > room:
            return gain + stack.shares[depth, place] * max(room, 0.0) / max(cost, 1e-100)
        gain, room = gain + stack.shares[depth, place], room - cost
    return gain
