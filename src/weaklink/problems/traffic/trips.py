"""The trips of a question: between pairs, or from the nearest of several sources."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.io.lists.zones import centroids
from weaklink.model.network import Demands, Network
from weaklink.model.table import place
from weaklink.posing.ends import pair_indices
from weaklink.text import count, number

MOST_CELLS = 50_000_000
"""A tree of shortest paths is kept for each origin, so origins times nodes is what fills the memory."""


class Trips(NamedTuple):
    """Trip t takes `flow[t]` from the origin numbered `origin[t]` to the node `end[t]`, in that order."""

    starts: np.ndarray
    """A row of nodes for each origin: one node, or all the sources."""
    origin: np.ndarray
    end: np.ndarray
    flow: np.ndarray
    backward: bool = False
    """Whether they are traced from their targets, against the arcs, because those are fewer."""


def demands_of(network: Network, rows: Sequence[Any]) -> Demands:
    """Rows of (source, target) or (source, target, flow), checked. A missing flow is 1."""
    if not rows:
        raise InputError("The trip table has no trips; check the file.")
    try:
        if set(map(type, rows)) <= {tuple, list} and set(map(len, rows)) == {3}:
            sources, targets, flows = zip(*rows, strict=True)
            index = {node: network.index(node) for node in {*sources, *targets}}
            flow = np.array(flows)
            if flow.dtype.kind in "iuf" and flow.ndim == 1 and (np.isfinite(flow) & (flow >= 0)).all():
                source, target = (np.array([index[node] for node in end]) for end in (sources, targets))
                return Demands(source, target, flow.astype(float))
    except (TypeError, ValueError):
        pass  # Going row by row finds the fault, and says where it is.
    checked = (_demand(network, row, place(rows, index, "pair")) for index, row in enumerate(rows))
    demands = Demands(*map(np.array, zip(*checked, strict=True)))
    if len({row[3] for row in rows if len(row) == 4}) > 1:
        raise InputError("The trips have several scenarios, but traffic takes one; keep the rows of one.")
    return demands


def _demand(network: Network, row: Any, where: str) -> tuple[int, int, float]:
    source, target = pair_indices(network, row, where)
    try:
        flow = float(row[2]) if len(row) > 2 else 1.0
    except (TypeError, ValueError):
        flow = np.nan
    if not 0 <= flow < np.inf:
        raise InputError(f"{where}: the flow is {row[2]!r}; give a finite number of 0 or more.")
    return source, target, flow


def merged(network: Network, demands: Demands) -> Demands:
    """One row, in order, for each pair of different nodes that has any flow."""
    source, target, flow = (part[(demands.flow > 0) & (demands.source != demands.target)] for part in demands)
    pairs, pair = np.unique(source.astype(np.int64) * network.node_count + target, return_inverse=True)
    return Demands(*np.divmod(pairs, network.node_count), np.bincount(pair, flow))


def between_pairs(network: Network, demands: Demands, notes: list[str]) -> Trips:
    if at_home := demands.flow[demands.source == demands.target].sum():
        notes.append(f"Trips from a node to itself, with a flow of {number(at_home)}, are left out.")
    source, target, flow = merged(network, demands)
    if not len(flow):
        raise InputError("No trip has any flow between two different nodes; check the flows.")
    if backward := len(np.unique(target)) < len(np.unique(source)) / 2:
        target, source = source, target
    order = np.argsort(source, kind="stable")
    starts, origin = np.unique(source[order], return_inverse=True)
    if len(starts) * network.node_count > MOST_CELLS:
        raise InputError(
            f"{count(len(starts), 'origin')} times {count(network.node_count, 'node')} is past the limit of "
            f"{number(MOST_CELLS)}; merge the origins into {number(MOST_CELLS // network.node_count)} "
            "zones or fewer, or use --source."
        )
    return Trips(starts[:, None], origin, target[order], flow[order], backward)


def from_nearest(network: Network, sources: np.ndarray, notes: list[str]) -> Trips:
    nodes = network.node_table
    if "demand" in nodes:
        demand = nodes.numbers("demand", default=0.0, negative=True, infinite=False)
    else:
        notes.append("No node demand is given, so it is 1 at every node that is not a source.")
        demand = np.ones(nodes.size)
        demand[sources] = 0
    end = np.flatnonzero(demand > 0)
    if not len(end):
        raise InputError("No node has a demand above 0, so there are no trips; check the demand column.")
    return Trips(sources[None, :], np.zeros(len(end), dtype=np.int64), end, demand[end])


def supplying_nodes(network: Network) -> np.ndarray:
    """The nodes with a supply, or with a negative demand."""
    nodes = network.node_table
    gives = nodes.numbers("supply", default=0.0) > 0
    return np.flatnonzero(gives | (nodes.numbers("demand", default=0.0, negative=True) < 0))


def zones_of(network: Network, trips: Trips) -> np.ndarray:
    """Marks the nodes that stand for a district, and so are no place that could fail.

    A TNTP file may leave its zones open to through traffic where each is a dead end anyway.
    """
    if network.closed is not None:
        return network.closed
    zones = centroids(network)
    if network.format == "tntp":
        zones[trips.starts] = zones[trips.end] = True
        links = np.unique(np.sort([network.tail, network.head], axis=0), axis=1)
        zones &= (np.bincount(links.ravel(), minlength=len(zones))[zones] <= 1).all()
    return zones
