"""The annealer's moves. Each one changes the blocks on trial, and gives up early if it can't pay."""

import numpy as np

from weaklink.engines.jit import inner
from weaklink.problems.connectivity.search.blocks import Blocks, assign, new_block, resize
from weaklink.problems.connectivity.search.chance import below, uniform
from weaklink.problems.connectivity.search.components import REMOVED, flood
from weaklink.problems.connectivity.search.goal import load
from weaklink.problems.connectivity.search.graph import Graph, signed

HOPELESS = np.inf


@inner
def _rise(blocks: Blocks) -> float:
    tally = blocks.tally
    return tally.load - tally.kept_load + tally.price * (tally.cost - tally.kept_cost)


@inner
def restore(graph: Graph, blocks: Blocks, vertex: int, allowance: float) -> float:
    """Put a vertex back in an undirected graph. Each block beside it joins it, or loses its neighbours.

    Returns the load that the joining will add, which `join_neighbours` carries out, or HOPELESS.
    """
    tally = blocks.tally
    first, last = signed(graph.start[vertex]), signed(graph.start[vertex + 1])
    entry = first + below(tally, last - first)
    tally.stamp += 2
    joins, loses = tally.stamp - 1, tally.stamp
    home = new_block(blocks)
    assign(graph, blocks, vertex, home)
    size, added = blocks.size[home], 0.0
    # Joining is weighed against removal at a price that varies from move to move, so that all mixes occur.
    mood = uniform(tally)
    price = tally.price * max(0.0, 4 * mood - 1)
    is_first = mood > 0.05
    for _ in range(last - first):
        entry = entry + 1 if entry + 1 < last else first
        tally.work += 1
        other = graph.neighbour[np.uint32(entry)]
        block = blocks.label[other]
        if block == REMOVED or blocks.verdict[block] == joins:
            continue
        theirs = blocks.size[block]
        joined = (
            load(size + theirs, tally.free_size) - load(size, tally.free_size) - load(theirs, tally.free_size)
        )
        if blocks.verdict[block] != loses and (is_first or not joined > price * graph.cost[other]):
            blocks.verdict[block], is_first = joins, False
            size += theirs
            added += joined
        else:
            blocks.verdict[block] = loses
            assign(graph, blocks, other, REMOVED)
        if _rise(blocks) + added > allowance:
            return HOPELESS
    return added


@inner
def join_neighbours(graph: Graph, blocks: Blocks, vertex: int) -> None:
    """Move a restored vertex, and all that it now touches, into the largest block beside it."""
    home = blocks.label[vertex]
    for entry in range(graph.start[vertex], graph.start[vertex + 1]):
        block = blocks.label[graph.neighbour[entry]]
        if block != REMOVED and (home == blocks.label[vertex] or blocks.size[block] > blocks.size[home]):
            home = block
    resize(blocks, blocks.label[vertex], -graph.weight[vertex])
    resize(blocks, home, graph.weight[vertex])
    blocks.label[vertex] = home
    for entry in range(graph.start[vertex], graph.start[vertex + 1]):
        block = blocks.label[graph.neighbour[entry]]
        if block != REMOVED and block != home:
            moved = flood(graph, graph.neighbour[entry], home, blocks.label, blocks.space[0])
            resize(blocks, block, -moved)
            resize(blocks, home, moved)
            blocks.tally.work += int(4 * moved / graph.grain)


@inner
def _block_near(graph: Graph, blocks: Blocks, anchor: int) -> int:
    """The anchor's block or, at times, a new one: in a directed graph, ranked just before or after it."""
    block, chance = blocks.label[anchor], uniform(blocks.tally)
    if block != REMOVED and 0.25 < chance < 0.75:
        return block
    fresh = new_block(blocks)
    if graph.directed:
        blocks.rank[fresh] = blocks.rank[block] + (chance - 0.5) * 1e-3
    return fresh


@inner
def _clashes(graph: Graph, blocks: Blocks, block: int, other: int, leads_out: bool) -> bool:
    """Whether a link from a vertex of `block` to one of `other` would let the two blocks merge."""
    if other in (np.uint32(REMOVED), np.uint32(block)):
        return False
    if not graph.directed:
        return True
    return blocks.rank[block] >= blocks.rank[other] if leads_out else blocks.rank[block] <= blocks.rank[other]


@inner
def reinsert(graph: Graph, blocks: Blocks, vertex: int, allowance: float) -> float:
    """Put a vertex back in a directed graph, beside a neighbour.

    Each vertex that then clashes is removed or, from a smaller block, drawn in, and may clash in its turn.
    """
    tally, first, last = blocks.tally, graph.start[vertex], graph.start[vertex + 1]
    if first == last:
        return HOPELESS
    block = _block_near(graph, blocks, graph.neighbour[first + below(tally, last - first)])
    assign(graph, blocks, vertex, block)
    drawing, row = 2 * uniform(tally), 0
    while row < tally.tried:
        member = blocks.journal[row, 0]
        row += 1
        if blocks.label[member] == REMOVED:
            continue
        for entry in range(graph.start[member], graph.start[member + 1]):
            other = graph.neighbour[entry]
            tally.work += 1
            if _clashes(graph, blocks, block, blocks.label[other], entry < graph.middle[member]):
                is_drawn = graph.cost[other] == np.inf or uniform(tally) < drawing
                is_drawn &= blocks.size[blocks.label[other]] <= blocks.size[block]
                assign(graph, blocks, other, block if is_drawn else REMOVED)
                tally.work += 4
                if _rise(blocks) > allowance:
                    return HOPELESS
    return 0.0


@inner
def shift(graph: Graph, blocks: Blocks, edge: int, allowance: float) -> float:
    """Move one end of an edge over to the other end, or off by itself, and cut just the edges that clash."""
    end = below(blocks.tally, 2)
    node, anchor = graph.neighbour[graph.start[edge] + end], graph.neighbour[graph.start[edge] + 1 - end]
    block = _block_near(graph, blocks, anchor)
    if block == blocks.label[node]:
        return HOPELESS
    assign(graph, blocks, node, block)
    blocks.tally.work += 2 * (graph.start[node + 1] - graph.start[node])
    for entry in range(graph.start[node], graph.start[node + 1]):
        link = far = graph.neighbour[entry]
        if link >= graph.first_edge:
            ends = graph.start[link]
            far = graph.neighbour[ends + (graph.neighbour[ends] == node)]
        if _clashes(graph, blocks, block, blocks.label[far], entry < graph.middle[node]):
            if blocks.label[link] != REMOVED:
                assign(graph, blocks, link, REMOVED)
        elif link != far:
            assign(graph, blocks, link, block)
    return HOPELESS if _rise(blocks) > allowance else 0.0
