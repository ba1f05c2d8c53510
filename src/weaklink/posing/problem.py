"""The shape that every question has."""

import math
import pkgutil
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from functools import cached_property
from importlib import import_module
from typing import Any, ClassVar, Self

import numpy as np

from weaklink.engines.clock import Clock, compiling
from weaklink.engines.reachability import parted_nodes
from weaklink.errors import InputError, require_amount
from weaklink.io import as_network
from weaklink.model.items import bare, from_items, to_items
from weaklink.model.network import Network
from weaklink.model.plan import Ends, Failed, Plan
from weaklink.model.table import Table
from weaklink.posing.costs import fits, reaches, slack
from weaklink.posing.failures.actions import Actions
from weaklink.posing.failures.catalogue import Failures
from weaklink.posing.failures.groups import spell_groups
from weaklink.posing.failures.together import OPTIONS, Together
from weaklink.posing.names import Names
from weaklink.posing.removal import Default

Reference = str | Callable[..., Any]
"""A function or a class; or its `module:name`, to load on first use, with the module beside the question's
own or in full."""

OPEN_ENDED_SECONDS = 60.0

_OVER_ACTIONS = {"auto": "weaklink.methods.sets.auto:auto", "exact": "weaklink.methods.sets.auto:exact"}
_declared: dict[str, type["Problem"]] = {}


@dataclass(eq=False)
class Problem(ABC):
    """A network, a measure of its service, the actions allowed, and a budget or a target.

    Treat a problem as immutable: `dataclasses.replace(problem, budget=5)` poses a variant. A subclass
    is a dataclass whose fields are its options, and it checks them in `_prepare`. Its class attributes
    say what it can do, and the studies go by those alone.
    """

    name: ClassVar[str]
    methods: ClassVar[Mapping[str, Reference]] = _OVER_ACTIONS
    """Each method by name. It takes (problem, run). The default ones need nothing but `evaluate`."""
    harm_lowers: ClassVar[bool]
    """Whether harm lowers the measure, as with flow, or raises it, as with delay."""
    nested: ClassVar[bool] = True
    """Whether a plan stays allowed, with the same effect, under a larger budget."""
    precision: ClassVar[float] = 1e-9
    """How near, relatively, a bound must come to the objective to count as meeting it."""
    protectable: ClassVar[bool] = True
    """Whether a plan picks whole elements, which is what a protection can rule out."""
    reinforceable: ClassVar[bool] = False
    """Whether the question makes sense on the same network with more edges, which then tend to help."""
    knows_sets: ClassVar[bool] = False
    """Whether its own methods choose among `actions`. If not, sets of elements get the default methods.
    If so, a two-way link that is held as two arcs is one action too."""
    scorer: ClassVar[Reference] = "weaklink.posing.scorer:Scorer"
    """How the default methods score a choice of actions."""
    sifter: ClassVar[Reference] = "weaklink.methods.sets.branching:sift"
    """Takes (problem, run) under a budget, and offers every plan that is more harmful than `run.to_beat`,
    which may rise meanwhile. It may skip a plan that is no milder without one of its actions. It says
    whether it finished."""
    bare_ids_are_nodes: ClassVar[bool] = True
    """Whether `evaluate` takes a node's id for that node even where no node can fail."""

    network: Network
    _: KW_ONLY
    budget: float | None = None
    """Do the most harm at this cost or less."""
    target: float | None = None
    """Bring the measure to this value at the least cost."""
    protected: Iterable[Any] = ()
    """What can't be acted on: node ids, edges by id or as pairs of ids, groups, or plan items."""
    groups: Any = None
    """Sets of elements that fail as one: a table, or a mapping from names to members."""
    group_by: str | None = None
    """A column. All elements with one value in it fail as one."""
    both_ways: bool = False
    """Whether an arc fails with its opposite."""
    radius: float | None = None
    """All that lies in a disk of this radius fails as one. In km, on longitudes and latitudes."""

    node_costs: np.ndarray = field(init=False, repr=False)
    edge_costs: np.ndarray = field(init=False, repr=False)
    """The price of acting on each element; infinite where that isn't allowed."""
    notes: list[str] = field(init=False, repr=False)
    """What was assumed in posing the question."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" in vars(cls):
            _declared[cls.name] = cls

    def __post_init__(self) -> None:
        given, self.network = self.network, as_network(self.network)
        network = self.network
        # Whoever called `read` has its notices already.
        self.notes = [] if network is given else list(network.notices)
        self._check_goal()
        options = {name: getattr(self, name) for name in OPTIONS}
        for name, value in options.items():
            if value is not None and value is not False:
                self.require_removals(f"--{name.replace('_', '-')}")
        self._together = together = Together(network, self.notes, getattr(self, "remove", None), **options)
        if self.groups is not None:
            self.groups = spell_groups(network, together.groups)
        kinds = self.acts_on
        together.add_column_groups(kinds)
        shielded, self._safe_groups = self._resolve_protected(kinds)
        self.protected = [*to_items(network, shielded), *({"group": name} for name in self._safe_groups)]
        self.node_costs = self._costs(network.node_table, "node" in kinds, shielded.nodes)
        self.edge_costs = self._costs(network.edge_table, "edge" in kinds, shielded.edges)
        self._prepare()
        if together.is_asked or self._safe_groups:
            self.failures  # noqa: B018  Any fault in the sets is refused now.

    @property
    def acts_on(self) -> tuple[str, ...]:
        """The kinds of element that a plan picks: "node", "edge" or both. By default, what `remove` says."""
        if not hasattr(self, "remove"):
            raise NotImplementedError(f"{type(self).__name__} needs `acts_on`, or an option `remove`.")
        return self._together.kinds

    @property
    def removes(self) -> bool:
        """Whether a plan removes the elements that it picks, and does nothing else."""
        return self.protectable

    @property
    def is_monotone(self) -> bool:
        """Whether it is certain that removing more is never milder. Bounds and pruning rest on it."""
        return False

    @property
    def one_arc_suffices(self) -> bool:
        """Whether all that links do by failing both ways, one well-chosen arc of each does too."""
        return False

    @property
    def worst(self) -> float:
        """A value of the measure that no failure can get past."""
        return 0.0 if self.harm_lowers else math.inf

    @property
    def most_seconds(self) -> float:
        """How long a solve may take when it is given no time limit."""
        return OPEN_ENDED_SECONDS

    @property
    def unit(self) -> str | None:
        """The unit of the measure, where the file names one."""
        return None

    @property
    @abstractmethod
    def measure_name(self) -> str:
        """What `evaluate` returns, in words."""

    def _prepare(self) -> None:  # noqa: B027
        """Check the subclass's options, and turn its labels and columns into arrays."""

    @abstractmethod
    def _evaluate(self, plan: Plan) -> float:
        """The measure after the plan: short, plain, and sharing no code with any search."""

    def evaluate(self, plan: Plan | Iterable[Any], *, cut: Iterable[Any] | None = None) -> float:
        """The measure after a plan, given as a result's `plan`, `nodes` or `edges`, or by names."""
        return float(self._evaluate(self._numbered(plan, cut)))

    def cost(self, plan: Plan | Iterable[Any]) -> float:
        """What a plan costs; infinite if it acts on something that it may not."""
        plan = self._numbered(plan)
        if not self.failures.has_sets:
            return float(self._cost(plan))
        return math.inf if self._cost(plan) == math.inf else self.failures.cost(self.failures.settle(plan))

    def plan_of(self, names: Any, cut: Iterable[Any] | None = None, notes: list[str] | None = None) -> Plan:
        """The plan that some names or items stand for. Where a name could mean two things, it adds a note."""
        naming = Names(
            self.network, self.acts_on, [] if notes is None else notes, groups=self.failures.groups
        )
        edges = None if cut is None else Names(self.network, ("edge",), []).items(cut)
        return self.failures.settle(from_items(self.network, naming.items(names), edges))

    def _numbered(self, plan: Plan | Iterable[Any], cut: Iterable[Any] | None = None) -> Plan:
        if isinstance(plan, Plan):
            return plan
        if isinstance(plan, Failed):
            plan = plan.items
        if self.bare_ids_are_nodes and not isinstance(plan, Mapping | Ends):
            if isinstance(plan, str):
                plan = list(plan) if not self._is_node(plan) and all(map(self._is_node, plan)) else [plan]
            if "node" not in self.acts_on:
                plan = [{"node": name} if self._is_node(name) else name for name in plan]
        return self.plan_of(plan, cut)

    def _is_node(self, name: Any) -> bool:
        return not isinstance(name, Mapping | Ends | list | set) and self.network.find(name) is not None

    @property
    def element_costs(self) -> np.ndarray:
        """`node_costs` and then `edge_costs`, as a new array."""
        return np.concatenate([self.node_costs, self.edge_costs])

    @cached_property
    def failures(self) -> Failures:
        """What can fail, alone or together, and what can be protected."""
        return self._together.failures(
            self.element_costs,
            self.acts_on,
            self._safe_groups,
            links_fail_once=self.knows_sets,
            monotone=self.is_monotone,
        )

    @property
    def actions(self) -> Actions:
        """All that can fail, by number."""
        return self.failures.actions

    def require_removals(self, what: str) -> None:
        """Refuse an option or a study that only makes sense for plans that remove whole elements."""
        if not self.removes:
            raise InputError(
                f"{what} needs plans that remove whole elements, and these {self.name} plans don't."
            )

    def method(self, name: str) -> Callable[..., None]:
        """The function of a method."""
        takes_sets = self.knows_sets or not self.failures.has_sets
        methods = self.methods if takes_sets else _OVER_ACTIONS
        if not isinstance(name, str) or name not in methods:
            scope = "" if takes_sets else " on failures that come together"
            raise InputError(
                f"{name!r} is not a choice for the method of {self.name}{scope}; "
                f"use one of: {', '.join(methods)}."
            )
        return self.load(methods[name])

    @classmethod
    def load(cls, reference: Reference) -> Any:
        """What a reference stands for. The clock stands still meanwhile."""
        if not isinstance(reference, str):
            return reference
        module, name = reference.split(":")
        if not module.startswith("weaklink."):
            # A subclass may have its parent's methods, which lie beside the parent.
            owner = next(kind for kind in reversed(cls.__mro__) if _declares(kind, reference))
            module = f"{sys.modules[owner.__module__].__package__ or ''}.{module}".removeprefix(".")
        with compiling.pause():
            return getattr(import_module(module), name)

    def _cost(self, plan: Plan) -> float:
        return math.fsum(self.node_costs[plan.nodes]) + math.fsum(self.edge_costs[plan.edges])

    def idle_plan(self) -> Plan | None:
        """The plan that does nothing, which gives `before`. None if even that takes a search."""
        return Plan()

    def complete(self, plan: Plan, clock: Clock) -> tuple[Plan, bool]:
        """Removals with all else that `evaluate` needs a search for, and whether that is proven best."""
        return plan, True

    def consequences(self, plan: Plan) -> dict[str, Any]:
        """Who suffers from the final plan, as fields of its result: `unserved` or `trips`."""
        return {}

    def cut_off(self, plan: Plan) -> np.ndarray:
        """The nodes that survive the removals, but lose their service: by default, their largest piece."""
        network = self.network
        return parted_nodes(
            network.node_count, network.tail, network.head, plan.nodes, plan.edges, network.directed
        )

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

    def harm(self, measure: float) -> float:
        """The measure, signed so that more is worse. It is its own inverse."""
        return -measure if self.harm_lowers else measure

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
        return reaches(self.harm(after), self.harm(threshold), self.precision)

    def is_proven(self, objective: float, bound: float) -> bool:
        """Whether the bound meets the objective."""
        met = bound >= objective if self.minimises else bound <= objective
        if self.budget is None and self.protectable and objective - bound > slack(objective):
            return False  # A sum of whole costs is exact, however large.
        return met or math.isclose(bound, objective, rel_tol=self.precision)

    def parameters(self) -> dict[str, Any]:
        """The options that pose this question again. A subclass spells its node ids as text here."""
        options = {f.name: getattr(self, f.name) for f in fields(self) if f.init and f.name != "network"}
        options["protected"] = [bare(item) for item in self.protected] or None
        options["both_ways"] = self.both_ways or None
        if isinstance(options.get("remove"), Default):
            options["remove"] = None if self._together.is_asked else str(options["remove"])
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

    def _resolve_protected(self, kinds: tuple[str, ...]) -> tuple[Plan, list[str]]:
        naming = Names(self.network, kinds, self.notes, groups=self._together.groups, protecting=True)
        nodes: set[int] = set()
        edges: set[int] = set()
        groups: set[str] = set()
        for item in naming.items(self.protected):
            if "group" in item:
                groups.add(str(item["group"]))
            else:
                plan = from_items(self.network, [item])
                nodes.update(plan.nodes.tolist())
                edges.update(plan.edges.tolist())
        return Plan(nodes=sorted(nodes), edges=sorted(edges)), sorted(groups)

    def _costs(self, table: Table, allowed: bool, shielded: np.ndarray) -> np.ndarray:
        if not allowed:
            costs = np.full(table.size, math.inf)
        else:
            # A set has a price of its own, but a member of infinite cost survives it.
            costs = self._prices(table) if self._together.prices_alone(table.kind) else table.numbers("cost")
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


def question(name: object) -> type[Problem]:
    """The class with this `name`: one of ours, or any other that has been defined."""
    package = import_module("weaklink.problems")
    ours = [module.name for module in pkgutil.iter_modules(package.__path__)]
    if name in ours:
        return getattr(import_module(f"{package.__name__}.{name}"), str(name).capitalize())
    if not isinstance(name, str) or name not in _declared:
        raise InputError(
            f"{name!r} is not a question; use one of {', '.join(ours)}, "
            "or first import the class that defines it."
        )
    return _declared[name]


def _declares(kind: type, reference: str) -> bool:
    own = vars(kind)
    return reference in (*own.get("methods", {}).values(), own.get("scorer"), own.get("sifter"))
