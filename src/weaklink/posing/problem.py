"""The shape that every question has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, ClassVar, Self

import numpy as np

from weaklink.errors import InputError, require_amount
from weaklink.io import as_network
from weaklink.model.network import Network
from weaklink.model.plan import Plan, from_items, to_items
from weaklink.model.result import spell_ids
from weaklink.model.table import Table
from weaklink.posing.costs import SLACK, fits
from weaklink.posing.protected import resolve_protected


@dataclass(eq=False)
class Problem(ABC):
    """A network, a measure of its service, the actions allowed, and a budget or a target.

    Treat a problem as immutable: `dataclasses.replace(problem, budget=5)` poses a variant. A subclass
    is a dataclass whose fields are its options, and it checks them in `_prepare`.
    """

    name: ClassVar[str]
    methods: ClassVar[Mapping[str, str]]
    """Each method's name, and its `module:function` in the problem's package. It takes (problem, run)."""
    harm_lowers: ClassVar[bool]
    """Whether harm lowers the measure, as with flow, or raises it, as with delay."""
    nested: ClassVar[bool] = True
    """Whether a plan stays allowed, with the same effect, under a larger budget."""
    precision: ClassVar[float] = 1e-9
    """How near, relatively, a bound must come to the objective to count as meeting it."""

    network: Network
    _: KW_ONLY
    budget: float | None = None
    """Do the most harm at this cost or less."""
    target: float | None = None
    """Bring the measure to this value at the least cost."""
    protected: Iterable[Any] = ()
    """Elements that can't be acted on: node ids, edges as pairs of ids, or plan items."""

    node_costs: np.ndarray = field(init=False, repr=False)
    edge_costs: np.ndarray = field(init=False, repr=False)
    """The price of acting on each element; infinite where that isn't allowed."""
    notes: list[str] = field(init=False, repr=False)
    """What was assumed in posing the question."""

    def __post_init__(self) -> None:
        given, self.network = self.network, as_network(self.network)
        # Whoever called `read` has its notices already.
        self.notes = [] if self.network is given else list(self.network.notices)
        self._check_goal()
        kinds = self.acts_on
        shielded = resolve_protected(self.network, self.protected, kinds, self.notes)
        self.protected = to_items(self.network, shielded)
        self.node_costs = self._costs(self.network.node_table, "node" in kinds, shielded.nodes)
        self.edge_costs = self._costs(self.network.edge_table, "edge" in kinds, shielded.edges)
        self._prepare()

    @property
    @abstractmethod
    def acts_on(self) -> tuple[str, ...]:
        """The kinds of element that a plan picks: "node", "edge", both or neither."""

    @property
    @abstractmethod
    def measure_name(self) -> str:
        """What `evaluate` returns, in words."""

    @abstractmethod
    def _prepare(self) -> None:
        """Check the subclass's options, and turn its labels and columns into arrays."""

    @abstractmethod
    def _evaluate(self, plan: Plan) -> float:
        """The measure after the plan: short, plain, and sharing no code with any search."""

    def evaluate(self, plan: Plan | Iterable[Any], *, cut: Iterable[Any] | None = None) -> float:
        """The measure after a plan, given as a result's `plan` items or as node ids."""
        return float(self._evaluate(self._numbered(plan, cut)))

    def cost(self, plan: Plan | Iterable[Any]) -> float:
        """What a plan costs; infinite if it acts on something that it may not."""
        return float(self._cost(self._numbered(plan)))

    def _numbered(self, plan: Plan | Iterable[Any], cut: Iterable[Any] | None = None) -> Plan:
        return plan if isinstance(plan, Plan) else from_items(self.network, plan, cut)

    def _cost(self, plan: Plan) -> float:
        return math.fsum(self.node_costs[plan.nodes]) + math.fsum(self.edge_costs[plan.edges])

    def idle_plan(self) -> Plan | None:
        """The plan that does nothing, which gives `before`. None if even that takes a search."""
        return Plan()

    def finish(self, plan: Plan) -> Plan:
        """Add to the final plan what only its reader needs, such as the cut that is left."""
        return plan

    def remarks(self, before: float, after: float) -> list[str]:
        """Notes on an answer that may not be what was meant."""
        if self.budget is None and self.allows(0.0, before):
            return ["The intact network is at the target already, so nothing needs to fail."]
        if self.harm_lowers and before == after == math.inf:
            return ["Edges of unlimited capacity keep this infinite. Give them a finite capacity."]
        return []

    @property
    def threshold(self) -> float | None:
        """The value that the measure must reach; None under a budget."""
        return self.target

    @property
    def minimises(self) -> bool:
        """Whether a lower objective is a better one."""
        return self.budget is None or self.harm_lowers

    def objective(self, cost: float, after: float) -> float:
        return cost if self.budget is None else after

    def allows(self, cost: float, after: float) -> bool:
        """Whether a plan of this cost and effect keeps to the budget, or reaches the target."""
        if self.budget is not None:
            return fits(cost, self.budget)
        if cost == math.inf:
            return False
        threshold = self.threshold
        assert threshold is not None
        reached = after <= threshold if self.harm_lowers else after >= threshold
        return reached or math.isclose(after, threshold, rel_tol=min(self.precision, SLACK))

    def is_proven(self, objective: float, bound: float) -> bool:
        """Whether the bound meets the objective."""
        met = bound >= objective if self.minimises else bound <= objective
        return met or math.isclose(bound, objective, rel_tol=self.precision)

    def parameters(self) -> dict[str, Any]:
        """The options that pose this question again. A subclass spells its node ids as text here."""
        options = {f.name: getattr(self, f.name) for f in fields(self) if f.init and f.name != "network"}
        options["protected"] = [spell_ids(item) for item in self.protected] or None
        return {name: value for name, value in options.items() if value is not None}

    @classmethod
    def from_parameters(cls, network: Network, parameters: Mapping[str, Any]) -> Self:
        """The inverse of `parameters`, after a trip through JSON."""
        goals = {key: math.inf for key in ("budget", "target") if parameters.get(key) == "inf"}
        return cls(network, **{**parameters, **goals})

    def column(self, table: Table, name: str, **checks: Any) -> np.ndarray:
        """A numeric column, as `Table.numbers` checks it, with a note if it is missing."""
        if name not in table:
            self.notes.append(
                f"No {table.kind} {name} is given, so it is {checks.get('default', 1):g} everywhere."
            )
        return table.numbers(name, **checks)

    def _costs(self, table: Table, allowed: bool, shielded: np.ndarray) -> np.ndarray:
        costs = self._prices(table) if allowed else np.full(table.size, math.inf)
        costs[shielded] = math.inf
        return costs

    def _prices(self, table: Table) -> np.ndarray:
        """The price of each element of a kind that the plan acts on."""
        return self.column(table, "cost")

    def _check_goal(self) -> None:
        if (self.budget is None) == (self.target is None):
            raise InputError("Give either a budget (--budget) or a target (--target), and not both.")
        for name in "budget", "target":
            if (value := getattr(self, name)) is not None:
                require_amount(f"The {name}", value)
