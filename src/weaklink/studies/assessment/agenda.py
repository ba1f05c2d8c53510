"""Which questions an assessment asks, and at which budgets."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.posing.problem import Problem, question

_STEPS = {300: (1, 2, 3, 4, 5, 6, 8, 10), 50_000: (1, 2, 3, 5, 8, 12, 16, 20), math.inf: (5, 10, 20)}
"""The default budgets, in failures of a typical cost, for networks with fewer nodes than each key."""
_PROTECTED = 3
_RATES = (0.25, 0.5, 0.75, 1)
"""The rates of a competing flow, as shares of the smallest capacity."""


class Topic(NamedTuple):
    """A question before it is posed. `options` are keywords of its problem class."""

    title: str
    name: str
    options: dict[str, Any]


class Question(NamedTuple):
    title: str
    problem: Problem
    options: dict[str, Any]
    budgets: list[float]
    protect: float
    """How much may be protected; 0 for no protection."""

    @property
    def is_connectivity(self) -> bool:
        return self.problem.name == "connectivity"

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
) -> Iterator[list[Topic]]:
    """The questions that each kind of input brings, a list for each."""
    yield [
        Topic("Node failures", "connectivity", {"remove": "nodes"}),
        Topic("Edge failures", "connectivity", {"remove": "edges"}),
    ]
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
    for title, name, options in group:
        kind = question(name)
        try:
            own = _rates(network) if name == "congestion" else budgets
            problem = kind(network, budget=own[0] if own else 1, protected=protected, **options)
        except InputError as error:
            refusals.append(error)
            notes.append(f"“{title}” is left out: {error}")
            continue
        if len(_finite_costs(problem)):
            questions.append(
                Question(title, problem, options, own or _default_budgets(problem), _limit(problem, protect))
            )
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


def _finite_costs(problem: Problem) -> np.ndarray:
    costs = problem.element_costs
    return costs[np.isfinite(costs)]


def _default_budgets(problem: Problem) -> list[float]:
    costs = _finite_costs(problem)
    steps = next(steps for nodes, steps in _STEPS.items() if problem.network.node_count < nodes)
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
