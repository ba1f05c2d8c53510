"""Edges that join the same two nodes."""

import numpy as np


def pair_keys(tail: np.ndarray, head: np.ndarray, *, directed: bool) -> np.ndarray:
    """One number for each edge, the same for edges that are parallel."""
    if not directed:
        tail, head = np.minimum(tail, head), np.maximum(tail, head)
    return tail.astype(np.int64) << 32 | head


def count_repeats(tail: np.ndarray, head: np.ndarray, *, directed: bool) -> int:
    """How many edges run parallel to an earlier one."""
    keys = pair_keys(tail, head, directed=directed)
    keys.sort()
    return int((keys[1:] == keys[:-1]).sum())


def first_of_kind(tail: np.ndarray, head: np.ndarray, *, directed: bool) -> np.ndarray:
    """For each edge, the first edge with the same ends."""
    _, first, kind = np.unique(
        pair_keys(tail, head, directed=directed), return_index=True, return_inverse=True
    )
    return first[kind]


def is_mirrored(tail: np.ndarray, head: np.ndarray) -> bool:
    """Whether the list has b–a just as often as a–b, for every a and b."""
    if not len(tail) or tail.sum(dtype=np.int64) != head.sum(dtype=np.int64):
        return False
    forward, backward = pair_keys(tail, head, directed=True), pair_keys(head, tail, directed=True)
    return np.array_equal(np.sort(forward), np.sort(backward))


def first_of_mirror(tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    """For each edge, the earlier of itself and its mirror image: the kth b–a mirrors the kth a–b.

    >>> first_of_mirror(np.array([0, 0, 1, 1]), np.array([1, 1, 0, 2])).tolist()
    [0, 1, 0, 3]
    """
    keys = pair_keys(tail, head, directed=False)
    rising, falling = np.flatnonzero(tail < head), np.flatnonzero(tail > head)
    rising, falling = (side[np.argsort(keys[side], kind="stable")] for side in (rising, falling))
    rising_keys, falling_keys = keys[rising], keys[falling]
    turn = np.arange(len(rising)) - np.searchsorted(rising_keys, rising_keys)
    position = np.searchsorted(falling_keys, rising_keys) + turn
    paired = position < np.searchsorted(falling_keys, rising_keys, side="right")
    one, other = rising[paired], falling[position[paired]]
    first = np.arange(len(tail))
    first[np.maximum(one, other)] = np.minimum(one, other)
    return first
