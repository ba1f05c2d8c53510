"""The options of `weaklink congestion`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    source: Annotated[str | None, Option(metavar="ID", help="Where the competing flow starts.")] = None,
    sink: Annotated[str | None, Option(metavar="ID", help="Where the competing flow ends.")] = None,
    paths: Annotated[
        str | None, Option(metavar="FILE", help="The users: a table of path (a>b>c), flow and scenario.")
    ] = None,
    pairs: Annotated[
        str | None,
        Option(metavar="FILE", help="Demands to route: source, target, flow. By default the network's own."),
    ] = None,
    depth: Annotated[int, Option(metavar="I", help="The levels of recursive-greedy.")] = 3,
    anchors: Annotated[int, Option(metavar="N", help="The anchors at each level of recursive-greedy.")] = 1,
) -> "Problem":
    """On which route does a small competing flow cost the users the most throughput?

    --budget is the rate of that flow, and there is no --target. No route uses a --protected node or edge.

    Methods: auto, exact, recursive-greedy (networks without cycles).
    """
    from weaklink.problems.congestion import Congestion

    return Congestion(
        network,
        source=source,
        sink=sink,
        paths=paths,
        pairs=pairs,
        depth=depth,
        anchors=anchors,
        **goal,
    )
