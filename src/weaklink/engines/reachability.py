"""Which nodes reach which, along edges that are given by their ends."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components


def link_matrix(size: int, tail: np.ndarray, head: np.ndarray) -> sparse.csr_array:
    """True wherever an edge leads from the row's node to the column's."""
    return sparse.csr_array((np.ones(len(tail), dtype=bool), (tail, head)), shape=(size, size))


def components(size: int, tail: np.ndarray, head: np.ndarray, *, directed: bool) -> np.ndarray:
    """The number of each node's component, from 0. If `directed`, its nodes all reach each other.

    >>> components(3, np.array([0, 1, 1]), np.array([1, 0, 2]), directed=True).tolist()
    [1, 1, 0]
    """
    return connected_components(link_matrix(size, tail, head), directed=directed, connection="strong")[1]


def reached(size: int, tail: np.ndarray, head: np.ndarray, start: int) -> np.ndarray:
    """Marks `start`, and the nodes that the edges lead to from it."""
    marks = np.zeros(size, dtype=bool)
    marks[breadth_first_order(link_matrix(size, tail, head), start, return_predecessors=False)] = True
    return marks


def parted_nodes(
    size: int, tail: np.ndarray, head: np.ndarray, nodes: np.ndarray, edges: np.ndarray, directed: bool
) -> np.ndarray:
    """The nodes that survive these losses, but not in the largest piece of their component."""
    alive = np.ones(size, dtype=bool)
    alive[nodes] = False
    kept = alive[tail] & alive[head]
    kept[edges] = False
    whole, piece = (
        connected_components(link_matrix(size, tail[use], head[use]), directed, connection="strong")[1]
        for use in (slice(None), kept)
    )
    by_size = np.argsort(np.bincount(piece, alive)[piece], kind="stable")
    largest = np.empty(size, dtype=piece.dtype)
    largest[whole[by_size]] = piece[by_size]
    return np.flatnonzero(alive & (piece != largest[whole]))
