"""Dijkstra's algorithm, from Python or from inside another kernel.

From Python, call `shortest_paths`. A kernel that needs many small searches takes one `Search` from
`new_search`, and for each calls `clear`, `add_source` and `explore`. A search then costs time in
proportion to what it reaches, not to the size of the network.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from weaklink.engines.heap import Heap, empty, new_heap, pop, push
from weaklink.engines.jit import inner, kernel
from weaklink.model.network import Adjacency


class Lengths(NamedTuple):
    """What a path pays. Lengths are 0 or more, and an infinite one can't be passed."""

    edge: np.ndarray
    node: np.ndarray
    """Paid on entering a node, so at a path's last node but not at its first."""
    closed: np.ndarray
    """Marks the nodes where a path may start or end, but that it may not pass through."""


def lengths_of(
    adjacency: Adjacency, edge: ArrayLike, node: ArrayLike | None = None, closed: ArrayLike | None = None
) -> Lengths:
    """`Lengths` in the types that the kernels are compiled for. Arrays that fit are not copied."""
    size = len(adjacency.start) - 1
    return Lengths(
        np.require(edge, float, ["C", "W"]),
        np.zeros(size) if node is None else np.require(node, float, ["C", "W"]),
        np.zeros(size, dtype=bool) if closed is None else np.require(closed, bool, ["C", "W"]),
    )


class Search(NamedTuple):
    """A forest of shortest paths, and the working space that grows it."""

    distance: np.ndarray
    """Infinite where no path was found. Final for the settled nodes, and an upper bound elsewhere."""
    parent: np.ndarray
    edge: np.ndarray
    """The node and the edge by which each node was reached; -1 at a source, and where it wasn't."""
    order: np.ndarray
    """The first `settled[0]` entries are the settled nodes, in the order in which they were settled."""
    settled: np.ndarray
    estimate: np.ndarray
    """Zeros, or for A* a consistent lower bound on each node's distance to the goal."""
    heap: Heap

    def reached(self) -> np.ndarray:
        """The settled nodes, nearest first."""
        return self.order[: self.settled[0]]

    def edges_to(self, node: int) -> list[int]:
        """The edges of the path to a settled node, from its source on."""
        edges = []
        while self.parent[node] >= 0:
            edges.append(int(self.edge[node]))
            node = self.parent[node]
        return edges[::-1]


def new_search(size: int) -> Search:
    """A clear search for a network of `size` nodes."""
    parent, edge, order = (np.full(size, -1, np.int32) for _ in range(3))
    settled = np.zeros(1, np.int64)
    return Search(np.full(size, math.inf), parent, edge, order, settled, np.zeros(size), new_heap(size))


@inner
def clear(search: Search) -> None:
    """Forget the last search."""
    heap = search.heap
    for place in range(heap.size[0]):
        _forget(search, heap.item[place])
    for place in range(search.settled[0]):
        _forget(search, search.order[place])
    empty(heap)
    search.settled[0] = 0


@inner
def _forget(search: Search, node: int) -> None:
    search.distance[node], search.parent[node], search.edge[node] = math.inf, -1, -1


@inner
def add_source(search: Search, node: int, distance: float) -> None:
    """Let paths start at a node, `distance` already behind them. Call it before `explore`."""
    if distance < search.distance[node]:
        search.distance[node] = distance
        push(search.heap, node, distance + search.estimate[node])


@inner
def explore(search: Search, adjacency: Adjacency, lengths: Lengths, cutoff: float, goal: int) -> None:
    """Settle the nodes whose distance plus estimate is at most `cutoff`, up to `goal` (-1 for none)."""
    explore_some(search, adjacency, lengths, cutoff, goal, len(search.order))


@inner
def explore_some(
    search: Search, adjacency: Adjacency, lengths: Lengths, cutoff: float, goal: int, most: int
) -> None:
    """As `explore`, but it gives up once `most` nodes are settled."""
    heap, distance = search.heap, search.distance
    while heap.size[0] and search.settled[0] < most:
        node = pop(heap)
        search.order[search.settled[0]] = node
        search.settled[0] += 1
        if node == goal:
            return
        if lengths.closed[node] and search.parent[node] >= 0:
            continue
        here = distance[node]
        for entry in range(np.uint32(adjacency.start[node]), np.uint32(adjacency.start[node + 1])):
            onward, edge = np.uint32(adjacency.neighbour[entry]), np.uint32(adjacency.edge[entry])
            length = here + lengths.edge[edge] + lengths.node[onward]
            if length < distance[onward]:
                key = length + search.estimate[onward]
                # Rounding can make an estimate slightly inconsistent, and a node is settled only once.
                is_open = distance[onward] == math.inf or heap.place[onward] >= 0
                if key <= cutoff and key < math.inf and is_open:
                    distance[onward], search.parent[onward], search.edge[onward] = length, node, edge
                    push(heap, adjacency.neighbour[entry], key)


def shortest_paths(
    adjacency: Adjacency,
    edge_lengths: ArrayLike,
    sources: ArrayLike,
    *,
    node_lengths: ArrayLike | None = None,
    closed: ArrayLike | None = None,
    cutoff: float = math.inf,
    goal: int = -1,
    most: int | None = None,
) -> Search:
    """The shortest paths from the nearest of `sources` (or from one node), up to a length of `cutoff`.

    It stops at a `goal`, or at the `most` nodes. For paths *to* the sources, pass a network's `incoming`.

    >>> from weaklink.model.network import adjacency
    >>> arcs = adjacency(3, np.array([0, 0, 1]), np.array([2, 1, 2]), both_ways=False)
    >>> found = shortest_paths(arcs, [5, 0, 3], 0)
    >>> found.distance.tolist(), found.edges_to(2)
    ([0.0, 0.0, 3.0], [1, 2])
    """
    search = new_search(len(adjacency.start) - 1)
    lengths = lengths_of(adjacency, edge_lengths, node_lengths, closed)
    limits = float(cutoff), int(goal), len(search.order) if most is None else int(most)
    _search_from(search, adjacency, lengths, np.array(sources, np.int32, ndmin=1), *limits)
    return search


@kernel
def _search_from(
    search: Search,
    adjacency: Adjacency,
    lengths: Lengths,
    sources: np.ndarray,
    cutoff: float,
    goal: int,
    most: int,
) -> None:
    for source in sources:
        add_source(search, source, 0.0)
    explore_some(search, adjacency, lengths, cutoff, goal, most)
