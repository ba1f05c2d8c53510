"""The connectivity problem and its plain evaluation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import ClassVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from weaklink.errors import InputError, require_choice
from weaklink.plan import Plan
from weaklink.problems.base import Problem
from weaklink.problems.removal import removable_kinds

_ENTRIES_AT_ONCE = 20_000_000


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
    harm_lowers: ClassVar[bool] = True
    precision: ClassVar[float] = 1e-13

    remove: str = "nodes"
    """What can fail: "nodes", "edges" or "both"."""
    fraction: float | None = None
    """A target, as a share of all n(n−1)/2 pairs, or of all n nodes when the measure is "largest"."""
    measure: str = "pairs"
    """"pairs" counts connected pairs; "largest" is the number of nodes in the largest component."""
    hops: int | None = None
    """Count only the pairs that are at most this many edges apart (each way, if directed)."""

    @property
    def acts_on(self) -> tuple[str, ...]:
        return removable_kinds(self.remove)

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
        if self.hops is not None:
            if not (isinstance(self.hops, Integral) and self.hops >= 1):
                raise InputError(f"hops is {self.hops!r}; it must be a whole number of 1 or more.")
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
    ordered_pairs, batch = 0, max(64, _ENTRIES_AT_ONCE // max(size, 1))
    for first in range(0, size, batch):
        near = [_reached(itself[first : first + batch], step, hops) for step in steps]
        ordered_pairs += (near[0].multiply(near[1]) if directed else near[0]).nnz
    return (ordered_pairs - size) // 2


def _reached(reached: sparse.csr_array, step: sparse.csr_array, hops: int) -> sparse.csr_array:
    for _ in range(hops):
        reached, previous = reached @ step, reached.nnz
        if reached.nnz == previous:
            break
    return reached
