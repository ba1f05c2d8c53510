"""The groups of options that several commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from typer import Option

if TYPE_CHECKING:
    pass


class Goal(TypedDict):
    """The options that every problem takes."""

    budget: float | None
    target: float | None
    protected: list[str]
    groups: str | None
    group_by: str | None
    both_ways: bool
    radius: float | None


Protected = Annotated[
    list[str] | None,
    Option(
        metavar="ID",
        help="What can't fail: a node; an edge as id:ID, SOURCE>TARGET or edge:N; or group:NAME. Repeats.",
    ),
]
Groups = Annotated[
    str | None,
    Option(metavar="FILE", help="What fails together: a table of group, node or edge, and cost."),
]
GroupBy = Annotated[
    str | None, Option(metavar="COLUMN", help="All elements with one value in this column fail together.")
]
Radius = Annotated[
    float | None,
    Option(metavar="R", help="All in a disk fails together. R is in km on longitudes and latitudes."),
]


def remove_option(default: str) -> Any:
    """The option `--remove`. It is None unless it is given, since groups and areas then replace it."""
    return Option(metavar="nodes|edges|both", help=f"What can fail. By default {default}.")


@dataclass
class Failing:
    protected: Protected = None
    groups: Groups = None
    group_by: GroupBy = None
    both_ways: Annotated[bool, Option("--both-ways", help="An arc fails together with its opposite.")] = False
    radius: Radius = None

    @property
    def files(self) -> list[str | None]:
        return [self.groups]

    def goal(self, budget: float | None, target: float | None = None) -> Goal:
        return {
            "budget": budget,
            "target": target,
            "protected": self.protected or [],
            "groups": self.groups,
            "group_by": self.group_by,
            "both_ways": self.both_ways,
            "radius": self.radius,
        }


@dataclass
class Limits:
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="By default, until a proof or a stall, and 60 at most.")
    ] = None
    iterations: Annotated[
        int | None, Option(metavar="N", help="Stop after N rounds of search, for a repeatable plan.")
    ] = None
    seed: Annotated[int, Option(metavar="N", help="The seed of the random choices.")] = 0
    threads: Annotated[int | None, Option(metavar="N", help="By default, all cores.")] = None


@dataclass
class Output:
    json: Annotated[bool, Option("--json", help="Print the result as JSON alone.")] = False
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Save the result: .json, .csv, .geojson, .gpkg or .graphml.")
    ] = None
    quiet: Annotated[bool, Option("--quiet", help="No progress and no notices.")] = False
