"""A smaller question that no plan does better on: the network with its trees and chains merged into groups.

A plan that hits a group takes all of it, for the price of its cheapest element. A proof then branches once
on a whole chain, where it would have branched on each of its elements.
"""

import math
from collections import defaultdict

import numpy as np

from weaklink.engines.reachability import components
from weaklink.model.network import Network
from weaklink.model.plan import Plan
from weaklink.model.table import Table
from weaklink.posing.elements import elements_of
from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.problem import Connectivity

_HEAVIEST_SHARE = 0.005
"""A group may have this share of all weight, which is how much a removal can be overrated."""
_MOST_CHOICES_LEFT = 0.8
_SECONDS_PER_ELEMENT = 1e-5


def outline_of(instance: Instance, run: Run, seconds: float) -> "Outline | None":
    """The outline, unless it would save little or take more than these seconds to make."""
    graph = instance.graph
    if graph.directed or graph.hops or _SECONDS_PER_ELEMENT * len(instance.cost) > seconds:
        return None
    # The best plan's elements stay apart, or the outline would overrate that plan and all that are like it.
    groups = _Groups(instance, elements_of(instance.problem.network, run.best.plan if run.best else Plan()))
    left = len(np.unique(groups.leader[instance.choices[instance.is_hopeful]]))
    return Outline(instance, groups) if 0 < left <= _MOST_CHOICES_LEFT * len(instance.choices) else None


class Outline:
    def __init__(self, whole: Instance, groups: "_Groups") -> None:
        leaders = np.flatnonzero((groups.leader == np.arange(len(whole.cost))) & (whole.base_length == 0))
        near, cost, weight = groups.near, np.array(groups.cost), np.array(groups.weight)
        is_edge = np.zeros(len(cost), dtype=bool)
        for group in leaders.tolist():
            is_edge[group] = (
                not weight[group] and len(near[group]) == 2 and not is_edge[list(near[group])].any()
            )
        nodes, edges = leaders[~is_edge[leaders]], leaders[is_edge[leaders]]
        element = np.full(len(cost), -1, dtype=np.int32)
        element[np.append(nodes, edges)] = np.arange(len(leaders))
        ends = [tuple(near[group]) for group in edges.tolist()]
        ends += [
            (one, other)
            for one in nodes.tolist()
            for other in near[one]
            if one < other and not is_edge[other]
        ]
        tail, head = element[np.array(ends, dtype=int).reshape(-1, 2).T]
        edge_cost = np.append(cost[edges], np.full(len(ends) - len(edges), math.inf))
        network = Network(
            ids=range(len(nodes)),
            tail=tail,
            head=head,
            directed=False,
            node_table=Table("node", len(nodes), {"cost": cost[nodes], "weight": weight[nodes]}),
            edge_table=Table("edge", len(ends), {"cost": edge_cost}),
        )
        problem = Connectivity(
            network, budget=math.inf, remove="both", measure=whole.problem.measure, weighted=True
        )
        self.instance = Instance(problem, every_choice=True)
        self._element_of_choice = element[groups.leader[whole.choices]]
        self._within = np.array(groups.within)[leaders] * (problem.measure == "pairs")
        self._at_risk = np.sort(self._within[cost[leaders] < math.inf])[::-1]

    def uncounted(self, removals: int) -> float:
        """The pairs within groups, which the outline leaves out, that survive so many removals for sure."""
        return float(self._within.sum() - self._at_risk[:removals].sum()) * (1 - 1e-12)

    def members(self, elements: np.ndarray) -> np.ndarray:
        """Marks the network's choices that lie in these elements of the outline."""
        return np.isin(self._element_of_choice, elements)


class _Groups:
    """Each element starts as a group. One with two neighbours at most joins another that is no dearer."""

    def __init__(self, instance: Instance, apart: np.ndarray) -> None:
        network, count = instance.problem.network, len(instance.cost)
        cost = np.full(count, math.inf)
        cost[instance.choices[instance.is_hopeful]] = instance.prices[instance.is_hopeful]
        weight = np.append(instance.graph.weight, np.zeros(network.edge_count))
        edges = np.flatnonzero(instance.base_length[instance.size :] == 0)
        one, other = np.append(network.tail[edges], network.head[edges]), np.tile(instance.size + edges, 2)
        # What no plan can part is one group from the start.
        is_fixed = (cost[one] == math.inf) & (cost[other] == math.inf)
        piece = components(count, one[is_fixed], other[is_fixed], directed=False)
        self.leader = np.unique(piece, return_index=True)[1][piece]
        total = np.bincount(self.leader, weight, count)
        self.cost: list[float] = cost.tolist()
        self.weight: list[float] = total.tolist()
        self.within: list[float] = np.bincount(
            self.leader, weight * (total[self.leader] - weight) / 2, count
        ).tolist()
        self.near: dict[int, set[int]] = defaultdict(set)
        for ends in zip(*(self.leader[end[~is_fixed]].tolist() for end in (one, other)), strict=True):
            self.near[ends[0]].add(ends[1])
            self.near[ends[1]].add(ends[0])
        self._heaviest, self._apart = _HEAVIEST_SHARE * weight.sum(), set(apart.tolist())
        waiting = sorted(self.near)
        for group in waiting:  # The list grows on the way.
            if (home := self._home(group)) is not None:
                waiting += [*self.near[group], home]
                self._merge(group, home)
        while (self.leader[self.leader] != self.leader).any():
            self.leader = self.leader[self.leader]

    def _home(self, group: int) -> int | None:
        """The lightest group that this one may join."""
        near, cost, weight = self.near[group], self.cost, self.weight
        if not 0 < len(near) <= 2 or group in self._apart:
            return None
        homes = list(near)
        if len(near) == 1 and cost[homes[0]] == math.inf and len(self.near[homes[0]]) < 20:
            # What hangs on a group that always stays may as well hang on any other neighbour of that.
            homes += self.near[homes[0]] - {group}
        best = None
        for home in homes:
            is_exact = cost[group] == math.inf and (cost[home] == math.inf or not weight[group])
            fits = is_exact or (weight[group] + weight[home] <= self._heaviest and home not in self._apart)
            if fits and cost[home] <= cost[group] and (best is None or weight[home] < weight[best]):
                best = home
        return best

    def _merge(self, group: int, home: int) -> None:
        for other in self.near[group]:
            self.near[other].remove(group)
            if other != home:
                self.near[other].add(home)
                self.near[home].add(other)
        self.near[group] = set()
        self.within[home] += self.within[group] + self.weight[home] * self.weight[group]
        self.weight[home] += self.weight[group]
        self.leader[group] = home
