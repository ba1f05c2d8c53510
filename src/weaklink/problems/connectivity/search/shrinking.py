"""A graph in which only some vertices are open to removal, and all that they can't part is merged."""

import numpy as np
from scipy import sparse

from weaklink.engines.reachability import link_matrix
from weaklink.problems.connectivity.search.components import components
from weaklink.problems.connectivity.search.graph import Graph, as_matrix, pack


class Shrunken:
    """Every mask of `graph` has the cost and the load of the mask that it stands for.

    The closed vertices merge into fragments. Open vertices that lie between the same fragments become one,
    since it is of no use to remove only some of them.
    """

    def __init__(self, whole: Graph, is_open: np.ndarray, random: np.random.Generator) -> None:
        label, sizes = components(whole, is_open)
        self._open = opened = np.flatnonzero(is_open)
        fragments, place = len(sizes) - 1, label.astype(np.int32) - 1
        place[opened] = fragments + np.arange(len(opened))
        count = fragments + len(opened)
        tail, head = _links(whole, opened)
        tail, head = _distinct(count, place[tail], place[head])
        # Twins with weight must be sure to share a component, which directions could prevent.
        twin = _twins(fragments, tail, head, ~(whole.directed & (whole.weight[opened] > 0)), random)
        count = int(twin.max()) + 1
        tail, head = _distinct(count, twin[tail], twin[head])
        self._place = twin[fragments:]
        weight = np.append(sizes[1:], np.bincount(self._place, whole.weight[opened])[fragments:])
        cost, own = np.zeros((2, count))
        np.add.at(cost, self._place, whole.cost[opened])
        np.add.at(own, self._place, whole.own[opened])
        cost[:fragments] = np.inf
        if whole.all_own:
            own[:fragments] = np.bincount(label, whole.own)[1:]
        is_edge = _edges(cost < np.inf, tail, head, whole.directed)
        order = np.argsort(is_edge, kind="stable")
        number = np.argsort(order).astype(np.int32)
        self._place, self._size, first_edge = number[self._place], len(is_open), count - is_edge.sum()
        self.graph = pack(
            link_matrix(count, number[tail], number[head]),
            *(column[order] for column in (weight, cost, own)),
            first_edge=first_edge,
            directed=whole.directed,
            grain=max(weight.sum() / first_edge, 1),
        )

    def expand(self, removed: np.ndarray) -> np.ndarray:
        """The mask of the whole graph that one of this graph stands for."""
        mask = np.zeros(self._size, dtype=bool)
        mask[self._open] = removed[self._place]
        return mask

    def reduce(self, removed: np.ndarray) -> np.ndarray:
        """The vertices here that stand for none but removed ones of the whole graph."""
        mask = self.graph.cost < np.inf
        mask[self._place[~removed[self._open]]] = False
        return mask


def _links(graph: Graph, opened: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The arcs that can lead from one vertex of the shrunken graph to another."""
    if graph.directed:
        tail = np.repeat(np.arange(len(graph.cost)), np.diff(graph.start))
        leads_out = np.arange(len(tail)) < graph.middle[tail]
        return tail[leads_out], graph.neighbour[leads_out]
    row, other = as_matrix(graph)[opened].tocoo().coords
    return np.append(opened[row], other), np.append(other, opened[row])


def _distinct(count: int, tail: np.ndarray, head: np.ndarray) -> tuple[np.ndarray, ...]:
    return sparse.coo_array(link_matrix(count, tail[tail != head], head[tail != head])).coords


def _twins(
    fragments: int, tail: np.ndarray, head: np.ndarray, may_merge: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """New numbers, which the open vertices share that have the same fragments, and no others, beside them."""
    count = fragments + len(may_merge)
    ahead, behind = random.random((2, count))
    marks = np.bincount(tail, ahead[head], count) + np.bincount(head, behind[tail], count)
    is_single = np.bincount(np.append(tail[head >= fragments], head[tail >= fragments]), minlength=count) > 0
    is_single[fragments:] |= (marks[fragments:] == 0) | ~may_merge
    marks[is_single] = -1 - np.flatnonzero(is_single)
    return np.append(np.arange(fragments), fragments + np.unique(marks[fragments:], return_inverse=True)[1])


def _edges(is_open: np.ndarray, tail: np.ndarray, head: np.ndarray, directed: bool) -> np.ndarray:
    """Marks open vertices that are just a link between two others, which the annealer has a move for."""
    ways = 1 if directed else 2
    is_edge = is_open & (np.bincount(tail, minlength=len(is_open)) == ways)
    is_edge &= np.bincount(head, minlength=len(is_open)) == ways
    is_edge[tail[is_edge[head] & (tail < head)]] = is_edge[head[is_edge[tail] & (head < tail)]] = False
    return is_edge
