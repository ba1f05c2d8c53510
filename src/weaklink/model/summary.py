"""A result in words, as titled rows for a terminal or a notebook."""

import math
from itertools import islice
from typing import NamedTuple

from weaklink.model.plan import Item
from weaklink.model.record import Naming, Record
from weaklink.text import count, number, printable

Row = tuple[str, str]

_MEANING = {
    "optimal": "proven: no allowed plan does better",
    "feasible": "the best plan found; not proven best",
    "relaxed": "this method may overspend the budget or fall short of the target, and did",
    "infeasible": "proven: no allowed plan reaches the target",
    "unknown": "no plan was found in the time given",
    "given": "this very failure; no worse one was looked for",
}
_MOST_ITEMS_SHOWN = 25
_MOST_SUFFERERS_SHOWN = 8


class _Defence(NamedTuple):
    """The words and keys of `protect` or of `reinforce`."""

    noun: str
    verb: str
    items: str
    without: str


_DEFENCES = (
    _Defence("protection", "Protect", "protected", "unprotected"),
    _Defence("reinforcement", "Build", "added", "unreinforced"),
)


def summary(result: Record) -> list[Row]:
    """The rows. One with no title continues the row above it."""
    return [
        ("Question", question(result)),
        *(_defence_rows(result) if result.protection or result.reinforcement else _plan_rows(result)),
        *_listed(result, "Cut", result.cut),
        *_consequence_rows(result),
        *(("Note", printable(note)) for note in result.notes),
    ]


def question(result: Naming) -> str:
    """The question's name, and the size of its network."""
    size = f"{count(result.network['nodes'], 'node')}, {count(result.network['edges'], 'edge')}"
    return printable(f"{result.problem}, on {size}")


def measure(result: Naming) -> str:
    """What the result counts, with its unit."""
    return printable(f"{result.measure} ({result.unit})" if result.unit else result.measure)


def _plan_rows(result: Record) -> list[Row]:
    budget = result.parameters.get("budget")
    rows = [
        (
            "Effect",
            f"{measure(result)}: {number(result.before)} before, "
            f"{_after(result.before, result.after, ' after')}",
        ),
        (
            "Cost",
            number(result.cost) + ("" if budget is None else f" of a budget of {number(float(budget))}"),
        ),
        ("Status", f"{result.status} ({_MEANING[result.status]})"),
    ]
    if result.bound is not None and result.status in ("feasible", "relaxed", "unknown"):
        claim = "the target costs at least" if budget is None else "no plan within the budget gets past"
        gap = "" if result.gap is None else f" (gap {result.gap:.1%})"
        rows.append(("Bound", f"{claim} {number(result.bound)}{gap}"))
    if result.guarantee:
        rows.append(("Guarantee", result.guarantee))
    if result.status == "given":
        return [*rows, *_listed(result, "Built", result.added), *_listed(result, "Fails", result.plan)]
    return [*rows, _method_row(result), *_listed(result, "Plan", result.plan)]


def _defence_rows(result: Record) -> list[Row]:
    noun, verb, items, without = next(each for each in _DEFENCES if getattr(result, each.noun))
    defence = getattr(result, noun)
    intact, checked = defence.get("intact", result.before), result.is_checked
    grown = "" if intact == result.before else f", and {number(result.before)} with the new links"
    spent = f"{noun} {number(defence['cost'])} of {number(defence['limit'])}; failure {number(result.cost)}"
    rows = [
        ("Intact", f"{measure(result)}: {number(intact)}{grown}"),
        ("Worst case", _after(intact, defence[without], f" without {noun}")),
        ("", _after(intact, result.after, " with it") if checked else "unknown with it"),
        ("Cost", f"{spent} of {number(float(result.parameters['budget']))}"),
    ]
    if defence["proven"]:
        rows.append(("Status", f"optimal (proven: no failure is worse, and no {noun} does better)"))
    else:
        if result.gap == 0:
            failures = "no failure is worse"
        elif result.bound is None:
            failures = "a worse failure may remain"
        else:
            failures = f"a worse failure may remain, but none gets past {number(result.bound)}"
        meaning = f"the best {noun} found; not proven best" if checked else "no gain is claimed"
        rows += [
            ("Status", f"feasible ({meaning})"),
            ("Bound", f"{'with this' if checked else 'without'} {noun}, {failures}"),
        ]
        if defence["bound"] != result.before and math.isfinite(defence["bound"]):
            rows.append(("", f"no {noun} has a milder worst case than {number(defence['bound'])}"))
    return [
        *rows,
        _method_row(result),
        *_listed(result, verb, getattr(result, items)),
        *_listed(result, "Untested", defence.get("untested")),
        *_listed(result, "Then fails", result.plan),
    ]


def _after(before: float, value: float, words: str) -> str:
    """A value of the measure, and how it compares with the intact network's."""
    if not (0 < before < math.inf and value < math.inf):
        return number(value) + words
    if value == before:
        return f"{number(value)}{words} (no change)"
    share = value / before
    return number(value) + words + (f" ({share:.1%} left)" if share <= 1 else f" ({share:.3g} times as much)")


def _method_row(result: Record) -> Row:
    return "Method", f"{result.method}, seed {result.seed}, {result.seconds:.2f} s"


def _listed(result: Record, title: str, items: list[Item] | None) -> list[Row]:
    if items is None:
        return []
    return _titled(
        title, [result.describe(item) for item in items[:_MOST_ITEMS_SHOWN]] or ["nothing"], len(items)
    )


def _consequence_rows(result: Record) -> list[Row]:
    rows: list[Row] = []
    most, name = _MOST_SUFFERERS_SHOWN, result.node_name
    if result.unserved:
        unit = printable(f" {result.unit}") if result.unit else ""
        lines = [
            f"{name(node)}: {number(short)}{unit}" for node, short in islice(result.unserved.items(), most)
        ]
        rows += _titled("Goes short", lines, len(result.unserved))
    if result.trips:
        rows += _titled("Suffers", [_trip(result, trip) for trip in result.trips[:most]], len(result.trips))
    if result.cut_off == []:
        rows.append(("Cut off", "no node"))
    if result.cut_off:
        names = ", ".join(map(name, result.cut_off[:most])) + (" ..." if len(result.cut_off) > most else "")
        rows.append(("Cut off", f"{count(len(result.cut_off), 'node')}: {names}"))
    return rows


def _trip(result: Record, trip: Item) -> str:
    after = "no path" if trip["after"] == math.inf else number(trip["after"])
    ends = f"{result.node_name(trip['source'])} → {result.node_name(trip['target'])}"
    return f"{ends}, flow {number(trip['flow'])}: {number(trip['before'])} before, {after} after"


def _titled(title: str, lines: list[str], total: int) -> list[Row]:
    if total > len(lines):
        lines = [*lines, f"and {total - len(lines):,} more; --json or --out has them all"]
    return [(title, lines[0]), *(("", line) for line in lines[1:])]
