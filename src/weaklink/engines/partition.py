"""Balanced partitions with few edges between the parts, through METIS where it is installed."""

import threading
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from weaklink.engines.multilevel import bisect

try:
    import pymetis
except ImportError:  # It has no wheel for Windows, or for Linux on ARM.
    pymetis = None  # type: ignore[assignment]

_WEIGHT_TOTAL = 2**29
"""METIS adds up whole weights, in 32 bits in some builds."""
_WEIGHT_STEPS = 10_000
_METIS = threading.Lock()
"""METIS keeps its random state in globals, so only one call at a time is repeatable."""


class Partitioner:
    """A graph made ready once, to be split any number of times.

    Directions and loops are ignored, and parallel edges add up. Weights may be any numbers of 0 or
    more; an edge of infinite weight is avoided, but may still be cut.

    >>> path = Partitioner(6, np.arange(5), np.arange(1, 6))
    >>> part = path.split(2)
    >>> np.flatnonzero(part[:-1] != part[1:])
    array([2])
    """

    def __init__(
        self,
        size: int,
        tail: np.ndarray,
        head: np.ndarray,
        *,
        node_weights: np.ndarray | None = None,
        edge_weights: np.ndarray | None = None,
    ) -> None:
        proper = tail != head
        weights = np.ones(proper.sum(), np.int64) if edge_weights is None else _whole(edge_weights[proper])
        one_way = sparse.csr_array((weights, (tail[proper], head[proper])), shape=(size, size))
        self._links = (one_way + one_way.T).tocsr()
        self._node_weights = np.ones(size, np.int64) if node_weights is None else _whole(node_weights)

    def split(self, parts: int | Sequence[float], *, imbalance: float = 0.03, seed: int = 0) -> np.ndarray:
        """Each node's part, as int32. `parts` is a number of equal parts, or the share of each.

        A part may outweigh its share by the fraction `imbalance`. That is only an aim: on small
        or lopsided graphs a part can be heavier, or empty.
        """
        shares = np.ones(parts) if isinstance(parts, int | np.integer) else np.array(parts, dtype=float)
        if not len(shares) or not (shares > 0).all():
            raise ValueError("a partition needs at least one part, and every share above 0")
        return _split(self._links, self._node_weights, shares, imbalance, int(seed) % 2**31)


def _split(
    links: sparse.csr_array, weights: np.ndarray, shares: np.ndarray, imbalance: float, seed: int
) -> np.ndarray:
    if len(shares) >= len(weights):
        return np.arange(len(weights), dtype=np.int32)
    if len(shares) == 1:
        return np.zeros(len(weights), dtype=np.int32)
    divide = bisect if pymetis is None else _metis
    shares = shares / shares.sum()
    roomy = shares.min() * weights.sum() >= 8 * weights.max() and shares.max() <= 1.5 * shares.min()
    if len(shares) == 2 or (divide is _metis and roomy and imbalance <= 0.5):
        return divide(links, weights, shares, imbalance, seed)
    # METIS writes to standard output when one of its own halvings comes out empty, so halve here.
    half = len(shares) // 2
    step = (1 + imbalance) ** (1 / np.log2(len(shares))) - 1
    side = divide(links, weights, np.add.reduceat(shares, [0, half]), step, seed)
    part = np.zeros(len(weights), dtype=np.int32)
    for nodes, first, own in (side == 0, 0, shares[:half]), (side == 1, half, shares[half:]):
        rest = (1 + imbalance) / (1 + step) - 1
        part[nodes] = first + _split(links[nodes][:, nodes], weights[nodes], own, rest, seed)
    return part


def _metis(
    links: sparse.csr_array, weights: np.ndarray, shares: np.ndarray, imbalance: float, seed: int
) -> np.ndarray:
    index = pymetis.zero_copy_dtype()
    with _METIS:
        found = pymetis.part_graph(
            len(shares),
            pymetis.CSRAdjacency(links.indptr.astype(index), links.indices.astype(index)),
            vweights=weights.astype(index),
            eweights=links.data.astype(index) if links.nnz else None,
            tpwgts=shares.tolist(),
            recursive=len(shares) == 2,
            options=pymetis.Options(seed=seed, ufactor=max(1, round(1000 * imbalance))),
        )
    return np.asarray(found.vertex_part, dtype=np.int32)


def _whole(weights: np.ndarray) -> np.ndarray:
    """Whole weights of 1 or more, in nearly the same proportions, whose total METIS can hold."""
    weights = np.asarray(weights, dtype=float)
    finite = np.isfinite(weights)
    top = weights[finite].max(initial=0.0)
    scaled = np.where(finite, weights / (top or 1.0), 100.0)
    steps = min(_WEIGHT_STEPS, _WEIGHT_TOTAL / max(scaled.sum(), 1.0))
    return np.maximum(1, np.rint(scaled * steps)).astype(np.int64)
