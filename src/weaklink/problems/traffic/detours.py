"""What an action can add to the harm at most, whatever else fails with it: its share.

The trips on a closed arc can keep their paths, but for a detour from its tail to its head. If r other
actions are to come, one of any r + 1 detours that share no action is left. So the arc adds at most its
load times the longest of those detours, and never more than its stake. The harm of any choice is at
most the present harm plus the shares of its actions.
"""

import math

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.engines.shortest_paths import Lengths, add_source, clear, explore_some
from weaklink.problems.traffic.roads import Roads, Workspace, close, reopen
from weaklink.problems.traffic.trees import Forest

_LEAST_LOOK = 200
"""A search for a detour may visit so many nodes, and more where the exact harm would take longer still."""


@inner
def stake_of(roads: Roads, forest: Forest, level: int, action: int) -> float:
    """The share that needs no detour: all the trips that meet the action are stranded."""
    stake = 0.0
    for place in range(roads.arcs_start[action], roads.arcs_start[action + 1]):
        arc = np.uint32(roads.arcs[place])
        stake += forest.stake[level, arc] if forest.load[level, arc] > roads.noise else 0.0
    return stake


@kernel
def shares_with(
    roads: Roads,
    forest: Forest,
    work: Workspace,
    level: int,
    chosen: np.ndarray,
    further: np.ndarray,
    others: int,
    allowed: np.ndarray,
    shares: np.ndarray,
) -> None:
    """`share_of` each of `further`, where `level` holds the routes after `chosen`."""
    for action in chosen:
        close(roads, work, action)
    for place in range(len(further)):
        shares[place] = share_of(roads, forest, work, level, further[place], others, allowed)
    for place in range(len(chosen) - 1, -1, -1):
        reopen(roads, work, chosen[place])


@inner
def share_of(
    roads: Roads, forest: Forest, work: Workspace, level: int, action: int, others: int, allowed: np.ndarray
) -> float:
    """An action's share, if so many `others` may follow, from among those that are `allowed`."""
    close(roads, work, action)
    share = 0.0
    for place in range(roads.arcs_start[action], roads.arcs_start[action + 1]):
        arc = roads.arcs[place]
        load, stake = forest.load[level, arc], forest.stake[level, arc]
        if load > roads.noise:
            cutoff = roads.length[arc] + stake / load if roads.scale else math.inf
            look = _LEAST_LOOK + int(load * roads.nodes_per_flow / (1 + others))
            longest = _longest_detour(roads, work, arc, cutoff, look, others, allowed)
            share += (
                stake if longest == math.inf else load * roads.scale * max(longest - roads.length[arc], 0.0)
            )
    reopen(roads, work, action)
    return share


@inner
def _longest_detour(
    roads: Roads, work: Workspace, arc: int, cutoff: float, look: int, others: int, allowed: np.ndarray
) -> float:
    """The longest of `others + 1` detours, each the shortest that shares no action with those before it."""
    search, tail, barred, longest = work.search, roads.tail[arc], 0, 0.0
    lengths = Lengths(work.length, work.no_toll, roads.closed)
    for left in range(others, -1, -1):
        if _has_way_out(roads, work, tail):
            add_source(search, roads.head[arc], 0.0)
            explore_some(search, roads.incoming, lengths, cutoff, tail, look)
        longest = max(longest, search.distance[tail]) if search.settled[0] else math.inf
        if left and longest < math.inf:
            barred = _bar_path(roads, work, tail, allowed, barred)
        work.effort[0] += search.settled[0]
        clear(search)
        if longest == math.inf:
            break
    for place in range(barred - 1, -1, -1):
        reopen(roads, work, work.barred[place])
    return longest


@inner
def _has_way_out(roads: Roads, work: Workspace, node: int) -> bool:
    if node < len(roads.closed):
        for arc in range(roads.outgoing.start[node], roads.outgoing.start[node + 1]):
            if work.length[arc] < math.inf:
                return True
    return False


@inner
def _bar_path(roads: Roads, work: Workspace, node: int, allowed: np.ndarray, barred: int) -> int:
    """Close every allowed action on the search's path from a node, and list them after the `barred`."""
    search = work.search
    while search.parent[node] >= 0:
        arc = search.edge[node]
        for place in range(roads.closers_start[arc], roads.closers_start[arc + 1]):
            action = roads.closers[place]
            if allowed[action] and not _is_closed(roads, work, action):
                close(roads, work, action)
                work.barred[barred] = action
                barred += 1
        node = search.parent[node]
    return barred


@inner
def _is_closed(roads: Roads, work: Workspace, action: int) -> bool:
    for place in range(roads.arcs_start[action], roads.arcs_start[action + 1]):
        if not work.closures[roads.arcs[place]]:
            return False
    return True
