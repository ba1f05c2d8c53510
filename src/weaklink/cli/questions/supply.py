"""The options of `weaklink supply`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal, remove_option

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    source: Annotated[
        list[str] | None, Option(metavar="ID", help="An unlimited source, in place of the file's. Repeats.")
    ] = None,
    physics: Annotated[
        str | None, Option(metavar="transport|dc", help="By default dc, if the edges have reactances.")
    ] = None,
    remove: Annotated[str | None, remove_option("edges")] = None,
) -> "Problem":
    """Which failures leave the most demand without water or power?

    Methods: auto and exact.
    """
    from weaklink.posing.removal import EDGES
    from weaklink.problems.supply import Supply

    return Supply(
        network, sources=source, physics=physics, remove=EDGES if remove is None else remove, **goal
    )
