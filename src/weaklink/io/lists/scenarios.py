"""A table of scenarios: each row names something that fails in one."""

from collections.abc import Iterator
from typing import Any, NamedTuple
from unicodedata import normalize

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.lists.opening import headed_sheet
from weaklink.io.tables import cells
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network

_SCENARIOS = ("scenario", "scenario_id", "scenario_name", "case", "contingency", "event", "outage")
_COLUMNS = {
    "fail": ("fail", "fails", "failed", "failure", "failures", "element", "elements"),
    "node": ("node", "node_id", "bus", "junction"),
    "edge": ("edge", "edge_id", "link", "link_id", "pipe", "pipe_id", "line", "line_id", "branch"),
    "group": ("group", "group_id", "group_name", "srlg"),
}
_KNOWN = (*_SCENARIOS, *(name for names in _COLUMNS.values() for name in names))


class Named(NamedTuple):
    """Something that fails, by any name that a problem takes, and where that was written."""

    name: Any
    where: str = ""


def read_scenarios(table: Any, network: Network, notes: list[str]) -> dict[str, list[Named]]:
    """What fails in each scenario of a file or a frame. The CSV of one saved plan gives the scenario ""."""
    sheet = headed_sheet(table, "scenarios", network, notes, lambda row: bool(roles.find(row, *_KNOWN)))
    texts = _texts(sheet)
    scenarios: dict[str, list[Named]] = {}
    spellings: dict[str, str] = {}
    for index, scenario in enumerate(_scenario_names(sheet, texts, notes)):
        row = {key: column[index] for key, column in texts.items()}
        if row.get("part", "plan") not in ("plan", ""):
            continue
        look = normalize("NFKC", scenario).casefold().rstrip(".")
        if (earlier := spellings.setdefault(look, scenario)) != scenario:
            raise sheet.error(
                index, f"the scenario {scenario!r} is also spelled {earlier!r}; spell it one way."
            )
        if bool(row.get("source")) != bool(row.get("target")):
            raise sheet.error(index, "an edge needs both its source and its target; fill them in.")
        names = [Named(name, sheet.where(index)) for name in _names(row, network)]
        if not names and "part" not in row:
            raise sheet.error(index, "the row names nothing that fails; fill it in, or delete the row.")
        scenarios.setdefault(scenario, []).extend(names)
    if not scenarios:
        raise InputError(f"{sheet.file} has no scenarios; add a row for each thing that fails in one.")
    return scenarios


def _texts(sheet: Sheet) -> dict[str, list[str]]:
    """The columns that matter, by what they hold."""
    found = {key: roles.find(sheet.columns, *names) for key, names in _COLUMNS.items()}
    found |= dict(zip(("source", "target"), roles.find_ends(sheet.columns, {}) or (), strict=False))
    found |= {
        key: roles.find(sheet.columns, *names) for key, names in (("x", ("x", "lon")), ("y", ("y", "lat")))
    }
    if not (found["x"] and found["y"]) or any(found[key] for key in found.keys() - {"x", "y"}):
        found["x"] = found["y"] = None
    if not any(found.values()):
        raise InputError(
            f"{sheet.file} needs a header with the column scenario, and with fail, node, edge, group, or "
            f"source and target; its first row has {sheet.listing()}."
        )
    found["scenario"] = roles.find(sheet.columns, *_SCENARIOS)
    if "part" in sheet.columns:
        # As weaklink writes it: `edge` is the number, and a set has a row for each of its members.
        found |= {"part": "part", "number": found["edge"], "edge": None, "group": None}
        found["scenario"] = found["scenario"] or roles.find(sheet.columns, "plan", "budget")
    elif not found["scenario"] and any(found.get(key) for key in ("node", "edge", "source")):
        found["scenario"], found["group"] = found["group"], None
    return {key: cells.texts(sheet.columns[name]).tolist() for key, name in found.items() if name}


def _scenario_names(sheet: Sheet, texts: dict[str, list[str]], notes: list[str]) -> list[str]:
    if "scenario" in texts:
        if "" in (names := texts["scenario"]):
            raise sheet.error(names.index(""), "the scenario is empty; name it in every row.")
        return [normalize("NFC", name) for name in names]
    if "part" in texts:
        return [""] * sheet.size
    notes.append(f"{sheet.file} has no column scenario, so each row is a scenario of its own.")
    return [f"row {row}" for row in (range(1, sheet.size + 1) if sheet.rows is None else sheet.rows.tolist())]


def _names(row: dict[str, str], network: Network) -> Iterator[Any]:
    yield from filter(None, (name.strip() for name in row.get("fail", "").split(";")))
    ends = {key: row[key] for key in ("source", "target") if row.get(key)}
    if node := row.get("node"):
        yield {"node": node}
    if group := row.get("group"):
        yield {"group": group}
    if row.get("x") or row.get("y"):
        yield f"area:{row['x'].replace(',', '.')},{row['y'].replace(',', '.')}"
    if row.get("number", "").isdecimal():
        yield {"edge": int(row["number"][:20])} | ends
    elif edge := row.get("edge"):
        yield from _edges(edge, ends, network)
    elif ends:
        yield tuple(ends.values())


def _edges(name: str, ends: dict[str, str], network: Network) -> list[Any]:
    """By id; by number only where there are no ids, or as `edge:7`."""
    if found := network.edges_called(name):
        # Both arcs of a two-way link have the id, and only the first has these ends.
        return [{"edge": found[0]} | ends, *({"edge": edge} for edge in found[1:])]
    if name.isdecimal() and "id" not in network.edge_table:
        return [{"edge": int(name[:20])} | ends]
    if labelled := network.edges_called(name, "label"):
        return [{"edge": edge} for edge in labelled]
    return [name if name.startswith(("id:", "edge:")) or ">" in name else {"id": name}]
