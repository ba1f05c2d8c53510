"""The network, the trips and the actions as arrays, and the closing of arcs."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import sparse

from weaklink.engines.jit import inner
from weaklink.engines.shortest_paths import Search, new_search
from weaklink.model.network import Adjacency, adjacency

if TYPE_CHECKING:
    from weaklink.problems.traffic.problem import Traffic

_NOISE = 1e-13
"""A load that is below this share of all the flow is only what rounding has left of a sum."""


class Roads(NamedTuple):
    """What no search changes.

    An undirected edge is two arcs. After the real arcs come the entries: one into each node of `starts`,
    from a node past the last. So a node fails by losing the arcs into it, and every trip that it takes
    crosses just one of those.
    """

    outgoing: Adjacency
    incoming: Adjacency
    tail: np.ndarray
    head: np.ndarray
    element: np.ndarray
    """The edge of each real arc, numbered after the nodes."""
    length: np.ndarray
    closed: np.ndarray
    starts: np.ndarray
    flow: np.ndarray
    """From each origin to each node."""
    scale: float
    """A trip counts as its distance times this: 1, or 0 where only stranded trips count."""
    penalty: float
    horizon: float
    """A node that is farther than this counts as out of reach."""
    noise: float
    nodes_per_flow: float
    """About how many nodes it takes to route a unit of flow anew."""
    cost: np.ndarray
    arcs_start: np.ndarray
    arcs: np.ndarray
    """Action `a` closes `arcs[arcs_start[a]:arcs_start[a + 1]]`."""
    closers_start: np.ndarray
    closers: np.ndarray
    """Likewise, the actions that close each arc."""


class Workspace(NamedTuple):
    """The arcs that are closed just now, and one thread's scratch arrays."""

    length: np.ndarray
    """Infinite for an arc that is closed."""
    closures: np.ndarray
    """How many actions close each arc."""
    lost: np.ndarray
    """The first `lost_count[0]` are the closed arcs, in the order of their closing."""
    lost_count: np.ndarray
    search: Search
    toll: np.ndarray
    """Infinite, but 0 at the nodes that are being routed anew, so that a search keeps to those."""
    no_toll: np.ndarray
    loose: np.ndarray
    carried: np.ndarray
    at_stake: np.ndarray
    barred: np.ndarray
    effort: np.ndarray
    """One number: the nodes visited so far, which measures work without a clock."""


def roads_of(problem: "Traffic") -> tuple[Roads, sparse.csr_array, sparse.csr_array]:
    """The arrays, and two matrices that mark the arcs that each element closes, and those of each action."""
    network, trips, size = problem.network, problem.trips, problem.network.node_count
    start, head, edge = network.incoming if trips.backward else network.outgoing
    tail = np.repeat(np.arange(size), np.diff(start))
    outgoing, incoming = (adjacency(size, *ends, both_ways=False) for ends in ((tail, head), (head, tail)))
    tail = np.append(tail, np.full(trips.starts.size, size)).astype(np.int32)
    head = np.append(head, trips.starts).astype(np.int32)
    length = np.append(problem.length[edge], np.zeros(trips.starts.size))
    flow = np.zeros((len(trips.starts), size))
    flow[trips.origin, trips.end] = trips.flow

    element, arc = np.append(head, size + edge), np.append(np.arange(len(head)), np.arange(len(edge)))
    taken = sparse.csr_array(
        (np.ones(len(arc)), (element, arc)), shape=(size + network.edge_count, len(head))
    )
    arcs = (problem.actions.matrix @ taken).tocsr()
    if problem.actions.member.min(initial=size) < size:
        # No trip gets to the arcs that leave an action's own nodes, and listing them would count trips twice.
        leaving = sparse.csr_array(
            (np.ones(len(edge)), (tail[: len(edge)], np.arange(len(edge)))), taken.shape
        )
        arcs = arcs > arcs.multiply(problem.actions.matrix @ leaving)
    arcs = (arcs > 0).astype(float)
    closers = arcs.T.tocsr()
    penalty = problem.penalty
    roads = Roads(
        outgoing,
        incoming,
        tail,
        head,
        (size + edge).astype(np.int64),
        np.where(length < math.inf, 1.0, math.inf) if penalty is None else length,
        np.array(problem.zones),
        np.array(trips.starts, dtype=np.int32, order="C"),
        flow,
        *((0.0, 1.0, math.inf) if penalty is None else (1.0, float(penalty), float(penalty))),
        _NOISE * float(trips.flow.sum()),
        flow.size / float(trips.flow.sum()),
        np.array(problem.actions.cost, dtype=float),
        arcs.indptr.astype(np.int64),
        arcs.indices.astype(np.int32),
        closers.indptr.astype(np.int64),
        closers.indices.astype(np.int32),
    )
    return roads, taken, arcs


def new_workspace(roads: Roads) -> Workspace:
    """A workspace in which every arc is open."""
    size, arcs = len(roads.closed), len(roads.head)
    return Workspace(
        length=roads.length.copy(),
        closures=np.zeros(arcs, np.int32),
        lost=np.empty(arcs, np.int32),
        lost_count=np.zeros(1, np.int64),
        search=new_search(size),
        toll=np.full(size, math.inf),
        no_toll=np.zeros(size),
        loose=np.empty(size, np.int32),
        carried=np.zeros(size + 1),
        at_stake=np.zeros(size + 1),
        barred=np.empty(len(roads.cost), np.int32),
        effort=np.zeros(1, np.int64),
    )


@inner
def counted(roads: Roads, distance: float) -> float:
    """What a unit of flow adds to the measure."""
    return roads.penalty if distance == math.inf else roads.scale * distance


@inner
def close(roads: Roads, work: Workspace, action: int) -> None:
    for place in range(roads.arcs_start[action], roads.arcs_start[action + 1]):
        arc = roads.arcs[place]
        if not work.closures[arc]:
            work.length[arc], work.lost[work.lost_count[0]] = math.inf, arc
            work.lost_count[0] += 1
        work.closures[arc] += 1


@inner
def reopen(roads: Roads, work: Workspace, action: int) -> None:
    """Undo the latest `close` that still stands."""
    for place in range(roads.arcs_start[action], roads.arcs_start[action + 1]):
        arc = roads.arcs[place]
        work.closures[arc] -= 1
        if not work.closures[arc]:
            work.length[arc] = roads.length[arc]
            work.lost_count[0] -= 1
