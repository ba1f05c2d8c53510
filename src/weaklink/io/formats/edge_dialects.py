"""What the columns of other tools' tables mean: MATPOWER's, pandapower's, PyPSA's, GridKit's and GMNS's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from weaklink.io.building import roles
from weaklink.io.building.draft import Draft, numbered_ids
from weaklink.io.tables import cells, flags
from weaklink.io.tables.sheet import Sheet
from weaklink.text import count

_RATINGS = ("ratea", "rate_a", "rateb", "rate_b", "ratec", "rate_c")
_FIRST_SPELLINGS = {"true", "1", "yes", "false", "0", "no"}
"""The first release heeded a column only if it held these words and no others."""


def heed_dialect(draft: Draft, chosen: Mapping[str, str]) -> None:
    """Give the columns the meanings that their tool does, and leave out the edges that are out of service."""
    names, source = draft.edges.columns, roles.normal(draft.keys["source"])
    switches = ["in_service", "inservice", "is_in_service", "br_status"]
    if roles.find(names, "ratea", "rate_a") or (
        source in ("fbus", "f_bus") and roles.find(names, "x", "br_x")
    ):
        _matpower(draft, chosen)
        switches += ["status", "stat"]
    elif source in ("from_bus", "hv_bus") and roles.find(names, "std_type", "r_ohm_per_km", "parallel"):
        _pandapower(draft)
    elif source == "bus0":
        _pypsa(draft)
        switches.append("active")
    elif source == "from_node_id" and roles.find(names, "directed", "dir_flag") and "capacity" not in chosen:
        _gmns(draft)
    _drop_out_of_service(draft, [chosen["in_service"]] if "in_service" in chosen else switches)


def _numbers(sheet: Sheet, *names: str) -> np.ndarray | None:
    """The first of these columns, unless it has a bad cell, which a question that needs it will name."""
    if (name := roles.find(sheet.columns, *names)) is None:
        return None
    values, fault = cells.floats(sheet.columns[name], decimal_comma=sheet.decimal_comma)
    return None if fault else values


def _put(draft: Draft, name: str, column: cells.Cells) -> None:
    name = roles.find(draft.edges.columns, name) or name
    draft.edges = replace(draft.edges, columns={**draft.edges.columns, name: column})


def _matpower(draft: Draft, chosen: Mapping[str, str]) -> None:
    sheet = draft.edges
    rating = roles.assign("edge", sheet.columns, roles.for_kind("edge", chosen), sheet.file).get("capacity")
    limits = _numbers(sheet, rating) if rating and roles.normal(rating) in _RATINGS else None
    if rating and limits is not None and (unlimited := limits == 0).any():
        _put(draft, rating, np.where(unlimited, np.inf, limits))
        draft.notices.append(f"As in MATPOWER, a {rating} of 0 means no limit.")
        draft.corrections.append(f"a {rating} of 0 means no limit")
    named = {role for role, _ in roles.candidates("edge", sheet.columns)}
    if "id" not in named:
        _put(draft, "edge_id", numbered_ids(sheet.size))
    if (series := roles.find(sheet.columns, "x", "br_x")) and not roles.find(sheet.columns, "reactance"):
        values, taps = _numbers(sheet, series), _numbers(sheet, "ratio", "tap")
        if values is None or taps is None:
            draft.edge_roles["reactance"] = series
        else:
            _put(draft, "reactance", values * np.where(taps > 0, taps, 1))


def _pandapower(draft: Draft) -> None:
    sheet = draft.edges
    if sheet.index is not None:
        _put(draft, "edge_id", sheet.index)
    elif index := sheet.index_column():
        draft.edge_roles["id"] = index
    draft.notices.append(
        f"{sheet.file} is one table of a pandapower network, whose lines, transformers and switches each "
        "have their own. To read them all, give the whole network."
    )
    if (circuits := _numbers(sheet, "parallel")) is not None and (circuits > 1).any():
        draft.notices.append("A row whose 'parallel' is above 1 is one edge, so its circuits fail together.")


def _pypsa(draft: Draft) -> None:
    sheet = draft.edges
    # A line of a standard type has x = 0 until PyPSA works it out.
    series = _numbers(sheet, "x")
    has_reactance = any(role == "reactance" for role, _ in roles.candidates("edge", sheet.columns))
    if series is not None and (series > 0).all() and not has_reactance:
        draft.edge_roles["reactance"] = "x"
    if name := roles.find(sheet.columns, "under_construction"):
        words = flags.Words(sheet, name)
        if any(flags.TRUTH.get(word) for word in words.found):
            draft.notices.append(f"The edges marked {name!r} are read as built; delete those that aren't.")


def _gmns(draft: Draft) -> None:
    """Its capacity is that of one lane. A footpath has no lanes, and keeps its own."""
    each, lanes = _numbers(draft.edges, "capacity"), _numbers(draft.edges, "lanes")
    if each is not None and lanes is not None and ((lanes > 1) & (each > 0)).any():
        _put(draft, "capacity", each * np.fmax(lanes, 1))
        draft.notices.append(
            "As in GMNS, the capacity is for one lane, and is multiplied by the lanes; "
            "--column capacity=capacity takes it as it is."
        )
        draft.corrections.append("a GMNS link's capacity is multiplied by its lanes")


def _drop_out_of_service(draft: Draft, switches: list[str]) -> None:
    sheet = draft.edges
    if (name := roles.find(sheet.columns, *switches)) is None:
        doubtful = roles.find(sheet.columns, "status", "active", "enabled", "operational")
        if doubtful and flags.switches_off(sheet, doubtful):
            draft.notices.append(
                f"The column {doubtful!r} is not used. If it says which edges are in service, add "
                f'--column "in_service={doubtful}".'
            )
        return
    working = flags.in_service(sheet, name, draft.notices)
    if working.all():
        return
    spellings = {cell.lower().removesuffix(".0") for cell in set(cells.texts(sheet.columns[name]))}
    if roles.normal(name) not in ("in_service", "active") or not spellings <= _FIRST_SPELLINGS:
        draft.corrections.append(f"the edges that {name!r} puts out of service are left out")
    draft.notices.append(f"Left out {count(int((~working).sum()), 'edge')} out of service.")
    draft.keep_edges(np.flatnonzero(working))
