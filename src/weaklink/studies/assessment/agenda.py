"""Which questions an assessment asks, and at which budgets."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.posing.problem import Problem, question
from weaklink.studies.assessment.vocabulary import noun, words

_STEPS: dict[float, tuple[int, ...]] = {
    300: (1, 2, 3, 4, 5, 6, 8, 10),
    50_000: (1, 2, 3, 5, 8, 12, 16, 20),
    math.inf: (5, 10, 20),
}
"""The default budgets, in failures of a typical cost, for networks with fewer nodes than each key."""
_FEW_STEPS = {"element": (1, 2, 3, 4, 5), "group": (1, 2, 3), "area": (1, 2)}
"""Those of the questions that lead, whose owners plan for few failures and want proofs."""
_IN_DEPTH = ("criticality", "runners-up", "reinforcement")
_MOST_EDGES_IN_DEPTH = 20_000
_PROTECTED = 3
_RATES = (0.25, 0.5, 0.75, 1)
"""The rates of a competing flow, as shares of the smallest capacity."""


class Topic(NamedTuple):
    """A question before it is posed. `options` are keywords of its problem class."""

    title: str
    name: str
    options: dict[str, Any]
    extras: tuple[str, ...] = ()
    """What is asked besides the curve and the protection: any of `_IN_DEPTH`."""
    place: Literal["lead", "body", "appendix"] = "body"


class Question(NamedTuple):
    title: str
    problem: Problem
    options: dict[str, Any]
    budgets: list[float]
    protect: float
    """How much may be protected; 0 for no protection."""
    extras: tuple[str, ...] = ()
    place: str = "body"

    @property
    def leads(self) -> bool:
        return self.place == "lead"

    @property
    def is_connectivity(self) -> bool:
        """Whether it is one of the two on the network's shape, which the usual rankings can be tried on."""
        return self.problem.name == "connectivity" and self.options.keys() == {"remove"}

    @property
    def failing(self) -> str:
        """What fails, as its owner calls it."""
        problem, kind = self.problem, _action_kind(self.problem)
        if kind != "element":
            return kind
        is_one_way = problem.acts_on[0] == "edge" and problem.network.directed and not problem.both_ways
        return "edge" if is_one_way else noun(problem.network, problem.acts_on[0])

    @property
    def focus_index(self) -> int:
        """The place of the budget that the findings lead with, and that protection is chosen against."""
        # Grids are planned against two failures, and a disk is one event.
        usual = 0 if self.problem.radius else 1 if self.leads and not self.problem.is_monotone else 2
        return min(usual, len(self.budgets) - 1)

    @property
    def counted(self) -> bool:
        """Whether a budget is simply a number of failures."""
        return bool((_finite_costs(self.problem) == 1).all()) and all(
            budget % 1 == 0 for budget in self.budgets
        )


def topics(
    network: Network,
    *,
    sources: Sequence[Hashable],
    sinks: Sequence[Hashable],
    terminals: Sequence[Hashable],
    pairs: Any,
    paths: Any,
    together: dict[str, Any],
    notes: list[str],
) -> Iterator[list[Topic]]:
    """The questions that each kind of input brings, a list for each. Those that lead come last, so that the
    others keep their places."""
    suppliers = sources if not sinks and "demand" in network.node_table else []
    leading = _leading(network, suppliers, pairs, notes)
    place: Literal["body", "appendix"] = "appendix" if leading else "body"
    in_depth = not leading and network.edge_count <= _MOST_EDGES_IN_DEPTH
    edges = Topic("Edge failures", "connectivity", {"remove": "edges"}, _IN_DEPTH if in_depth else (), place)
    yield [Topic("Node failures", "connectivity", {"remove": "nodes"}, (), place), edges]
    yield from _added(network, [] if suppliers else sources, sinks, terminals, pairs, paths)
    if leading:
        yield leading
    first = leading[0] if leading else Topic("", "connectivity", {})
    if grouping := {name: together[name] for name in ("groups", "group_by") if together[name] is not None}:
        yield [
            Topic("Groups that fail together", first.name, first.options | grouping, _IN_DEPTH[:2], "lead")
        ]
    if together["radius"] is not None:
        yield [Topic("Areas", first.name, first.options | {"radius": together["radius"]}, (), "lead")]


def _leading(network: Network, sources: Sequence[Hashable], pairs: Any, notes: list[str]) -> list[Topic]:
    """The best measure that the network supports, if that isn't simply its connected pairs."""
    nodes, is_road = network.node_table, words(network).edge == "road"
    both_ways = {"both_ways": True} if network.directed else {}
    given = {"sources": sources} if sources else {}
    has_demand = "demand" in nodes and (sources or "supply" in nodes or (nodes.columns["demand"] < 0).any())
    has_flows = (
        isinstance(pairs, list) and bool(pairs) and isinstance(pairs[0], tuple | list) and len(pairs[0]) == 3
    )
    found = []
    if has_demand and not is_road:
        found = [Topic("Demand lost", "supply", given | both_ways, _IN_DEPTH, "lead")]
    elif has_demand or has_flows or network.demands is not None:
        is_paired = not sources and (has_flows or network.demands is not None)
        trips = ({"pairs": pairs} if has_flows and not sources else given) | both_ways
        found = [
            Topic(
                "Trips stranded" if is_paired else "Demand cut off",
                "traffic",
                trips | {"measure": "stranded"},
                _IN_DEPTH,
                "lead",
            ),
            Topic("Longer trips", "traffic", trips, _IN_DEPTH[:1], "lead"),
        ]
    try:
        if found:
            question(found[0].name)(network, budget=1, **found[0].options)
            return found
    except InputError as error:
        if sources:
            raise
        notes.append(f"“{found[0].title}” is left out: {error}")
    return (
        [Topic("Road closures", "connectivity", both_ways, _IN_DEPTH, "lead")]
        if is_road and both_ways
        else []
    )


def _added(
    network: Network,
    sources: Sequence[Hashable],
    sinks: Sequence[Hashable],
    terminals: Sequence[Hashable],
    pairs: Any,
    paths: Any,
) -> Iterator[list[Topic]]:
    sources = sources or [network.ids[node] for node in network.sources]
    sinks = sinks or [network.ids[node] for node in network.sinks]
    if bool(sources) != bool(sinks):
        raise InputError("Give both a source (--source) and a sink (--sink), or neither.")
    ends = {"source": sources[0], "sink": sinks[0]} if len(sources) == len(sinks) == 1 else None
    if sources:
        flow = {"sources": sources, "sinks": sinks}
        between = [
            Topic("Flow under node failures", "flow", flow | {"remove": "nodes"}),
            Topic("Flow under edge failures", "flow", flow | {"remove": "edges"}),
        ]
        if ends:
            between.append(Topic("Detour from source to sink", "delay", ends | {"function": "block"}))
        if ends and ("resistance" in network.edge_table or "conductance" in network.edge_table):
            between.append(Topic("Resistance", "resistance", ends))
        yield between
    if terminals:
        yield [Topic("Separation of the terminals", "separation", {"terminals": terminals})]
    if pairs is not None:
        yield [
            Topic("Separation of the pairs", "separation", {"pairs": pairs}),
            Topic("Detours between the pairs", "delay", {"pairs": pairs, "function": "block"}),
        ]
    if paths is not None:
        if not ends:
            raise InputError("With --paths, give the one --source and the one --sink of the competing flow.")
        yield [Topic("Congestion", "congestion", ends | {"paths": paths})]


def pose(
    network: Network,
    group: list[Topic],
    protected: list[Item],
    budgets: list[float] | None,
    protect: float | None,
    notes: list[str],
) -> list[Question]:
    """The topics that fit this network, with a note on each of the others. It is an error if none fits."""
    questions, refusals = [], []
    for title, name, options, extras, place in group:
        kind = question(name)
        try:
            own = _rates(network) if name == "congestion" else budgets
            problem = kind(network, budget=own[0] if own else 1, protected=protected, **options)
        except InputError as error:
            refusals.append(error)
            notes.append(f"“{title}” is left out: {error}")
            continue
        if len(_finite_costs(problem)):
            own = own or _default_budgets(problem, few=place == "lead")
            limit = _limit(problem, protect) if extras != _IN_DEPTH[:1] else 0
            questions.append(Question(title, problem, options, own, limit, extras, place))
        else:
            notes.append(f"“{title}” is left out: there is nothing that may fail.")
    if len(refusals) == len(group):
        raise refusals[0]
    return questions


def _typical(prices: np.ndarray) -> float:
    """The middle one of the prices that are above 0 and finite; 1 if there are none."""
    usable = np.sort(prices[(prices > 0) & (prices < math.inf)])
    return float(usable[len(usable) // 2]) if len(usable) else 1.0


def rounded_up(value: float) -> float:
    """The next number with two significant digits.

    >>> rounded_up(1234), rounded_up(3 * 0.1)
    (1300.0, 0.3)
    """
    exponent = math.floor(math.log10(value)) - 1
    return float(f"{math.ceil(value / 10.0**exponent - 1e-10)}e{exponent}")


def _action_kind(problem: Problem) -> str:
    return "area" if problem.radius else "group" if problem.failures.groups else "element"


def _finite_costs(problem: Problem) -> np.ndarray:
    if problem.radius:
        return np.ones(problem.network.node_count)
    costs = problem.actions.cost if problem.failures.groups else problem.element_costs
    return costs[np.isfinite(costs)]


def _default_budgets(problem: Problem, *, few: bool) -> list[float]:
    costs = _finite_costs(problem)
    steps = next(steps for nodes, steps in _STEPS.items() if problem.network.node_count < nodes)
    steps = _FEW_STEPS[_action_kind(problem)] if few else steps
    unit = _typical(costs)
    return [rounded_up(step * unit) for step in [each for each in steps if 2 * each <= len(costs)] or [1]]


def _limit(problem: Problem, given: float | None) -> float:
    if not problem.protectable:
        return 0
    if given is not None:
        return given
    table = problem.network.node_table if "node" in problem.acts_on else problem.network.edge_table
    return rounded_up(_PROTECTED * _typical(table.numbers("protect_cost")))


def _rates(network: Network) -> list[float]:
    capacity = network.edge_table.numbers("capacity")
    usable = capacity[(capacity > 0) & (capacity < math.inf)]
    return [share * (float(usable.min()) if len(usable) else 1.0) for share in _RATES]
