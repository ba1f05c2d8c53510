"""How many pairs within a number of hops hang on one element.

Elements are the nodes, then the edges. A short path through an element has an end within half of the
hops of it, so only the pairs of those close nodes need counting, with the element and without. One
breadth-first search serves 63 of them, each with its own bit.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner
from weaklink.model.network import Adjacency

_BITS = 63


class HopGraph(NamedTuple):
    outgoing: Adjacency
    incoming: Adjacency
    tail: np.ndarray
    head: np.ndarray
    """The ends of each element. A node is both of its own."""
    cost: np.ndarray
    choices: np.ndarray
    nodes: int
    hops: int
    directed: bool


class HopSpace(NamedTuple):
    """Working space. All of it but the lists is zero between counts."""

    reached: np.ndarray
    """For searches against the arcs and along them: the bits of the searches that have reached each node."""
    touched: np.ndarray
    """For each way, a list of the nodes that were reached."""
    fresh: np.ndarray
    """For the present level and the next: the bits that are new at each node."""
    frontier: np.ndarray
    close: np.ndarray
    is_close: np.ndarray


def new_space(nodes: int) -> HopSpace:
    bits, lists = (
        (lambda: np.zeros((2, nodes), dtype=np.int64)),
        (lambda: np.zeros((2, nodes), dtype=np.uint32)),
    )
    return HopSpace(bits(), lists(), bits(), lists(), np.zeros(nodes, np.uint32), np.zeros(nodes, dtype=bool))


@inner
def pairs_on(graph: HopGraph, space: HopSpace, gone: np.ndarray, element: int) -> tuple[int, int]:
    """The pairs that are within the hops with this element but not without it, and the steps taken."""
    was_gone, gone[element] = gone[element], False
    count, work, doubled = 0, 0, 0
    if not gone[graph.tail[element]] and not gone[graph.head[element]]:
        count = _find_close(graph, space, gone, element)
    for turn in range(2 * ((count + _BITS - 1) // _BITS)):
        batch, without = divmod(turn, 2)
        gone[element] = without
        found, steps = _doubled_pairs(
            graph, space, gone, space.close[batch * _BITS : min(count, (batch + 1) * _BITS)]
        )
        doubled += -found if without else found
        work += steps
    for node in space.close[:count]:
        space.is_close[node] = False
    gone[element] = was_gone
    return doubled // 2, work + count


@inner
def _find_close(graph: HopGraph, space: HopSpace, gone: np.ndarray, element: int) -> int:
    count, radius = 0, (graph.hops - (element >= graph.nodes)) // 2
    for way in range(2):
        ends = graph.head if way else graph.tail
        for node in space.touched[
            way, : _search(graph, space, gone, way, ends[element : element + 1], radius)[0]
        ]:
            space.reached[way, node] = 0
            if not space.is_close[node]:
                space.is_close[node], space.close[count] = True, node
                count += 1
    return count


@inner
def _doubled_pairs(graph: HopGraph, space: HopSpace, gone: np.ndarray, roots: np.ndarray) -> tuple[int, int]:
    """Twice the roots' pairs; a pair of two close nodes is met from both ends, so each end gives half."""
    against = along = work = doubled = 0
    for way in range(0 if graph.directed else 1, 2):
        against = along
        along, steps = _search(graph, space, gone, way, roots, graph.hops)
        work += steps
    for node in space.touched[1, :along]:
        bits = space.reached[1, node] & (space.reached[0, node] if graph.directed else -1)
        doubled += _bit_count(bits) * (1 if space.is_close[node] else 2)
        space.reached[1, node] = 0
    for node in space.touched[0, :against]:
        space.reached[0, node] = 0
    for root in roots:
        doubled -= not gone[root]
    return doubled, work + 2 * along


@inner
def _search(
    graph: HopGraph, space: HopSpace, gone: np.ndarray, way: int, roots: np.ndarray, radius: int
) -> tuple[int, int]:
    """Fill in one way's `reached` and `touched`; return how many nodes that is, and the steps taken."""
    links = graph.outgoing if way else graph.incoming
    reached, touched, fresh, frontier = space.reached[way], space.touched[way], space.fresh, space.frontier
    count = work = 0
    for bit, root in enumerate(roots):
        if not gone[root]:
            reached[root] = fresh[0, root] = 1 << bit
            touched[count] = frontier[0, count] = root
            count += 1
    waiting, level = count, 0
    while waiting:
        now, then, following = level & 1, 1 - (level & 1), 0
        for node in frontier[now, :waiting]:
            bits, fresh[now, node] = fresh[now, node], 0
            if level == radius:
                continue
            work += 2 + links.start[node + 1] - links.start[node]
            for entry in range(np.uint32(links.start[node]), np.uint32(links.start[node + 1])):
                other = np.uint32(links.neighbour[entry])
                new = bits & ~reached[other]
                if new == 0 or gone[other] or gone[np.uint32(graph.nodes + links.edge[entry])]:
                    continue
                if reached[other] == 0:
                    touched[count] = other
                    count += 1
                reached[other] |= new
                if level + 1 < radius:
                    if fresh[then, other] == 0:
                        frontier[then, following] = other
                        following += 1
                    fresh[then, other] |= new
        waiting, level = following, level + 1
    return count, work


@inner
def _bit_count(bits: int) -> int:
    count = 0
    while bits:  # The compiler knows this loop, and makes it one instruction.
        bits &= bits - 1
        count += 1
    return count
