"""The options of `weaklink traffic`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from weaklink.cli.options import Goal, remove_option

if TYPE_CHECKING:
    from weaklink.model.network import Network
    from weaklink.posing.problem import Problem


def pose(
    network: "Network",
    goal: Goal,
    pairs: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="The trips: rows of source, target and flow, a matrix, or a TNTP trip table. "
            "By default, the network's demands.",
        ),
    ] = None,
    source: Annotated[
        list[str] | None,
        Option(metavar="ID", help="Each node's demand travels from the nearest of these. Repeats."),
    ] = None,
    measure: Annotated[
        str, Option(metavar="length|stranded", help="The trips' total length, or the trips with no path.")
    ] = "length",
    penalty: Annotated[
        float | None,
        Option(
            metavar="LENGTH",
            help="What a trip with no path counts as, and the most that any trip does. "
            "By default, twice the greatest distance from an origin.",
        ),
    ] = None,
    remove: Annotated[str | None, remove_option("edges")] = None,
) -> "Problem":
    """Which failures make trips longest, or leave the most with no path?

    Trips take shortest paths, and congestion is not modelled. To close both directions of a road as
    one, add --both-ways. Methods: auto and exact.
    """
    from weaklink.posing.removal import EDGES
    from weaklink.problems.traffic import Traffic

    return Traffic(
        network,
        pairs=pairs,
        sources=source,
        measure=measure,
        penalty=penalty,
        remove=EDGES if remove is None else remove,
        **goal,
    )
