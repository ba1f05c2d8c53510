"""Routings in which all the nodes of a cell share one tree, so that a sweep takes a search for each cell.

Few removals leave large pieces, and nodes that lie close together then want much the same paths.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from weaklink.engines.jit import kernel
from weaklink.problems.connectivity.bounds.instance import Instance
from weaklink.problems.connectivity.bounds.paths import Graph, grow
from weaklink.problems.connectivity.bounds.relaxation import Relaxation
from weaklink.problems.connectivity.bounds.routing import Router
from weaklink.problems.connectivity.bounds.schemes import Stall

_NODES_PER_REMOVAL = 40
_FIRST_CELLS = 14


def suits_cells(instance: Instance, removals: int) -> bool:
    graph = instance.graph
    return not graph.directed and not graph.hops and _NODES_PER_REMOVAL * max(removals, 5) <= instance.size


def by_cells(
    instance: Instance, relaxation: Relaxation, router: Router, random: np.random.Generator
) -> Iterator[int]:
    """Sweep over ever more cells. It yields the work done after each search, and ends when it has stalled."""
    relaxation.forget()
    weight = instance.graph.weight
    stall = Stall(16)
    while not stall.reached(relaxation):
        count = _FIRST_CELLS + relaxation.routings
        roots = np.unique(random.choice(instance.size, count, p=weight / weight.sum()))
        cell = _nearest(instance, relaxation.lengths(), roots)
        shares = np.bincount(cell[cell >= 0], weight[cell >= 0], instance.size) / weight.sum()
        pairs, swept = 0.0, np.zeros(len(instance.choices))
        for root in random.permutation(roots).tolist():
            load = np.zeros(len(instance.cost))
            pairs += _route_cell(instance.graph, router, relaxation.lengths(), cell, root, load)
            load = load[instance.choices]
            swept += load
            relaxation.steer(load, 1.8 / math.sqrt(relaxation.routings + 1), shares[root] or 1.0)
            yield 3 * len(instance.cost) + 3_000
        relaxation.record(pairs, swept)
        yield 0


def _nearest(instance: Instance, length: np.ndarray, roots: np.ndarray) -> np.ndarray:
    """Each node's nearest root, or a negative number."""
    size, (start, neighbour, edge) = instance.size, instance.graph.outgoing
    steps = sparse.csr_array(
        (length[neighbour] + length[size + edge] + 1e-12, neighbour, start), (size, size), copy=True
    )
    return dijkstra(steps, indices=roots, min_only=True, return_predecessors=True)[2].astype(np.int32)


@kernel
def _route_cell(
    graph: Graph, router: Router, length: np.ndarray, cell: np.ndarray, root: int, load: np.ndarray
) -> float:
    """Route half of each pair that has an end in the cell. The other half is for the other end's cell."""
    tree, below, sending = router.away, router.below, router.among
    if length[root] >= 1:
        return 0.0
    grow(tree, graph.outgoing, length, root, 1.0, 0, len(cell))
    whole = sent = pairs = 0.0
    for index in range(tree.size[0]):
        node = tree.order[index]
        below[node], sending[node] = graph.weight[node], graph.weight[node] / 2 * (cell[node] == root)
        whole += below[node]
        sent += sending[node]
    for index in range(tree.size[0] - 1, 0, -1):
        node = tree.order[index]
        above = tree.parent[node]
        across = sending[node] * (whole - below[node]) + (sent - sending[node]) * below[node]
        meeting = sending[node] * below[above] + sending[above] * below[node]
        load[tree.link[node]] += across
        load[node] += across
        load[above] += meeting
        pairs += meeting
        below[above] += below[node]
        sending[above] += sending[node]
        below[node] = sending[node] = 0.0
    below[root] = sending[root] = 0.0
    return pairs
