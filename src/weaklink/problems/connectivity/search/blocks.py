"""The annealer's state: kept vertices in blocks, with moves that can be tried and taken back.

Kept neighbours always share a block, or, in a directed graph, lie in blocks that rise in rank along
the arc. So a block is a union of components, and the blocks' load is never below the true one.
"""

from typing import Any, NamedTuple

import numpy as np

from weaklink.engines.jit import inner
from weaklink.problems.connectivity.search.components import REMOVED, scratch
from weaklink.problems.connectivity.search.goal import load
from weaklink.problems.connectivity.search.graph import Graph

_TALLY = np.dtype(
    [
        *((name, np.float64) for name in ("cost", "load", "kept_cost", "kept_load", "price", "best")),
        *((name, np.int64) for name in ("blocks", "kept_blocks", "removed", "tried", "stale")),
        *((name, np.int64) for name in ("stamp", "moves", "work", "relabel_at", "free_size")),
        ("random", np.uint64),
    ]
)


class Blocks(NamedTuple):
    label: np.ndarray
    size: np.ndarray
    rank: np.ndarray
    removed: np.ndarray
    """The first `tally.removed` entries list the removed vertices; `place` is each one's index here."""
    place: np.ndarray
    journal: np.ndarray
    """The first `tally.tried` rows are (vertex, former label) for the move that is being tried."""
    best: np.ndarray
    """The best mask so far. It differs from the present one only at the first `tally.stale` of `stale`."""
    stale: np.ndarray
    is_stale: np.ndarray
    seen: np.ndarray
    near: np.ndarray
    verdict: np.ndarray
    """These three hold stamps: a mark counts only while it equals a recent `tally.stamp`."""
    space: np.ndarray
    tally: Any
    """Running totals. The `kept_` ones are from before the move that is being tried."""


def new_blocks(graph: Graph, removed: np.ndarray, free_size: int, price: float, seed: int) -> Blocks:
    """The state for a mask, but for the blocks themselves, which the annealer makes as it starts."""
    size = len(removed)
    listed = np.flatnonzero(removed)
    members, place = np.zeros((2, size), dtype=np.uint32)
    members[: len(listed)], place[listed] = listed, np.arange(len(listed))
    tally = np.zeros(1, dtype=_TALLY)[0]
    tally["removed"], tally["free_size"], tally["price"] = len(listed), free_size, price
    tally["best"], tally["random"] = np.inf, seed
    # Relabelling leaves at most `size` blocks, and one move makes at most `size` more.
    most_blocks = 3 * size + 8
    return Blocks(
        label=(~removed).astype(np.uint32),
        size=np.zeros(most_blocks, dtype=np.int64),
        rank=np.zeros(most_blocks if graph.directed else 1),
        removed=members,
        place=place,
        journal=np.zeros((3 * size + 8, 2), dtype=np.uint32),
        best=removed.copy(),
        stale=np.zeros(size, dtype=np.uint32),
        is_stale=np.zeros(size, dtype=bool),
        seen=np.zeros(size, dtype=np.int64),
        near=np.zeros(size, dtype=np.int64),
        verdict=np.zeros(most_blocks, dtype=np.int64),
        space=scratch(graph),
        tally=tally,
    )


@inner
def new_block(blocks: Blocks) -> int:
    block = blocks.tally.blocks
    blocks.tally.blocks += 1
    blocks.size[block] = 0
    return block


@inner
def resize(blocks: Blocks, block: int, change: int) -> None:
    tally, size = blocks.tally, blocks.size[block]
    tally.load += load(size + change, tally.free_size) - load(size, tally.free_size)
    blocks.size[block] = size + change


@inner
def assign(graph: Graph, blocks: Blocks, vertex: int, block: int) -> None:
    """Move a vertex to a block, or to REMOVED, as part of the move that is being tried."""
    tally, former = blocks.tally, blocks.label[vertex]
    blocks.journal[tally.tried, 0], blocks.journal[tally.tried, 1] = vertex, former
    tally.tried += 1
    blocks.label[vertex] = block
    if former == REMOVED:
        tally.cost -= graph.cost[vertex]
    else:
        resize(blocks, former, -graph.weight[vertex])
    if block == REMOVED:
        tally.cost += graph.cost[vertex]
    else:
        resize(blocks, block, graph.weight[vertex])
    if graph.all_own:
        tally.load += graph.own[vertex] * ((block == REMOVED) - (former == REMOVED))


@inner
def take_back(graph: Graph, blocks: Blocks) -> None:
    """Undo the move that is being tried. `size[REMOVED]` means nothing, so it may drift."""
    tally = blocks.tally
    while tally.tried:
        tally.tried -= 1
        vertex, former = blocks.journal[tally.tried, 0], blocks.journal[tally.tried, 1]
        blocks.size[blocks.label[vertex]] -= graph.weight[vertex]
        blocks.size[former] += graph.weight[vertex]
        blocks.label[vertex] = former
    tally.cost, tally.load, tally.blocks = tally.kept_cost, tally.kept_load, tally.kept_blocks


@inner
def commit(blocks: Blocks) -> None:
    """Keep the move that is being tried. No move both removes and restores one vertex."""
    tally = blocks.tally
    for row in range(tally.tried):
        vertex, former = blocks.journal[row, 0], blocks.journal[row, 1]
        if former == REMOVED:
            tally.removed -= 1
            last = blocks.removed[tally.removed]
            blocks.removed[blocks.place[vertex]], blocks.place[last] = last, blocks.place[vertex]
        elif blocks.label[vertex] == REMOVED:
            blocks.removed[tally.removed], blocks.place[vertex] = vertex, tally.removed
            tally.removed += 1
        else:
            continue
        if not blocks.is_stale[vertex]:
            blocks.is_stale[vertex], blocks.stale[tally.stale] = True, vertex
            tally.stale += 1
    tally.tried = 0
    tally.kept_cost, tally.kept_load, tally.kept_blocks = tally.cost, tally.load, tally.blocks


@inner
def remember(blocks: Blocks) -> None:
    """Make the present mask the best one, in time that grows with their difference alone."""
    for row in range(blocks.tally.stale):
        vertex = blocks.stale[row]
        blocks.best[vertex], blocks.is_stale[vertex] = blocks.label[vertex] == REMOVED, False
    blocks.tally.stale = 0
