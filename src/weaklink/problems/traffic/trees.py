"""A tree of shortest paths for each origin, mended only where a failure cuts it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.engines.shortest_paths import Lengths, add_source, clear, explore
from weaklink.problems.traffic.roads import Roads, Workspace, close, counted, reopen

NOWHERE = -1
_NODES_AT_ONCE = 400_000


class Forest(NamedTuple):
    """The routes of all trips at several levels, each level after some failures.

    A level stores only the trees in which a trip has moved. So a branch that carries nothing may still
    hang on a closed arc, until its tree is next mended.
    """

    stored: np.ndarray
    """For each level and origin, the level that holds its tree. The next five go by that and the origin."""
    distance: np.ndarray
    arc: np.ndarray
    """The arc by which each node is reached; -1 if it isn't."""
    is_used: np.ndarray
    """False only if no trip takes that arc."""
    order: np.ndarray
    reached: np.ndarray
    """The first `reached` of `order` are the tree's nodes, each after its parent."""
    load: np.ndarray
    """For each level and arc, the flow on it."""
    stake: np.ndarray
    """For each level and arc, how much the measure would rise if all the trips on it were stranded."""
    harm: np.ndarray
    lost_count: np.ndarray
    """How many arcs are closed at each level."""


def new_forest(roads: Roads, levels: int) -> Forest:
    """Room for some levels, most of which is never touched, and so takes no memory."""
    origins, size = roads.flow.shape
    cells, arcs = (levels, origins, size), (levels, len(roads.head))
    return Forest(
        stored=np.zeros((levels, origins), np.int32),
        distance=np.empty(cells),
        arc=np.empty(cells, np.int32),
        is_used=np.empty(cells, bool),
        order=np.empty(cells, np.int32),
        reached=np.zeros((levels, origins), np.int64),
        load=np.zeros(arcs),
        stake=np.zeros(arcs),
        harm=np.zeros(levels),
        lost_count=np.zeros(levels, np.int64),
    )


def level_bytes(roads: Roads) -> int:
    """The most memory that one level takes."""
    return 17 * roads.flow.size + 16 * len(roads.head)


def planting(
    roads: Roads, forest: Forest, work: Workspace, level: int, length: np.ndarray, cutoff: float
) -> Iterator[None]:
    """Fill a level with the trips routed by any lengths, and what they truly count for. It pauses often."""
    origins, size = roads.flow.shape
    forest.harm[level] = forest.load[level] = forest.stake[level] = 0
    for first in range(0, origins, step := 1 + _NODES_AT_ONCE // size):
        _plant_some(roads, forest, work, level, first, min(first + step, origins), length, cutoff)
        yield


@kernel
def _plant_some(
    roads: Roads,
    forest: Forest,
    work: Workspace,
    level: int,
    first: int,
    last: int,
    length: np.ndarray,
    cutoff: float,
) -> None:
    for origin in range(first, last):
        _plant(roads, forest, work, level, origin, length, cutoff)


@inner
def _plant(
    roads: Roads, forest: Forest, work: Workspace, level: int, origin: int, length: np.ndarray, cutoff: float
) -> None:
    search, sources = work.search, roads.starts.shape[1]
    first_entry = len(roads.head) - roads.starts.size + origin * sources
    for entry in range(first_entry, first_entry + sources):
        if length[entry] <= cutoff:
            add_source(search, roads.head[entry], length[entry])
            search.edge[roads.head[entry]] = entry
    explore(search, roads.outgoing, Lengths(length, work.no_toll, roads.closed), cutoff, -1)
    distance, tree = forest.distance[level, origin], forest.arc[level, origin]
    for node in range(len(tree)):
        distance[node], tree[node], forest.is_used[level, origin, node] = math.inf, -1, False
    for place in range(search.settled[0]):
        node = search.order[place]
        arc, parent = search.edge[node], search.parent[node]
        distance[node] = 0.0 if parent < 0 else distance[parent] + roads.length[arc]
        tree[node], forest.order[level, origin, place] = arc, node
    forest.stored[level, origin], forest.reached[level, origin] = level, search.settled[0]
    work.effort[0] += search.settled[0]
    clear(search)
    for node in range(len(tree)):
        forest.harm[level] += roads.flow[origin, node] * counted(roads, distance[node])
    _tally(roads, forest, work, level, origin, level, work.no_toll, 1.0)


@kernel
def harms_with(
    roads: Roads,
    forest: Forest,
    work: Workspace,
    level: int,
    kept_at: int,
    chosen: np.ndarray,
    further: np.ndarray,
    harms: np.ndarray,
) -> None:
    """The harm of the `chosen` actions with each of `further` in turn, where -1 is none.

    `level` must hold the routes after the first few of `chosen`.
    """
    for action in chosen:
        close(roads, work, action)
    for place in range(len(further)):
        if further[place] >= 0:
            close(roads, work, further[place])
        harms[place] = reroute(roads, forest, work, level, kept_at)
        if further[place] >= 0:
            reopen(roads, work, further[place])
    for place in range(len(chosen) - 1, -1, -1):
        reopen(roads, work, chosen[place])


@inner
def reroute(roads: Roads, forest: Forest, work: Workspace, level: int, kept_at: int) -> float:
    """The harm of all that is closed, from the routes at a level. It may keep the new ones at another."""
    search, harm = work.search, forest.harm[level]
    if kept_at != NOWHERE:
        for arc in range(len(roads.head)):
            forest.load[kept_at, arc] = forest.load[level, arc]
            forest.stake[kept_at, arc] = forest.stake[level, arc]
    for origin in range(len(roads.flow)):
        at = forest.stored[level, origin]
        if kept_at != NOWHERE:
            forest.stored[kept_at, origin] = at
        if not _is_hit(roads, forest, work, level, at, origin):
            continue
        loose = _cut_loose(roads, work, forest.arc[at, origin])
        _regrow(roads, work, forest.distance[at, origin], forest.arc[at, origin], loose)
        for place in range(loose):
            node = work.loose[place]
            rise = counted(roads, search.distance[node]) - counted(roads, forest.distance[at, origin, node])
            harm += roads.flow[origin, node] * rise
        if kept_at != NOWHERE:
            _keep(forest, work, at, origin, kept_at, loose)
            _tally(roads, forest, work, at, origin, kept_at, work.toll, -1.0)
            _tally(roads, forest, work, kept_at, origin, kept_at, work.toll, 1.0)
        for place in range(loose):
            work.toll[work.loose[place]] = math.inf
        work.effort[0] += loose
        clear(search)
    if kept_at != NOWHERE:
        forest.harm[kept_at], forest.lost_count[kept_at] = harm, work.lost_count[0]
    return harm


@inner
def _is_hit(roads: Roads, forest: Forest, work: Workspace, level: int, at: int, origin: int) -> bool:
    for place in range(forest.lost_count[level], work.lost_count[0]):
        arc = work.lost[place]
        node = roads.head[arc]
        if forest.arc[at, origin, node] == arc and forest.is_used[at, origin, node]:
            return True
    return False


@inner
def _cut_loose(roads: Roads, work: Workspace, tree: np.ndarray) -> int:
    """List the nodes below the closed arcs of a tree, lift their toll, and say how many they are."""
    loose = done = 0
    for place in range(work.lost_count[0]):
        node = roads.head[work.lost[place]]
        if tree[node] == work.lost[place]:
            work.loose[loose], work.toll[node] = node, 0.0
            loose += 1
    while done < loose:
        above = np.uint32(work.loose[done])
        done += 1
        for arc in range(np.uint32(roads.outgoing.start[above]), np.uint32(roads.outgoing.start[above + 1])):
            below = np.uint32(roads.head[arc])
            if tree[below] == arc and work.toll[below]:
                work.loose[loose], work.toll[below] = below, 0.0
                loose += 1
    return loose


@inner
def _regrow(roads: Roads, work: Workspace, distance: np.ndarray, tree: np.ndarray, loose: int) -> None:
    """Find the paths to the loose nodes from the rest of the tree, and leave them in the search."""
    search, incoming = work.search, roads.incoming
    for place in range(loose):
        node = np.uint32(work.loose[place])
        least, best = math.inf, np.uint32(0)
        for entry in range(np.uint32(incoming.start[node]), np.uint32(incoming.start[node + 1])):
            tail, arc = np.uint32(incoming.neighbour[entry]), np.uint32(incoming.edge[entry])
            length = distance[tail] + work.length[arc]
            may_leave = not roads.closed[tail] or tree[tail] >= len(incoming.edge)
            if length < least and work.toll[tail] and may_leave:
                least, best = length, arc
        if least < math.inf and least <= roads.horizon:
            add_source(search, work.loose[place], least)
            search.parent[node], search.edge[node] = roads.tail[best], best
    explore(search, roads.outgoing, Lengths(work.length, work.toll, roads.closed), roads.horizon, -1)


@inner
def _keep(forest: Forest, work: Workspace, at: int, origin: int, level: int, loose: int) -> None:
    """Store at a level a tree with its loose nodes as the search has them."""
    search, order, reached = work.search, forest.order[level, origin], 0
    for node in range(len(order)):
        forest.distance[level, origin, node] = forest.distance[at, origin, node]
        forest.arc[level, origin, node] = forest.arc[at, origin, node]
        forest.is_used[level, origin, node] = forest.is_used[at, origin, node]
    for place in range(loose):
        node = work.loose[place]
        forest.distance[level, origin, node] = search.distance[node]
        forest.arc[level, origin, node], forest.is_used[level, origin, node] = search.edge[node], False
    for place in range(forest.reached[at, origin]):
        order[reached] = node = forest.order[at, origin, place]
        reached += work.toll[np.uint32(node)] > 0
    for place in range(search.settled[0]):
        order[reached + place] = search.order[place]
    forest.stored[level, origin], forest.reached[level, origin] = level, reached + search.settled[0]
    work.effort[0] += len(order) // 2


@inner
def _tally(
    roads: Roads,
    forest: Forest,
    work: Workspace,
    at: int,
    origin: int,
    level: int,
    toll: np.ndarray,
    sign: float,
) -> None:
    """Add to a level's loads and stakes a tree's trips to the nodes with no toll; or take them off."""
    for place in range(forest.reached[at, origin] - 1, -1, -1):
        node = np.uint32(forest.order[at, origin, place])
        own = 0.0 if toll[node] else roads.flow[origin, node]
        carried = work.carried[node] + own
        if carried > 0:
            stake = work.at_stake[node] + own * (
                roads.penalty - roads.scale * forest.distance[at, origin, node]
            )
            arc = np.uint32(forest.arc[at, origin, node])
            forest.is_used[at, origin, node] = True
            forest.load[level, arc] += sign * carried
            forest.stake[level, arc] += sign * stake
            work.carried[np.uint32(roads.tail[arc])] += carried
            work.at_stake[np.uint32(roads.tail[arc])] += stake
            work.carried[node] = work.at_stake[node] = 0.0
