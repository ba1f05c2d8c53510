"""Bisection by coarsening and local moves, for the platforms where METIS can't be installed.

Heavy edges are contracted until the graph is small. The best of a few splits of that graph is carried
back, and improved at each level by Fiduccia and Mattheyses's moves.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.heap import Heap, empty, new_heap, pop, push
from weaklink.engines.jit import inner, kernel

_COARSEST = 60
_TRIES = 8
_PASSES = 8
_PATIENCE = 200
"""A pass ends after this many moves that bring no better split."""


class _Level(NamedTuple):
    start: np.ndarray
    neighbour: np.ndarray
    price: np.ndarray
    weight: np.ndarray


class _Split(NamedTuple):
    side: np.ndarray
    room: np.ndarray
    """For each side, how much more weight it may take."""
    harm: np.ndarray
    """For each node, what moving it would add to the cut."""
    is_moved: np.ndarray


def bisect(
    links: sparse.csr_array, weights: np.ndarray, shares: np.ndarray, imbalance: float, seed: int
) -> np.ndarray:
    """Each node's side, 0 or 1, given the symmetric matrix of whole edge weights and the two shares."""
    # However loose the limit, neither side may take everything.
    limits = np.ceil(np.minimum(shares * (1 + imbalance), (1 + shares) / 2) * weights.sum())
    return _bisect(links, weights.astype(float), limits, np.random.default_rng(seed)).astype(np.int32)


def _bisect(
    links: sparse.csr_array, weight: np.ndarray, limits: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    size = len(weight)
    level = _Level(links.indptr.astype(np.int64), links.indices.astype(np.int64), links.data * 1.0, weight)
    if size > _COARSEST:
        group = np.full(size, -1)
        count = _match(level, random.permutation(size), 3 * limits.min() / _COARSEST, group)
        if count < 0.95 * size:
            tail, head = np.repeat(group, np.diff(level.start)), group[level.neighbour]
            apart = tail != head
            coarse = sparse.csr_array((level.price[apart], (tail[apart], head[apart])), shape=(count, count))
            side = _bisect(coarse, np.bincount(group, weight), limits, random)[group]
            return _improved(level, side, limits)[1]
    # A side of one node is too light, so the moves grow it.
    seeds = [(np.arange(size) == node) ^ bool(limits.argmax()) for node in random.permutation(size)[:_TRIES]]
    return min((_improved(level, side, limits) for side in seeds), key=lambda found: found[0])[1]


def _improved(level: _Level, side: np.ndarray, limits: np.ndarray) -> tuple[tuple[float, float], np.ndarray]:
    """The overweight and the cut of a better split, and its sides."""
    size = len(side)
    side, tail = side.astype(np.int64), np.repeat(np.arange(size), np.diff(level.start))
    is_cut = side[tail] != side[level.neighbour]
    harm = np.bincount(tail, np.where(is_cut, -level.price, level.price), size).astype(float)
    split = _Split(side, limits - np.bincount(side, level.weight, 2), harm, np.zeros(size, dtype=bool))
    heaps, moves = (new_heap(size), new_heap(size)), np.empty(size, np.int64)
    for _ in range(_PASSES):
        if not _move_for_a_while(level, split, heaps, moves):
            break
    return (max(0.0, -split.room.min()), level.price[side[tail] != side[level.neighbour]].sum()), side


@kernel
def _match(level: _Level, order: np.ndarray, heaviest: float, group: np.ndarray) -> int:
    """Pair each node with the free neighbour that is most strongly tied for its weight. Count the groups."""
    count = 0
    for node in order:
        if group[node] < 0:
            mate, strongest, room = node, 0.0, heaviest - level.weight[node]
            for slot in range(level.start[node], level.start[node + 1]):
                other = level.neighbour[slot]
                tie = level.price[slot] ** 2 / level.weight[other]
                if group[other] < 0 and tie > strongest and level.weight[other] <= room:
                    mate, strongest = other, tie
            group[node] = group[mate] = count
            count += 1
    return count


@kernel
def _move_for_a_while(level: _Level, split: _Split, heaps: tuple[Heap, Heap], moves: np.ndarray) -> bool:
    """Move nodes, each once at most, and go back to the best split on the way. Says whether it is new."""
    empty(heaps[0])
    empty(heaps[1])
    for node in range(len(moves)):
        split.is_moved[node] = False
        push(heaps[split.side[node]], node, split.harm[node])
    count, kept, change, least_change, least_excess = 0, 0, 0.0, 0.0, _excess(split)
    while count - kept < _PATIENCE:
        fuller = int(split.room[1] < split.room[0])
        leaving = fuller if _excess(split) or heaps[fuller].key[0] <= heaps[1 - fuller].key[0] else 1 - fuller
        if not heaps[leaving].size[0]:
            break
        promised, node = heaps[leaving].key[0], pop(heaps[leaving])
        if split.harm[node] > promised:  # A key in the heap can't be raised, so it may be out of date.
            push(heaps[leaving], node, split.harm[node])
            continue
        change += split.harm[node]
        _flip(level, split, node)
        split.is_moved[node], moves[count] = True, node
        count += 1
        for other in level.neighbour[level.start[node] : level.start[node + 1]]:
            heap = heaps[split.side[other]]
            if not split.is_moved[other] and split.harm[other] < heap.key[heap.place[other]]:
                push(heap, other, split.harm[other])
        if _excess(split) < least_excess or (_excess(split) == least_excess and change < least_change):
            kept, least_change, least_excess = count, change, _excess(split)
    for node in moves[kept:count]:
        _flip(level, split, node)
    return kept > 0


@inner
def _excess(split: _Split) -> float:
    return max(0.0, -split.room[0], -split.room[1])


@inner
def _flip(level: _Level, split: _Split, node: int) -> None:
    left = split.side[node]
    split.side[node], split.harm[node] = 1 - left, -split.harm[node]
    split.room[left] += level.weight[node]
    split.room[1 - left] -= level.weight[node]
    for slot in range(level.start[node], level.start[node + 1]):
        other = level.neighbour[slot]
        split.harm[other] += (-2 if split.side[other] == left else 2) * level.price[slot]
