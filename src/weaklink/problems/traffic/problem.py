"""The traffic problem and its plain evaluation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from weaklink.errors import InputError, require_amount, require_choice
from weaklink.model.plan import Item, Plan
from weaklink.posing.ends import listed_trips, node_indices
from weaklink.posing.problem import Problem
from weaklink.posing.removal import EDGES
from weaklink.problems.traffic.distances import Distances
from weaklink.problems.traffic.trips import (
    Trips,
    between_pairs,
    demands_of,
    from_nearest,
    merged,
    supplying_nodes,
    zones_of,
)
from weaklink.text import count, number

_MOST_TRIPS_LISTED = 40


class _DefaultPenalty(float):
    """A penalty that the caller didn't choose. It stays the same in every variant of the problem."""

    __slots__ = ()


@dataclass(eq=False, kw_only=True)
class Traffic(Problem):
    """Remove edges or nodes so that trips get as long as they can, or so that the most have no path.

    Every trip takes a shortest path. Congestion is not modelled.

    >>> import networkx as nx
    >>> problem = Traffic(nx.cycle_graph("abcde"), pairs=[("a", "b", 10)], penalty=9, budget=2)
    >>> [problem.evaluate(plan) for plan in ([], [("a", "b")], [("a", "b"), ("c", "d")])]
    [10.0, 40.0, 90.0]
    """

    name: ClassVar[str] = "traffic"
    methods: ClassVar[Mapping[str, str]] = {"auto": "auto:auto", "exact": "auto:exact"}
    scorer: ClassVar[str] = "prospecting:LeadingScorer"
    sifter: ClassVar[str] = "branching:sift"
    harm_lowers: ClassVar[bool] = False
    knows_sets: ClassVar[bool] = True
    reinforceable: ClassVar[bool] = True
    bare_ids_are_nodes: ClassVar[bool] = False

    pairs: Any = None
    """Rows of (source, target, flow), or a trip table. By default, the network's own demands."""
    sources: Any = None
    """Node ids. Each node's `demand` then travels from the nearest of them."""
    measure: str = "length"
    """"length" sums flow × min(distance, penalty), and "stranded" the flow that has no path."""
    penalty: float | None = None
    """What a trip with no path counts as. By default, twice the greatest distance from an origin."""
    remove: str = EDGES

    length_column: str = field(init=False, repr=False)
    """The edge column that trips are measured by."""
    length: np.ndarray = field(init=False, repr=False)
    trips: Trips = field(init=False, repr=False)
    zones: np.ndarray = field(init=False, repr=False)
    """Marks the nodes that stand for districts. They don't fail, and no trip passes through one."""

    @property
    def measure_name(self) -> str:
        if self.measure == "stranded":
            return "stranded demand" if self._is_from_sources else "stranded trips"
        return f"total {self.length_column.replace('_', ' ')} of the trips"

    @property
    def unit(self) -> str | None:
        units = self.network.units
        if self.measure == "stranded":
            return units.get("demand") if self._is_from_sources else None
        return units.get(self.length_column)

    @property
    def is_monotone(self) -> bool:
        return True

    @property
    def worst(self) -> float:
        return self._total(np.full(len(self.trips.flow), math.inf))

    def parameters(self) -> dict[str, Any]:
        parameters = super().parameters()
        if self.pairs is not None:
            parameters["pairs"] = [[str(source), str(target), flow] for source, target, flow in self.pairs]
        if self.sources is not None:
            parameters["sources"] = list(map(str, self.sources))
        if self.penalty is not None:
            parameters["penalty"] = float(self.penalty)
        return parameters

    def _evaluate(self, plan: Plan) -> float:
        if plan.levels is not None or plan.amounts is not None or plan.routes:
            raise InputError("The plan has a level, an amount or a path, which traffic can't use.")
        return self._total(self._distances.after(plan))

    def _total(self, distance: np.ndarray) -> float:
        return float((self.trips.flow * self._counted(distance)).sum())

    def _counted(self, distance: np.ndarray) -> np.ndarray:
        """What each unit of flow adds to the measure."""
        if self.measure == "stranded":
            return (distance == math.inf).astype(float)
        assert self.penalty is not None
        return np.minimum(distance, self.penalty)

    def consequences(self, plan: Plan) -> dict[str, Any]:
        before, after = self._distances.intact, self._distances.after(plan)
        loss = self.trips.flow * (self._counted(after) - self._counted(before))
        worst = np.argsort(-loss, kind="stable")[:_MOST_TRIPS_LISTED]
        worst = worst[loss[worst] > 0]
        return {"trips": [self._trip_item(trip, after[trip]) for trip in worst.tolist()]}

    def _trip_item(self, trip: int, after: float) -> Item:
        ends = [self._distances.start[trip], self.trips.end[trip]]
        source, target = (self.network.ids[end] for end in (ends[::-1] if self.trips.backward else ends))
        figures = {"flow": self.trips.flow[trip], "before": self._distances.intact[trip], "after": after}
        return {"source": source, "target": target} | {key: float(value) for key, value in figures.items()}

    def cut_off(self, plan: Plan) -> np.ndarray:
        """The surviving nodes that lose over half the flow of their own trips."""
        trips, size = self.trips, self.network.node_count
        possible = trips.flow * (self._distances.intact < math.inf)
        lost = possible * (self._distances.after(plan) == math.inf)
        ends = [trips.end] if self._is_from_sources else [trips.end, self._distances.start]
        own, gone = (sum(np.bincount(end, flow, size) for end in ends) for flow in (possible, lost))
        return np.setdiff1d(np.flatnonzero(gone > own / 2), plan.nodes)

    def _prepare(self) -> None:
        require_choice("--measure", self.measure, ("length", "stranded"))
        if self.penalty is not None:
            require_amount("The penalty", self.penalty, positive=True)
        self.trips = self._trips()
        self.length = self._length()
        self._spare_zones()
        self._distances = Distances(self.network, self.length, self.zones, self.trips)
        self._settle_penalty()
        with np.errstate(over="ignore"):
            if self.worst == math.inf:
                raise InputError("The flows times the penalty are too large to add up; use larger units.")
        if unserved := self.trips.flow[self._distances.intact == math.inf].sum():
            what, total = "demand" if self._is_from_sources else "trips", number(self.trips.flow.sum())
            self.notes.append(
                f"Of the {what}, {number(unserved)} in {total} can't get through even before any failure."
            )

    def _trips(self) -> Trips:
        network = self.network
        sources = node_indices(network, self.sources, "source")
        self.sources = [network.ids[node] for node in sources] or None
        if len(sources) and self.pairs is not None:
            raise InputError("Give either trips (--pairs FILE) or sources (--source ID), and not both.")
        self._is_from_sources = self.pairs is None and (len(sources) > 0 or network.demands is None)
        if not self._is_from_sources:
            return self._pair_trips()
        if not len(sources):
            sources = supplying_nodes(network)
            if not len(sources):
                raise InputError(
                    f"{network.name} has no trips; give a trip table (--pairs FILE), or the nodes that "
                    "serve all others (--source ID)."
                )
            self.notes.append(f"The sources are the {count(len(sources), 'node')} with a supply.")
        return from_nearest(network, sources, self.notes)

    def _pair_trips(self) -> Trips:
        network, own = self.network, self.network.demands
        if self.pairs is not None:
            rows = listed_trips(network, self.pairs, self.notes)
            given = demands_of(network, rows)
            if own is None or not all(map(np.array_equal, merged(network, given), merged(network, own))):
                ends = ([network.ids[node] for node in end.tolist()] for end in given[:2])
                self.pairs = list(zip(*ends, given.flow.tolist(), strict=True))
                if (given.flow == 1).all():
                    self.notes.append("Each pair counts as one trip, since no other flow is given.")
                return between_pairs(network, given, self.notes)
        assert own is not None
        self.pairs = None
        self.notes.append(f"The trips are the network's own, between {count(len(own.flow), 'pair')}.")
        return between_pairs(network, own, self.notes)

    def _length(self) -> np.ndarray:
        edges = self.network.edge_table
        is_chosen = "length" in self.network.reading.get("columns", {})
        self.length_column = "travel_time" if "travel_time" in edges and not is_chosen else "length"
        if self.measure == "stranded":
            return edges.numbers(self.length_column)
        by = edges.origin(self.length_column).name if self.length_column in edges else "number of edges"
        if self.length_column == "travel_time" and self.network.format == "tntp":
            by = "free_flow_time"
        other = self.length_column != "length" and "length" in edges
        self.notes.append(
            f"Trips take the shortest path by {by}{' (--column length=NAME picks another)' * other}. "
            "Congestion is not modelled."
        )
        return edges.numbers(self.length_column)

    def _spare_zones(self) -> None:
        network = self.network
        self.zones = zones = zones_of(network, self.trips)
        if zones.any():
            self.node_costs[zones] = self.edge_costs[zones[network.tail] | zones[network.head]] = math.inf
            self.notes.append(f"The {count(int(zones.sum()), 'zone')} and their connectors don't fail.")

    def _settle_penalty(self) -> None:
        is_default = self.penalty is None or isinstance(self.penalty, _DefaultPenalty)
        if self.measure == "stranded":
            if not is_default:
                raise InputError("The penalty plays no part in --measure stranded; leave it out.")
            self.penalty = None
            return
        if self.penalty is None:
            self.penalty = _DefaultPenalty(f"{2 * self._distances.farthest or 1:.2g}")
        if is_default:
            self.notes.append(
                f"A trip counts as {number(self.penalty)} if it has no path, and never as more. That is "
                "about twice the greatest distance from an origin; set it with --penalty."
            )
        intact = self._distances.intact
        if capped := self.trips.flow[(intact > self.penalty) & (intact < math.inf)].sum():
            self.notes.append(
                f"A flow of {number(capped)} is past the penalty already, so no failure adds to it."
            )
