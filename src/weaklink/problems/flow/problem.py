"""The flow problem and its plain evaluation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from weaklink.engines.maxflow import Cut, FlowGraph
from weaklink.engines.reachability import link_matrix
from weaklink.errors import InputError, require_amount
from weaklink.methods.cuts.checks import check_summable
from weaklink.model.plan import Plan
from weaklink.model.table import Table
from weaklink.posing.ends import node_indices
from weaklink.posing.problem import Problem, Reference
from weaklink.posing.removal import NODES
from weaklink.problems.flow import levels
from weaklink.text import count


class Arcs(NamedTuple):
    """Each direction of each edge that flow may use."""

    tail: np.ndarray
    head: np.ndarray
    edge: np.ndarray
    capacity: np.ndarray
    """By arc, level of its tail and level of its head. To remove a node is to put it at level 1."""


@dataclass(eq=False, kw_only=True)
class Flow(Problem):
    """Remove nodes or edges, or downgrade nodes, so that little can flow from sources to sinks.

    >>> import networkx as nx
    >>> ring = nx.cycle_graph("satb")
    >>> Flow(ring, sources="s", sinks="t", budget=1).evaluate(["a"])
    1.0
    >>> Flow(ring, sources="s", sinks="t", keep=[0.5, 0.1], budget=2).evaluate([{"node": "a", "level": 2}])
    1.1
    """

    name: ClassVar[str] = "flow"
    methods: ClassVar[Mapping[str, str]] = {
        "auto": "exact:auto",
        "exact": "exact:exact",
        "lagrangian": "lagrangian:lagrangian",
        "bicriteria": "bicriteria:bicriteria",
        "rounding": "rounding:rounding",
        "zero": "zero:zero",
    }
    harm_lowers: ClassVar[bool] = True
    reinforceable: ClassVar[bool] = True
    scorer: ClassVar[Reference] = "scorer:FlowScorer"

    sources: Any = None
    sinks: Any = None
    """Each is a node id or a list of them. By default, those that the network's file declares."""
    remove: str = NODES
    """What can fail: "nodes", "edges" or "both"."""
    downgrade: bool = False
    """Downgrade nodes by levels, which leave the capacities in the `capacity_I_J` columns."""
    keep: Any = None
    """Downgrade, where an end at level L leaves the share `keep[L - 1]` of an edge's capacity."""
    epsilon: float = 1.0
    """For `bicriteria`: it spends up to 1 + ε times the budget, or leaves up to 1 + 1/ε times the best."""

    source_nodes: np.ndarray = field(init=False, repr=False)
    sink_nodes: np.ndarray = field(init=False, repr=False)
    arcs: Arcs = field(init=False, repr=False)
    level_costs: np.ndarray = field(init=False, repr=False)
    """The whole price of each node at each level from 0."""

    @property
    def is_monotone(self) -> bool:
        return True

    @property
    def one_arc_suffices(self) -> bool:
        # A cut counts only the arc that leads to the sinks' side.
        return True

    @property
    def measure_name(self) -> str:
        return "maximum flow"

    @property
    def downgrades(self) -> bool:
        return bool(self.downgrade) or self.keep is not None

    @property
    def removes(self) -> bool:
        return not self.downgrades

    def parameters(self) -> dict[str, Any]:
        ends = {"sources": list(map(str, self.sources)), "sinks": list(map(str, self.sinks))}
        return super().parameters() | ends

    def _prices(self, table: Table) -> np.ndarray:
        # The price of a downgrade depends on the number of levels, which `_prepare` finds.
        return np.zeros(table.size) if self.downgrades else super()._prices(table)

    def _prepare(self) -> None:
        require_amount("epsilon", self.epsilon, positive=True)
        if self.downgrades and self.remove != "nodes":
            raise InputError(f"Downgrading acts on nodes, so it can't go with --remove {self.remove}.")
        self._find_ends()
        tables = self._read_capacities()
        self.arcs = self._open_arcs(tables)
        self.node_costs[self.source_nodes] = self.node_costs[self.sink_nodes] = math.inf
        if self.downgrades:
            self.level_costs = levels.level_costs(self.network.node_table, tables.shape[1] - 1, self.notes)
            self.level_costs[self.node_costs == math.inf, 1:] = math.inf
            self.node_costs = self.level_costs[:, 1].copy()
        else:
            self.level_costs = np.column_stack([np.zeros_like(self.node_costs), self.node_costs])
        check_summable(self.network.edge_table, tables[:, 0, 0], "capacity")
        check_summable(self.network.edge_table, self.edge_costs, "cost")
        check_summable(self.network.node_table, self.level_costs[:, -1], "cost")
        self._check_reach()

    def _find_ends(self) -> None:
        network = self.network
        self.source_nodes = self._ends(self.sources, network.sources, "source")
        self.sink_nodes = self._ends(self.sinks, network.sinks, "sink")
        self.sources = [network.ids[node] for node in self.source_nodes]
        self.sinks = [network.ids[node] for node in self.sink_nodes]
        for node in np.intersect1d(self.source_nodes, self.sink_nodes):
            raise InputError(f"{network.ids[node]!r} is both a source and a sink; make it only one of them.")

    def _ends(self, given: Any, declared: tuple[int, ...], role: str) -> np.ndarray:
        nodes = node_indices(self.network, given, role)
        if not len(nodes) and not declared:
            raise InputError(f"Name at least one {role}, with --{role} ID.")
        return nodes if len(nodes) else np.array(declared, dtype=np.int64)

    def _read_capacities(self) -> np.ndarray:
        edges = self.network.edge_table
        listed = levels.level_columns(edges)
        capacity = self.column(edges, listed.get((0, 0), "capacity"))
        if self.keep is not None:
            self.keep = levels.checked_shares(self.keep)
            if listed.keys() - {(0, 0)}:
                self.notes.append("--keep sets what each level leaves, so capacity_I_J is not used.")
        elif self.downgrade:
            return levels.listed_capacities(edges, capacity, self.notes)
        return levels.scaled_capacities(capacity, self.keep or [0.0])

    def _open_arcs(self, tables: np.ndarray) -> Arcs:
        network = self.network
        arcs = Arcs(network.tail, network.head, np.arange(network.edge_count), tables)
        if not network.directed:
            back = Arcs(arcs.head, arcs.tail, arcs.edge, tables.transpose(0, 2, 1))
            arcs = Arcs(*map(np.concatenate, zip(arcs, back, strict=True)))
        if network.closed is None:
            return arcs
        leaves = ~network.closed[arcs.tail] | np.isin(arcs.tail, self.source_nodes)
        enters = ~network.closed[arcs.head] | np.isin(arcs.head, self.sink_nodes)
        return Arcs(*(part[leaves & enters] for part in arcs))

    def _check_reach(self) -> None:
        network, arcs = self.network, self.arcs
        back = link_matrix(network.node_count, arcs.head, arcs.tail)
        distance = dijkstra(back, indices=self.sink_nodes, unweighted=True, min_only=True)
        stranded = [network.ids[node] for node in self.source_nodes if distance[node] == math.inf]
        if len(stranded) == len(self.sources):
            cure = "the ids and the edges' directions, or use --undirected" if network.directed else "the ids"
            source = repr(self.sources[0]) if len(self.sources) == 1 else "any source"
            sink = repr(self.sinks[0]) if len(self.sinks) == 1 else "any sink"
            raise InputError(f"{network.name} has no path from {source} to {sink}; check {cure}.")
        if stranded:
            self.notes.append(f"{count(len(stranded), 'source')} can reach no sink, such as {stranded[0]!r}.")

    def _cost(self, plan: Plan) -> float:
        nodes = self.level_costs[plan.nodes, self.levels_of(plan)[plan.nodes]]
        return math.fsum(nodes) + math.fsum(self.edge_costs[plan.edges])

    def levels_of(self, plan: Plan) -> np.ndarray:
        """The level of every node under a plan. A node that is listed without one is at level 1."""
        top = self.level_costs.shape[1] - 1
        if plan.amounts is not None or plan.routes or (plan.levels is not None and not self.downgrades):
            raise InputError("The plan has a level, an amount or a path that this flow question can't use.")
        if plan.levels is not None and not ((plan.levels >= 1) & (plan.levels <= top)).all():
            raise InputError(f"A level must be from 1 to {top}.")
        level = np.zeros(self.network.node_count, dtype=np.int64)
        level[plan.nodes] = 1 if plan.levels is None else plan.levels
        return level

    def _evaluate(self, plan: Plan) -> float:
        capacity = self._capacity_left(plan)
        flow = self._least_cut(capacity).value
        if plan.cut is not None:
            listed = np.isin(self.arcs.edge, plan.cut)
            parts = self._least_cut(np.where(listed, 0, capacity)).value == 0
            by_edge = np.zeros(self.network.edge_count)
            by_edge[self.arcs.edge] = capacity
            if not parts or not math.isclose(by_edge[plan.cut].sum(), flow, rel_tol=1e-9):
                raise InputError("The cut is not a least cut between the sources and the sinks.")
        return flow

    def finish(self, plan: Plan) -> Plan:
        capacity = self._capacity_left(plan)
        side = self._least_cut(capacity).source_side
        cut = self.arcs.edge[side[self.arcs.tail] & ~side[self.arcs.head] & (capacity > 0)]
        level = self.levels_of(plan)[plan.nodes] if self.downgrades else None
        return Plan(nodes=plan.nodes, edges=plan.edges, levels=level, cut=np.sort(cut))

    def _capacity_left(self, plan: Plan) -> np.ndarray:
        arcs, level = self.arcs, self.levels_of(plan)
        capacity = arcs.capacity[np.arange(len(arcs.edge)), level[arcs.tail], level[arcs.head]]
        return np.where(np.isin(arcs.edge, plan.edges), 0.0, capacity)

    def _least_cut(self, capacity: np.ndarray) -> Cut:
        graph = FlowGraph(self.network.node_count, self.arcs.tail, self.arcs.head)
        cut = graph.min_cut(capacity, self.source_nodes, self.sink_nodes)
        # The searches use the same engine, so its word is not taken: a flow as large proves the cut.
        if cut.value < math.inf and not math.isclose(cut.bound, cut.value, rel_tol=1e-6):
            raise ArithmeticError(f"a cut of {cut.value} came with a flow of only {cut.bound}")
        return cut
