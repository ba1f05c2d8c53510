"""Rounds a spreading metric by region growing, with Seymour's choice of radius."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from weaklink.posing.run import Run
from weaklink.problems.connectivity.bounds.instance import Instance

_CENTRES = 16
_GRID = 2**24
"""Lengths become whole numbers, so that a distance less a length is exactly the distance before it."""


def grow_regions(instance: Instance, lengths: np.ndarray, most: int, run: Run) -> np.ndarray:
    """The nodes of spheres whose removal leaves no strong component of more than `most` nodes."""
    size, (start, neighbour, _) = instance.size, instance.graph.outgoing
    links = sparse.csr_array(
        (np.ones(len(neighbour), dtype=bool), neighbour, start), shape=(size, size), copy=True
    )
    links.sum_duplicates()
    length, cost = np.zeros((2, size))
    # Every choice gets some length, so that a metric that is not finished still has spheres.
    length[instance.choices], cost[instance.choices] = np.rint(lengths * _GRID) + 1, instance.prices
    cost /= cost.max()
    volume = cost * length + cost @ length / size
    removed, random = np.zeros(size, dtype=bool), run.random(1)
    waiting = [np.flatnonzero(instance.base_length[:size] == 0)]
    while waiting and not run.stopped():
        nodes = waiting.pop()
        component = connected_components(links[nodes][:, nodes], connection="strong")[1]
        for label in np.flatnonzero(np.bincount(component) > most):
            members = nodes[component == label]
            if length[members].any():
                inner = links[members][:, members]
                ways = [inner, inner.T.tocsr()] if instance.graph.directed else [inner]
                centres = random.permutation(len(members))[:_CENTRES]
                sphere = _best_sphere(ways, centres, length[members], cost[members], volume[members])
                removed[members[sphere]] = True
                waiting.append(members[~sphere])
    return np.flatnonzero(removed)


def _best_sphere(
    ways: list[sparse.csr_array],
    centres: np.ndarray,
    length: np.ndarray,
    cost: np.ndarray,
    volume: np.ndarray,
) -> np.ndarray:
    """A node spans the radii from `near` to `far`, and a sphere is the nodes that span one radius."""
    best, sphere = math.inf, np.zeros(0, dtype=bool)
    for links in ways:
        arcs = sparse.csr_array((length[links.indices], links.indices, links.indptr), shape=links.shape)
        for far in dijkstra(arcs, indices=centres) + length[centres, None]:
            near = far - length
            radii = np.unique(near[length > 0])
            scores = _cost_for_volume(radii, near, far, cost, volume)
            if scores.min() < best:
                best, radius = scores.min(), radii[scores.argmin()]
                sphere = (near <= radius) & (radius < far)
    return sphere


def _cost_for_volume(
    radii: np.ndarray, near: np.ndarray, far: np.ndarray, cost: np.ndarray, volume: np.ndarray
) -> np.ndarray:
    """Each sphere's cost, over V·ln(e·total / V) for the volume V of the smaller side with the sphere."""

    def within(distance: np.ndarray, amount: np.ndarray) -> np.ndarray:
        order = np.argsort(distance)
        return np.append(0.0, np.cumsum(amount[order]))[np.searchsorted(distance[order], radii, side="right")]

    total = volume.sum()
    smaller = np.minimum(within(near, volume), total - within(far, volume)).clip(volume.min())
    return (within(near, cost) - within(far, cost)) / (smaller * np.log(math.e * total / smaller))
