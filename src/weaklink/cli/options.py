"""The groups of options that several commands share."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from typer import Argument, Option

from weaklink.cli import terminal
from weaklink.errors import InputError

if TYPE_CHECKING:
    from weaklink.model.network import Network


class Goal(TypedDict):
    """The options that every problem takes."""

    budget: float | None
    target: float | None
    protected: list[str]


Protected = Annotated[
    list[str] | None,
    Option(metavar="ID", help="A node, or an edge as SOURCE>TARGET or edge:N, that can't fail. Repeats."),
]


@dataclass
class Reading:
    network: Annotated[
        str, Argument(metavar="NETWORK", help="A file, - for standard input, or topohub:sndlib/germany50.")
    ]
    nodes: Annotated[
        str | None, Option(metavar="FILE", help="A table of nodes: id, cost, label, x, y ...")
    ] = None
    directed: Annotated[
        bool | None,
        Option("--directed/--undirected", help="By default what the file says, else undirected."),
    ] = None
    format: Annotated[str | None, Option(metavar="NAME", help="The file's format, if it is misjudged.")] = (
        None
    )
    column: Annotated[
        list[str] | None, Option(metavar="ROLE=NAME", help="Give a column a role, as cost=price. Repeats.")
    ] = None
    duplicates: Annotated[
        str | None, Option(metavar="keep|merge", help="What to do with edges that repeat.")
    ] = None
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The text encoding, as cp1252, where a file doesn't show it.")
    ] = None

    def read(self, *, quiet: bool = False, saved: Mapping[str, Any] | None = None) -> "Network":
        """Read the network and show its notices. Options given here override the `saved` ones."""
        from weaklink.io import read

        given: dict[str, Any] = {
            "nodes": self.nodes,
            "directed": self.directed,
            "format": self.format,
            "columns": dict(map(_role, self.column)) if self.column else None,
            "duplicates": self.duplicates,
            "encoding": self.encoding,
        }
        options = dict(saved or {}) | {name: value for name, value in given.items() if value is not None}
        network = read(self.network, **options)
        for notice in () if quiet else network.notices:
            terminal.notice(notice)
        return network


def _role(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if not (role and equals and name):
        raise InputError(f"--column {text} must have the form ROLE=NAME, such as cost=price.")
    return role, name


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
        Path | None, Option(metavar="FILE", help="Save the result: .json, .csv, .graphml or .geojson.")
    ] = None
    quiet: Annotated[bool, Option("--quiet", help="No progress and no notices.")] = False
