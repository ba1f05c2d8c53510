"""The separation problem and its plain evaluation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from weaklink.engines.clock import Clock
from weaklink.errors import InputError, require_amount
from weaklink.methods.cuts.checks import check_summable
from weaklink.model.plan import Plan
from weaklink.model.table import place
from weaklink.posing.ends import listed, node_indices, pair_indices
from weaklink.posing.problem import Problem


class Group(NamedTuple):
    """A node, and all the nodes that it must not reach."""

    source: int
    sinks: np.ndarray


@dataclass(eq=False, kw_only=True)
class Separation(Problem):
    """Remove nodes so that a cut of little capacity parts all the terminals, or all the pairs.

    The least such cut is itself hard to find, so a plan comes with its `cut`. The measure is that
    cut's capacity, and is infinite if the cut leaves a path.

    >>> import networkx as nx
    >>> problem = Separation(nx.cycle_graph("axbc"), terminals=["a", "b"], budget=1)
    >>> problem.evaluate(["x"], cut=[{"edge": 1}]), problem.evaluate(["x"], cut=[])
    (1.0, inf)
    """

    name: ClassVar[str] = "separation"
    methods: ClassVar[Mapping[str, str]] = {
        "auto": "exact:auto",
        "exact": "exact:exact",
        "rounding": "rounding:rounding",
    }
    harm_lowers: ClassVar[bool] = True

    terminals: Any = None
    """Node ids, none of which may reach another."""
    pairs: Any = None
    """(source, target) ids, or a file of them, where no source may reach its target."""
    epsilon: float = 0.1
    """For `rounding` on k pairs: its ratio is 4(1 + ε)(1 + 1/2 + … + 1/k)."""

    capacity: np.ndarray = field(init=False, repr=False)
    partings: list[Group] = field(init=False, repr=False)

    @property
    def acts_on(self) -> tuple[str, ...]:
        return ("node",)

    @property
    def measure_name(self) -> str:
        return f"capacity of the cut that parts the {'pairs' if self.pairs else 'terminals'}"

    def parameters(self) -> dict[str, Any]:
        if self.pairs:
            return super().parameters() | {"pairs": [list(map(str, pair)) for pair in self.pairs]}
        return super().parameters() | {"terminals": list(map(str, self.terminals))}

    def idle_plan(self) -> None:
        return None

    @property
    def is_monotone(self) -> bool:
        return True

    def complete(self, plan: Plan, clock: Clock) -> tuple[Plan, bool]:
        if plan.cut is not None:
            return plan, True
        cut, is_least = self.load("weaklink.problems.separation.exact:cut_after")(self, plan, clock)
        return Plan(nodes=plan.nodes, bundles=plan.bundles, cut=cut), is_least

    def _prepare(self) -> None:
        require_amount("epsilon", self.epsilon, positive=True)
        terminals = node_indices(self.network, self.terminals, "terminal")
        if bool(len(terminals)) == (self.pairs is not None):
            raise InputError("Give either terminals (--terminal ID) or pairs (--pairs FILE), and not both.")
        self.partings = self._terminal_groups(terminals) if self.pairs is None else self._pair_groups()
        self.capacity = self.column(self.network.edge_table, "capacity")
        check_summable(self.network.edge_table, self.capacity, "capacity")
        check_summable(self.network.node_table, self.node_costs, "cost")
        for source, sinks in self.partings:
            self.node_costs[source] = self.node_costs[sinks] = math.inf
        if not self._leaves_a_path(Plan(cut=())):
            self.notes.append("No path joins any of the nodes to be parted, even before any failure.")

    def _terminal_groups(self, terminals: np.ndarray) -> list[Group]:
        if len(terminals) < 2:
            raise InputError("Name at least two different terminals, each with --terminal ID.")
        self.terminals = [self.network.ids[node] for node in terminals]
        return [Group(int(node), terminals[terminals != node]) for node in terminals]

    def _pair_groups(self) -> list[Group]:
        rows = listed(self.network, self.pairs, "pairs")
        ends = list(dict.fromkeys(self._ends(row, place(rows, i, "pair")) for i, row in enumerate(rows)))
        self.terminals, self.pairs = None, [(self.network.ids[u], self.network.ids[v]) for u, v in ends]
        sinks: dict[int, list[int]] = {}
        for source, sink in ends:
            sinks.setdefault(source, []).append(sink)
        return [Group(source, np.array(nodes)) for source, nodes in sinks.items()]

    def _ends(self, row: Any, where: str) -> tuple[int, int]:
        source, sink = pair_indices(self.network, row, where)
        if source == sink:
            raise InputError(f"{where}: {row[0]!r} can't be parted from itself; drop this pair.")
        return source, sink

    def _evaluate(self, plan: Plan) -> float:
        if plan.levels is not None or plan.amounts is not None or plan.routes:
            raise InputError("The plan has a level, an amount or a path, which separation can't use.")
        if plan.cut is None:
            raise InputError("A separation plan needs its cut, as in evaluate(result.plan, cut=result.cut).")
        return math.inf if self._leaves_a_path(plan) else math.fsum(self.capacity[np.unique(plan.cut)])

    def _leaves_a_path(self, plan: Plan) -> bool:
        network, size = self.network, self.network.node_count
        kept = ~np.isin(network.tail, plan.nodes) & ~np.isin(network.head, plan.nodes)
        kept[plan.cut] = False
        tail, head = network.tail[kept], network.head[kept]
        if not network.directed:
            tail, head = np.append(tail, head), np.append(head, tail)
        # Paths start from a copy of their first node, so that closed nodes can do without their edges.
        through = slice(None) if network.closed is None else ~network.closed[tail]
        tail, head = np.append(tail[through], size + tail), np.append(head[through], head)
        links = sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(2 * size, 2 * size))
        return any(
            np.isin(breadth_first_order(links, size + source, return_predecessors=False), sinks).any()
            for source, sinks in self.partings
        )
