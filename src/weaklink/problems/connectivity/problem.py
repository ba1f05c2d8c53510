"""The connectivity problem and its plain evaluation."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Real
from typing import Any, ClassVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from weaklink.errors import InputError, require_choice, require_whole
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.posing.costs import spendable
from weaklink.posing.problem import Problem
from weaklink.posing.removal import NODES
from weaklink.text import count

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
    """A target, as a share of all n(n−1)/2 pairs, or of all n nodes when the measure is "largest".

    With weights, it is a share of what these count for."""
    measure: str = "pairs"
    """"pairs" counts connected pairs; "largest" is the number of nodes in the largest component."""
    hops: int | None = None
    """Count only the pairs that are at most this many edges apart (each way, if directed)."""
    weighted: bool = False
    """Count a pair as the product of its nodes' `weight`, and a component as their sum."""

    weights: np.ndarray = field(init=False, repr=False)
    """What each node counts for."""
    has_whole_measure: bool = field(init=False, repr=False)
    """Whether every value of the measure is a whole number that sums of floats give exactly."""

    @property
    def is_monotone(self) -> bool:
        return True

    @property
    def one_arc_suffices(self) -> bool:
        # Order the components so that no arc that is left leads back. An arc that leads on joins none.
        return self.hops is None

    @property
    def measure_name(self) -> str:
        strongly = "strongly " if self.network.directed else ""
        if self.measure == "largest":
            return f"{'weight of' if self.weighted else 'nodes in'} the largest {strongly}connected component"
        if self.weighted:
            return f"weighted {strongly}connected pairs"
        return f"{strongly}connected pairs" if self.hops is None else f"pairs within {self.hops} hops"

    @property
    def counts_lone_nodes(self) -> bool:
        """Whether it can pay to remove a node that is alone in its component, as a heavy one may be."""
        return self.weighted and self.measure == "largest"

    @cached_property
    def threshold(self) -> float | None:
        if self.fraction is None:
            return self.target
        whole = self._measure(np.zeros(len(self.weights), dtype=int), self.weights)
        if not self.has_whole_measure:
            return self.fraction * whole
        # Without the nudge, 0.29 of 100 would round down to 28.
        return math.floor(self.fraction * whole * (1 + 1e-15))

    def parameters(self) -> dict[str, Any]:
        return {name: value for name, value in super().parameters().items() if name != "weighted" or value}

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
            require_whole("hops", self.hops, 1)
            if self.measure == "largest":
                raise InputError("--hops limits which pairs count, so it can't go with --measure largest.")
            if self.weighted:
                raise InputError("--hops counts every pair alike, so it can't go with --weighted.")
        self.weights = self._weights() if self.weighted else np.ones(self.network.node_count)
        self.has_whole_measure = not (self.weights % 1).any() and bool(self.weights.sum() < 2**26.5)
        self._check_costs()
        self.notes += _what_is_ignored(self.network)

    def _weights(self) -> np.ndarray:
        table = self.network.node_table
        if "weight" not in table:
            raise InputError(
                f"--weighted needs a weight for each node, and {self.network.name} has none; give a table "
                "of nodes (--nodes) with a column weight, or name a column (--column node_weight=NAME)."
            )
        weights = table.numbers("weight", infinite=False)
        is_extreme = (weights > 1e100) | ((weights > 0) & (weights < 1e-100))
        table.refuse(is_extreme, "weight is too extreme to multiply; give it in another unit.", "weight")
        if unlisted := int(table.unlisted("weight").sum()):
            self.notes.append(f"No weight is given for {count(unlisted, 'node')}, so it is 1 there.")
        return weights

    def _check_costs(self) -> None:
        costs = self.element_costs
        with np.errstate(over="ignore"):
            sums = np.cumsum(np.where((costs <= spendable(self.budget)) & (costs < math.inf), costs, 0))
        complaint = "cost is too large to add up; use a larger unit, or inf for what can't fail."
        self.network.node_table.refuse(np.isinf(sums[: len(self.node_costs)]), complaint, "cost")
        self.network.edge_table.refuse(np.isinf(sums[len(self.node_costs) :]), complaint, "cost")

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
        return self._measure(component[alive], self.weights[alive])

    def _measure(self, component: np.ndarray, weight: np.ndarray) -> float:
        """The measure of nodes with these components and weights."""
        sizes = np.bincount(component, weight)
        if self.measure == "largest":
            return sizes.max(initial=0)
        if not self.weighted:
            return (sizes * (sizes - 1) / 2).sum()
        # Taking a node that outweighs all the rest from their total would lose digits.
        outweighs = 2 * weight > sizes[component]
        rest = np.bincount(component, weight * ~outweighs)
        return (weight * np.where(outweighs, rest[component], sizes[component] - weight)).sum() / 2


def _what_is_ignored(network: Network) -> Iterator[str]:
    """Notes on what the file says, and another question would use."""
    if network.closed is not None and network.closed.any():
        yield (
            f"Connectivity treats the {count(int(network.closed.sum()), 'zone')} and their connectors like "
            "any other nodes and roads: paths may pass through them, and they may fail. "
            "`weaklink traffic` allows neither."
        )
    if network.demands is not None:
        yield "The file has demands, which connectivity ignores; `weaklink traffic` measures their trips."
    elif any(role in network.node_table for role in ("supply", "demand")):
        yield "The file has supplies or demands, which connectivity ignores; `weaklink supply` uses them."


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
