"""Many failures with their effects, the worst first: the answer of `rank`, and of `evaluate` on a table."""

import json
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from itertools import pairwise
from typing import Any, Literal, get_args

from weaklink.errors import InputError
from weaklink.model.items import spell_ids
from weaklink.model.plan import Item
from weaklink.model.record import Naming, Planned
from weaklink.model.result import FORMAT, Result, check_format, to_json_values
from weaklink.model.summary import measure, question
from weaklink.model.tabulation import Tabulated, in_brief, share
from weaklink.text import count, number, printable

Kind = Literal["worst", "singles", "scenarios"]

_MOST_ROWS_SHOWN = {"worst": 100, "singles": 25, "scenarios": 100}
_MOST_TIES_SHOWN = 5
_STATUS = {
    ("worst", True): "proven: no other plan within the budget is worse than the last of these",
    ("worst", False): "not proven: worse failures than these may have been missed",
    ("singles", True): "complete: no failure of one thing alone was left out",
    ("singles", False): "incomplete: what has no figure here may be the worst of all",
    ("scenarios", True): "given: these very failures; no worse one was looked for",
    ("scenarios", False): "incomplete: what has no figure here may be the worst of all",
}


@dataclass(frozen=True, kw_only=True)
class Contingency(Planned):
    """One row of a `Ranking`."""

    rank: int | None
    """From 1. Rows that tie share the rank of the first of them."""
    plan: list[Item]
    cost: float
    after: float | None
    """None, as is `rank`, if there was no time to evaluate the plan."""
    cut: list[Item] | None = None
    """For a question whose measure is that of a cut that has to be searched for."""
    scenario: str | None = None
    cut_off: list[Hashable] | None = None
    """For a scenario: its name, and the nodes that survive it but are cut off."""

    def to_dict(self) -> dict[str, Any]:
        """The row as JSON values."""
        data = {"rank": self.rank, "plan": list(map(spell_ids, self.plan)), "cost": self.cost}
        optional: dict[str, Any] = {
            "cut": self.cut and list(map(spell_ids, self.cut)),
            "scenario": self.scenario,
            "cut_off": self.cut_off and list(map(str, self.cut_off)),
        }
        return to_json_values(
            data | {"after": self.after} | {k: v for k, v in optional.items() if v is not None}
        )

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Contingency":
        """The inverse of `to_dict`."""
        values = {f.name: data[f.name] for f in fields(cls) if f.name in data}
        if not isinstance(data["plan"], list):
            raise ValueError("a plan is not a list")
        after = None if data["after"] is None else float(data["after"])
        values.update(cost=float(data["cost"]), after=after)
        return cls(**values)


@dataclass(frozen=True, kw_only=True, repr=False)
class Ranking(Tabulated, Naming):
    """Failures with their effects, the worst first. `print` it for a table, or loop over it for its rows.

    The fields that a `Result` has too mean the same here.
    """

    problem: str
    kind: Kind
    """"worst" for the worst plans within a budget, "singles" for each action alone, or "scenarios"."""
    parameters: dict[str, Any]
    network: dict[str, Any]
    seed: int
    seconds: float
    before: float
    proven: bool
    """Whether no plan was missed, and every row has its figure."""
    top: int | None = None
    """How many rows were asked for; None for all."""
    ranking: list[Contingency]
    tied: list[Contingency] = field(default_factory=list)
    """Plans that are as bad as the last row, but for which `top` left no room."""
    more_tied: bool = False
    """Whether there are more such plans than `tied` lists."""
    measure: str = "measure"
    unit: str | None = None
    labels: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __iter__(self) -> Iterator[Contingency]:
        return iter(self.ranking)

    def __len__(self) -> int:
        return len(self.ranking)

    def __getitem__(self, index: int) -> Contingency:
        return self.ranking[index]

    def result(self, row: Contingency) -> Result:
        """A row that has a figure, as a result with the status "given"."""
        if row.after is None:
            raise InputError("There was no time to evaluate this row; raise --time-limit.")
        shared = ("problem", "parameters", "network", "seed", "before", "measure", "unit", "labels")
        return Result(
            **{name: getattr(self, name) for name in shared},
            **{name: getattr(row, name) for name in ("plan", "cost", "after", "cut", "cut_off")},
            method="given",
            seconds=0.0,
            status="given",
            objective=row.after,
            bound=None,
            gap=None,
            guarantee=None,
        )

    def to_dict(self) -> dict[str, Any]:
        """The ranking in format 1, as JSON values."""
        data = {f.name: getattr(self, f.name) for f in fields(self)}
        rows = {key: [row.to_dict() for row in data[key]] for key in ("ranking", "tied")}
        return {"format": FORMAT} | to_json_values(data | dict.fromkeys(rows)) | rows

    def to_json(self) -> str:
        """The ranking in format 1."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Ranking":
        """The inverse of `to_dict`."""
        check_format(data)
        values = {f.name: data[f.name] for f in fields(cls) if f.name in data}
        try:
            values |= {key: float(data[key]) for key in ("seconds", "before")}
            values |= {
                key: list(map(Contingency.from_dict, data.get(key, ()))) for key in ("ranking", "tied")
            }
            ranking = cls(**values)
            shapes = [(ranking.parameters, dict), (ranking.network, dict), (ranking.proven, bool)]
            if not all(isinstance(*shape) for shape in shapes) or ranking.kind not in get_args(Kind):
                raise ValueError("a field has the wrong type")
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(f"The ranking is damaged ({error}); save it again with --out.") from None
        return ranking

    def __repr__(self) -> str:
        worst = number(self.ranking[0].after if self.ranking else None)
        return (
            f"<Ranking {self.problem}: {count(len(self), 'row')}, "
            f"{self.measure} {number(self.before)} → {worst}>"
        )

    def _heading(self) -> str:
        return f"{question(self)}; {measure(self)}: {number(self.before)} before"

    def _table(self) -> list[tuple[str, ...]]:
        ranks = [row.rank for row in (*self.ranking, *self.tied)]
        shared = {rank for rank, following in pairwise(ranks) if rank == following}
        named = self.kind == "scenarios"
        rows = [
            (
                "" if row.rank is None else f"{'=' if row.rank in shared else ''}{row.rank}",
                number(row.cost),
                number(row.after),
                share(row.after, self.before),
                *(["" if row.cut_off is None else number(len(row.cut_off))] if named else []),
                (f"{printable(row.scenario)}: " if named else "") + in_brief(self, row.plan),
            )
            for row in self.ranking[: self.top or _MOST_ROWS_SHOWN[self.kind]]
        ]
        return [
            ("Rank", "Cost", "After", "Of before", *(("Cut off", "Scenario") if named else ("Plan",))),
            *rows,
        ]

    def _remarks(self) -> list[tuple[str, str]]:
        rows = []
        if (hidden := len(self) - (self.top or _MOST_ROWS_SHOWN[self.kind])) > 0:
            rows.append(("More", f"{count(hidden, 'row')}; --json or --out has them all"))
        if self.kind == "singles" and self.top is None:
            harmless = sum(row.after == self.before for row in self)
            rows.append(("No change", f"{harmless:,} of {len(self):,}"))
        if unknown := sum(row.after is None for row in self):
            rows.append(("No figure", f"{unknown:,} of {len(self):,}, for lack of time"))
        if self.tied:
            amount = f"{'over ' if self.more_tied else ''}{len(self.tied):,} more"
            examples = ", such as" if len(self.tied) > _MOST_TIES_SHOWN else ""
            rows.append(("Ties", f"{amount} at {number(self.tied[0].after)}{examples}:"))
            rows += [("", in_brief(self, row.plan)) for row in self.tied[:_MOST_TIES_SHOWN]]
        rows.append(("Status", _STATUS[self.kind, self.proven]))
        return rows + [("Note", printable(note)) for note in self.notes]
