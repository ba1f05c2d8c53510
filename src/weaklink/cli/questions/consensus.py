"""The options of `weaklink consensus`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    weights: Annotated[
        str,
        Option(metavar="metropolis|given", help="Make the averaging matrix from `weight`, or take it as is."),
    ] = "metropolis",
    keep_connected: Annotated[
        bool, Option("--keep-connected", help="Allow only plans that leave the network connected.")
    ] = False,
) -> "Problem":
    """Which lost edges slow distributed averaging most?

    Methods: auto, exact, greedy, descent, dissipation.
    """
    from weaklink.problems.consensus import Consensus

    return Consensus(network, weights=weights, keep_connected=keep_connected, **goal)
