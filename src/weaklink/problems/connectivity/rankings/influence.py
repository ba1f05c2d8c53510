"""Collective influence: a node's spare degree, times that of the nodes exactly two hops away."""

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.jit import kernel
from weaklink.model.network import Adjacency, Network, adjacency
from weaklink.problems.connectivity.rankings.scores import degrees, with_edges

_SLICE_STEPS = 10_000_000


class CollectiveInfluence:
    """Directions are ignored. Degree breaks ties, which matters once no node has any influence."""

    def __init__(self, network: Network) -> None:
        self._network = network
        both_ways = network.node_count, network.tail, network.head
        self._links = adjacency(*both_ways, both_ways=True) if network.directed else network.outgoing
        self.steps = float((np.diff(self._links.start) ** 2.0).sum()) / 2

    def __call__(self, alive: np.ndarray, clock: Clock) -> np.ndarray:
        size, degree = self._network.node_count, degrees(self._network, alive)
        spare, influence, seen = np.maximum(degree - 1, 0), np.zeros(size), np.full(size, -1, dtype=np.int32)
        node, entries_alive = 0, alive[self._links.edge]
        while node < size and not clock.stopped():
            node = _influence(self._links, entries_alive, spare, node, seen, influence)
        return with_edges(self._network, influence + degree / (degree.max() + 1))


@kernel
def _influence(
    links: Adjacency,
    alive: np.ndarray,
    spare: np.ndarray,
    first: int,
    seen: np.ndarray,
    influence: np.ndarray,
) -> int:
    """Score the nodes from `first` on for a while, and return the next one."""
    start, neighbour, _ = links
    steps = 0
    for node in range(first, len(spare)):
        if steps > _SLICE_STEPS:
            return node
        if not spare[node]:
            continue
        seen[node] = node
        for entry in range(start[node], start[node + 1]):
            if alive[entry]:
                seen[neighbour[entry]] = node
        for entry in range(start[node], start[node + 1]):
            if not alive[entry]:
                continue
            near = neighbour[entry]
            steps += start[near + 1] - start[near]
            for onward in range(start[near], start[near + 1]):
                if alive[onward] and seen[neighbour[onward]] != node:
                    seen[neighbour[onward]] = node
                    influence[node] += spare[node] * spare[neighbour[onward]]
    return len(spare)
