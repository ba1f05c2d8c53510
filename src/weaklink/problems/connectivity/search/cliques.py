"""A cover of an undirected graph's links by cliques. The kept vertices of a clique share a piece."""

import numpy as np
from scipy import sparse

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.search.graph import Graph, signed

_MOST_TRIED = 64
"""How many neighbours are tried for each clique, so that hubs stay cheap."""


def clique_cover(graph: Graph) -> sparse.csr_array:
    """A row for each clique, and a column for each vertex."""
    entries = len(graph.neighbour)
    start, member = np.zeros(entries + 1, dtype=np.int64), np.empty(4 * entries + 2, dtype=np.int64)
    count = _cover(graph, np.zeros(entries, dtype=bool), start, member)
    parts = np.ones(start[count], dtype=np.float32), member[: start[count]], start[: count + 1]
    return sparse.csr_array(parts, shape=(count, len(graph.cost)))


@kernel
def _cover(graph: Graph, covered: np.ndarray, start: np.ndarray, member: np.ndarray) -> int:
    """Grow a clique from each link that none covers yet, among the neighbours of its sparser end."""
    count, end = 0, 0
    for vertex in range(len(graph.cost)):
        first, last = signed(graph.start[vertex]), signed(graph.start[vertex + 1])
        for entry in range(first, last):
            other = signed(graph.neighbour[entry])
            degree = signed(graph.start[other + 1]) - signed(graph.start[other])
            if covered[entry] or (degree, other) <= (last - first, vertex):
                continue
            member[end], member[end + 1] = vertex, other
            end += 2
            for step in range(1, min(last - first, _MOST_TRIED)):
                joiner = signed(graph.neighbour[first + (entry - first + step) % (last - first)])
                # Room is kept for every later link to have a row of its own.
                if end + 2 * (len(covered) - entry) < len(member):
                    end += _join(graph, covered, member[start[count] :], end - start[count], joiner)
            count += 1
            start[count] = end
    return count


@inner
def _join(graph: Graph, covered: np.ndarray, clique: np.ndarray, size: int, joiner: int) -> int:
    """Add the vertex if it is linked to all of the clique, and return by how much that grew."""
    for index in range(size - 1, 0, -1):
        if _entry(graph, joiner, clique[index]) < 0:
            return 0
    for index in range(size):
        covered[_entry(graph, joiner, clique[index])] = covered[_entry(graph, clique[index], joiner)] = True
    clique[size] = joiner
    return 1


@inner
def _entry(graph: Graph, vertex: int, other: int) -> int:
    """Where the vertex lists the other one, or -1."""
    first, last = signed(graph.start[vertex]), signed(graph.start[vertex + 1])
    entry = first + signed(np.searchsorted(graph.neighbour[first:last], other))
    return entry if entry < last and graph.neighbour[entry] == other else -1
