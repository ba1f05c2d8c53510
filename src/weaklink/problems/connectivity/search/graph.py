"""The graph that the search works on: weighted vertices, which can be removed at a cost."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Widens an index in a kernel, where `int` would leave it unsigned."""


class Graph(NamedTuple):
    """Indices are unsigned, which spares every look-up Numba's test for a negative one."""

    start: np.ndarray
    middle: np.ndarray
    """Of vertex v's entries, those before `middle[v]` lead out of it, and the rest lead in."""
    neighbour: np.ndarray
    weight: np.ndarray
    """Whole numbers."""
    cost: np.ndarray
    own: np.ndarray
    """The pairs among the units of one node's weight. No load counts them, so no removal ends them."""
    all_own: float
    grain: float
    """The weight of a typical vertex, which turns a weight into a number of vertices."""
    first_edge: int
    """Vertices from here on stand for edges, and have their two ends as their only entries."""
    directed: bool


def pack(
    links: sparse.csr_array,
    weight: np.ndarray,
    cost: np.ndarray,
    own: np.ndarray,
    *,
    first_edge: int,
    directed: bool,
    grain: float = 1.0,
) -> Graph:
    """The graph whose vertex v leads to those marked in row v."""
    out_degree = np.diff(links.indptr)
    if directed:
        links = sparse.hstack([links, links.T], format="csr")
    links.sort_indices()
    start = links.indptr.astype(np.uint32)
    neighbour = (links.indices % max(len(cost), 1) if directed else links.indices).astype(np.uint32)
    middle = (start[:-1] + out_degree).astype(np.uint32)
    columns = weight.astype(np.int32), cost, own
    return Graph(
        start, middle, neighbour, *columns, float(own.sum()), float(grain), int(first_edge), directed
    )


def as_matrix(graph: Graph) -> sparse.csr_array:
    """A row for each vertex, which marks its neighbours. It shares the graph's arrays."""
    marks = np.ones(len(graph.neighbour), dtype=bool)
    entries = marks, graph.neighbour.view(np.int32), graph.start.view(np.int32)
    return sparse.csr_array(entries, shape=(len(graph.cost),) * 2)
