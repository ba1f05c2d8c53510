"""The options that say how to read a network."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from weaklink.cli import terminal
from weaklink.errors import InputError

if TYPE_CHECKING:
    from weaklink.model.network import Network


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
    layer: Annotated[
        str | None, Option(metavar="NAME", help="Which layer holds the lines, where a map has several.")
    ] = None
    crs: Annotated[
        str | None, Option(metavar="CODE", help="The coordinate system, as EPSG:25832, if the file has none.")
    ] = None
    snap: Annotated[
        float | None, Option(metavar="METRES", help="Join the lines of a layer that miss by this at most.")
    ] = None
    points: Annotated[
        list[str] | None,
        Option(
            metavar="ROLE=FILE",
            help="Points that add to the demand, supply or weight of their nearest node. Add ,amount=COLUMN "
            "to weigh them and ,COLUMN=VALUE to pick some. Repeats.",
        ),
    ] = None

    @property
    def files(self) -> list[str | None]:
        from weaklink.io import Points
        from weaklink.io.gis.detection import files_of

        paths = [self.network, self.nodes, *(Points.of(words).path for words in self.points or ())]
        return [str(file) for path in paths if path for file in files_of(path)]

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
            "layer": self.layer,
            "crs": self.crs,
            "snap": self.snap,
            "points": self.points or None,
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
