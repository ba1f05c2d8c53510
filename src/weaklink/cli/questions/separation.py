"""The options of `weaklink separation`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    terminal: Annotated[
        list[str] | None, Option(metavar="ID", help="A node to part from all the other terminals. Repeats.")
    ] = None,
    pairs: Annotated[
        str | None, Option(metavar="FILE", help="A table of pairs to part: source, target.")
    ] = None,
    epsilon: Annotated[
        float, Option(metavar="E", help="For rounding on pairs: the slack in its guarantee.")
    ] = 0.1,
) -> "Problem":
    """Which failures leave the least capacity between terminals, or pairs?

    Methods: auto, exact, and rounding, which may overspend.
    """
    from weaklink.problems.separation import Separation

    return Separation(network, terminals=terminal, pairs=pairs, epsilon=epsilon, **goal)
