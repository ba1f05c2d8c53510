"""The rows of the program: every path between a group's ends must hold a chosen element."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.engines.shortest_paths import Search, shortest_paths
from weaklink.model.network import Network
from weaklink.problems.separation.problem import Group, Separation

_TRIES_FOR_A_GROUP = 4
_SINKS_IN_A_TRY = 4
_STEP = 1e-9
"""A length for every element, so that of equal paths the one with the fewest edges makes the row."""
_SHORT = 1 - 1e-6


class Rows(NamedTuple):
    """`matrix @ values ≥ least`, with a column for each element."""

    matrix: sparse.csr_array
    least: np.ndarray

    def joined(self, other: "Rows") -> "Rows":
        return Rows(
            sparse.vstack([self.matrix, other.matrix], format="csr"), np.append(self.least, other.least)
        )


def distances_from(network: Network, sources: np.ndarray | int, length: np.ndarray, cutoff: float) -> Search:
    """Shortest paths where each element has a length. A node's distance includes its own length."""
    node, edge = length[: network.node_count], length[network.node_count :]
    return shortest_paths(
        network.outgoing, edge, sources, node_lengths=node, closed=network.closed, cutoff=cutoff
    )


def broken_rows(problem: Separation, values: np.ndarray, clock: Clock) -> Rows:
    """Some rows that these values of the elements break. There are none only if they break no path's."""
    network = problem.network
    trees = [
        tree for group in problem.partings if not clock.stopped() for tree in _trees(problem, group, values)
    ]
    trees = list({frozenset(edges): (edges, least) for edges, least in trees}.values())
    edge = np.array([edge for edges, _ in trees for edge in edges], dtype=np.int64)
    row = np.repeat(np.arange(len(trees)), [len(edges) for edges, _ in trees])
    places = (
        np.tile(row, 3),
        np.concatenate([network.tail[edge], network.head[edge], network.node_count + edge]),
    )
    matrix = sparse.csr_array((np.ones(3 * len(edge)), places), shape=(len(trees), len(values)))
    # Choosing a node splits off one piece fewer than it has edges in the tree.
    matrix.data -= matrix.indices < network.node_count
    matrix.eliminate_zeros()
    return Rows(matrix, np.array([least for _, least in trees], dtype=float))


def _trees(problem: Separation, group: Group, values: np.ndarray) -> Iterator[tuple[list[int], int]]:
    """The edges of paths and trees, each with the number of pieces that must be split off it."""
    network, length = problem.network, values + _STEP
    wants_tree = problem.terminals is not None and not network.directed
    for _ in range(_TRIES_FOR_A_GROUP):
        found = distances_from(network, group.source, length, 2.0 if wants_tree else _SHORT)
        sinks = group.sinks[np.argsort(found.distance[group.sinks])]
        sinks = sinks[found.distance[sinks] < math.inf]
        if wants_tree:
            yield from _most_broken_tree(found, sinks, values)
            wants_tree = False
        paths = [found.edges_to(sink) for sink in sinks[found.distance[sinks] < _SHORT][:_SINKS_IN_A_TRY]]
        if not paths:
            return
        for path in paths:
            yield path, 1
            # The next paths should share little with this one.
            length[network.node_count + np.array(path)] += 1 / len(path)


def _most_broken_tree(
    found: Search, terminals: np.ndarray, values: np.ndarray
) -> list[tuple[list[int], int]]:
    """A tree that joins q terminals must fall into q pieces.

    Paths alone let the LP get by with half of a cut round each terminal, which can halve the bound.
    """
    edges: list[int] = []
    in_tree, total, best, most_lacking = set(), 0.0, [], 1e-4
    for joined, terminal in enumerate(terminals.tolist(), 1):
        node = terminal
        while node not in in_tree and found.parent[node] >= 0:
            in_tree.add(node)
            edges.append(int(found.edge[node]))
            node = int(found.parent[node])
        total += found.distance[terminal] - found.distance[node] + values[node]
        if joined - total > most_lacking:
            best, most_lacking = [(edges.copy(), joined)], joined - total
    return best
