"""The options and checks that the two problems have in common."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from weaklink.errors import InputError
from weaklink.methods.cuts.checks import check_summable
from weaklink.methods.electrical.circuit import Circuit
from weaklink.model.plan import Plan
from weaklink.posing.problem import Problem
from weaklink.text import count

_WIDEST_RANGE = 1e15


@dataclass(eq=False, kw_only=True)
class ElectricalProblem(Problem):
    """Remove edges of an undirected network to raise a measure that a Laplacian defines."""

    harm_lowers: ClassVar[bool] = False
    precision: ClassVar[float] = 1e-7

    keep_connected: bool = False
    """Allow only plans that leave the network connected."""

    @property
    def acts_on(self) -> tuple[str, ...]:
        return ("edge",)

    @abstractmethod
    def circuit(self) -> Circuit:
        """The problem as the searches see it. Edges keep their numbers."""

    def remarks(self, before: float, after: float) -> list[str]:
        if before < after == math.inf:
            return ["The plan splits the network. For the worst one that doesn't, use --keep-connected."]
        return super().remarks(before, after)

    def _cost(self, plan: Plan) -> float:
        if plan.routes or plan.amounts is not None:
            raise InputError(f"A {self.name} plan lists whole edges, with no amounts and no routes.")
        if self.keep_connected and len(plan.edges):
            component = self._components(plan)
            if (component[self.network.tail[plan.edges]] != component[self.network.head[plan.edges]]).any():
                return math.inf
        return super()._cost(plan)

    def _kept(self, plan: Plan) -> np.ndarray:
        """Marks the edges that the plan leaves."""
        if len(plan.nodes):
            raise InputError(f"A {self.name} plan removes edges, not nodes; list them as {{'edge': number}}.")
        kept = np.ones(self.network.edge_count, dtype=bool)
        kept[plan.edges] = False
        return kept

    def _components(self, plan: Plan) -> np.ndarray:
        """The number of each node's component after the plan, from 0."""
        network, kept = self.network, self._kept(plan)
        ends = network.tail[kept], network.head[kept]
        links = sparse.coo_array((np.ones(len(ends[0])), ends), shape=(network.node_count,) * 2)
        return connected_components(links, directed=False)[1]

    def _check_network(self) -> None:
        if not isinstance(self.keep_connected, bool | np.bool_):
            raise InputError(f"keep_connected is {self.keep_connected!r}; it must be True or False.")
        if self.network.directed:
            raise InputError(
                f"{self.network.name} is directed, and {self.name} is defined for undirected networks; "
                "read it with --undirected."
            )
        if not self.network.edge_count:
            raise InputError(f"{self.network.name} has no edges; check the file and its --format.")
        if self.network.closed is not None and self.network.closed.any():
            self.notes.append(
                f"The file bars through traffic from {count(int(self.network.closed.sum()), 'zone')}, but "
                f"{self.name} treats a zone as any other node, so paths pass through them here."
            )
        check_summable(self.network.edge_table, self.edge_costs, "cost")

    def _positive_column(self, name: str) -> np.ndarray:
        """An edge column of strengths, within the range that double precision can work with."""
        table = self.network.edge_table
        values = self.column(table, name, negative=True, infinite=False)
        table.refuse(
            values <= 0, f"{name} is not positive; give it a number above 0, or delete the edge.", name
        )
        table.refuse(
            values < values.max() / _WIDEST_RANGE,
            f"{name} is over {_WIDEST_RANGE:g} times smaller than the largest, {values.max():g}, which is "
            "too wide a range to compute with; bring the two closer.",
            name,
        )
        return values
