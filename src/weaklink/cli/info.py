"""`weaklink info NETWORK`: show what was understood of a file."""

import json as json_module
import math
from typing import Annotated, Any

from typer import Option

from weaklink.cli.reading import Reading
from weaklink.text import count, number, printable


def info(
    reading: Reading, json: Annotated[bool, Option("--json", help="Print it as JSON alone.")] = False
) -> None:
    """Show what was understood of a network.

    Gives its format, size, direction, components, ids, supply and demand, each column's role and unit,
    and every notice.
    """
    from weaklink.io.description import describe

    facts = describe(reading.read(quiet=True))
    if json:
        print(json_module.dumps(facts, indent=1))
    else:
        print("\n".join(f"{title:<13}{printable(text)}" for title, text in _rows(facts)))


def _rows(facts: dict[str, Any]) -> list[tuple[str, str]]:
    parallel = f" ({facts['parallel_edges']:,} parallel to another)" if facts["parallel_edges"] else ""
    parts = f"{facts['components']:,}{' strongly connected' if facts['directed'] else ''}"
    if facts["components"] > 1:
        parts += f"; the largest has {count(facts['largest_component'], 'node')}"
    if facts["isolated_nodes"]:
        parts += f"; {count(facts['isolated_nodes'], 'isolated node')}"
    one_way = f"; {facts['one_way_edges']:,} one-way for supply" if facts["one_way_edges"] else ""
    rows = [
        ("Network", facts["name"]),
        ("Format", facts["format"]),
        ("Size", f"{count(facts['nodes'], 'node')}, {count(facts['edges'], 'edge')}{parallel}"),
        ("Kinds", ", ".join(f"{kind} {amount:,}" for kind, amount in facts["edge_kinds"].items())),
        ("Direction", "directed" if facts["directed"] else f"undirected{one_way}"),
        ("Components", parts),
        ("Ids", _first(facts["first_ids"], facts["nodes"])),
        ("Edge ids", _first(facts["first_edge_ids"], facts["edges"])),
        *((role.title(), _total(facts[role], facts["units"].get(role))) for role in ("supply", "demand")),
        ("Coordinates", facts["crs"][:80]),
        ("Sources", ", ".join(facts["sources"])),
        ("Sinks", ", ".join(facts["sinks"])),
        ("Zones", facts["zones"] and f"{count(facts['zones'], 'node')} that no path may pass through"),
        ("Demands", facts["demands"] and count(facts["demands"], "pair")),
    ]
    for kind in "edge", "node":
        lines = _column_lines(facts[f"{kind}_columns"], facts["units"]) or ["none"]
        rows += [(f"{kind.title()} columns", lines[0]), *(("", line) for line in lines[1:])]
    rows += [("Fault", fault) for fault in facts["faults"]]
    rows += [("Note", notice) for notice in facts["notices"]]
    return [(title, text) for title, text in rows if text]


def _first(names: list[str], size: int) -> str:
    return ", ".join(names) + (" ..." if 0 < len(names) < size else "")


def _total(amount: dict[str, Any] | None, unit: str | None) -> str:
    if amount is None:
        return ""
    total = float(amount["total"])
    figure = "unlimited" if math.isinf(total) else f"{number(total)} {unit or ''}".rstrip()
    return f"{figure}, at {count(amount['nodes'], 'node')}"


def _column_lines(columns: list[dict[str, Any]], units: dict[str, str]) -> list[str]:
    lines = []
    for column in columns:
        if role := column["role"]:
            line = role if role == column["name"] else f"{role} = {column['name']!r}"
            if "least" in column:
                line += f": {number(float(column['least']))} to {number(float(column['most']))}"
                line += f" {units[role]}" if role in units else ""
            lines.append(line + (f", {column['empty']:,} empty" if column.get("empty") else ""))
    unused = [column["name"] for column in columns if not column["role"]]
    return lines + ([f"with no role: {', '.join(unused)}"] if unused else [])
