"""Short searches that find the pieces which a removal breaks off a block."""

import math

from weaklink.engines.jit import inner
from weaklink.problems.connectivity.search.blocks import Blocks, assign, new_block
from weaklink.problems.connectivity.search.components import REMOVED
from weaklink.problems.connectivity.search.graph import Graph

_LONGEST_CASCADE = 2000


@inner
def split(graph: Graph, blocks: Blocks, reach: int) -> None:
    """Break off the pieces that the move on trial has cut loose.

    In a directed graph that cascades: what was only reached through a piece is cut loose too.
    """
    tally, row = blocks.tally, 0
    moved = tally.tried
    while row < (min(tally.tried, _LONGEST_CASCADE) if graph.directed else moved):
        gone, former = blocks.journal[row, 0], blocks.journal[row, 1]
        if row >= moved or blocks.label[gone] == REMOVED:
            _split_around(graph, blocks, gone, former, reach)
        row += 1


@inner
def _split_around(graph: Graph, blocks: Blocks, gone: int, block: int, reach: int) -> None:
    """Give a block of its own to each piece next to `gone` that `reach` steps of search can enclose.

    In a directed graph, a piece is a set that no arc of the block enters, or that none leaves.
    """
    tally = blocks.tally
    for side in range(2 if graph.directed else 1):
        backward = graph.directed and side == 0
        first, last = _entries(graph, gone, side == 1)
        tally.stamp += 1
        began, unplaced = tally.stamp, 0
        for entry in range(first, last):
            if blocks.label[graph.neighbour[entry]] == block:
                blocks.near[graph.neighbour[entry]] = began
                unplaced += 1
        tally.work += last - first
        # Once all that is left of the neighbours is known to hang together, it can keep the block.
        has_rest = graph.directed
        for entry in range(first, last):
            root = graph.neighbour[entry]
            if blocks.label[root] != block or blocks.seen[root] >= began:
                continue
            enough = len(blocks.label) if has_rest else unplaced
            found, met = _enclose(graph, blocks, root, backward, began, reach, enough)
            if met == enough:
                break
            unplaced -= met
            has_rest |= found == 0
            if found:
                _break_off(graph, blocks, found, block, backward)


@inner
def _entries(graph: Graph, vertex: int, backward: bool) -> tuple[int, int]:
    if backward:
        return graph.middle[vertex], graph.start[vertex + 1]
    return graph.start[vertex], graph.middle[vertex]


@inner
def _enclose(
    graph: Graph, blocks: Blocks, root: int, backward: bool, began: int, reach: int, enough: int
) -> tuple[int, int]:
    """Search from `root` into the queue: how many vertices it closed on, or 0, and how many were `near`.

    It gives up past `reach` steps or half of the block, on meeting a search since `began` that gave
    up, and on meeting `enough` near vertices.
    """
    tally, queue, block = blocks.tally, blocks.space[0], blocks.label[root]
    tally.stamp += 1
    stamp, room = tally.stamp, blocks.size[block] // 2
    queue[0], blocks.seen[root] = root, stamp
    done, found, met = 0, 1, 1
    while done < found:
        first, last = _entries(graph, queue[done], backward)
        room -= graph.weight[queue[done]]
        reach -= last - first
        if met == enough or room < 0 or reach < 0:
            return 0, met
        tally.work += 3 + last - first
        done += 1
        for entry in range(first, last):
            other = graph.neighbour[entry]
            if blocks.label[other] != block or blocks.seen[other] == stamp:
                continue
            if blocks.seen[other] > began:
                return 0, met
            blocks.seen[other], queue[found] = stamp, other
            found += 1
            met += blocks.near[other] == began
    return found, met


@inner
def _break_off(graph: Graph, blocks: Blocks, found: int, block: int, backward: bool) -> None:
    piece, queue = new_block(blocks), blocks.space[0]
    for index in range(found):
        assign(graph, blocks, queue[index], piece)
    if graph.directed:
        # Rank the piece next to its block, and short of every other block that it has arcs with on that side.
        gap = 1.0
        for index in range(found):
            first, last = _entries(graph, queue[index], backward)
            for entry in range(first, last):
                other = blocks.label[graph.neighbour[entry]]
                if other != REMOVED and other != piece:
                    gap = min(gap, math.fabs(blocks.rank[other] - blocks.rank[block]))
        blocks.rank[piece] = blocks.rank[block] + (-0.5 if backward else 0.5) * gap
