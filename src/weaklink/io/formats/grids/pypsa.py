"""PyPSA's components as a grid, at the snapshot with the highest load."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.formats.grids import pypsa_types
from weaklink.io.formats.grids.elements import Element, Tables, by_key
from weaklink.io.formats.grids.grid import BASE_MVA, Grid, leg
from weaklink.text import count

_VARYING = {
    "loads": ("p_set",),
    "generators": ("p_max_pu", "p_set"),
    "storage_units": ("p_max_pu",),
    "lines": ("s_max_pu",),
    "transformers": ("s_max_pu",),
    "links": ("p_min_pu", "p_max_pu"),
}
_SHEDDING = ("load", "load_shedding", "load shedding")


class Series(NamedTuple):
    """An attribute that varies: a row for each snapshot, and a column for each of these elements."""

    names: Sequence[str]
    values: np.ndarray


def from_tables(tables: Tables, series: Callable[[str, str], Series | None], file: str, crs: str) -> Draft:
    """`tables` must give the same elements each time, as the snapshot's values are written into them."""
    network = _Network(tables, file)
    network.take_peak(series)
    network.add_buses(("lon", "lat") if crs == "EPSG:4326" else ("x", "y"))
    network.add_branches()
    network.add_links()
    draft = network.grid.draft()
    draft.format, draft.crs = "pypsa", crs
    draft.units |= {"reactance": "p.u."}
    draft.notices += network.notices
    if network.unsized:
        draft.notices.append(
            f"{count(network.unsized, 'extendable component')} kept the present size, as no optimised size "
            "is there; optimise the network first to count what it would build."
        )
    if unread := [name for name in ("stores", "processes") if tables(name)]:
        draft.notices.append(f"Left out the {' and '.join(unread)}, which are not read.")
    return draft


class _Network:
    def __init__(self, tables: Tables, file: str) -> None:
        self.tables, self.file, self.grid = tables, file, Grid(file)
        self.buses = by_key(tables("buses"))
        if not self.buses:
            raise InputError(f"{file} has no buses; check that it is a PyPSA network.")
        self.notices: list[str] = []
        self.unsized = 0

    def take_peak(self, series: Callable[[str, str], Series | None]) -> None:
        loads, peak = series("loads", "p_set"), 0
        if loads is not None:
            active = {str(load.key) for load in self.tables("loads") if load.flag("active")}
            peak = int(np.nansum(loads.values[:, [name in active for name in loads.names]], axis=1).argmax())
        snapshots = 0
        for table, attributes in _VARYING.items():
            elements = by_key(self.tables(table))
            for attribute in attributes:
                if (found := loads if table == "loads" else series(table, attribute)) is None:
                    continue
                if elements and elements.keys().isdisjoint(found.names):
                    raise InputError(
                        f"{self.file}: no column of {table}-{attribute} is named for one of the {table}; "
                        "export it again."
                    )
                snapshots = len(found.values)
                if peak >= snapshots:
                    raise InputError(
                        f"{self.file}: {table}-{attribute} lacks some snapshots; export it again."
                    )
                for name, value in zip(found.names, found.values[peak].tolist(), strict=True):
                    if name in elements and not math.isnan(value):
                        elements[name].values[attribute] = value
        if snapshots > 1:
            self.notices.append(
                f"Loads and limits are those of snapshot {peak + 1:,} of {snapshots:,}, the first with the "
                "highest load."
            )

    def _size(self, element: Element, name: str) -> float:
        if element.flag(f"{name}_extendable", False):
            if self.is_optimised:
                return element.number(f"{name}_opt", 0)
            self.unsized += 1
        return element.number(name, 0)

    @cached_property
    def is_optimised(self) -> bool:
        sized = (element for table in _VARYING for element in self.tables(table))
        return any(element.number("p_nom_opt", 0) or element.number("s_nom_opt", 0) for element in sized)

    def _injections(self) -> Iterator[tuple[Element, float]]:
        """Each active element, with the most that it can give; below 0, what it needs."""
        loads, units, stores = (
            [element for element in self.tables(table) if element.flag("active")]
            for table in ("loads", "generators", "storage_units")
        )
        for load in loads:
            yield load, load.number("sign", -1) * load.number("p_set", 0)
        real = [unit for unit in units if unit.text("carrier").lower() not in _SHEDDING]
        if len(real) < len(units):
            self.notices.append(f"Left out {count(len(units) - len(real), 'generator')} for load shedding.")
        if real and not any(_is_rated(unit, "p_nom") for unit in real):
            self.notices.append("No generator has a p_nom, so each gives its p_set, and a slack any amount.")
            for unit in real:
                yield unit, math.inf if unit.text("control") == "Slack" else max(unit.number("p_set", 0), 0)
            real = []
        for unit in real + stores:
            share = unit.number("sign", 1) * unit.number("p_max_pu", 1)
            yield unit, self._size(unit, "p_nom") * share if share > 0 else 0.0

    def add_buses(self, axes: tuple[str, str]) -> None:
        supply: dict[Hashable, float] = defaultdict(float)
        demand: dict[Hashable, float] = defaultdict(float)
        for element, power in self._injections():
            (supply if power > 0 else demand)[element.bus("bus", self.buses).key] += abs(power)
        has_places = any(bus.number("x", 0) or bus.number("y", 0) for bus in self.buses.values())
        for bus in self.tables("buses"):
            place = (
                dict(zip(axes, (bus.number("x", 0), bus.number("y", 0)), strict=True)) if has_places else {}
            )
            roles = {"supply": supply[bus.key], "demand": demand[bus.key]}
            self.grid.builder.node(bus.key, bus.others("x", "y", "generator") | roles | place)

    def _live(self, table: str) -> Iterator[tuple[Element, Element, Element]]:
        for element in self.tables(table):
            if self.grid.is_live(in_service=element.flag("active")):
                yield element, element.bus("bus0", self.buses), element.bus("bus1", self.buses)

    def add_branches(self) -> None:
        # A network that is only meant for power flow leaves every line's rating at 0.
        lines_are_rated = any(_is_rated(line, "s_nom") for line in self.tables("lines"))
        if self.tables("lines") and not lines_are_rated:
            self.notices.append("No line has an s_nom, so the lines are unlimited.")
        line_types = pypsa_types.lines() | by_key(self.tables("line_types"))
        transformer_types = pypsa_types.transformers() | by_key(self.tables("transformer_types"))
        for line, start, end in self._live("lines"):
            # In a DC grid, resistance shares out the flow as reactance does in an AC one.
            part, voltage = "r" if start.text("carrier") == "DC" else "x", start.positive("v_nom", 1)
            ohms = line.number(part, 0)
            if kind := _type_of(line, line_types):
                ohms = kind.number(f"{part}_per_length") * line.number("length", 0)
                ohms /= line.number("num_parallel", 1) or math.nan
            size = self._size(line, "s_nom") if lines_are_rated else math.inf
            self._add(line, "line", (start.key, end.key), size, ohms * BASE_MVA / voltage / voltage)
        for trafo, start, end in self._live("transformers"):
            if kind := _type_of(trafo, transformer_types):
                _apply_type(trafo, kind)
            reactance = (
                trafo.number("x", 0) * trafo.number("tap_ratio", 1) * BASE_MVA / trafo.positive("s_nom", 0)
            )
            self._add(trafo, "transformer", (start.key, end.key), self._size(trafo, "s_nom"), reactance)

    def _add(self, branch: Element, kind: str, ends: tuple[Any, Any], size: float, reactance: float) -> None:
        # With no rating it carries nothing, and then it must not hold its ends at one angle.
        capacity = size * share if (share := branch.number("s_max_pu", 1)) else 0.0
        roles = {"capacity": capacity, "reactance": reactance if capacity else math.nan}
        self.grid.branch(ends, _described(branch, kind) | roles)

    def add_links(self) -> None:
        branching = 0
        for link, start, end in self._live("links"):
            size = self._size(link, "p_nom")
            low, high = (
                share and share * size for share in (link.number("p_min_pu", 0), link.number("p_max_pu", 1))
            )
            self.grid.link((start.key, end.key), low, high, _described(link, "link"))
            branching += "bus2" in link.values
        if branching:
            self.notices.append(
                f"Of {count(branching, 'link')} with more buses, only bus0 and bus1 are joined."
            )


def _is_rated(element: Element, name: str) -> bool:
    return bool(element.number(name, 0) or element.flag(f"{name}_extendable", False))


def _described(element: Element, kind: str) -> dict[str, Any]:
    roles = {"id": str(element.key), "kind": kind, "length": element.number("length", 0)}
    return element.others("bus0", "bus1", "active") | roles


def _type_of(branch: Element, types: dict[str, Element]) -> Element | None:
    name = branch.text("type")
    if name and name not in types:
        raise branch.error(f"its type {name[:60]!r} is not known; add the type, or clear it and give x.")
    return types.get(name)


def _apply_type(trafo: Element, kind: Element) -> None:
    steps = trafo.number("tap_position", 0) - kind.number("tap_neutral", 0)
    trafo.values |= {
        "x": leg(kind.number("vsc"), kind.number("vscr", 0)) / 100 / trafo.positive("num_parallel", 1),
        "s_nom": kind.number("s_nom"),
        "tap_ratio": 1 + steps * kind.number("tap_step", 0) / 100,
    }
