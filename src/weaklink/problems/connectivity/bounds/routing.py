"""Routings: a path for each of some pairs, and the load that this puts on each element.

A pair stays connected unless something on its path is removed. So no plan parts more of the routed
pairs than the loads of its elements add up to, and the same holds for any average of routings.
In a directed network, a pair has a path each way.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.bounds.paths import Graph, Tree, empty_tree, grow, path_length
from weaklink.problems.connectivity.counting import PAIRS, excess


class Router(NamedTuple):
    """The working space for routings."""

    away: Tree
    back: Tree
    """The paths towards the root, in a directed network."""
    served: np.ndarray
    """The weight with which each node of `away` takes part in the routing, and 0 for all other nodes."""
    below: np.ndarray
    among: np.ndarray
    """The weight of a subtree, and the pairs within it. Both are 0 between routings."""


def new_router(size: int, directed: bool) -> Router:
    return Router(empty_tree(size), empty_tree(size if directed else 0), *np.zeros((3, size)))


@kernel
def route_pieces(
    graph: Graph,
    router: Router,
    length: np.ndarray,
    roots: np.ndarray,
    radius: float,
    most: int,
    cap: float,
    load: np.ndarray,
) -> float:
    """Split the network into trees of at most `most` nodes, and route all pairs within each.

    Adds to `load`, spoils `length`, and returns the pairs or the total `excess` of the pieces. With no
    limit on their size, the pieces are the components.
    """
    away, served = router.away, router.served
    total = 0.0
    for root in roots:
        if length[root] >= radius:
            continue
        grow(away, graph.outgoing, length, root, radius, graph.hops, most)
        if graph.directed:
            grow(router.back, graph.incoming, length, root, radius, graph.hops, most)
        whole = pairs = 0.0
        for index in range(away.size[0]):
            node = away.order[index]
            is_member = not graph.directed or router.back.distance[node] < np.inf
            if is_member:
                served[node] = graph.weight[node]
                pairs += whole * served[node]
                whole += served[node]
            # A tree that may be cut short gives up its other nodes too, or they might be searched many times.
            if is_member or radius < np.inf or most < len(served):
                length[node] = np.inf
        must_part = whole > cap
        if must_part:
            total += pairs if cap == PAIRS else excess(whole, cap)
            if graph.directed:
                _load_hub(away, router, whole, load)
                _load_hub(router.back, router, whole, load)
                load[root] -= pairs - served[root] * (whole - served[root])
            else:
                _load_tree(away, router, whole, load)
        for index in range(away.size[0]):
            node = away.order[index]
            if must_part and cap != PAIRS:
                # Whole units of weight can't be split, so a node of one unit needn't pair with itself.
                load[node] += served[node] * (served[node] - graph.unit) / 2
            served[node] = 0.0
    return total


@inner
def _load_tree(tree: Tree, router: Router, whole: float, load: np.ndarray) -> None:
    below, served = router.below, router.served
    for index in range(tree.size[0] - 1, 0, -1):
        node = tree.order[index]
        above = tree.parent[node]
        inside, below[node] = below[node] + served[node], 0.0
        across = inside * (whole - inside)
        load[tree.link[node]] += across
        load[node] += across
        load[above] += inside * (below[above] + served[above])
        below[above] += inside
    below[tree.order[0]] = 0.0


@inner
def _load_hub(tree: Tree, router: Router, whole: float, load: np.ndarray) -> None:
    """Every pair meets at the root, so an element carries each pair that has an end below it."""
    below, among = router.below, router.among
    for index in range(tree.size[0] - 1, -1, -1):
        node = tree.order[index]
        own = router.served[node]
        inside, within = below[node] + own, among[node] + below[node] * own
        below[node] = among[node] = 0.0
        pairs = inside * (whole - inside) + within
        # A node's own pairs are in both trees; each takes half.
        load[node] += pairs - own * (whole - own) / 2
        if index:
            above = tree.parent[node]
            load[tree.link[node]] += pairs
            among[above] += within + below[above] * inside
            below[above] += inside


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
        if length[source] >= radius or not graph.weight[source]:
            continue
        work += grow(away, graph.outgoing, length, source, radius, graph.hops, most)
        if graph.directed:
            work += grow(router.back, graph.incoming, length, source, radius, graph.hops, most)
        for index in range(1, away.size[0]):
            node = away.order[index]
            if rank[node] < rank[source]:
                continue
            pair = graph.weight[source] * graph.weight[node]
            if graph.directed:
                there = path_length(away, node, graph.hops) - length[node]
                if there + path_length(router.back, node, graph.hops) - length[source] >= radius:
                    continue
                load[node] -= pair  # Both paths hold the two ends.
                load[source] -= pair
            served[node] = pair
            total += pair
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
