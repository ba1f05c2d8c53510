"""What can fail in one problem, what it costs, and what can be protected against it.

Studies ask this, and so never need to know whether an action is an element, a group or an area.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.model.items import bundle_item, to_items
from weaklink.model.network import Network
from weaklink.model.plan import Bundle, Item, Plan
from weaklink.posing.elements import bundle_on, elements_of, plan_on
from weaklink.posing.failures.actions import Actions
from weaklink.posing.failures.areas import Areas
from weaklink.posing.failures.groups import Group
from weaklink.text import suggestion

Shields = frozenset[int]
"""Things that can be protected, by number: the nodes, the edges, and then the groups."""


class Failures:
    """The actions of a problem.

    Args:
        costs: The price of each element; infinite for one that survives whatever happens.
        alone: Marks the elements that are actions by themselves.
        opposite: For each element, the arc that fails with it, or else itself. None if there are no such.
        safe: The groups that are protected.
    """

    def __init__(
        self,
        network: Network,
        costs: np.ndarray,
        alone: np.ndarray,
        *,
        opposite: np.ndarray | None = None,
        groups: Mapping[str, Group] | None = None,
        safe: Collection[str] = (),
        areas: Areas | None = None,
    ) -> None:
        self._network, self._opposite, self._safe, self.areas = network, opposite, safe, areas
        self.groups = groups or {}
        if opposite is not None:
            costs, alone = np.maximum(costs, costs[opposite]), alone & alone[opposite]
        self.fallible = costs < math.inf
        """Marks the elements that can be lost."""
        self._alone_costs = np.where(alone, costs, math.inf)
        self.has_sets = bool(self.groups) or areas is not None or opposite is not None
        """Whether any action may take more than one element."""

    @cached_property
    def actions(self) -> Actions:
        """Every action that can be afforded at some budget. Listing areas takes time."""
        first = np.flatnonzero(self._alone_costs < math.inf)
        second = first if self._opposite is None else self._opposite[first]
        first, second = first[first <= second], second[first <= second]
        is_member = np.column_stack([np.ones(len(first), dtype=bool), first != second])
        sets: list[tuple[tuple[str, Any], float, np.ndarray]] = [
            (("group", name), self._group_cost(name), self._members("group", name)) for name in self.groups
        ]
        disks, complete = ([], True) if self.areas is None else self.areas.worth_trying(self.fallible)
        sets += [(("area", disk), 1.0, members) for disk, members in disks]
        sets = [(head, cost, members) for head, cost, members in sets if cost < math.inf and len(members)]
        sizes = np.concatenate([[0], is_member.sum(axis=1), [len(members) for *_, members in sets]])
        return Actions(
            self._network,
            np.concatenate([self._alone_costs[first], [cost for _, cost, _ in sets]]),
            np.cumsum(sizes).astype(np.int64),
            np.concatenate([np.column_stack([first, second])[is_member], *(members for *_, members in sets)]),
            [head for head, *_ in sets],
            complete=complete,
        )

    def settle(self, plan: Plan) -> Plan:
        """The plan with each set given its true members, and each arc its opposite."""
        if not plan.bundles and self._opposite is None:
            return plan
        network, size = self._network, self._network.node_count
        arcs = [size + bundle.key for bundle in plan.bundles if bundle.kind == "edge"]
        loose = np.union1d(elements_of(network, plan.loose()), np.array(arcs, dtype=np.int64))
        heads = [(bundle.kind, bundle.key) for bundle in plan.bundles if bundle.kind != "edge"]
        if self._opposite is not None:
            paired = self._opposite[loose] != loose
            heads += [("edge", int(arc) - size) for arc in np.minimum(loose, self._opposite[loose])[paired]]
            loose = loose[~paired]
        rest = plan_on(network, loose)
        bundles = [bundle_on(network, *head, self._members(*head)) for head in dict.fromkeys(heads)]
        return Plan(nodes=rest.nodes, edges=rest.edges, bundles=bundles, cut=plan.cut)

    def cost(self, plan: Plan) -> float:
        """The price of a settled plan."""
        loose = self._alone_costs[elements_of(self._network, plan.loose())]
        return math.fsum([*loose, *map(self._bundle_cost, plan.bundles)])

    def _bundle_cost(self, bundle: Bundle) -> float:
        if bundle.kind == "edge":
            return self._alone_costs[self._network.node_count + bundle.key]
        if bundle.kind == "group":
            return self._group_cost(bundle.key)
        return 1.0 if self.areas is not None and bundle.key[2] == self.areas.radius else math.inf

    def _group_cost(self, name: str) -> float:
        return math.inf if name in self._safe else self.group(name).cost

    def group(self, name: str) -> Group:
        if name not in self.groups:
            cure = suggestion(name, self.groups) or "check the name, and --groups or --group-by."
            raise InputError(f"There is no group {name!r}; {cure}")
        return self.groups[name]

    def _members(self, kind: str, key: object) -> np.ndarray:
        if kind == "edge":
            assert self._opposite is not None
            assert isinstance(key, int)
            return np.array([arc := self._network.node_count + key, self._opposite[arc]])
        if kind == "group":
            members = self.group(str(key)).members
        elif self.areas is None:
            raise InputError("The plan has an area, but the question has none; give it a --radius.")
        else:
            members = self.areas.within(*key)  # type: ignore[misc]
        if self._opposite is not None:
            members = np.union1d(members, self._opposite[members])
        return members[self.fallible[members]]

    def shields(self, plan: Plan) -> Shields:
        """What could be protected to spoil a plan. Unless one of these is, it stays, with the same effect.

        A group is protected as a whole. An area can't be, but each element in it can.
        """
        network = self._network
        found = elements_of(network, plan.loose()).tolist()
        for bundle in plan.bundles:
            if bundle.kind == "group":
                found.append(self._group_numbers[bundle.key])
            else:
                members = elements_of(network, bundle)
                found += (
                    members if self._opposite is None else np.minimum(members, self._opposite[members])
                ).tolist()
        return frozenset(found)

    def shield_items(self, shields: Iterable[int]) -> list[Item]:
        """The inverse of `shields`, as the items of `protected`."""
        network, names = self._network, {number: name for name, number in self._group_numbers.items()}
        elements = np.array(sorted(shield for shield in shields if shield not in names), dtype=np.int64)
        groups = [Bundle("group", names[shield]) for shield in sorted(shields) if shield in names]
        items = [bundle_item(network, bundle) for bundle in self.settle(Plan(bundles=groups)).bundles]
        return items + to_items(network, self.settle(plan_on(network, elements)))

    def shield_prices(self, kinds: tuple[str, ...]) -> np.ndarray:
        """What protecting each shield counts toward the limit: its `protect_cost`, or else 1."""
        tables = self._network.node_table, self._network.edge_table
        prices = np.concatenate(
            [
                table.numbers("protect_cost") if table.kind in kinds else np.full(table.size, math.inf)
                for table in tables
            ]
        )
        if self._opposite is not None:
            prices = np.maximum(prices, prices[self._opposite])
        return np.concatenate([prices, [group.protect_cost for group in self.groups.values()]])

    @cached_property
    def _group_numbers(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.groups, len(self.fallible))}
