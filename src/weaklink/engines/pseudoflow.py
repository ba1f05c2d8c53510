"""The kernel behind `maxflow`: Hochbaum's pseudoflow algorithm, highest label first.

Nodes form trees, and only a root holds excess or lacks flow. A tree with excess hangs itself from a
node one step nearer to a lack of flow, and sends its excess up to the new root, splitting wherever an
arc fills. On grids this is three to five times as fast as push-relabel, and it gains from a warm start.
"""

from typing import NamedTuple, cast

import numpy as np

from weaklink.engines.jit import inner, kernel

_index = np.uint32
"""An unsigned index spares every look-up Numba's test for a negative one."""
_NONE = cast(int, _index(2**32 - 1))


class Slots(NamedTuple):
    """Each arc, once at its tail and once at its head: node v has `start[v]:start[v + 1]`."""

    start: np.ndarray
    neighbour: np.ndarray
    reverse: np.ndarray
    """The slot of the same arc at its other end."""


class Forest(NamedTuple):
    """Working space. A height as great as the number of nodes means that no sink is in reach."""

    height: np.ndarray
    current_slot: np.ndarray
    parent: np.ndarray
    parent_slot: np.ndarray
    first_child: np.ndarray
    next_sibling: np.ndarray
    previous_sibling: np.ndarray
    child_to_scan: np.ndarray
    population: np.ndarray
    first_root: np.ndarray
    last_root: np.ndarray
    """These three are by height: how many nodes there are, and the queue of roots with excess."""
    next_root: np.ndarray
    queue: np.ndarray


def new_forest(size: int) -> Forest:
    return Forest(*np.empty((len(Forest._fields), size + 1), dtype=_index))


def push_for_a_while(
    slots: Slots, residual: np.ndarray, excess: np.ndarray, forest: Forest, measure_only: bool
) -> bool:
    """Make the heights exact, then move excess until they are stale. Says whether any could move."""
    unsigned = Slots(*(part.astype(np.int32, copy=False).view(_index) for part in slots))
    return _push(unsigned, residual, excess, forest, measure_only)


@kernel
def _push(slots: Slots, residual: np.ndarray, excess: np.ndarray, forest: Forest, measure_only: bool) -> bool:
    size = len(excess)
    top = _plant(slots, residual, excess, forest)
    if top < 0 or measure_only:
        return False
    lifts_left = 2 * size
    while top >= 0 and lifts_left > 0:
        root = forest.first_root[top]
        if root == _NONE:
            top -= 1
            continue
        forest.first_root[top] = forest.next_root[root]
        if top > 0 and forest.population[top - 1] == 0:
            _abandon(root, forest, size)
            continue
        level_with_root = forest.population[top]
        node = _find_way_down(root, slots, residual, forest)
        lifts_left -= level_with_root - forest.population[top]
        if node != _NONE:
            _hang(node, slots, forest)
            _send_up(root, slots, residual, excess, forest)
        elif top + 1 < size:
            top += 1
            _enqueue(root, forest)
    return True


@inner
def _plant(slots: Slots, residual: np.ndarray, excess: np.ndarray, forest: Forest) -> int:
    """Make each node a tree, as high as it is far from a lack of flow. Returns the top height with excess."""
    size, queued, done, top = len(excess), 0, 0, -1
    for node in range(size):
        forest.height[node], forest.current_slot[node], forest.population[node] = size, slots.start[node], 0
        forest.parent[node] = forest.first_child[node] = forest.first_root[node] = _NONE
        if excess[node] < 0:
            forest.height[node], forest.queue[queued] = 0, node
            queued += 1
    while done < queued:
        node = forest.queue[done]
        done += 1
        forest.population[forest.height[node]] += 1
        if excess[node] > 0:
            top = forest.height[node]
            _enqueue(node, forest)
        for place in range(slots.start[node], slots.start[node + 1]):
            slot = _index(place)
            other = slots.neighbour[slot]
            if forest.height[other] == size and residual[slots.reverse[slot]] > 0:
                forest.height[other], forest.queue[queued] = forest.height[node] + 1, other
                queued += 1
    return top


@inner
def _find_way_down(root: int, slots: Slots, residual: np.ndarray, forest: Forest) -> int:
    """A node of the tree, level with its root, whose current slot has room and leads one step down.

    Nodes that have none are lifted, children first.
    """
    height, node = forest.height[root], root
    forest.child_to_scan[root] = forest.first_child[root]
    while node != _NONE:
        for place in range(forest.current_slot[node], slots.start[node + 1]):
            slot = _index(place)
            if residual[slot] > 0 and forest.height[slots.neighbour[slot]] == height - 1:
                forest.current_slot[node] = slot
                return node
        child = forest.child_to_scan[node]
        while child != _NONE and forest.height[child] != height:
            child = forest.next_sibling[child]
        if child != _NONE:
            forest.current_slot[node] = slots.start[node + 1]
            forest.child_to_scan[node] = forest.next_sibling[child]
            forest.child_to_scan[child] = forest.first_child[child]
            node = child
        else:
            forest.population[height] -= 1
            forest.population[height + 1] += 1
            forest.height[node], forest.current_slot[node] = height + 1, slots.start[node]
            node = forest.parent[node]
    return _NONE


@inner
def _hang(node: int, slots: Slots, forest: Forest) -> None:
    """Hang a node's tree from its current slot, which turns over the path to the old root."""
    slot = forest.current_slot[node]
    while True:
        old_parent, old_slot = forest.parent[node], forest.parent_slot[node]
        if old_parent != _NONE:
            _detach(node, forest)
        parent = slots.neighbour[slot]
        sibling = forest.first_child[parent]
        forest.parent[node], forest.parent_slot[node], forest.first_child[parent] = parent, slot, node
        forest.next_sibling[node], forest.previous_sibling[node] = sibling, _NONE
        if sibling != _NONE:
            forest.previous_sibling[sibling] = node
        if old_parent == _NONE:
            return
        node, slot = old_parent, slots.reverse[old_slot]


@inner
def _send_up(node: int, slots: Slots, residual: np.ndarray, excess: np.ndarray, forest: Forest) -> None:
    while excess[node] > 0:
        parent, slot = forest.parent[node], forest.parent_slot[node]
        if parent == _NONE:
            _enqueue(node, forest)
            return
        amount, is_queued = min(excess[node], residual[slot]), excess[parent] > 0
        residual[slot] -= amount
        residual[slots.reverse[slot]] += amount
        excess[node] -= amount
        excess[parent] += amount
        if excess[node] > 0:
            _detach(node, forest)
            _enqueue(node, forest)
        if is_queued:
            return
        node = parent


@inner
def _abandon(root: int, forest: Forest, size: int) -> None:
    """Put out of reach a tree that has an empty height below it."""
    forest.queue[0], done, queued = root, 0, 1
    while done < queued:
        node = forest.queue[done]
        done += 1
        forest.population[forest.height[node]] -= 1
        forest.height[node] = size
        child = forest.first_child[node]
        while child != _NONE:
            forest.queue[queued], child = child, forest.next_sibling[child]
            queued += 1


@inner
def _detach(node: int, forest: Forest) -> None:
    before, after = forest.previous_sibling[node], forest.next_sibling[node]
    if before != _NONE:
        forest.next_sibling[before] = after
    else:
        forest.first_child[forest.parent[node]] = after
    if after != _NONE:
        forest.previous_sibling[after] = before
    forest.parent[node] = _NONE


@inner
def _enqueue(root: int, forest: Forest) -> None:
    height = forest.height[root]
    if forest.first_root[height] == _NONE:
        forest.first_root[height] = root
    else:
        forest.next_root[forest.last_root[height]] = root
    forest.last_root[height], forest.next_root[root] = root, _NONE
