"""The options of `weaklink connectivity`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal, remove_option

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    remove: Annotated[str | None, remove_option("nodes")] = None,
    fraction: Annotated[
        float | None, Option(metavar="SHARE", help="A target, as the share of all pairs to leave connected.")
    ] = None,
    measure: Annotated[
        str, Option(metavar="pairs|largest", help="Connected pairs, or the size of the largest component.")
    ] = "pairs",
    hops: Annotated[int | None, Option(metavar="D", help="Count only pairs within D hops.")] = None,
    weighted: Annotated[
        bool, Option("--weighted", help="Count a pair as the product of its nodes' weights.")
    ] = False,
) -> "Problem":
    """Which failures part the most pairs of nodes?

    Methods: auto, search, exact, tree, spreading (nodes), and the rankings degree,
    betweenness, pagerank, collective-influence and random.
    """
    from weaklink.posing.removal import NODES
    from weaklink.problems.connectivity import Connectivity

    return Connectivity(
        network,
        remove=NODES if remove is None else remove,
        fraction=fraction,
        measure=measure,
        hops=hops,
        weighted=weighted,
        **goal,
    )
