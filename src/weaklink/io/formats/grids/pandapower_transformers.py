"""The reactances of pandapower's transformers in DC power flow: the series reactance times the tap ratio."""

import cmath
import math

from weaklink.io.formats.grids.elements import Element
from weaklink.io.formats.grids.grid import BASE_MVA, leg

SIDES = ("hv", "mv", "lv")


def two_winding(trafo: Element, high_kv: float, low_kv: float) -> float:
    """Of one circuit, between buses of these voltages."""
    high, low = (
        trafo.positive(f"vn_{side}_kv") / bus_kv * _tap(trafo, side) * _tap(trafo, side, "tap2")
        for side, bus_kv in (("hv", high_kv), ("lv", low_kv))
    )
    # The reactance goes with the square of the low side's voltage, and the ratio is high over low.
    return _per_unit(trafo, "", trafo.positive("sn_mva")) * high * low


def three_winding(trafo: Element, bus_kv: dict[str, float]) -> dict[str, float]:
    """By side, that of the winding between its bus and the star point."""
    rating = {side: trafo.positive(f"sn_{side}_mva") for side in SIDES}
    # The short-circuit voltage that is named for a side is measured between it and the next.
    pair = {
        side: _per_unit(trafo, f"_{side}", min(rating[side], rating[following]))
        for side, following in zip(SIDES, ("mv", "lv", "hv"), strict=True)
    }
    star_side = trafo.positive("vn_hv_kv") / bus_kv["hv"]
    reactances = {}
    for side, opposite in zip(SIDES, ("mv", "lv", "hv"), strict=True):
        tap = _tap(trafo, side)
        tap = 1 / tap if tap and trafo.flag("tap_at_star_point", False) else tap
        bus_side = trafo.positive(f"vn_{side}_kv") / bus_kv[side] * tap
        reactances[side] = (sum(pair.values()) / 2 - pair[opposite]) * star_side * bus_side
    return reactances


def _per_unit(trafo: Element, side: str, rating: float) -> float:
    percent = leg(trafo.number(f"vk{side}_percent"), trafo.number(f"vkr{side}_percent", 0))
    return percent / 100 * BASE_MVA / rating


def _tap(trafo: Element, side: str, changer: str = "tap") -> float:
    """The factor by which a tap changer moves this side's voltage."""
    is_before_version_3 = f"{changer}_phase_shifter" in trafo.values
    changes_ratio = (
        not trafo.flag(f"{changer}_phase_shifter")
        if is_before_version_3
        else trafo.text(f"{changer}_changer_type") in ("Ratio", "Symmetrical")
    )
    if not changes_ratio or trafo.text(f"{changer}_side") != side:
        return 1.0
    steps = trafo.number(f"{changer}_pos", math.nan) - trafo.number(f"{changer}_neutral", math.nan)
    change = steps * trafo.number(f"{changer}_step_percent", 0) / 100
    angle = math.radians(trafo.number(f"{changer}_step_degree", 0))
    return abs(1 + cmath.rect(change, angle)) if math.isfinite(change + angle) else 1.0
