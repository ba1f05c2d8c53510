"""The pairs that a fractional plan leaves connected, each with its shortest path."""

import numpy as np
from scipy import sparse

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.bounds.paths import Graph, Tree, empty_tree, grow

_MOST_PAIRS = 200_000
_MOST_ENTRIES = 4_000_000
_TIE_BREAK = 1e-7
"""Among equally short paths, the one with the fewest choices gives the strongest row."""


def short_paths(instance: Instance, shares: np.ndarray, nearest: int) -> tuple[np.ndarray, sparse.csr_array]:
    """Pairs as `source * size + target`, and for each a row that marks the choices on its paths.

    It looks at the `nearest` nodes to each source, and stops early when it has a great many.
    """
    size, length = instance.size, instance.base_length.copy()
    length[instance.choices] = shares + _TIE_BREAK
    pairs, ends = np.empty(_MOST_PAIRS, np.int64), np.zeros(_MOST_PAIRS + 1, np.int64)
    elements = np.empty(_MOST_ENTRIES + 4 * size, np.int32)
    trees, sources = (empty_tree(size), empty_tree(size)), np.arange(size, dtype=np.int32)
    count = _list(instance.graph, *trees, length, sources, nearest, pairs, ends, elements)
    entries = np.ones(ends[count]), elements[: ends[count]], ends[: count + 1]
    paths = sparse.csr_array(entries, shape=(count, len(length)))[:, instance.choices]
    paths.sum_duplicates()
    return pairs[:count], paths.sign()


@kernel
def _list(
    graph: Graph,
    away: Tree,
    back: Tree,
    length: np.ndarray,
    sources: np.ndarray,
    nearest: int,
    pairs: np.ndarray,
    ends: np.ndarray,
    elements: np.ndarray,
) -> int:
    size, count = len(away.order), 0
    for source in sources:
        if length[source] >= 1:
            continue
        grow(away, graph.outgoing, length, source, 1.0, graph.hops, nearest)
        if graph.directed:
            grow(back, graph.incoming, length, source, 1.0, graph.hops, nearest)
        for index in range(away.size[0]):
            target = away.order[index]
            if target <= source or (graph.directed and back.distance[target] == np.inf):
                continue
            if count == _MOST_PAIRS or ends[count] > _MOST_ENTRIES:
                return count
            end = _trace(away, target, elements, ends[count])
            if graph.directed:
                end = _trace(back, target, elements, end)
            pairs[count], ends[count + 1] = source * size + target, end
            count += 1
    return count


@inner
def _trace(tree: Tree, node: int, elements: np.ndarray, end: int) -> int:
    while node != tree.order[0]:
        elements[end], elements[end + 1] = node, tree.link[node]
        node, end = tree.parent[node], end + 2
    elements[end] = node
    return end + 1
