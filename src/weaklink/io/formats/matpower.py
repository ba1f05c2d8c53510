"""MATPOWER cases. The matrices are read as text; the file is never run."""

import math
import re
from collections.abc import Iterator
from itertools import zip_longest

from weaklink.errors import InputError
from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files.source import Source
from weaklink.text import count

_COLUMNS = {
    "bus": "id type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin",
    "branch": "from to r x b rateA rateB rateC ratio angle status",
    "dcline": "from to status Pf Pt Qf Qt Vf Vt Pmin Pmax",
}
_OPENING = re.compile(r"(?:\w+\.)?(bus|branch|dcline|bus_name)\s*=\s*[\[{](.*)")
_CHANGE = re.compile(r"(?:\w+\.)?branch\s*\([^=]*\)\s*=")
_CODE = re.compile(r"(?:[^%']|'[^']*')*+")
_ISOLATED = 4

Record = tuple[int, dict[str, str]]


def parse(source: Source) -> Draft:
    blocks = _blocks(source)
    if not {"bus", "branch"} <= blocks.keys():
        raise InputError(f"{source.name} lacks mpc.bus = [...] or mpc.branch = [...]; is it a MATPOWER case?")
    buses, branches, dc_lines = (list(_records(source, name, blocks.get(name, []))) for name in _COLUMNS)
    names = [name for _, text in blocks.get("bus_name", []) for name in re.findall(r"'((?:[^']|'')*)'", text)]
    builder = Builder(source.name)
    switched_off = set()
    for (row, bus), name in zip_longest(buses, names[: len(buses)]):
        node = _bus(source, row, bus.pop("id"))
        builder.node(node, bus | ({"label": " ".join(name.replace("''", "'").split())} if name else {}), row)
        if _number(source, row, bus["type"]) == _ISOLATED:
            switched_off.add(node)
    left_out = 0
    for row, branch in branches + dc_lines:
        ends = _bus(source, row, branch.pop("from")), _bus(source, row, branch.pop("to"))
        if _number(source, row, branch.pop("status", "1")) == 0 or switched_off.intersection(ends):
            left_out += 1
            continue
        rating = _number(source, row, branch.pop("rateA", "") or branch.get("Pmax", "0"))
        builder.edge(*ends, {"capacity": rating or math.inf, **branch}, row)
    draft = builder.draft(None).physical()
    if left_out:
        draft.notices.append(f"Left out {count(left_out, 'edge')} out of service.")
    if unlimited := int((draft.edges.columns["capacity"] == math.inf).sum()) if draft.edges.size else 0:
        draft.notices.append(
            f"The capacity is rateA, and unlimited on the {count(unlimited, 'edge')} rated 0."
        )
    return draft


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


def _blocks(source: Source) -> dict[str, list[tuple[int, str]]]:
    """The rows between the brackets of each matrix that matters."""
    blocks: dict[str, list[tuple[int, str]]] = {}
    name = None
    for row, code in _code(source):
        if name is None and (opening := _OPENING.match(code)):
            name, code = opening.groups()
            blocks[name] = []
        if name is not None:
            inside, closed, _ = code.partition("}" if name == "bus_name" else "]")
            blocks[name].append((row, inside))
            name = None if closed else name
        elif _CHANGE.match(code):
            source.notices.append(f"{source.where(row)}: this statement changes branches, but was not run.")
    if name is not None:
        raise source.error(blocks[name][0][0], "this bracket is never closed; see if the file was cut short.")
    return blocks


def _records(source: Source, name: str, lines: list[tuple[int, str]]) -> Iterator[Record]:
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
