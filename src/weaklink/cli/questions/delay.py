"""The options of `weaklink delay`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    pairs: Annotated[
        str | None,
        Option(metavar="FILE", help="A table of source, target. By default, the network's demands."),
    ] = None,
    source: Annotated[str | None, Option(metavar="ID", help="With --sink, a single pair.")] = None,
    sink: Annotated[str | None, Option(metavar="ID", help="The other end of that pair.")] = None,
    function: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The curve g: linear, sqrt, log, quadratic, exp, step or block. "
            "By default the function column, else linear.",
        ),
    ] = None,
    on: Annotated[str, Option(metavar="edges|nodes", help="What effort is spent on.")] = "edges",
    tolerance: Annotated[
        float | None,
        Option(metavar="LENGTH", help="How far short of the target threshold-expansion may stop."),
    ] = None,
    epsilon: Annotated[
        float, Option(metavar="SHARE", help="How fast threshold-expansion lowers its threshold.")
    ] = 0.1,
) -> "Problem":
    """What is the least effort that keeps given pairs far apart?

    Spending x on an edge or a node makes its length `length + rate·g(x)`. The measure is the distance
    of the nearest pair. Methods: auto, exact and threshold-expansion.
    """
    from weaklink.problems.delay import Delay

    return Delay(
        network,
        pairs=pairs,
        source=source,
        sink=sink,
        function=function,
        on=on,
        tolerance=tolerance,
        epsilon=epsilon,
        **goal,
    )
