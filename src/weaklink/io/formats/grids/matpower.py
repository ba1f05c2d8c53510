"""MATPOWER cases. The matrices are read as text; the file is never run."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.files.source import Source
from weaklink.io.formats.grids.grid import Grid
from weaklink.text import count

_COLUMNS = {
    "bus": "id type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "gen": "bus Pg Qg Qmax Qmin Vg mBase status Pmax",
    "branch": "from to r x b rateA rateB rateC ratio angle status",
    "dcline": "from to status Pf Pt Qf Qt Vf Vt Pmin Pmax",
}
_OPENING = re.compile(r"(?:\w+\.)?(bus|gen|branch|dcline|bus_name)\s*=\s*[\[{](.*)")
_CHANGE = re.compile(r"(?:\w+\.)?(bus|gen|branch|dcline)\s*\([^=]*\)\s*=")
_CONSTANT = re.compile(r"(\w+)\s*=\s*([\d.e+-]+)\s*;?")
# The distribution cases list their loads in kW or kVA, and then scale them.
_SCALING = re.compile(r"((?:\w+\.)?bus\(:,(?:PD|3|\[PD,?QD\]|\[3,?4\])\))=\1([*/])([\w.+-]+);?")
_CODE = re.compile(r"(?:[^%']|'[^']*')*+")
_ISOLATED = 4

Lines = list[tuple[int, str]]
Record = tuple[int, dict[str, str]]


def parse(source: Source) -> Draft:
    blocks, statements = _blocks(source)
    if not {"bus", "branch"} <= blocks.keys():
        raise InputError(f"{source.name} lacks mpc.bus = [...] or mpc.branch = [...]; is it a MATPOWER case?")
    buses, generators, branches, dc_lines = (
        list(_records(source, name, blocks.get(name, []))) for name in _COLUMNS
    )
    names = [name for _, text in blocks.get("bus_name", []) for name in re.findall(r"'((?:[^']|'')*)'", text)]
    case = _Case(source)
    case.add_buses(buses, names, _supplies(source, generators), _load_scale(source, statements))
    for position, (row, branch) in enumerate(branches, 1):
        case.add_branch(str(position), row, branch)
    for position, (row, line) in enumerate(dc_lines, 1):
        case.add_dc_line(f"dc{position}", row, line)
    return case.draft()


class _Case:
    def __init__(self, source: Source) -> None:
        self.source, self.grid = source, Grid(source.name)
        self.voltage: dict[str, Any] = {}
        self.corrections: list[str] = []
        self.arc_corrections: list[str] = []

    def add_buses(
        self, buses: list[Record], names: list[str], supplies: dict[str, Any], scale: float
    ) -> None:
        for (row, bus), name in zip_longest(buses, names[: len(buses)]):
            node = _bus(self.source, row, bus.pop("id"))
            roles = {"supply": supplies.pop(node, 0.0), "demand": _times(bus.get("Pd", "0"), scale)}
            if _number(self.source, row, bus["type"]) == _ISOLATED:
                self.grid.switched_off.add(node)
                roles = dict.fromkeys(roles, 0.0)
            self.voltage[node] = _times(bus.get("baseKV", "0"), 1)
            label = {"label": " ".join(name.replace("''", "'").split())} if name else {}
            self.grid.builder.node(node, bus | roles | label, row)
        if supplies:
            stray = next(iter(supplies))
            raise InputError(
                f"{self.source.name}: a generator is at bus {stray}, which mpc.bus lacks; add it."
            )

    def _ends(self, row: int, record: dict[str, str]) -> tuple[str, str] | None:
        """None for an edge that is out of service."""
        ends = _bus(self.source, row, record.pop("from")), _bus(self.source, row, record.pop("to"))
        in_service = _number(self.source, row, record.pop("status", "1")) != 0
        return ends if self.grid.is_live(*ends, in_service=in_service) else None

    def add_branch(self, name: str, row: int, branch: dict[str, str]) -> None:
        if ends := self._ends(row, branch):
            rating = _number(self.source, row, branch.pop("rateA", "0"))
            ratio = _times(branch.get("ratio", "0"), 1) or 1.0
            reactance = ratio if isinstance(ratio, str) else _times(branch.get("x", "nan"), ratio)
            transforms = ratio != 1 or self.voltage.get(ends[0]) != self.voltage.get(ends[1])
            kind = "transformer" if transforms or _times(branch.get("angle", "0"), 1) else "line"
            roles = {"id": name, "kind": kind, "capacity": rating or math.inf, "reactance": reactance}
            self.grid.branch(ends, roles | branch, row)

    def add_dc_line(self, name: str, row: int, line: dict[str, str]) -> None:
        """It carries from Pmin to Pmax, and 0 is a real limit."""
        if ends := self._ends(row, line):
            low, high = (_number(self.source, row, line.get(*k)) for k in (("Pmin", "-inf"), ("Pmax", "inf")))
            capacity = self.grid.link(ends, low, high, {"id": name, "kind": "DC line", **line}, row)
            correction = f"DC line {name} runs between its Pmin and its Pmax"
            if capacity != (high or math.inf):
                self.corrections.append(correction)
            elif low != -high:
                self.arc_corrections.append(correction)

    def draft(self) -> Draft:
        draft = self.grid.draft()
        draft.corrections, draft.arc_corrections = self.corrections, self.arc_corrections
        if unlimited := int((draft.edges.columns["capacity"] == math.inf).sum()) if draft.edges.size else 0:
            draft.notices.append(
                f"The capacity is rateA, and unlimited on the {count(unlimited, 'edge')} rated 0."
            )
        return draft


def _supplies(source: Source, generators: list[Record]) -> dict[str, Any]:
    """By bus, the sum of Pmax in service; or a word that stands for one of them, and isn't a number."""
    ratings = defaultdict(list)
    for row, generator in generators:
        if _number(source, row, generator.get("status", "1")) > 0:
            ratings[_bus(source, row, generator["bus"])].append(_times(generator.get("Pmax", "nan"), 1))
    return {
        bus: next((word for word in values if isinstance(word, str)), None) or max(sum(values), 0.0)
        for bus, values in ratings.items()
    }


def _load_scale(source: Source, statements: Lines) -> float:
    """The factor by which the statements scale every load. Any other change to a matrix gets a notice."""
    scale, constants = 1.0, {}
    for row, code in statements:
        if constant := _CONSTANT.fullmatch(code):
            constants[constant[1]] = constant[2]
        elif change := _CHANGE.match(code):
            scaling = _SCALING.fullmatch("".join(code.split()))
            factor = scaling and _times(constants.get(scaling[3], scaling[3]), 1)
            if scaling and isinstance(factor, float) and factor > 0:
                scale = scale * factor if scaling[2] == "*" else scale / factor
            else:
                source.notices.append(
                    f"{source.where(row)}: this statement changes mpc.{change[1]}, but was not run."
                )
    return scale


def _times(word: str, factor: float) -> Any:
    """A word that is no number stays as it is, and so stops only the questions that need it."""
    try:
        return float(word) * factor
    except ValueError:
        return word


def _code(source: Source) -> Iterator[tuple[int, str]]:
    """The rows without their comments, and with continued rows joined."""
    in_comment, held = False, ""
    for row, line in source.lines():
        if line in ("%{", "%}"):
            in_comment = line == "%{"
        elif not in_comment:
            code, continues, _ = _CODE.findall(line)[0].partition("...")
            held += f" {code}"
            if not continues:
                yield row, held.strip()
                held = ""


def _blocks(source: Source) -> tuple[dict[str, Lines], Lines]:
    """The rows between the brackets of each matrix that matters, and the other assignments."""
    blocks: dict[str, Lines] = {}
    statements = []
    name = None
    for row, code in _code(source):
        if name is None and (opening := _OPENING.match(code)):
            name, code = opening.groups()
            blocks[name] = []
        if name is not None:
            inside, closed, _ = code.partition("}" if name == "bus_name" else "]")
            blocks[name].append((row, inside))
            name = None if closed else name
        elif "=" in code:
            statements.append((row, code))
    if name is not None:
        raise source.error(blocks[name][0][0], "this bracket is never closed; see if the file was cut short.")
    return blocks, statements


def _records(source: Source, name: str, lines: Lines) -> Iterator[Record]:
    width = None
    for row, line in lines:
        for words in filter(None, (part.replace(",", " ").split() for part in line.split(";"))):
            width = width or max(len(words), 2)
            if len(words) != width:
                raise source.error(
                    row, f"there are {len(words)} numbers where {width} should be; check the row."
                )
            yield row, dict(zip(_COLUMNS[name].split(), words, strict=False))


def _number(source: Source, row: int, word: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise source.error(row, f"{word[:40]!r} is not a plain number; write out its value.") from None


def _bus(source: Source, row: int, word: str) -> str:
    """To MATLAB, 7 and 7.0 are one bus."""
    return repr(_number(source, row, word)).removesuffix(".0")
