"""From the names of what fails to plans, on a problem that is widened where they need it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from weaklink.errors import InputError
from weaklink.io.lists.scenarios import Named
from weaklink.model.items import bare, from_items, to_items
from weaklink.model.plan import Item, Plan
from weaklink.model.record import edge_name, set_name
from weaklink.posing.problem import Problem
from weaklink.posing.removal import Default


class Resolver:
    """Takes each name as the problem would. Unless `remove` was given, any node or edge may be named."""

    def __init__(self, problem: Problem, notes: list[str]) -> None:
        self._given, self._notes = problem, notes
        self._is_open = isinstance(getattr(problem, "remove", None), Default) and problem.removes
        self.problem = problem
        """The problem in which all that has been named so far can fail."""

    def items(self, names: Iterable[Named]) -> list[Item]:
        """The items of one scenario, each once."""
        found: dict[str, Item] = {}
        for name, where in names:
            try:
                found |= {str(bare(item)): item for item in self._items(self._spelled_out(name))}
            except InputError as error:
                raise InputError(f"{where}: {error}" if where else str(error)) from None
        return list(found.values())

    def plan(self, items: list[Item]) -> Plan:
        """The plan of one scenario. Ask for it once the items of all scenarios are known."""
        plan = self.problem.plan_of(items)
        if self.problem.cost(plan) == math.inf:
            raise InputError("The question's options don't allow this plan as a whole; check them.")
        return plan

    @cached_property
    def _widened(self) -> Problem:
        options: dict[str, Any] = {"remove": "both"}
        return replace(self._given, **options)

    def _items(self, name: Any) -> list[Item]:
        if not self._given.removes:
            return to_items(self._given.network, from_items(self._given.network, [self._as_item(name)]))
        try:
            return self._items_in(self._given, name)
        except InputError:
            if not self._is_open:
                raise
        items = self._items_in(self._widened, name)
        self.problem = self._widened
        return items

    def _as_item(self, name: Any) -> Mapping[str, Any]:
        if isinstance(name, Mapping) and name.keys() & {"level", "amount", "path"}:
            return name
        raise InputError(
            f"These {self._given.name} plans don't remove whole elements, so a name isn't enough; "
            "give a saved result of the same question (--plan FILE)."
        )

    def _items_in(self, problem: Problem, name: Any) -> list[Item]:
        if isinstance(name, Mapping) and name.keys() & {"level", "amount", "path"}:
            raise InputError(
                f"The plan has a level, an amount or a path, but {problem.name} removes elements here."
            )
        notes: list[str] = []
        items = to_items(problem.network, problem.plan_of([name], notes=notes))
        for item in items:
            if problem.cost([item]) == math.inf:
                raise InputError(
                    f"{_in_words(item)} can't fail in this question. It is protected, has an infinite cost, "
                    "is one of the question's ends, fails only with its group, or is ruled out by --remove."
                )
        is_node = isinstance(name, str | int) and problem.network.find(name) is not None
        if self._is_open and is_node and not any("node" in item for item in items):
            notes = [f"{name} is taken to be {_in_words(items[0])}; for the node, write node:{name}."]
        self._notes += notes
        return items

    def _spelled_out(self, name: Any) -> Any:
        """`node:ID` and `area:X,Y` as items, and an area with the problem's radius."""
        if isinstance(name, str) and self._given.network.find(name) is None:
            prefix, _, rest = name.partition(":")
            if prefix == "node" and rest:
                return {"node": rest}
            if prefix == "area" and rest:
                try:
                    name = {"area": dict(zip("xy", map(float, rest.split(",")), strict=True))}
                except ValueError:
                    raise InputError(f"{name} must be area:X,Y, with the longitude first.") from None
        if not (isinstance(name, Mapping) and isinstance(name.get("area"), Mapping)):
            return name
        if (radius := self._given.radius) is None:
            raise InputError("An area needs its radius; give --radius.")
        if name["area"].get("radius", radius) != radius:
            self._notes.append(f"Each area keeps its centre, and has the radius {radius:g} that is given.")
        return {"area": {**name["area"], "radius": radius}}


def _in_words(item: Item) -> str:
    if "node" in item:
        return f"node {item['node']}"
    return edge_name(item) if "edge" in item else set_name(item)
