"""A priority queue for kernels."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner

_CHILDREN = 4
"""A heap this wide is half as deep as a binary one, and a node's children share a cache line."""


class Heap(NamedTuple):
    """A priority queue of distinct items, numbered from 0, with the least key at `key[0]`."""

    key: np.ndarray
    item: np.ndarray
    place: np.ndarray
    """Where each item stands in the two arrays above; -1 if it is not in the heap."""
    size: np.ndarray
    """One number."""


def new_heap(items: int) -> Heap:
    """An empty heap for the items from 0 to `items - 1`."""
    return Heap(
        np.empty(items), np.empty(items, np.int32), np.full(items, -1, np.int32), np.zeros(1, np.int64)
    )


@inner
def push(heap: Heap, item: int, key: float) -> None:
    """Add an item, or lower the key of one that is already there. It must not raise a key."""
    place = np.int64(heap.place[item])
    if place < 0:
        place = heap.size[0]
        heap.size[0] += 1
    while place > 0:
        above = (place - 1) // _CHILDREN
        if heap.key[above] <= key:
            break
        _put(heap, place, heap.item[above], heap.key[above])
        place = above
    _put(heap, place, np.int32(item), key)


@inner
def pop(heap: Heap) -> int:
    """Remove and return an item of the least key. The heap must not be empty."""
    top = heap.item[0]
    size = heap.size[0] - 1
    heap.size[0] = size
    item, key, place = heap.item[size], heap.key[size], 0
    while place * _CHILDREN + 1 < size:
        first = place * _CHILDREN + 1
        least, least_key = first, heap.key[first]
        for child in range(first + 1, min(first + _CHILDREN, size)):
            if heap.key[child] < least_key:
                least, least_key = child, heap.key[child]
        if key <= least_key:
            break
        _put(heap, place, heap.item[least], least_key)
        place = least
    _put(heap, place, item, key)
    heap.place[top] = -1
    return top


@inner
def _put(heap: Heap, place: int | np.int64, item: np.int32, key: float) -> None:
    heap.key[place], heap.item[place], heap.place[item] = key, item, place
