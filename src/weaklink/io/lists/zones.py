"""The nodes that the names in a table of pairs stand for: nodes themselves, or the zones of GMNS."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.io.tables import cells
from weaklink.model.network import Network

_MOST_SPREAD_PAIRS = 2_000_000


def centroids(network: Network) -> np.ndarray:
    """Marks the nodes whose `node_type` says that they stand for a zone."""
    columns = network.node_table.columns
    if (name := roles.find(columns, "node_type")) is None:
        return np.zeros(network.node_count, dtype=bool)
    return np.array([str(kind).casefold() == "centroid" for kind in columns[name].tolist()])


def zone_nodes(network: Network) -> dict[str, list[Hashable]]:
    """For each `zone_id` of the nodes, the zone's centroids, or else all its nodes."""
    columns = network.node_table.columns
    zones: dict[str, list[Hashable]] = {}
    if name := roles.find(columns, "zone_id"):
        is_centroid = centroids(network)
        for wanted in ~is_centroid, is_centroid:
            found: dict[str, list[Hashable]] = {}
            for node, zone in zip(np.flatnonzero(wanted), cells.texts(columns[name])[wanted], strict=True):
                found.setdefault(zone, []).append(network.ids[int(node)])
            zones |= found
    zones.pop("", None)
    # pandas writes whole numbers as 1.0 wherever a column has an empty cell.
    return {f"{zone}.0": nodes for zone, nodes in zones.items() if zone.isdecimal()} | zones


def node_ends(network: Network, ends: Sequence[Sequence[str]], where: Callable[[int], str]) -> list[Any]:
    """Two columns of names as pairs of the network's ids. `where` gives the place of a row."""
    found = {name: network.find(name) for name in {*ends[0], *ends[1]} if name}
    ids = {name: network.ids[index] for name, index in found.items() if index is not None}
    if fault := _first_unknown(ends, ids, where):
        network.index(*fault)
    return list(zip(*(map(ids.__getitem__, end) for end in ends), strict=True))


def zone_ends(
    zones: dict[str, list[Hashable]], ends: Sequence[Sequence[str]], where: Callable[[int], str]
) -> list[tuple[int, Hashable, Hashable, float]]:
    """Each row's pairs of nodes, with the row and the even share of its flow that they take."""
    if fault := _first_unknown(ends, zones, where):
        raise InputError(
            f"{fault[1]}: no node has the zone_id {fault[0][:40]!r}; give it to one, or drop the row."
        )
    pairs = [(zones[source], zones[target]) for source, target in zip(*ends, strict=True)]
    if sum(len(sources) * len(targets) - 1 for sources, targets in pairs) > _MOST_SPREAD_PAIRS:
        raise InputError(
            f"{where(0)}: the zones have too many nodes to spread the trips over; give one node of each zone "
            "the node_type centroid."
        )
    return [
        (row, source, target, 1 / (len(sources) * len(targets)))
        for row, (sources, targets) in enumerate(pairs)
        for source in sources
        for target in targets
    ]


def _first_unknown(
    ends: Sequence[Sequence[str]], known: Iterable[str], where: Callable[[int], str]
) -> tuple[str, str] | None:
    """The first name that isn't known, and its place."""
    unknown = {*ends[0], *ends[1]}.difference(known)
    for row, pair in enumerate(zip(*ends, strict=True) if unknown else ()):
        if not all(pair):
            raise InputError(f"{where(row)}: a node is missing; fill it in, or delete the row.")
        for name in pair:
            if name in unknown:
                return name, where(row)
    return None
