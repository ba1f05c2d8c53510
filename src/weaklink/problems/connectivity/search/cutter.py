"""Minimum vertex cuts of rising balance, from one growing maximum flow.

The idea is that of Hamann and Strasser's FlowCutter: once the flow is at its maximum, the lighter side
takes in a vertex of its own cut, which yields the next, better balanced cut at little extra work.
"""

from typing import Any, NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.search.goal import load
from weaklink.problems.connectivity.search.graph import Graph, signed

OUTSIDE, BAND, SOURCE, SINK = range(4)
"""The zones of the vertices. The cut lies in the band; those of other components are outside."""

_TALLY = np.dtype(
    [
        *((name, np.float64) for name in ("flow", "score")),
        *((name, np.int64) for name in ("cut_size", "work", "saturated", "finished")),
    ]
)


class Wish(NamedTuple):
    """The best cut has the highest min(load taken off, `enough`) / cost ** `thrift`."""

    most_cost: float
    enough: float
    thrift: float
    free_size: int


class Cutter(NamedTuple):
    """The band's vertex i is an arc from point 2i to point 2i + 1. Side 0 is the source's, 1 the sink's."""

    start: np.ndarray
    head: np.ndarray
    twin: np.ndarray
    residual: np.ndarray
    weight: np.ndarray
    position: np.ndarray
    """Rises from the source's side to the sink's. Each side grows into its nearest vertices first."""
    level: np.ndarray
    """For each side and point: 0 for a terminal, more if reached from one, and -1 if not."""
    reached: np.ndarray
    rim: np.ndarray
    """For each side, the points that it reached and, of those, the ones that may be at its cut."""
    counts: np.ndarray
    """For each side, the numbers named below."""
    cursor: np.ndarray
    path: np.ndarray
    cut: np.ndarray
    tally: Any


_TERMINALS, _SCANNED, _REACHED, _RIM, _WEIGHT, _ZONE_WEIGHT = range(6)


def new_cutter(
    graph: Graph, zone: np.ndarray, band: np.ndarray, position: np.ndarray, weights: Any
) -> Cutter:
    """A flow network over the band. `weights` are those of the source's zone and the sink's."""
    points = 2 * len(band)
    arcs = points + 2 * int((graph.middle[band] - graph.start[band]).sum())
    counts = np.zeros((2, 6), dtype=np.int64)
    counts[:, _ZONE_WEIGHT] = weights
    cutter = Cutter(
        start=np.zeros(points + 1, dtype=np.uint32),
        head=np.empty(arcs, dtype=np.uint32),
        twin=np.empty(arcs, dtype=np.uint32),
        residual=np.zeros(arcs),
        weight=graph.weight[band],
        position=position,
        level=np.full((2, points), -1, dtype=np.int32),
        reached=np.empty((2, points), dtype=np.uint32),
        rim=np.empty((2, points), dtype=np.uint32),
        counts=counts,
        cursor=np.zeros(points, dtype=np.uint32),
        path=np.empty(points, dtype=np.uint32),
        cut=np.empty(len(band), dtype=np.int64),
        tally=np.zeros(1, dtype=_TALLY)[0],
    )
    local = np.empty(len(zone), dtype=np.int64)
    local[band] = np.arange(len(band))
    _build(graph, zone, band, local, cutter)
    return cutter


@kernel
def _build(graph: Graph, zone: np.ndarray, band: np.ndarray, local: np.ndarray, cutter: Cutter) -> None:
    for index, vertex in enumerate(band):
        entering, leaving = 1, 1
        for entry in range(graph.start[vertex], graph.start[vertex + 1]):
            theirs, leads_out = zone[graph.neighbour[entry]], entry < graph.middle[vertex]
            leads_in = not (graph.directed and leads_out)
            entering += theirs == BAND and leads_in
            leaving += theirs == BAND and leads_out
            if (theirs == SOURCE and leads_in) or (theirs == SINK and leads_out):
                side = theirs - SOURCE
                if cutter.level[side, 2 * index + side] < 0:
                    _reach(cutter, side, 2 * index + side, 0)
                    cutter.counts[side, _TERMINALS] += 1
        cutter.start[2 * index + 1] = cutter.start[2 * index] + entering
        cutter.start[2 * index + 2] = cutter.start[2 * index + 1] + leaving
    for point in range(len(cutter.cursor)):
        cutter.cursor[point] = cutter.start[point]
    for index, vertex in enumerate(band):
        _add_arc(cutter, 2 * index, 2 * index + 1, graph.cost[vertex])
        for entry in range(graph.start[vertex], graph.middle[vertex]):
            if zone[graph.neighbour[entry]] == BAND:
                _add_arc(cutter, 2 * index + 1, 2 * local[graph.neighbour[entry]], np.inf)


@inner
def _add_arc(cutter: Cutter, tail: int, head: int, capacity: float) -> None:
    arc, twin = cutter.cursor[tail], cutter.cursor[head]
    cutter.cursor[tail] += 1
    cutter.cursor[head] += 1
    cutter.head[arc], cutter.head[twin], cutter.residual[arc] = head, tail, capacity
    cutter.twin[arc], cutter.twin[twin] = twin, arc


@kernel
def advance(cutter: Cutter, wish: Wish, total: int, work: int) -> None:
    """Go on for about `work` steps, keeping the best cut of a component of weight `total`."""
    tally, counts = cutter.tally, cutter.counts
    end = tally.work + work
    ideal = _gain(wish, total, total // 2, 0)
    while tally.work < end and not tally.finished:
        for side in range(2):
            if not tally.saturated:
                _forget(cutter, side)
            if _explore(cutter, side):
                break
        else:
            tally.saturated = True
        if not tally.saturated:
            _push_blocking_flow(cutter)
            # A cut also takes its own weight off, which `ideal` leaves out: so only stop when well beaten.
            beaten = 1.05 * ideal < tally.score * tally.flow**wish.thrift
            tally.finished = tally.flow > wish.most_cost or tally.flow == np.inf or beaten
            continue
        lighter = int(counts[1, _WEIGHT] < counts[0, _WEIGHT])
        point = _next_terminal(cutter, lighter)
        if point < 0 or cutter.level[1 - lighter, point] >= 0:
            for side in range(2):
                _judge(cutter, wish, total, side)
            tally.saturated = False
        if point < 0 or cutter.level[1 - lighter, point] == 0:
            tally.finished = True
            break
        _absorb(cutter, lighter, point)


@inner
def _reach(cutter: Cutter, side: int, point: int, level: int) -> None:
    cutter.level[side, point] = level
    cutter.reached[side, cutter.counts[side, _REACHED]] = point
    cutter.counts[side, _REACHED] += 1


@inner
def _forget(cutter: Cutter, side: int) -> None:
    """Go back to the side's terminals, since the flow has changed what they reach."""
    counts = cutter.counts[side]
    for index in range(counts[_TERMINALS], counts[_REACHED]):
        cutter.level[side, cutter.reached[side, index]] = -1
    counts[_REACHED], counts[_SCANNED], counts[_RIM] = counts[_TERMINALS], 0, 0
    counts[_WEIGHT] = counts[_ZONE_WEIGHT]


@inner
def _explore(cutter: Cutter, side: int) -> bool:
    """Search breadth first along arcs with room, and say whether a terminal of the other side was met."""
    counts, level, met = cutter.counts[side], cutter.level[side], False
    while counts[_SCANNED] < counts[_REACHED]:
        point = cutter.reached[side, counts[_SCANNED]]
        counts[_SCANNED] += 1
        cutter.cursor[point] = cutter.start[point]
        if cutter.level[1 - side, point] == 0:
            met = True
            continue
        if point & 1 == side:
            cutter.rim[side, counts[_RIM]] = point
            counts[_RIM] += 1
        else:
            counts[_WEIGHT] += cutter.weight[point >> 1]
        cutter.tally.work += 2 + cutter.start[point + 1] - cutter.start[point]
        for arc in range(cutter.start[point], cutter.start[point + 1]):
            other = cutter.head[arc]
            if level[other] < 0 and cutter.residual[cutter.twin[arc] if side else arc] > 0:
                _reach(cutter, side, signed(other), signed(level[point]) + 1)
    return met


@inner
def _push_blocking_flow(cutter: Cutter) -> None:
    """Dinic's step, to every sink that the last search from the sources met."""
    level, path, cursor = cutter.level[0], cutter.path, cutter.cursor
    for index in range(cutter.counts[0, _TERMINALS]):
        source = point = cutter.reached[0, index]
        depth = 0
        while True:
            cutter.tally.work += 1
            if cutter.level[1, point] == 0:
                amount = np.inf
                for step in range(depth):
                    amount = min(amount, cutter.residual[path[step]])
                cutter.tally.flow += amount
                if amount == np.inf:
                    return
                for step in range(depth):
                    cutter.residual[path[step]] -= amount
                    cutter.residual[cutter.twin[path[step]]] += amount
                point, depth = source, 0
            elif cursor[point] < cutter.start[point + 1]:
                arc = cursor[point]
                if cutter.residual[arc] > 0 and level[cutter.head[arc]] == level[point] + 1:
                    path[depth], point = arc, cutter.head[arc]
                    depth += 1
                else:
                    cursor[point] += 1
            elif depth:
                depth -= 1
                point = cutter.head[cutter.twin[path[depth]]]
                cursor[point] += 1
            else:
                break


@inner
def _next_terminal(cutter: Cutter, side: int) -> int:
    """The point just past the side's cut to take in next, or -1: best, one that adds no flow."""
    rim, kept, choice, lowest = cutter.rim[side], 0, -1, np.inf
    for index in range(cutter.counts[side, _RIM]):
        beyond = signed(rim[index]) ^ 1
        if cutter.level[side, beyond] >= 0:
            continue
        rim[kept] = rim[index]
        kept += 1
        theirs = cutter.level[1 - side, beyond]
        key = (1 - 2 * side) * cutter.position[beyond >> 1] + 1e10 * ((theirs >= 0) + (theirs == 0))
        if key < lowest:
            choice, lowest = beyond, key
    cutter.tally.work += cutter.counts[side, _RIM]
    cutter.counts[side, _RIM] = kept
    return choice


@inner
def _absorb(cutter: Cutter, side: int, point: int) -> None:
    """Make terminals of all that the side has reached, and of one point more."""
    counts = cutter.counts[side]
    _reach(cutter, side, point, signed(0))
    for index in range(counts[_TERMINALS], counts[_REACHED]):
        cutter.level[side, cutter.reached[side, index]] = 0
    counts[_TERMINALS] = counts[_REACHED]


@inner
def _gain(wish: Wish, total: int, part: int, cut: int) -> float:
    left = load(part, wish.free_size) + load(total - part - cut, wish.free_size)
    return min(load(total, wish.free_size) - left, wish.enough)


@inner
def _judge(cutter: Cutter, wish: Wish, total: int, side: int) -> None:
    tally, rim, size, weight = cutter.tally, cutter.rim[side], 0, 0
    for index in range(cutter.counts[side, _RIM]):
        if cutter.level[side, rim[index] ^ 1] < 0:
            cutter.path[size] = rim[index] >> 1
            weight += cutter.weight[rim[index] >> 1]
            size += 1
    score = _gain(wish, total, cutter.counts[side, _WEIGHT], weight) / (tally.flow + 1e-9) ** wish.thrift
    if size and score > tally.score:
        tally.score, tally.cut_size = score, size
        for index in range(size):
            cutter.cut[index] = cutter.path[index]
