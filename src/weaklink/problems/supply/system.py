"""Who gives, who needs and what the edges can carry, as checked arrays."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from weaklink.errors import InputError
from weaklink.methods.cuts.checks import check_summable
from weaklink.model.network import Network
from weaklink.model.table import Table
from weaklink.text import count


class System(NamedTuple):
    """A two-way link that the network holds as two arcs is its first arc here; the second carries nothing."""

    supply: np.ndarray
    demand: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    """The most that each edge carries toward its head, and toward its tail."""
    reactance: np.ndarray
    """NaN for an edge whose flow can be chosen freely."""

    @property
    def has_angles(self) -> bool:
        return not np.isnan(self.reactance).all()

    @property
    def is_unlimited(self) -> bool:
        """Whether a node is served in full as long as any supply reaches it."""
        total = self.demand.sum()
        limits = self.supply, self.forward, self.backward
        return not self.has_angles and all(((limit == 0) | (limit >= total)).all() for limit in limits)

    def without(self, nodes: np.ndarray, edges: np.ndarray) -> "System":
        """What is left after these losses, with the same nodes and fewer edges."""
        alive = np.ones(len(self.supply), dtype=bool)
        alive[nodes] = False
        kept = alive[self.tail] & alive[self.head]
        kept[edges] = False
        supply, demand = np.where(alive, self.supply, 0.0), np.where(alive, self.demand, 0.0)
        return System(supply, demand, *(column[kept] for column in self[2:]))

    def arcs(self) -> tuple[np.ndarray, np.ndarray]:
        """The tail and the head of each direction in which something can flow."""
        along, against = self.forward > 0, self.backward > 0
        return (
            np.concatenate([self.tail[along], self.head[against]]),
            np.concatenate([self.head[along], self.tail[against]]),
        )


def read_system(network: Network, sources: np.ndarray, physics: str, notes: list[str]) -> System:
    """The network's columns. Any `sources` take the place of its own, and are unlimited."""
    supply, demand = _amounts(network, sources, notes)
    edges = network.edge_table
    forward = _filled(edges, "capacity", math.inf)
    check_summable(edges, forward, "capacity")
    if "capacity" in edges and (empty := int(np.isnan(edges.columns["capacity"]).sum())):
        notes.append(f"The capacity is empty on {count(empty, 'edge')}, and is taken to be unlimited there.")
    backward = np.zeros(edges.size) if network.directed else forward.copy()
    if network.one_way is not None:
        backward[network.one_way] = 0
    reactance = np.full(edges.size, math.nan)
    if physics == "dc":
        given = ~np.isnan(edges.columns["reactance"])
        reactance[given] = _filled(edges, "reactance", 0, negative=True, infinite=False)[given]
    if network.first_arc is not None:
        second = np.flatnonzero(network.first_arc != np.arange(edges.size))
        backward[network.first_arc[second]] = forward[second]
        forward[second], reactance[second] = 0, math.nan
    if network.closed is not None:
        # Nothing passes through a zone: it only gives, or only takes.
        may_leave, may_enter = ~network.closed | (supply > 0), ~network.closed | (supply == 0)
        forward[~(may_leave[network.tail] & may_enter[network.head])] = 0
        backward[~(may_leave[network.head] & may_enter[network.tail])] = 0
    if one_way := int((~np.isnan(reactance) & (forward > 0) & (backward == 0)).sum()):
        notes.append(
            f"Power may flow only one way on {count(one_way, 'edge')} with a reactance. "
            "If they are ordinary lines, use --undirected."
        )
    return System(supply, demand, network.tail, network.head, forward, backward, reactance)


def _amounts(network: Network, sources: np.ndarray, notes: list[str]) -> tuple[np.ndarray, np.ndarray]:
    nodes = network.node_table
    demand = _filled(nodes, "demand", 0, negative=True, infinite=False)
    nodes.refuse(np.abs(demand) > 1e100, "demand is beyond 1e100; give its true value.", "demand")
    if not len(sources) and "supply" not in nodes:
        sources = np.array(network.sources, dtype=np.int64)
    if len(sources):
        supply = np.zeros(nodes.size)
        supply[sources] = math.inf
    else:
        supply = _filled(nodes, "supply", 0) + np.maximum(-demand, 0)
        check_summable(nodes, supply, "supply")
    if not supply.any():
        raise InputError(
            f"No node of {network.name} supplies anything. Name the sources with --source ID, "
            "or give a table of nodes (--nodes FILE) with a column supply."
        )
    if "demand" not in nodes:
        notes.append("No node demand is given, so it is 1 at every node that gives nothing.")
        demand = (supply == 0).astype(float)
    if not (demand > 0).any():
        raise InputError(
            f"No node of {network.name} has a demand, so no failure can leave one short. "
            "Give a table of nodes (--nodes FILE) with a column demand."
        )
    return supply, np.maximum(demand, 0)


def _filled(table: Table, name: str, default: float, **checks: bool) -> np.ndarray:
    """A checked column, in which an empty cell takes the default."""
    if name in table:
        column = table.columns[name]
        table = replace(table, columns={name: np.where(np.isnan(column), default, column)})
    return table.numbers(name, default=default, **checks)
