"""The demand that failures cut off, where nothing has a limit. Only what hung from them is searched again."""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.model.network import Adjacency

UNFED, SOURCE = -2, -1


class Tree(NamedTuple):
    """One route from the sources to each node. Here an edge goes by its number as an element."""

    outgoing: Adjacency
    incoming: Adjacency
    demand: np.ndarray
    is_gone: np.ndarray
    """By element."""
    inlet: np.ndarray
    """The edge that feeds each node, or `SOURCE`, or `UNFED`."""
    outlet: np.ndarray
    """By element: the node that an edge feeds, a node that is fed itself, or else -1."""


@kernel
def grow(tree: Tree, sources: np.ndarray, queue: np.ndarray) -> None:
    """Fill in `inlet` and `outlet`, which start as `UNFED` and -1."""
    queued = 0
    for node in sources:
        if not tree.is_gone[node]:
            tree.inlet[node], tree.outlet[node], queue[queued] = SOURCE, node, node
            queued += 1
    start, neighbour, edge = tree.outgoing
    done = 0
    while done < queued:
        node = queue[done]
        done += 1
        for slot in range(start[node], start[node + 1]):
            other = neighbour[slot]
            if tree.inlet[other] == UNFED and not tree.is_gone[other] and not tree.is_gone[edge[slot]]:
                tree.inlet[other], tree.outlet[other], tree.outlet[edge[slot]] = edge[slot], other, other
                queue[queued] = other
                queued += 1


class Space(NamedTuple):
    is_lost: np.ndarray
    """By element. It and `is_dry` are all false between calls."""
    is_dry: np.ndarray
    dry: np.ndarray
    queue: np.ndarray


@kernel
def find_losses(
    tree: Tree, start: np.ndarray, member: np.ndarray, first: int, losses: np.ndarray, space: Space
) -> int:
    """The demand that each set of elements cuts off, from set `first` for a while. Returns the next set."""
    work = 0
    while first < len(losses) and work < 2_000_000:
        found = 0
        for place in range(start[first], start[first + 1]):
            space.is_lost[member[place]] = True
            node = tree.outlet[member[place]]
            if node >= 0 and not space.is_dry[node]:
                space.is_dry[node], space.dry[found] = True, node
                found += 1
        found = _dry_out(tree, found, space)
        _refill(tree, found, space)
        losses[first] = 0.0
        for place in range(found):
            if space.is_dry[space.dry[place]]:
                losses[first] += tree.demand[space.dry[place]]
                space.is_dry[space.dry[place]] = False
        for place in range(start[first], start[first + 1]):
            space.is_lost[member[place]] = False
        work, first = work + found + 1, first + 1
    return first


@inner
def _dry_out(tree: Tree, found: int, space: Space) -> int:
    """Add to the dry nodes all that hangs from them, and count them."""
    start, neighbour, edge = tree.outgoing
    done = 0
    while done < found:
        node = space.dry[done]
        done += 1
        for slot in range(start[node], start[node + 1]):
            other = neighbour[slot]
            if tree.inlet[other] == edge[slot] and not space.is_dry[other]:
                space.is_dry[other], space.dry[found] = True, other
                found += 1
    return found


@inner
def _refill(tree: Tree, found: int, space: Space) -> None:
    """Feed the dry nodes that some other route reaches."""
    start, neighbour, edge = tree.outgoing
    for place in range(found):
        node = space.dry[place]
        if not space.is_dry[node] or space.is_lost[node] or not _has_feeder(tree, node, space):
            continue
        space.is_dry[node], space.queue[0], waiting = False, node, 1
        while waiting:
            waiting -= 1
            node = space.queue[waiting]
            for slot in range(start[node], start[node + 1]):
                other = neighbour[slot]
                if space.is_dry[other] and not space.is_lost[other] and _is_open(tree, edge[slot], space):
                    space.is_dry[other], space.queue[waiting] = False, other
                    waiting += 1


@inner
def _has_feeder(tree: Tree, node: int, space: Space) -> bool:
    start, neighbour, edge = tree.incoming
    for slot in range(start[node], start[node + 1]):
        other = neighbour[slot]
        if not space.is_dry[other] and tree.inlet[other] != UNFED and _is_open(tree, edge[slot], space):
            return True
    return False


@inner
def _is_open(tree: Tree, edge: int, space: Space) -> bool:
    return not tree.is_gone[edge] and not space.is_lost[edge]
