"""The options of `weaklink flow`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal, remove_option

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    source: Annotated[list[str] | None, Option(metavar="ID", help="Where flow enters. Repeats.")] = None,
    sink: Annotated[list[str] | None, Option(metavar="ID", help="Where flow leaves. Repeats.")] = None,
    remove: Annotated[str | None, remove_option("nodes")] = None,
    downgrade: Annotated[
        bool, Option("--downgrade", help="Downgrade nodes by levels, as the capacity_I_J columns say.")
    ] = False,
    keep: Annotated[
        str | None,
        Option(
            metavar="0.5,0.1", help="Downgrade nodes: the share of capacity that an end leaves, by level."
        ),
    ] = None,
    epsilon: Annotated[
        float, Option(metavar="E", help="For bicriteria: the share by which it may overspend.")
    ] = 1.0,
) -> "Problem":
    """Which failures or downgrades lower the maximum flow the most?

    Methods: auto, exact, lagrangian, zero (stop all flow), and bicriteria and rounding, which may
    overspend.
    """
    from weaklink.posing.removal import NODES
    from weaklink.problems.flow import Flow

    return Flow(
        network,
        sources=source,
        sinks=sink,
        remove=NODES if remove is None else remove,
        downgrade=downgrade,
        keep=keep,
        epsilon=epsilon,
        **goal,
    )
