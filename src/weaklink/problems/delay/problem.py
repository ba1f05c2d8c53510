"""The delay problem and its plain evaluation."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from weaklink.errors import InputError, require_amount, require_choice
from weaklink.model.items import from_items
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.model.table import Table, place
from weaklink.posing.ends import listed, pair_indices, source_and_sink
from weaklink.posing.problem import Problem
from weaklink.problems.delay.curves import BLOCK, KINDS, MOST_EFFORT, Curve, as_curve
from weaklink.text import count

_CALLABLE = "callable"
"""What stands in `parameters` for a curve that JSON can't hold."""
_SAMPLES_IN_ALL, _FEWEST_SAMPLES, _MOST_SAMPLES = 1_000_000, 256, 32_768


@dataclass(eq=False, kw_only=True)
class Delay(Problem):
    """Spend effort on edges or nodes so that even the nearest of the given pairs is far apart.

    Spending x on an element makes its length `length + rate·g(x)`, and a plan costs all that it spends.

    >>> import networkx as nx
    >>> problem = Delay(nx.path_graph("abc"), source="a", sink="c", function="quadratic", target=11)
    >>> problem.evaluate([]), problem.evaluate([{"edge": 0, "amount": 3}])
    (2.0, 11.0)
    """

    name: ClassVar[str] = "delay"
    methods: ClassVar[Mapping[str, str]] = {
        "auto": "auto:auto",
        "exact": "auto:exact",
        "threshold-expansion": "threshold_expansion:threshold_expansion",
    }
    harm_lowers: ClassVar[bool] = False
    protectable: ClassVar[bool] = False
    precision: ClassVar[float] = 1e-6

    pairs: Any = None
    """(source, target) pairs, or a file of them. By default, the network's own demands."""
    source: Hashable | None = None
    sink: Hashable | None = None
    """One pair, in place of `pairs`."""
    function: Any = None
    """The curve g: a name, (amount, gain) points or a rising callable, or a mapping to those from some
    of the edges or nodes. By default, the `function` column, and "linear" if there is none."""
    on: str = "edges"
    """What effort is spent on: "edges" or "nodes"."""
    tolerance: float | None = None
    """How far short of the target `threshold-expansion` may stop: the paper's ε. By default, not at all."""
    epsilon: float = 0.1
    """The share by which `threshold-expansion` lowers its threshold in each pass: the paper's ϵ."""

    ends: np.ndarray = field(init=False, repr=False)
    """A row of two node indices for each distinct pair."""
    edge_lengths: np.ndarray = field(init=False, repr=False)
    node_lengths: np.ndarray = field(init=False, repr=False)
    rates: np.ndarray = field(init=False, repr=False)
    curves: list[Curve] = field(init=False, repr=False)
    curve_numbers: np.ndarray = field(init=False, repr=False)
    """Each element's place in `curves`. The elements are the edges or the nodes, as `on` says."""

    @property
    def acts_on(self) -> tuple[str, ...]:
        require_choice("on", self.on, ("edges", "nodes"))
        return ("node",) if self.on == "nodes" else ("edge",)

    @property
    def measure_name(self) -> str:
        return "distance" if len(self.ends) == 1 else "distance of the nearest pair"

    @property
    def block_costs(self) -> np.ndarray:
        """What blocks each element, where its curve is `block`; infinite if it may not be acted on."""
        return self.node_costs if self.on == "nodes" else self.edge_costs

    @property
    def _takes_trips(self) -> bool:
        return self.pairs is None and self.network.demands is not None

    @property
    def _elements(self) -> Table:
        return self.network.node_table if self.on == "nodes" else self.network.edge_table

    def parameters(self) -> dict[str, Any]:
        parameters, ids = super().parameters(), self.network.ids
        if self.source is None and self.sink is None:
            parameters["pairs"] = [[str(ids[end]) for end in pair] for pair in self.ends.tolist()]
        else:
            parameters["source"], parameters["sink"] = (str(ids[end]) for end in self.ends[0])
        if isinstance(self.function, Mapping):
            parameters["function"] = {
                str(ids[element] if self.on == "nodes" else element): _spelled(curve)
                for key, curve in self.function.items()
                for element in self._named(key)
            }
        elif self.function is not None:
            parameters["function"] = _spelled(self.function)
        return parameters

    @classmethod
    def from_parameters(cls, network: Network, parameters: Mapping[str, Any]) -> Self:
        function = parameters.get("function")
        if _CALLABLE in (function.values() if isinstance(function, Mapping) else [function]):
            raise InputError(
                "The curve was a Python callable, which a result can't hold; "
                "pose the problem again and check the plan with its `evaluate` and `cost`."
            )
        return super().from_parameters(network, parameters)

    def remarks(self, before: float, after: float) -> list[str]:
        remarks = super().remarks(before, after)
        if len(self.ends) > 1 and (self._takes_trips or before == after):
            remarks.append(
                f"Only the nearest of the {count(len(self.ends), 'pair')} counts, and not how much travels "
                "between them. For the failures that delay all trips most, ask the traffic question."
            )
        return remarks

    def _prices(self, table: Table) -> np.ndarray:
        return table.numbers("cost")  # Only `block` uses it, so `_note_costs` says what is assumed.

    def _prepare(self) -> None:
        self._check_options()
        self.ends = self._numbered_pairs()
        self.node_costs[self.ends.ravel()] = math.inf
        self.edge_lengths = self.column(self.network.edge_table, "length")
        self.node_lengths = self._numbers(self.network.node_table, "length", self.on == "nodes", default=0.0)
        self._choose_curves()
        blocks = np.array([curve.kind == BLOCK for curve in self.curves])[self.curve_numbers]
        self.rates = self._numbers(self._elements, "rate", not blocks.all(), infinite=False)
        self._note_costs(blocks)
        offsets = np.array([curve.offset for curve in self.curves])[self.curve_numbers]
        (self.node_lengths if self.on == "nodes" else self.edge_lengths)[:] += self.rates * offsets
        self._sample_callables()

    def _numbers(self, table: Table, name: str, is_expected: bool, **checks: Any) -> np.ndarray:
        """A column whose absence is noted only if the question gives a reason to expect it."""
        return self.column(table, name, **checks) if is_expected else table.numbers(name, **checks)

    def _check_options(self) -> None:
        if self.budget == math.inf:
            raise InputError("The budget is infinite; give a finite one, or a --target.")
        if self.tolerance is not None:
            require_amount("The tolerance", self.tolerance, finite=True)
        if not (isinstance(self.epsilon, Real) and 0 < float(self.epsilon) < 1):
            raise InputError(f"epsilon is {self.epsilon!r}; it must be above 0 and below 1.")

    def _numbered_pairs(self) -> np.ndarray:
        if self.source is not None or self.sink is not None:
            if self.pairs is not None:
                raise InputError("Give either --pairs, or --source and --sink, and not both.")
            return np.array([source_and_sink(self.network, self.source, self.sink)])
        if self.pairs is None:
            return np.unique(self._declared_pairs(), axis=0)
        self.pairs = rows = listed(self.network, self.pairs, "pairs")
        ends = np.array(
            [pair_indices(self.network, row, place(rows, i, "pair")) for i, row in enumerate(rows)]
        )
        for index in np.flatnonzero(ends[:, 0] == ends[:, 1])[:1].tolist():
            where, node = place(rows, index, "pair"), rows[index][0]
            raise InputError(f"{where}: {node!r} is paired with itself; leave that pair out.")
        return np.unique(ends, axis=0)

    def _declared_pairs(self) -> np.ndarray:
        network = self.network
        if network.demands is None:
            ends = np.array([(s, t) for s in network.sources for t in network.sinks], int).reshape(-1, 2)
            what = "sources and sinks"
        else:
            ends = np.column_stack(network.demands[:2])[network.demands.flow > 0]
            what = "demands"
        ends = ends[ends[:, 0] != ends[:, 1]]
        if not len(ends):
            raise InputError("There are no pairs to delay; give --pairs FILE, or --source and --sink.")
        self.notes.append(
            f"No pairs are given, so the network's {what} are used: {count(len(ends), 'pair')}."
        )
        return ends

    def _choose_curves(self) -> None:
        table = self._elements
        self.curve_numbers = np.zeros(table.size, dtype=np.int64)
        if self.function is not None and not isinstance(self.function, Mapping):
            self.curves = [as_curve(self.function)]
            if "function" in table:
                self.notes.append(
                    f"A function is given for all {self.on}, so the function column is not used."
                )
            return
        self.curves = [as_curve(name) for name in KINDS]
        if "function" in table:
            names = [str(cell).strip().lower() for cell in table.columns["function"]]
            self.curve_numbers[:] = [KINDS.get(name, -1) for name in names]
            self.curve_numbers[table.unlisted("function")] = KINDS["linear"]
            table.refuse(self.curve_numbers < 0, f"function must be one of: {', '.join(KINDS)}.", "function")
        numbers: dict[int, int] = {}
        for key, given in (self.function or {}).items():
            if id(given) not in numbers:
                numbers[id(given)] = len(self.curves)
                self.curves.append(as_curve(given))
            self.curve_numbers[self._named(key)] = numbers[id(given)]

    def _named(self, key: Any) -> list[int]:
        """The elements that a key of `function` names: a node id, an edge number, or an edge's two ends."""
        network = self.network
        if self.on == "nodes":
            return [network.index(key, "function")]
        if isinstance(key, Integral) or (isinstance(key, str) and key.isdecimal()):
            return from_items(network, [{"edge": int(key)}]).edges.tolist()
        if isinstance(key, tuple) and len(key) == 2:
            edges = network.edges_between(*(network.index(end, "function") for end in key))
            if len(edges):
                return edges.tolist()
        raise InputError(f"function: {key!r} names no edge; give its number, or (source, target).")

    def _note_costs(self, blocks: np.ndarray) -> None:
        table = self._elements
        if "cost" not in table:
            if blocks.any():
                self.notes.append(f"No {table.kind} cost is given, so it is 1 everywhere.")
        elif (~blocks & np.isfinite(self.block_costs) & (self.block_costs != 1)).any():
            self.notes.append(
                f"A finite {table.kind} cost matters only to the block function; rate says what effort buys."
            )

    def _sample_callables(self) -> None:
        callables = [curve for curve in self.curves if curve.function is not None]
        if not callables:
            return
        rates = self.rates[self.rates > 0]
        distance = self.target or math.inf
        for curve in callables:
            curve.sample(
                gain=2 * distance / rates.min(initial=1),
                least_gain=distance / rates.max(initial=1),
                amount=min(2 * (self.budget or math.inf), MOST_EFFORT),
                size=int(np.clip(_SAMPLES_IN_ALL // len(callables), _FEWEST_SAMPLES, _MOST_SAMPLES)),
            )

    def _spending(self, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
        elements = plan.nodes if self.on == "nodes" else plan.edges
        amounts = np.zeros(0) if plan.amounts is None else plan.amounts
        if len(elements) != len(plan):
            raise InputError(f"Effort is spent on {self.on} here, but the plan acts on something else.")
        if len(amounts) != len(elements) or not (amounts >= 0).all():
            raise InputError("Each item of a delay plan needs an amount of 0 or more.")
        return elements, amounts

    def _cost(self, plan: Plan) -> float:
        if super()._cost(plan) == math.inf or plan.routes:
            return math.inf
        return math.fsum(self._spending(plan)[1])

    def _evaluate(self, plan: Plan) -> float:
        elements, amounts = self._spending(plan)
        edge_lengths, node_lengths = self.edge_lengths.copy(), self.node_lengths.copy()
        lengths = node_lengths if self.on == "nodes" else edge_lengths
        for number in np.unique(self.curve_numbers[elements]):
            chosen = (self.curve_numbers[elements] == number) & (self.rates[elements] > 0)
            curve, these = self.curves[number], elements[chosen]
            if curve.kind == BLOCK:
                lengths[these[amounts[chosen] >= self.block_costs[these]]] = math.inf
            else:
                lengths[these] += self.rates[these] * curve(amounts[chosen])
        return _least_distance(self.network, edge_lengths, node_lengths, self.ends)


def _spelled(curve: Any) -> Any:
    if isinstance(curve, str):
        return curve
    return _CALLABLE if callable(curve) else np.asarray(curve, dtype=float).tolist()


def _least_distance(
    network: Network, edge_lengths: np.ndarray, node_lengths: np.ndarray, ends: np.ndarray
) -> float:
    # A path pays for a node as it leaves it, except at its start. So it starts at a copy, node n + v.
    size = network.node_count
    start, head, edge = network.outgoing
    tail = np.repeat(np.arange(size), np.diff(start))
    tolls = node_lengths if network.closed is None else np.where(network.closed, math.inf, node_lengths)
    weights = np.concatenate([edge_lengths[edge] + tolls[tail], edge_lengths[edge]])
    tail, head = np.concatenate([tail, tail + size]), np.tile(head, 2)
    # A sparse matrix would add up parallel edges, so only the shortest of each bundle goes in.
    order = np.argsort(weights)
    kept = order[np.unique((tail * size + head)[order], return_index=True)[1]]
    kept = kept[weights[kept] < math.inf]
    graph = sparse.csr_array((weights[kept], (tail[kept], head[kept])), shape=(2 * size, 2 * size))
    least = math.inf
    sources, first = np.unique(ends[:, 0], return_index=True)
    for source, targets in zip(sources, np.split(ends[:, 1], first[1:]), strict=True):
        least = min(least, dijkstra(graph, indices=source + size, limit=least)[targets].min())
    return least
