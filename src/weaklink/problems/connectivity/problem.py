"""The connectivity problem and its plain evaluation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import ClassVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from weaklink.errors import InputError, require_choice, require_whole
from weaklink.model.plan import Plan
from weaklink.posing.problem import Problem
from weaklink.posing.removal import NODES

_SOURCES_AT_ONCE = 1024
_OWN_BITS = np.packbits(np.eye(_SOURCES_AT_ONCE, dtype=bool), axis=1).view(np.uint64)


@dataclass(eq=False, kw_only=True)
class Connectivity(Problem):
    """Remove nodes or edges so that few pairs of nodes stay connected.

    In a directed network, a pair is connected when each of its nodes can reach the other.

    >>> import networkx as nx
    >>> problem = Connectivity(nx.path_graph("abcde"), budget=1)
    >>> problem.evaluate([]), problem.evaluate(["c"])
    (10.0, 2.0)
    """

    name: ClassVar[str] = "connectivity"
    methods: ClassVar[Mapping[str, str]] = {
        "auto": "auto:auto",
        "search": "search:search",
        "exact": "exact:exact",
        "tree": "tree:tree",
        "spreading": "spreading:spreading",
        "degree": "rankings:degree",
        "betweenness": "rankings:betweenness",
        "pagerank": "rankings:pagerank",
        "collective-influence": "rankings:collective_influence",
        "random": "rankings:random",
    }
    scorer: ClassVar[str] = "scorer:scorer"
    harm_lowers: ClassVar[bool] = True
    reinforceable: ClassVar[bool] = True
    precision: ClassVar[float] = 1e-13

    remove: str = NODES
    """What can fail: "nodes", "edges" or "both"."""
    fraction: float | None = None
    """A target, as a share of all n(n−1)/2 pairs, or of all n nodes when the measure is "largest"."""
    measure: str = "pairs"
    """"pairs" counts connected pairs; "largest" is the number of nodes in the largest component."""
    hops: int | None = None
    """Count only the pairs that are at most this many edges apart (each way, if directed)."""

    weights: np.ndarray = field(init=False, repr=False)
    """What each node counts for."""
    has_whole_measure: bool = field(init=False, repr=False)
    """Whether every value of the measure is a whole number that sums of floats give exactly."""

    @property
    def is_monotone(self) -> bool:
        return True

    @property
    def measure_name(self) -> str:
        strongly = "strongly " if self.network.directed else ""
        if self.measure == "largest":
            return f"nodes in the largest {strongly}connected component"
        return f"{strongly}connected pairs" if self.hops is None else f"pairs within {self.hops} hops"

    @property
    def threshold(self) -> float | None:
        if self.fraction is None:
            return self.target
        size = self.network.node_count
        whole = size if self.measure == "largest" else size * (size - 1) // 2
        # Without the nudge, 0.29 of 100 would round down to 28.
        return math.floor(self.fraction * whole * (1 + 1e-15))

    def _check_goal(self) -> None:
        if sum(goal is not None for goal in (self.budget, self.target, self.fraction)) != 1:
            raise InputError("Give exactly one of a budget (--budget), a --target and a --fraction.")
        if self.fraction is None:
            super()._check_goal()
        elif not (isinstance(self.fraction, Real) and 0 <= float(self.fraction) <= 1):
            raise InputError(f"The fraction is {self.fraction!r}; it must be between 0 and 1.")

    def _prepare(self) -> None:
        require_choice("measure", self.measure, ("pairs", "largest"))
        self.weights, self.has_whole_measure = np.ones(self.network.node_count), True
        if self.hops is not None:
            require_whole("hops", self.hops, 1)
            if self.measure == "largest":
                raise InputError("--hops limits which pairs count, so it can't go with --measure largest.")

    def _evaluate(self, plan: Plan) -> float:
        network, size = self.network, self.network.node_count
        alive = np.ones(size, dtype=bool)
        alive[plan.nodes] = False
        kept = alive[network.tail] & alive[network.head]
        kept[plan.edges] = False
        ends = network.tail[kept], network.head[kept]
        links = sparse.csr_array((np.ones(len(ends[0]), dtype=bool), ends), shape=(size, size))
        if self.hops is not None:
            return _pairs_within(links, self.hops, network.directed)
        component = connected_components(links, directed=network.directed, connection="strong")[1]
        sizes = np.bincount(component[alive])
        return sizes.max(initial=0) if self.measure == "largest" else (sizes * (sizes - 1) // 2).sum()


def _pairs_within(links: sparse.csr_array, hops: int, directed: bool) -> int:
    size = links.shape[0]
    itself = sparse.eye_array(size, dtype=bool, format="csr")
    steps = [links + itself, (links.T + itself).tocsr()] if directed else [links + links.T + itself]
    ordered_pairs = 0
    for first in range(0, size, _SOURCES_AT_ONCE):
        sources = np.arange(first, min(size, first + _SOURCES_AT_ONCE))
        nodes, bits = _reached(sources, steps[0], hops)
        if directed:
            other_nodes, other_bits = _reached(sources, steps[1], hops)
            _, here, there = np.intersect1d(nodes, other_nodes, assume_unique=True, return_indices=True)
            bits = bits[here] & other_bits[there]
        ordered_pairs += int(np.bitwise_count(bits).sum())
    return (ordered_pairs - size) // 2


def _reached(sources: np.ndarray, step: sparse.csr_array, hops: int) -> tuple[np.ndarray, np.ndarray]:
    """The nodes within the hops of any source, and for each a row with a bit for every such source."""
    nodes, bits = sources, _OWN_BITS[: len(sources)]
    for _ in range(hops):
        into = step[nodes].tocsc()
        nodes = np.flatnonzero(into.indptr[1:] != into.indptr[:-1])
        bits, former = np.bitwise_or.reduceat(bits.take(into.indices, axis=0), into.indptr[nodes]), bits
        if np.array_equal(bits, former):
            break
    return nodes, bits
