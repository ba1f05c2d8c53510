"""Routings: a path for each of some pairs, and the load that this puts on each element.

A pair stays connected unless something on its path is removed. So no plan parts more of the routed
pairs than the loads of its elements add up to, and the same holds for any average of routings.
In a directed network, a pair has a path each way.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.bounds.paths import Graph, Tree, empty_tree, grow, path_length


class Router(NamedTuple):
    """The working space for routings."""

    away: Tree
    back: Tree
    """The paths towards the root, in a directed network."""
    served: np.ndarray
    """1 for each node of `away` that takes part in the routing, and 0 for all other nodes."""
    below: np.ndarray


def new_router(size: int, directed: bool) -> Router:
    return Router(empty_tree(size), empty_tree(size if directed else 0), np.zeros(size), np.zeros(size))


@inner
def excess(size: int, cap: int) -> float:
    """The fewest pairs of a component that must be parted to leave no piece of more than `cap` nodes."""
    if cap == 1:
        return size * (size - 1) / 2
    rest = size % cap
    return (size * (size - 1) - (size - rest) * (cap - 1) - rest * (rest - 1)) / 2


@kernel
def route_pieces(
    graph: Graph,
    router: Router,
    length: np.ndarray,
    roots: np.ndarray,
    radius: float,
    most: int,
    cap: int,
    load: np.ndarray,
) -> float:
    """Split the network into trees of at most `most` nodes, and route all pairs within each.

    Adds to `load`, spoils `length`, and returns the total `excess` of the pieces. With no limit on
    their size, the pieces are the components.
    """
    away, served = router.away, router.served
    total = 0.0
    for root in roots:
        if length[root] >= radius:
            continue
        grow(away, graph.outgoing, length, root, radius, graph.hops, most)
        if graph.directed:
            grow(router.back, graph.incoming, length, root, radius, graph.hops, most)
        members = away.size[0]
        for index in range(away.size[0]):
            node = away.order[index]
            if not graph.directed or router.back.distance[node] < np.inf:
                served[node] = 1.0
            else:
                members -= 1
        if members > cap:
            total += excess(members, cap)
            if graph.directed:
                _load_hub(away, router, members, load)
                _load_hub(router.back, router, members, load)
                load[root] -= (members - 1) * (members - 2) / 2
            else:
                _load_tree(away, router.below, load)
        for index in range(away.size[0]):
            node = away.order[index]
            # A tree that may be cut short gives up its other nodes too, or they might be searched many times.
            if served[node] or radius < np.inf or most < len(served):
                length[node] = np.inf
            served[node] = 0.0
    return total


@inner
def _load_tree(tree: Tree, below: np.ndarray, load: np.ndarray) -> None:
    size = tree.size[0]
    for index in range(size - 1, 0, -1):
        node = tree.order[index]
        inside, below[node] = below[node] + 1, 0.0
        below[tree.parent[node]] += inside
        across, within = inside * (size - inside), inside * (inside - 1) / 2
        load[tree.link[node]] += across
        load[node] += across + within
        load[tree.parent[node]] -= within
    below[tree.order[0]] = 0.0
    load[tree.order[0]] += size * (size - 1) / 2


@inner
def _load_hub(tree: Tree, router: Router, members: int, load: np.ndarray) -> None:
    """Every pair meets at the root, so an element carries each pair that has an end below it."""
    below = router.below
    for index in range(tree.size[0] - 1, -1, -1):
        node = tree.order[index]
        inside, below[node] = below[node] + router.served[node], 0.0
        pairs = inside * (members - inside) + inside * (inside - 1) / 2
        # A node's own pairs are in both trees; each takes half.
        load[node] += pairs - router.served[node] * (members - 1) / 2
        if index:
            load[tree.link[node]] += pairs
            below[tree.parent[node]] += inside


@kernel
def route_sources(
    graph: Graph,
    router: Router,
    length: np.ndarray,
    sources: np.ndarray,
    rank: np.ndarray,
    radius: float,
    most: int,
    load: np.ndarray,
) -> tuple[float, int]:
    """Route each source to the nodes of a higher rank among its `most` nearest, if nearer than `radius`.

    Adds to `load`, and returns the number of pairs and the work done.
    """
    away, served = router.away, router.served
    total, work = 0.0, 0
    for source in sources:
        if length[source] >= radius:
            continue
        work += grow(away, graph.outgoing, length, source, radius, graph.hops, most)
        if graph.directed:
            work += grow(router.back, graph.incoming, length, source, radius, graph.hops, most)
        for index in range(1, away.size[0]):
            node = away.order[index]
            if rank[node] < rank[source]:
                continue
            if graph.directed:
                there = path_length(away, node, graph.hops) - length[node]
                if there + path_length(router.back, node, graph.hops) - length[source] >= radius:
                    continue
                load[node] -= 1  # Both paths hold the two ends.
                load[source] -= 1
            served[node] = 1.0
            total += 1
        _load_paths(away, router, load)
        if graph.directed:
            _load_paths(router.back, router, load)
        for index in range(away.size[0]):
            served[away.order[index]] = 0.0
    return total, work


@inner
def _load_paths(tree: Tree, router: Router, load: np.ndarray) -> None:
    below = router.below
    for index in range(tree.size[0] - 1, -1, -1):
        node = tree.order[index]
        paths, below[node] = below[node] + router.served[node], 0.0
        load[node] += paths
        if index:
            load[tree.link[node]] += paths
            below[tree.parent[node]] += paths
