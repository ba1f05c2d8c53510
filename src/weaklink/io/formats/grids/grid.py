"""What all models of a power grid come to: buses that give and take, and the branches between them."""

import math
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from weaklink.io.building.draft import Builder, Draft
from weaklink.text import count, number

BASE_MVA = 100.0
"""Reactances that a model gives in ohms, or on a base of their own, are put in per unit on this base."""

Ends = tuple[Hashable, Hashable]


class Grid:
    """Takes buses and edges in service. An edge's values hold its `id`, `kind` and `capacity`."""

    def __init__(self, file: str) -> None:
        self.builder = Builder(file)
        self.switched_off: set[Hashable] = set()
        self.notices: list[str] = []
        self._left_out = 0
        self._size = 0
        self._links: dict[int, tuple[float, float]] = {}

    def is_live(self, *buses: Hashable, in_service: bool = True) -> bool:
        """Whether an edge with these ends is in service. Those that aren't are counted for a notice."""
        live = in_service and self.switched_off.isdisjoint(buses)
        self._left_out += not live
        return live

    def branch(self, ends: Ends, values: Mapping[str, Any], row: int = 0) -> None:
        self.builder.edge(*ends, values, row)
        self._size += 1

    def link(self, ends: Ends, low: float, high: float, values: Mapping[str, Any], row: int = 0) -> float:
        """An edge with no reactance, whose flow is set between two limits. Gives its `capacity`."""
        forward, back = max(high, 0.0), max(-low, 0.0)
        if back and not forward:
            ends, forward, back = (ends[1], ends[0]), back, 0.0
        if 0 < back != forward:
            self.notices.append(
                f"{values['kind']} {values['id']} carries {number(forward)} MW one way and {number(back)} MW "
                "the other. As one edge it has the lesser; --directed gives each way its own."
            )
        self._links[self._size] = forward, back
        capacity = min(forward, back or forward)
        self.branch(ends, {**values, "capacity": capacity}, row)
        return capacity

    def draft(self) -> Draft:
        draft = self.builder.draft(None).physical()
        draft.units = dict.fromkeys(("supply", "demand", "capacity"), "MW")
        if self._left_out:
            draft.notices.append(f"Left out {count(self._left_out, 'edge')} out of service.")
        draft.notices += self.notices[:10]
        if self._links:
            is_link = np.isin(np.arange(self._size), list(self._links))
            limits = np.column_stack([draft.edges.columns["capacity"]] * 2)
            limits[is_link] = list(self._links.values())
            draft.edges.unlisted["reactance"], draft.arc_values["capacity"] = is_link, limits
            draft.two_way = ~is_link | (limits[:, 1] > 0)
        return draft


def leg(hypotenuse: float, other: float) -> float:
    """The reactance that goes with an impedance and a resistance. It has the impedance's sign."""
    return math.copysign(math.sqrt(max(hypotenuse * hypotenuse - other * other, 0.0)), hypotenuse)
