"""The resistance problem and its plain evaluation."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from weaklink.engines.laplacian import Laplacian
from weaklink.errors import InputError
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.problem import ElectricalProblem
from weaklink.model.plan import Plan
from weaklink.posing.ends import source_and_sink
from weaklink.text import count


@dataclass(eq=False, kw_only=True)
class Resistance(ElectricalProblem):
    """Remove edges so that the effective resistance from the source to the sink is high.

    Edges have a `resistance` or a `conductance`. A plan that parts the two nodes makes it infinite.

    >>> import networkx as nx
    >>> problem = Resistance(nx.cycle_graph(4), source=0, sink=1, budget=1)
    >>> round(problem.evaluate([]), 9), round(problem.evaluate([{"edge": 0}]), 9)
    (0.75, 3.0)
    """

    name: ClassVar[str] = "resistance"
    methods: ClassVar[Mapping[str, str]] = {
        "auto": "auto:auto",
        "exact": "exact:exact",
        "greedy": "greedy:greedy",
        "bottleneck": "bottleneck:bottleneck",
    }

    source: Hashable | None = None
    sink: Hashable | None = None
    """Where the current enters and leaves; by default, the two nodes that the file declares."""

    ends: tuple[int, int] = field(init=False, repr=False)
    conductance: np.ndarray = field(init=False, repr=False)

    @property
    def is_monotone(self) -> bool:
        return True

    @property
    def measure_name(self) -> str:
        return "effective resistance"

    def parameters(self) -> dict[str, Any]:
        source, sink = (str(self.network.ids[end]) for end in self.ends)
        return super().parameters() | {"source": source, "sink": sink}

    def _prepare(self) -> None:
        self._check_network()
        self.ends = source_and_sink(self.network, self.source, self.sink)
        self.conductance = self._conductances()
        self._set_islands_aside()

    def _conductances(self) -> np.ndarray:
        table = self.network.edge_table
        if "conductance" in table:
            if "resistance" not in table:
                return self._positive_column("conductance")
            self.notes.append("Edges have both a resistance and a conductance; the resistance is used.")
        return 1 / self._positive_column("resistance")

    def _set_islands_aside(self) -> None:
        network, component = self.network, self._components(Plan())
        apart = component != component[self.ends[0]]
        if apart[self.ends[1]]:
            source, sink = (network.ids[end] for end in self.ends)
            raise InputError(
                f"{network.name} is already disconnected: no path joins {source!r} and {sink!r}, so their "
                "resistance is infinite. Choose two nodes of one component."
            )
        if apart.any():
            self.edge_costs[apart[network.tail]] = math.inf
            self.notes.append(
                f"The network is already disconnected; no current reaches {count(int(apart.sum()), 'node')}, "
                "and the plan leaves that part alone."
            )

    def _evaluate(self, plan: Plan) -> float:
        network, component = self.network, self._components(plan)
        source, sink = self.ends
        reached = component == component[source]
        if not reached[sink]:
            return math.inf
        kept = self._kept(plan) & reached[network.tail]
        index = np.cumsum(reached, dtype=np.int32) - 1
        current = np.zeros(index[-1] + 1)
        current[index[source]], current[index[sink]] = 1, -1
        tail, head = index[network.tail[kept]], index[network.head[kept]]
        return float(current @ Laplacian(len(current), tail, head, self.conductance[kept]).solve(current))

    def circuit(self) -> Circuit:
        network, component = self.network, self._components(Plan())
        source, sink = self.ends
        injection = np.zeros(network.node_count)
        injection[source], injection[sink] = 1, -1
        # Each island hangs from the source by an extra edge, which carries no current and can't fail.
        islands = np.delete(np.unique(component, return_index=True)[1], component[source]).astype(np.int32)
        return Circuit(
            network.node_count,
            tail=np.append(network.tail, islands),
            head=np.append(network.head, np.full_like(islands, source)),
            conductance=np.append(self.conductance, np.full(len(islands), self.conductance.max())),
            cost=np.append(self.edge_costs, np.full(len(islands), math.inf)),
            injection=injection,
            mirrored=False,
        )
