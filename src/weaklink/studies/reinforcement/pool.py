"""The known failures, scored again on the network with any choice of the candidates."""

import math
from dataclasses import replace

import numpy as np

from weaklink.model.growth import grown, links_of_edges
from weaklink.model.items import from_items
from weaklink.model.plan import Item, Plan
from weaklink.posing.problem import Problem
from weaklink.studies.defence.covering import Parts


class Pool:
    """All goes through one problem that has every candidate, in which a link that isn't built has failed."""

    def __init__(self, problem: Problem, links: list[Item]) -> None:
        self._old = problem.network.edge_count
        self._link_of = links_of_edges(problem.network, links)
        self._whole = replace(problem, network=grown(problem.network, links))
        self._plans: list[Plan] = []
        self._items: list[list[Item]] = []
        self._harms: dict[Parts, dict[int, float]] = {}
        self.order: list[int] = []
        """The failures, with the one that last settled a question first."""
        self._size = len(links)
        self.add(frozenset(), [])

    def add(self, built: Parts, plan: list[Item]) -> int:
        """Remember a failure of the network with these links, and give its number."""
        edges = self._edges(built)
        items: list[Item] = [
            {key: item[key] for key in ("node", "level", "group", "area") if key in item}
            or {"edge": item["edge"] if item["edge"] < self._old else int(edges[item["edge"] - self._old])}
            for item in plan
        ]
        if items not in self._items:
            self.order.insert(0, len(self._items))
            self._plans.append(self._whole.plan_of(items))
            self._items.append(items)
        return self._items.index(items)

    def plan(self, failure: int, built: Parts, problem: Problem) -> Plan:
        """What is left of a failure on the network with these links."""
        numbers = {edge: new for new, edge in enumerate(self._edges(built).tolist(), self._old)}
        items = [
            {"edge": numbers[item["edge"]]} if item.get("edge") in numbers else item
            for item in self._items[failure]
            if item.get("edge", 0) < self._old or item["edge"] in numbers
            if "group" not in item or item["group"] in problem.failures.groups
        ]
        return from_items(problem.network, items)

    def marks(self, built: Parts) -> np.ndarray:
        """A choice as a mark for each candidate."""
        marks = np.zeros(self._size, dtype=bool)
        marks[list(built)] = True
        return marks

    def harm(self, failure: int, marks: np.ndarray) -> float:
        """The harm of one failure, where the marked candidates are built."""
        plan, unbuilt = self._plans[failure], self._old + np.flatnonzero(~marks[self._link_of])
        lost = Plan(nodes=plan.nodes, edges=np.union1d(plan.edges, unbuilt), levels=plan.levels)
        return self._whole.harm(self._whole.evaluate(lost))

    def harms(self, built: Parts) -> dict[int, float]:
        """The harm of every failure under a choice, which is remembered."""
        known = self._harms.setdefault(built, {})
        for failure in range(len(known), len(self._plans)):
            known[failure] = self.harm(failure, self.marks(built))
        return known

    def worst(self, marks: np.ndarray, enough: float) -> tuple[float, int]:
        """The greatest harm and its failure; or the first that is found to be `enough`."""
        worst = -math.inf, 0
        for place, failure in enumerate(self.order):
            worst = max(worst, (self.harm(failure, marks), failure))
            if worst[0] >= enough:
                self.order.insert(0, self.order.pop(place))
                break
        return worst

    def _edges(self, built: Parts) -> np.ndarray:
        return self._old + np.flatnonzero(self.marks(built)[self._link_of])
