"""An answer as flat records, one for each element, route, area or trip."""

from collections.abc import Iterator
from typing import Any

from weaklink.model.curve import Curve
from weaklink.model.items import spell_ids
from weaklink.model.plan import Item
from weaklink.model.ranking import Ranking
from weaklink.model.result import Result

Record = dict[str, Any]

COLUMNS = (
    *("budget", "rank", "plan", "scenario", "total_cost", "before", "after", "harm", "bound", "status"),
    *("proven", "part", "group", "area_x", "area_y", "area_radius", "node", "id", "label", "kind", "edge"),
    *("source", "target", "source_label", "target_label", "level", "amount", "path", "edges", "probability"),
    *("candidate", "unserved", "flow", "distance_before", "distance_after"),
)
"""All that a record can hold, in the order for a table."""


def records(answer: Result | Curve | Ranking, *, every_arc: bool = False) -> Iterator[Record]:
    """Those of a curve or a ranking start with the figures of their plan, and an empty plan has just these.

    A two-way link that fails as one has one record, unless `every_arc` is asked for.
    """
    if isinstance(answer, Result):
        yield from _records(answer, answer.labels, every_arc)
    elif isinstance(answer, Curve):
        for budget, point in zip(answer.budgets, answer.points, strict=True):
            lead: Record = {"budget": budget, "total_cost": point.cost, "before": point.before}
            lead |= {"after": point.after, "bound": point.bound, "status": point.status}
            yield from [lead | record for record in _records(point, point.labels, every_arc)] or [lead]
    else:
        sign = _sign_of_harm(answer)
        for number, row in enumerate(answer, 1):
            harm: float | None = None
            if row.after is not None:
                harm = 0.0 if row.after == answer.before else sign * (row.after - answer.before)
            lead = {"rank": row.rank, "plan": number, "total_cost": row.cost, "before": answer.before}
            lead |= {"after": row.after, "harm": harm, "proven": answer.proven}
            lead |= {} if row.scenario is None else {"scenario": row.scenario}
            yield from [lead | record for record in _records(row, answer.labels, every_arc)] or [lead]


def _sign_of_harm(ranking: Ranking) -> int:
    """The worst row is the first, which shows whether harm raises the measure or lowers it."""
    figures = [row.after for row in ranking if row.after is not None] or [ranking.before]
    return -1 if figures[0] < (ranking.before if figures[0] == figures[-1] else figures[-1]) else 1


def _records(holder: Any, labels: dict[str, str], every_arc: bool) -> Iterator[Record]:
    for part, item in _items(holder, every_arc):
        record = {"part": part} | spell_ids(item)
        for key, column in ("node", "label"), ("source", "source_label"), ("target", "target_label"):
            if record.get(key) in labels:
                record[column] = labels[record[key]]
        yield record


def _items(holder: Any, every_arc: bool) -> Iterator[tuple[str, Item]]:
    """Each item of a result or of a ranking's row, and the part that it is in."""
    for part in "plan", "cut", "protected":
        for item in getattr(holder, part, None) or ():
            yield from _members(part, item, every_arc) if "members" in item else [(part, item)]
    for link in getattr(holder, "added", None) or ():
        names = {key: value for key, value in link.get("columns", {}).items() if key in ("id", "label")}
        yield "added", names | {key: value for key, value in link.items() if key in COLUMNS}
    yield from (("cut_off", {"node": node}) for node in holder.cut_off or ())
    for node, shortfall in (getattr(holder, "unserved", None) or {}).items():
        yield "unserved", {"node": node, "unserved": shortfall}
    for trip in getattr(holder, "trips", None) or ():
        distances = {f"distance_{when}": trip[when] for when in ("before", "after")}
        yield "trip", {key: trip[key] for key in ("source", "target", "flow")} | distances


def _members(part: str, item: Item, every_arc: bool) -> Iterator[tuple[str, Item]]:
    """Each member says what it went with. An area has an item of its own too."""
    together = {"group": item["group"]} if "group" in item else {}
    together |= {f"area_{key}": figure for key, figure in item.get("area", {}).items()}
    if "area" in item:
        yield "area", together
    arcs = set()
    for member in item["members"]:
        if every_arc or "id" not in member or (member["id"], member["target"], member["source"]) not in arcs:
            arcs.add((member.get("id"), member.get("source"), member.get("target")))
            yield part, member | together
