"""The options of `weaklink resistance`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    source: Annotated[str | None, Option(metavar="ID", help="Where the current enters.")] = None,
    sink: Annotated[str | None, Option(metavar="ID", help="Where the current leaves.")] = None,
    keep_connected: Annotated[
        bool, Option("--keep-connected", help="Allow only plans that leave the network connected.")
    ] = False,
) -> "Problem":
    """Which lost edges raise the effective resistance between two nodes most?

    Methods: auto, exact, greedy, bottleneck.
    """
    from weaklink.problems.resistance import Resistance

    return Resistance(network, source=source, sink=sink, keep_connected=keep_connected, **goal)
