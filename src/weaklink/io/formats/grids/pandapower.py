"""pandapower's tables as a grid. Limits and reactances are those of its DC optimal power flow."""

import json
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import Any

from weaklink.errors import InputError
from weaklink.io.building.bends import bends_of, to_courses, to_points
from weaklink.io.building.draft import Draft
from weaklink.io.formats.grids import pandapower_transformers as transformers
from weaklink.io.formats.grids.elements import Element, Tables, by_key
from weaklink.io.formats.grids.grid import BASE_MVA, Ends, Grid
from weaklink.text import count

_UNRATED = 99_999
"""pandapower's converter gives this rating to a branch that has none."""
_MOST_CIRCUITS = 100
_UNREAD = ("tcsc", "line_dc", "vsc", "vsc_stacked", "vsc_bipolar")
_ENDS = ("from_bus", "to_bus", "hv_bus", "mv_bus", "lv_bus", "bus")
_LOADS = {
    "load": ("p_mw",),
    "asymmetric_load": ("p_a_mw", "p_b_mw", "p_c_mw"),
    "ward": ("ps_mw", "pz_mw"),
    "xward": ("ps_mw", "pz_mw"),
}


def from_tables(tables: Tables, file: str) -> Draft:
    net = _Net(tables, file)
    net.add_buses()
    net.add_lines()
    net.add_transformers()
    net.add_three_winding_transformers()
    net.add_impedances()
    net.add_dc_lines()
    net.add_couplers()
    draft = net.grid.draft()
    draft.format, draft.courses = "pandapower", to_courses(net.bends)
    draft.units |= {"length": "km", "reactance": "p.u."}
    if net.opened:
        draft.notices.append(
            f"Left out {count(net.opened, 'edge')} behind an open switch; close the switch to count one as "
            "a way to restore supply."
        )
    if unread := [name for name in _UNREAD if tables(name)]:
        draft.notices.append(f"Left out the elements of {', '.join(unread)}, which are not read.")
    return draft


class _Net:
    def __init__(self, tables: Tables, file: str) -> None:
        self.tables, self.grid = tables, Grid(file)
        self.buses = by_key(tables("bus"))
        if not self.buses:
            raise InputError(f"{file} has no buses; check that it is a pandapower net.")
        self.switches = tables("switch")
        self.open: dict[tuple[str, str], set[str]] = defaultdict(set)
        """By the type and the index of an element, the buses at which it is switched off."""
        for switch in self.switches:
            if not switch.flag("closed"):
                self.open[switch.text("et"), switch.text("element")].add(switch.text("bus"))
        self.opened = 0
        self.places: dict[Hashable, list[complex]] = {}
        self.bends: list[list[complex]] = []

    def add_buses(self) -> None:
        supply: dict[Hashable, float] = defaultdict(float)
        demand: dict[Hashable, float] = defaultdict(float)
        for element, power in _injections(self.tables):
            (supply if power > 0 else demand)[element.bus("bus", self.buses).key] += abs(power)
        drawn = by_key(self.tables("bus_geodata"))
        for bus in self.tables("bus"):
            roles = {"supply": supply[bus.key], "demand": demand[bus.key]}
            if not bus.flag("in_service"):
                self.grid.switched_off.add(bus.key)
                roles = dict.fromkeys(roles, 0.0)
            old = drawn[str(bus.key)].values if str(bus.key) in drawn else {}
            place = self.places[bus.key] = to_points([_geometry(bus) or (old.get("x"), old.get("y"))])
            position = {"x": place[0].real, "y": place[0].imag} if place else {}
            label = {"label": bus.text("name")} if "name" in bus.values else {}
            self.grid.builder.node(
                bus.key, bus.others("name", "geo", "in_service") | label | roles | position
            )

    def _live(self, table: str, switch_type: str, *ends: str) -> Iterator[tuple[Element, Element, Element]]:
        """The table's elements that carry power, with their two buses."""
        for element in self.tables(table):
            first, second = (element.bus(end, self.buses) for end in ends)
            if self.grid.is_live(first.key, second.key, in_service=element.flag("in_service")):
                if (switch_type, str(element.key)) in self.open:
                    self.opened += 1
                else:
                    yield element, first, second

    def _add(self, element: Element, ends: Ends, roles: dict[str, Any], line: Any = ()) -> None:
        """Each of an element's parallel circuits is an edge, since each can fail by itself."""
        circuits = element.positive("parallel", 1)
        if circuits > _MOST_CIRCUITS or not circuits.is_integer():
            raise element.error(f"parallel is {circuits:g}; make it a whole number up to {_MOST_CIRCUITS}.")
        values = _described(element, roles)
        bends = bends_of(to_points(line), *(self.places.get(end, []) for end in ends))
        for circuit in range(1, int(circuits) + 1):
            self.grid.branch(ends, values | ({"id": f"{values['id']}/{circuit}"} if circuits > 1 else {}))
            self.bends.append(bends)

    def add_lines(self) -> None:
        drawn = {key: row.values.get("coords") for key, row in by_key(self.tables("line_geodata")).items()}
        for line, start, end in self._live("line", "l", "from_bus", "to_bus"):
            voltage, length = start.positive("vn_kv"), line.number("length_km")
            roles = {
                "id": str(line.key),
                "kind": "line",
                "capacity": _limit(line, "max_i_ka", math.sqrt(3) * voltage),
                "reactance": line.number("x_ohm_per_km") * length * BASE_MVA / voltage / voltage,
                "length": length,
            }
            self._add(line, (start.key, end.key), roles, _geometry(line) or drawn.get(str(line.key)))

    def add_transformers(self) -> None:
        for trafo, high, low in self._live("trafo", "t", "hv_bus", "lv_bus"):
            reactance = transformers.two_winding(trafo, high.positive("vn_kv"), low.positive("vn_kv"))
            roles = {"id": f"trafo-{trafo.key}", "kind": "transformer", "reactance": reactance}
            self._add(trafo, (high.key, low.key), roles | {"capacity": _limit(trafo, "sn_mva")})

    def add_three_winding_transformers(self) -> None:
        """Each is a node, its star point, with an edge for each winding."""
        for trafo in self.tables("trafo3w"):
            if not self.grid.is_live(in_service=trafo.flag("in_service")):
                continue
            buses = {side: trafo.bus(f"{side}_bus", self.buses) for side in transformers.SIDES}
            star, place = f"trafo3w-{trafo.key}", self.places[buses["hv"].key]
            position = {"x": place[0].real, "y": place[0].imag} if place else {}
            self.grid.builder.node(star, {"label": trafo.text("name"), "supply": 0, "demand": 0, **position})
            voltages = {side: bus.positive("vn_kv") for side, bus in buses.items()}
            for side, reactance in transformers.three_winding(trafo, voltages).items():
                bus = buses[side].key
                if str(bus) in self.open.get(("t3", str(trafo.key)), ()):
                    self.opened += 1
                elif self.grid.is_live(bus):
                    roles = {
                        "id": f"{star}/{side}",
                        "element": star,
                        "kind": "winding",
                        "reactance": reactance,
                    }
                    roles["capacity"] = _limit(trafo, f"sn_{side}_mva")
                    self._add(trafo, (bus, star) if side == "hv" else (star, bus), roles)

    def add_impedances(self) -> None:
        for branch, start, end in self._live("impedance", "", "from_bus", "to_bus"):
            reactance = branch.number("xft_pu") * BASE_MVA / branch.positive("sn_mva")
            roles = {"id": f"impedance-{branch.key}", "kind": "impedance", "reactance": reactance}
            self._add(branch, (start.key, end.key), roles | {"capacity": _limit(branch, "sn_mva")})

    def add_dc_lines(self) -> None:
        """A DC line runs the way that it is set to; either way if it is set to 0."""
        for line, start, end in self._live("dcline", "", "from_bus", "to_bus"):
            setting = line.number("p_mw", 0)
            most = line.number("max_p_mw", abs(setting))
            values = _described(line, {"id": f"dcline-{line.key}", "kind": "DC line"})
            self.grid.link((start.key, end.key), -most * (setting <= 0), most * (setting >= 0), values)
            self.bends.append([])

    def add_couplers(self) -> None:
        """A closed switch between two buses is an edge."""
        for switch in self.switches:
            if switch.text("et") != "b":
                continue
            start, end = (switch.bus(column, self.buses) for column in ("bus", "element"))
            if not switch.flag("closed"):
                self.opened += 1
            elif self.grid.is_live(start.key, end.key):
                voltage = start.positive("vn_kv")
                # pandapower splits a switch's impedance with a resistance of twice the reactance.
                reactance = switch.number("z_ohm", 0) / math.sqrt(5) * BASE_MVA / voltage / voltage
                roles = {"id": f"switch-{switch.key}", "kind": "switch", "reactance": reactance}
                roles["capacity"] = _limit(switch, "in_ka", math.sqrt(3) * voltage)
                self._add(switch, (start.key, end.key), roles)


def _described(element: Element, roles: dict[str, Any]) -> dict[str, Any]:
    label = {"label": element.text("name")} if "name" in element.values else {}
    usual = {"element": roles["id"], "length": 0.0}
    return element.others("name", "geo", "in_service", "et", *_ENDS) | usual | label | roles


def _limit(branch: Element, rating: str, to_megawatts: float = 1.0) -> float:
    """What one circuit may carry. To pandapower a limit of 0 is none."""
    rated = branch.number(rating, math.inf)
    share = branch.number("df", 1) * branch.number("max_loading_percent", 100) / 100
    return (rated < _UNRATED and rated * to_megawatts * share) or math.inf


def _injections(tables: Tables) -> Iterator[tuple[Element, float]]:
    """Each element in service, with the most that it can give; below 0, what it needs."""

    def working(table: str) -> Iterator[tuple[Element, float]]:
        for element in tables(table):
            if any(name.endswith("_kw") for name in element.values):
                raise element.error(
                    "it is in kW, from pandapower 1; open it in pandapower and save it again."
                )
            if element.flag("in_service"):
                yield element, element.number("scaling", 1)

    for table, columns in _LOADS.items():
        for load, scaling in working(table):
            yield load, -scaling * sum(load.number(column, 0) for column in columns)
    for motor, scaling in working("motor"):
        share = motor.number("loading_percent", 100) / motor.positive("efficiency_percent", 100)
        yield motor, -scaling * share * motor.number("pn_mech_mw")
    for feeder, _ in working("ext_grid"):
        yield feeder, max(feeder.number("max_p_mw", math.inf), 0)
    for unit, scaling in (*working("gen"), *working("sgen")):
        is_slack = unit.flag("slack", False)
        output = math.inf if is_slack else scaling * unit.number("p_mw", 0)
        yield unit, unit.number("max_p_mw", output) if is_slack or unit.flag("controllable") else output
    for unit, scaling in working("asymmetric_sgen"):
        yield unit, scaling * sum(unit.number(column, 0) for column in _LOADS["asymmetric_load"])
    for store, scaling in working("storage"):
        # A store's power counts as a load's does, and charging can wait.
        power = scaling * store.number("p_mw", 0)
        yield store, max(-(store.number("min_p_mw", power) if store.flag("controllable") else power), 0)


def _geometry(element: Element) -> Any:
    """The coordinates in the column `geo`, which holds GeoJSON."""
    geometry = element.values.get("geo")
    try:
        while isinstance(geometry, str):  # A workbook has it encoded twice.
            geometry = json.loads(geometry)
    except (ValueError, RecursionError):
        return None
    return geometry.get("coordinates") if isinstance(geometry, dict) else None
