"""A priority queue for kernels.

Each entry has four children, which makes it half as deep as a binary heap. The least of them is found
without a branch, since the processor can't foresee which it is.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner

_index = np.uint32
"""An unsigned index spares every look-up Numba's test for a negative one."""


class Heap(NamedTuple):
    """A priority queue of distinct items, numbered from 0, with the least key at `key[0]`."""

    key: np.ndarray
    """Infinite past the last entry."""
    item: np.ndarray
    place: np.ndarray
    """Where each item stands in the two arrays above; -1 if it is not in the heap."""
    size: np.ndarray
    """One number."""


def new_heap(items: int) -> Heap:
    """An empty heap for the items from 0 to `items - 1`."""
    key, item = np.full(items + 4, np.inf), np.empty(items, np.int32)
    return Heap(key, item, np.full(items, -1, np.int32), np.zeros(1, np.int64))


@inner
def push(heap: Heap, item: int, key: float) -> None:
    """Add an item, or lower the key of one that is already there. It must not raise a key."""
    place = np.int64(heap.place[_index(item)])
    if place < 0:
        place = heap.size[0]
        heap.size[0] += 1
    while place > 0:
        above = _index((place - 1) >> 2)
        if heap.key[above] <= key:
            break
        _put(heap, _index(place), heap.item[above], heap.key[above])
        place = np.int64(above)
    _put(heap, _index(place), np.int32(item), key)


@inner
def pop(heap: Heap) -> int:
    """Remove and return an item of the least key. The heap must not be empty."""
    keys, top, size = heap.key, heap.item[0], heap.size[0] - 1
    item, key, place = heap.item[_index(size)], keys[_index(size)], 0
    heap.size[0], keys[_index(size)] = size, np.inf
    while 4 * place + 1 < size:
        first = 4 * place + 1
        one = first + (keys[_index(first + 1)] < keys[_index(first)])
        other = first + 2 + (keys[_index(first + 3)] < keys[_index(first + 2)])
        least = one + (other - one) * (keys[_index(other)] < keys[_index(one)])
        if key <= keys[_index(least)]:
            break
        _put(heap, _index(place), heap.item[_index(least)], keys[_index(least)])
        place = least
    if size:
        _put(heap, _index(place), item, key)
    heap.place[_index(top)] = -1
    return top


@inner
def empty(heap: Heap) -> None:
    """Remove all the items."""
    for place in range(heap.size[0]):
        heap.key[place], heap.place[heap.item[place]] = np.inf, -1
    heap.size[0] = 0


@inner
def _put(heap: Heap, place: np.uint32, item: np.int32, key: float) -> None:
    heap.key[place], heap.item[place], heap.place[_index(item)] = key, item, place
