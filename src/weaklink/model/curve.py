"""The answer to a question at several budgets, and its saved form."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from weaklink.errors import InputError
from weaklink.model.items import spell_ids
from weaklink.model.plan import Item
from weaklink.model.result import FORMAT, Result, to_json_values
from weaklink.model.summary import measure, question
from weaklink.model.tabulation import Tabulated, in_brief, share
from weaklink.text import count, number, printable

_MOST_BUDGETS_SHOWN = 6
_MOST_RECURRING_SHOWN = 10


@dataclass(frozen=True, kw_only=True, repr=False)
class Curve(Tabulated):
    """How bad it gets as the budget grows. `print` it for a table, or loop over it for its results."""

    points: list[Result]
    """One result for each budget, from the smallest up."""
    settings: dict[str, Any] = field(default_factory=dict)
    """The method, limits and seeds that it was made with."""
    notes: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, index: int) -> Result:
        return self.points[index]

    @property
    def budgets(self) -> list[float]:
        return [float(point.parameters["budget"]) for point in self.points]

    @property
    def recurring(self) -> list[Item]:
        """The elements in more than one plan, commonest first, each with the `budgets` of those plans.

        A route counts as its edges.
        """
        found: dict[tuple[str, Any], Item] = {}
        for budget, point in zip(self.budgets, self.points, strict=True):
            for key, element in dict(_elements(point)).items():
                found.setdefault(key, element | {"budgets": []})["budgets"].append(budget)
        repeated = [element for element in found.values() if len(element["budgets"]) > 1]
        return sorted(repeated, key=lambda element: -len(element["budgets"]))

    def to_dict(self) -> dict[str, Any]:
        """The curve in format 1, as JSON values. Each of its `points` is a whole result."""
        return {
            "format": FORMAT,
            "problem": self.points[0].problem,
            "budgets": to_json_values(self.budgets),
            "settings": to_json_values(self.settings),
            "points": [point.to_dict() for point in self.points],
            "recurring": to_json_values([spell_ids(element) for element in self.recurring]),
            "notes": self.notes,
        }

    def to_json(self) -> str:
        """The curve in format 1."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Curve":
        """The inverse of `to_dict`."""
        try:
            curve = cls(
                points=list(map(Result.from_dict, data["points"])),
                settings=dict(data.get("settings", {})),
                notes=list(data.get("notes", [])),
            )
            if not curve.points or curve.budgets != sorted(map(float, data["budgets"])):
                raise ValueError("its points don't match its budgets")
        except InputError:
            raise
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The curve is damaged ({error}); save it again with --out.") from None
        return curve

    def _heading(self) -> str:
        first = self.points[0]
        return f"{question(first)}; {measure(first)}: {number(first.before)} before"

    def _table(self) -> list[tuple[str, ...]]:
        rows = [
            (
                number(budget),
                number(point.cost),
                number(point.after),
                share(point.after, point.before),
                number(point.bound),
                point.status,
                in_brief(point, point.plan),
            )
            for budget, point in zip(self.budgets, self.points, strict=True)
        ]
        return [("Budget", "Cost", "After", "Of before", "Bound", "Status", "Plan"), *rows]

    def _remarks(self) -> list[tuple[str, str]]:
        rows: list[tuple[str, str]] = []
        for element in self.recurring[:_MOST_RECURRING_SHOWN]:
            first = self.points[self.budgets.index(element["budgets"][0])]
            words = f"{first.describe(element)}, in {len(element['budgets'])} of {len(self)} plans"
            rows.append(("" if rows else "Recurring", words))
        notes = dict.fromkeys(note for point in self.points for note in point.notes)
        for note in notes:
            where = [number(b) for b, p in zip(self.budgets, self.points, strict=True) if note in p.notes]
            place = "; ".join(where) if len(where) <= _MOST_BUDGETS_SHOWN else count(len(where), "budget")
            rows.append(("Note", note if len(where) == len(self) else f"At {place}: {note}"))
        return [(title, printable(text)) for title, text in rows + [("Note", note) for note in self.notes]]

    def __repr__(self) -> str:
        first, last = self.points[0], self.points[-1]
        return (
            f"<Curve {first.problem}: {count(len(self), 'budget')}, "
            f"{first.measure} {number(first.before)} → {number(last.after)}>"
        )


def _elements(point: Result) -> Iterator[tuple[tuple[str, Any], Item]]:
    """The nodes and edges that a plan acts on, each under a key and without its level or amount."""
    for item in point.plan:
        if "path" not in item:
            kind = next(key for key in ("node", "edge", "group", "area") if key in item)
            yield (kind, str(item[kind])), {k: v for k, v in item.items() if k not in ("level", "amount")}
        else:
            for edge, source, target in zip(item["edges"], item["path"], item["path"][1:], strict=False):
                yield ("edge", edge), {"edge": edge, "source": source, "target": target}
