"""The consensus problem and its plain evaluation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

from weaklink.engines.laplacian import Laplacian
from weaklink.errors import InputError, require_choice
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.problem import ElectricalProblem
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.problems.consensus.modes import slowest_mode
from weaklink.text import count

_ROUNDING = 1e-9
"""A node's weights count as adding up to 1 if they come this close."""
_MODES: WeakKeyDictionary[Network, dict[str, np.ndarray]] = WeakKeyDictionary()
"""A study poses many variants of one problem, and a large network's mode takes seconds to find."""


@dataclass(eq=False, kw_only=True)
class Consensus(ElectricalProblem):
    """Remove edges so that repeated averaging, x(t+1) = P·x(t), is slow to reach the mean.

    The measure is Σₜ‖x(t) − mean‖². The weight of a removed edge goes back to its two ends. x(0) is the
    nodes' `value`, or else the slowest mode of the intact network. A plan that disconnects the network
    makes the measure infinite.

    >>> import networkx as nx
    >>> graph = nx.cycle_graph(3)
    >>> nx.set_node_attributes(graph, {0: 1, 1: 0, 2: -1}, "value")
    >>> round(Consensus(graph, budget=1).evaluate([]), 6)
    2.666667
    """

    name: ClassVar[str] = "consensus"
    methods: ClassVar[Mapping[str, str]] = {
        "auto": "auto:auto",
        "exact": "exact:exact",
        "greedy": "greedy:greedy",
        "descent": "descent:descent",
        "dissipation": "dissipation:dissipation",
    }

    weights: str = "metropolis"
    """"metropolis" makes P from the edges' `weight`; "given" takes that column as P's own entries."""

    mixing: np.ndarray = field(init=False, repr=False)
    """Each edge's entry in P."""
    deviation: np.ndarray = field(init=False, repr=False)
    """x(0), less its mean."""

    @property
    def measure_name(self) -> str:
        return "total squared deviation"

    def _prepare(self) -> None:
        require_choice("weights", self.weights, ("metropolis", "given"))
        self._check_network()
        self._check_connected()
        self.mixing = self._given_weights() if self.weights == "given" else self._metropolis_weights()
        self._check_aperiodic()
        self.deviation = self._given_values() if "value" in self.network.node_table else self._slowest_mode()

    def _check_connected(self) -> None:
        component, ids = self._components(Plan()), self.network.ids
        if component.any():
            stray = np.flatnonzero(component == np.bincount(component).argmin())[0]
            other = np.flatnonzero(component != component[stray])[0]
            raise InputError(
                f"{self.network.name} is already disconnected, into {component.max() + 1:,} components (no "
                f"path joins {ids[other]!r} and {ids[stray]!r}), so averaging never reaches consensus. "
                "Keep one component, or join them."
            )

    def _node_sums(self, weight: np.ndarray) -> np.ndarray:
        network, size = self.network, self.network.node_count
        return np.bincount(network.tail, weight, size) + np.bincount(network.head, weight, size)

    def _metropolis_weights(self) -> np.ndarray:
        weight = self._positive_column("weight")
        strength = self._node_sums(weight)
        return weight / np.maximum(strength[self.network.tail], strength[self.network.head])

    def _given_weights(self) -> np.ndarray:
        network = self.network
        if "weight" not in network.edge_table:
            raise InputError(
                f"{network.name} has no weights for --weights given; name them with --column weight=NAME."
            )
        weight = self._positive_column("weight")
        sums = self._node_sums(weight)
        if sums.max() > 1 + _ROUNDING:
            node = int(sums.argmax())
            network.edge_table.refuse(
                (network.tail == node) | (network.head == node),
                f"the weights are not stochastic: those at node {network.ids[node]!r} add up to "
                f"{sums[node]:.10g}. Scale them to at most 1, or use --weights metropolis.",
            )
        if sums.min() < 1 - _ROUNDING:
            self.notes.append("Each node gives its own value the weight that its edges leave over from 1.")
        return weight / max(1.0, sums.max())

    def _check_aperiodic(self) -> None:
        """Only the intact network can be periodic, since a removal gives two nodes a weight of their own."""
        network = self.network
        if self._node_sums(self.mixing).min() < 1 - _ROUNDING:
            return
        links = sparse.csr_array((self.mixing, (network.tail, network.head)), shape=(network.node_count,) * 2)
        side = shortest_path(links, method="D", directed=False, unweighted=True, indices=0) % 2
        if (side[network.tail] != side[network.head]).all():
            raise InputError(
                f"The averaging matrix of {network.name} is periodic: the network is bipartite and no node "
                "gives weight to its own value, so the values swing for ever and never converge. Use "
                "--weights given, with weights that add up to less than 1 at some node."
            )

    def _given_values(self) -> np.ndarray:
        table = self.network.node_table
        values = table.numbers("value", default=0.0, negative=True, infinite=False)
        if unlisted := int(table.unlisted("value").sum()):
            self.notes.append(f"No value is given for {count(unlisted, 'node')}, so it is 0 there.")
        if values.min() == values.max():
            raise InputError(
                f"Every node starts at the value {values[0]:g}, so there is nothing to slow down; give "
                "different values, or none to start from the slowest mode."
            )
        values -= values.mean()
        return values - values.mean()  # The second pass removes the rounding error of a large mean.

    def _slowest_mode(self) -> np.ndarray:
        self.notes.append(
            "No node value is given, so the starting values are the slowest mode of the intact network, "
            "scaled to length 1."
        )
        network, known = self.network, _MODES.setdefault(self.network, {})
        if self.weights not in known:
            known[self.weights] = slowest_mode(network.node_count, network.tail, network.head, self.mixing)
        return known[self.weights]

    def _evaluate(self, plan: Plan) -> float:
        if self._components(plan).any():
            return math.inf
        network, kept, start = self.network, self._kept(plan), self.deviation
        left = network.node_count, network.tail[kept], network.head[kept], self.mixing[kept]
        # Σₜ P²ᵗ = (I − P²)⁻¹ = ½[(I − P)⁻¹ + (I + P)⁻¹], and I − P is the Laplacian of the weights.
        systems = Laplacian(*left), Laplacian(*left, mirrored=True)
        # The error of an energy is the square of the solve's.
        return float(sum(start @ system.solve(start, tolerance=1e-7) for system in systems)) / 2

    def circuit(self) -> Circuit:
        network = self.network
        return Circuit(
            network.node_count,
            network.tail,
            network.head,
            conductance=self.mixing,
            cost=self.edge_costs,
            injection=self.deviation / math.sqrt(2),
            mirrored=True,
        )
