"""The supply problem."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from weaklink.errors import InputError, require_choice
from weaklink.model.plan import Plan
from weaklink.posing.ends import node_indices
from weaklink.posing.problem import Problem
from weaklink.posing.removal import EDGES
from weaklink.problems.supply import service
from weaklink.problems.supply.system import System, read_system
from weaklink.text import number

_LEFT_OUT = {
    "transport": "Supply takes any route with room: pressure, voltage and knock-on failures are left out.",
    "dc": "This is DC power flow with the best redispatch: voltage, stability and cascades are left out.",
}
_NOISE = 1e-9
"""A shortfall below this share of the whole demand is a rounding error."""


@dataclass(eq=False, kw_only=True)
class Supply(Problem):
    """Remove edges or nodes so that little of the demand can be served.

    >>> import networkx as nx
    >>> main = nx.path_graph(["tank", "a", "b", "c"])
    >>> Supply(main, sources="tank", budget=1).evaluate([("a", "b")])
    1.0
    """

    name: ClassVar[str] = "supply"
    methods: ClassVar[Mapping[str, str]] = {"auto": "methods:auto", "exact": "methods:exact"}
    scorer: ClassVar[str] = "methods:scorer"
    sifter: ClassVar[str] = "methods:sift"
    harm_lowers: ClassVar[bool] = True
    precision: ClassVar[float] = 1e-7
    reinforceable: ClassVar[bool] = True
    knows_sets: ClassVar[bool] = True
    bare_ids_are_nodes: ClassVar[bool] = False

    sources: Any = None
    """A node id or a list of them. They are unlimited, and take the place of the network's own supply."""
    physics: str | None = None
    """"transport" or "dc". By default "dc" if any edge has a reactance."""
    remove: str = EDGES
    """What can fail: "edges", "nodes" or "both"."""

    system: System = field(init=False, repr=False)

    @property
    def is_monotone(self) -> bool:
        return not self.system.has_angles

    @property
    def measure_name(self) -> str:
        return "demand served"

    @property
    def unit(self) -> str | None:
        return self.network.units.get("demand") if "demand" in self.network.node_table else None

    @property
    def total_demand(self) -> float:
        return float(self.system.demand.sum())

    def parameters(self) -> dict[str, Any]:
        return super().parameters() | ({"sources": list(map(str, self.sources))} if self.sources else {})

    def _prepare(self) -> None:
        network, edges = self.network, self.network.edge_table
        sources = node_indices(network, self.sources, "source")
        self.sources = [network.ids[node] for node in sources] or None
        has_reactances = "reactance" in edges and (
            edges.origin("reactance").fault is not None or not np.isnan(edges.columns["reactance"]).all()
        )
        if self.physics is None:
            self.physics = "dc" if has_reactances else "transport"
        require_choice("physics", self.physics, _LEFT_OUT)
        if self.physics == "dc" and not has_reactances:
            raise InputError(
                f"No edge of {network.name} has a reactance, which --physics dc needs. Name its column "
                'with --column "reactance=NAME", or use --physics transport.'
            )
        self.system = read_system(network, sources, self.physics, self.notes)
        self.notes.append(_LEFT_OUT[self.physics])

    def _left(self, plan: Plan) -> System:
        if plan.levels is not None or plan.amounts is not None or plan.routes:
            raise InputError(
                "The plan has a level, an amount or a path, which the supply question can't use."
            )
        first = self.network.first_arc
        return self.system.without(plan.nodes, plan.edges if first is None else first[plan.edges])

    def _evaluate(self, plan: Plan) -> float:
        return service.total_served(self._left(plan), self.total_demand)

    def consequences(self, plan: Plan) -> dict[str, Any]:
        short = self.system.demand - service.served(self._left(plan), self.total_demand)
        nodes = np.flatnonzero(short > (0 if self.system.is_unlimited else _NOISE * self.total_demand))
        nodes = nodes[np.argsort(-short[nodes], kind="stable")]
        return {"unserved": {self.network.ids[node]: float(f"{short[node]:.12g}") for node in nodes.tolist()}}

    def cut_off(self, plan: Plan) -> np.ndarray:
        """The nodes that survive, but that no supply reaches any more."""
        lost = service.supplied(self.system) & ~service.supplied(self._left(plan))
        lost[plan.nodes] = False
        return np.flatnonzero(lost)

    def remarks(self, before: float, after: float) -> list[str]:
        remarks, system, total = super().remarks(before, after), self.system, self.total_demand
        if before < total * (1 - 10 * _NOISE):
            stranded = np.flatnonzero((system.demand > 0) & ~service.supplied(system))
            if len(stranded):
                cause = f"no supply reaches node {self.network.ids[stranded[0]]}"
                cause += f" and {len(stranded) - 1:,} more" * (len(stranded) > 1)
            elif system.supply.sum() < total:
                cause = f"the whole supply is {number(system.supply.sum())}"
            else:
                cause = "the edges can't carry it all"
            remarks.append(
                f"With no failure, {number(total - before)} of the demand of {number(total)} goes short: "
                f"{cause}. The shortfalls that are listed include this."
            )
        return remarks
