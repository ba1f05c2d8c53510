"""The congestion problem and its plain evaluation."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.errors import InputError, require_whole
from weaklink.model.plan import Plan
from weaklink.model.table import Table
from weaklink.posing.ends import listed, source_and_sink
from weaklink.posing.problem import Problem
from weaklink.problems.congestion.traffic import Traffic, given_traffic, spell_users
from weaklink.text import count, number


@dataclass(eq=False, kw_only=True)
class Congestion(Problem):
    """Route a competing flow from a source to a sink so that the users lose the most throughput.

    The `budget` is the rate of that flow. It takes that much capacity from each edge of its route, and
    the users, who stay on their paths, give up as little as they can in all. With several scenarios a
    plan is a random choice among routes, judged by its expected harm in the scenario where that is least.
    No route may use a `protected` node or edge.

    >>> import networkx as nx, weaklink as wl
    >>> graph = nx.DiGraph()
    >>> graph.add_edges_from(["sa", "ab", "bt", "st"], capacity=5)
    >>> users = [("s>a", 4), ("a>b>t", 5), ("s>t", 5)]
    >>> result = wl.solve(Congestion(graph, source="s", sink="t", paths=users, budget=2))
    >>> result.plan[0]["path"], result.after
    (['s', 'a', 'b', 't'], 3.0)
    """

    name: ClassVar[str] = "congestion"
    methods: ClassVar[Mapping[str, str]] = {
        "auto": "auto:auto",
        "exact": "exact:exact",
        "recursive-greedy": "recursive_greedy:recursive_greedy",
    }
    harm_lowers: ClassVar[bool] = False
    protectable: ClassVar[bool] = False
    precision: ClassVar[float] = 1e-6
    nested: ClassVar[bool] = False

    source: Hashable | None = None
    sink: Hashable | None = None
    """The ends of the competing flow; by default those that the network's file declares."""
    paths: Any = field(default=None, repr=False)
    """The users, each as (nodes, flow) or (nodes, flow, scenario). The nodes are a list, or "a>b>c"."""
    pairs: Any = field(default=None, repr=False)
    """In place of `paths`: demands to route, as (source, target, flow) or (source, target, flow, scenario).

    With neither, the network's own demands are routed.
    """
    depth: int = 3
    """How many levels deep `recursive-greedy` splits a route."""
    anchors: int = 1
    """At how many nodes `recursive-greedy` splits a route at each level."""

    rate: float = field(init=False, repr=False)
    ends: tuple[int, int] = field(init=False, repr=False)
    traffic: Traffic = field(init=False, repr=False)

    @property
    def acts_on(self) -> tuple[str, ...]:
        return "node", "edge"

    @property
    def measure_name(self) -> str:
        single = len(self.traffic.scenarios) == 1
        return "throughput lost" if single else "expected throughput lost in the mildest scenario"

    def parameters(self) -> dict[str, Any]:
        # Demands are saved as routed, so that a result doesn't depend on how ties between paths are broken.
        source, sink = (str(self.network.ids[end]) for end in self.ends)
        paths = spell_users(self.network, self.traffic.users)
        options = {name: value for name, value in super().parameters().items() if name != "pairs"}
        return options | {"source": source, "sink": sink, "paths": paths}

    def _check_goal(self) -> None:
        if self.target is not None or self.budget is None:
            raise InputError(
                "congestion needs a --budget, the rate of the competing flow, and takes no --target; "
                "to see which rate does a given harm, compare several budgets."
            )
        super()._check_goal()
        if self.budget == math.inf:
            raise InputError("The budget is the rate of the competing flow; it must be a finite number.")
        self.rate = float(self.budget)

    def _prices(self, table: Table) -> np.ndarray:
        """A route pays for its rate alone, so all that matters of a cost is whether it is infinite."""
        return np.where(np.isinf(table.numbers("cost")), math.inf, 0.0)

    def _prepare(self) -> None:
        require_whole("depth", self.depth, 0)
        require_whole("anchors", self.anchors, 1)
        network = self.network
        self.ends = source_and_sink(network, self.source, self.sink)
        capacity = self.column(network.edge_table, "capacity")
        self.traffic = self._traffic(capacity)

        # Node costs are for passing through, which a route never does with its own ends.
        self.node_costs[list(self.ends)] = math.inf
        if network.closed is not None:
            self.node_costs[network.closed] = math.inf
        thin = capacity < self.rate
        self.edge_costs[thin] = math.inf
        if thin.any():
            self.notes.append(
                f"{count(int(thin.sum()), 'edge')} with a capacity below the budget of {number(self.rate)} "
                "can carry users, but not the competing flow."
            )

    def _traffic(self, capacity: np.ndarray) -> Traffic:
        if self.paths is not None and self.pairs is not None:
            raise InputError("Give the users as either --paths or --pairs, and not both.")
        if self.paths is not None:
            self.paths = listed(self.network, self.paths, "paths")
            return given_traffic(self.network, self.paths, capacity, self.notes)

        from weaklink.problems.congestion.demands import Demand, given_demands, routed_traffic  # Loads Numba.

        if self.pairs is not None:
            self.pairs = listed(self.network, self.pairs, "pairs")
            demands = given_demands(self.network, self.pairs, self.notes)
        elif self.network.demands is not None:
            demands = list(map(Demand, *(column.tolist() for column in self.network.demands)))
        else:
            raise InputError(f"{self.network.name} has no demands; give the users with --paths or --pairs.")
        length = self.column(self.network.edge_table, "length")
        return routed_traffic(self.network, demands, capacity, length, self.notes)

    def _cost(self, plan: Plan) -> float:
        self._check_plan(plan)
        used = [self.node_costs[list(route.nodes[1:-1])] for route in plan.routes]
        used += [self.edge_costs[list(route.edges)] for route in plan.routes]
        return self.rate + sum(costs.sum() for costs in used) if plan.routes else 0.0

    def _evaluate(self, plan: Plan) -> float:
        self._check_plan(plan)
        return np.min(sum(route.probability * self.losses(route.edges) for route in plan.routes))

    def _check_plan(self, plan: Plan) -> None:
        if len(plan.nodes) or len(plan.edges):
            raise InputError("A congestion plan holds routes, each with a path, edges and a probability.")
        for route in plan.routes:
            if (route.nodes[0], route.nodes[-1]) != self.ends or len(set(route.nodes)) < len(route.nodes):
                raise InputError("A route must lead from the source to the sink, and visit no node twice.")
        total = math.fsum(route.probability for route in plan.routes)
        if plan.routes and not math.isclose(total, 1):
            raise InputError(f"The routes' probabilities add up to {total:.12g}; they must add up to 1.")

    def losses(self, edges: ArrayLike) -> np.ndarray:
        """The throughput lost in each scenario while the competing flow is on these edges.

        This is the paper's LP (1), in terms of what each user gives up rather than keeps: a small loss
        would vanish in the difference between two large throughputs.
        """
        traffic, scenarios = self.traffic, len(self.traffic.scenarios)
        overflow = traffic.overflow(self.rate)
        loads = np.flatnonzero(np.isin(traffic.load_edge, edges) & (overflow > 0))
        users = np.unique(traffic.members[loads].indices)
        # The scenarios are independent, so one program holds them all, each in a unit of its own.
        unit = np.zeros(scenarios)
        np.maximum.at(unit, traffic.load_scenario[loads], overflow[loads])
        user_unit, load_unit = unit[traffic.user_scenario[users]], unit[traffic.load_scenario[loads]]
        model = Model(presolve="off", primal_feasibility_tolerance=1e-10)
        model.add_columns(np.ones(len(users)), upper=np.minimum(traffic.flow[users], user_unit) / user_unit)
        model.add_rows(traffic.members[loads][:, users], lower=overflow[loads] / load_unit)
        given_up = model.solve(Clock()).values
        assert given_up is not None, "the users can always give up all that they send"
        return np.bincount(traffic.user_scenario[users], given_up * user_unit, minlength=scenarios)
