"""Betweenness of nodes and edges, by Brandes's accumulation from all sources or from a sample."""

import math

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.engines.jit import inner, kernel
from weaklink.model.network import Adjacency, Network
from weaklink.posing.run import Run
from weaklink.problems.connectivity.rankings.scores import degrees, with_edges

_STEPS = 10_000_000
"""Sources are sampled where searching from all of them would take more steps than this."""
_FEWEST_SOURCES = 8


class Betweenness:
    """Counts ordered pairs. Degree breaks ties, which matters once only cliques are left."""

    def __init__(self, network: Network, run: Run) -> None:
        self._network, self._random = network, run.random()
        search = network.node_count + 2 * network.edge_count
        self._sources = min(network.node_count, max(_FEWEST_SOURCES, _STEPS // search))
        self._slice = max(1, _STEPS // search)
        self.steps = float(self._sources * search)
        if self._sources < network.node_count:
            run.notes.append(f"Betweenness is estimated from {self._sources:,} sampled sources.")

    def __call__(self, alive: np.ndarray, clock: Clock) -> np.ndarray:
        network, degree = self._network, degrees(self._network, alive)
        sources = self._random.permutation(np.flatnonzero(degree))[: self._sources]
        scores = np.zeros(network.node_count + network.edge_count)
        # Each end of a path credits the elements by how far they are from it. The two credits add up to
        # one, and in a sample, the neighbours of a source no longer stand out.
        for links in (network.outgoing, network.incoming)[: 1 + network.directed]:
            entries_alive = alive[links.edge]
            for first in range(0, len(sources), self._slice):
                if not clock.stopped():
                    _accumulate(links, entries_alive, sources[first : first + self._slice], scores)
        scores *= 1 if network.directed else 2
        return scores + with_edges(network, degree * (1e-6 / (degree.max() + 1)))


@kernel
def _accumulate(links: Adjacency, alive: np.ndarray, sources: np.ndarray, scores: np.ndarray) -> None:
    start, neighbour, edge = links
    size = len(start) - 1
    order, depth = np.empty(size, np.int32), np.full(size, -1, np.int32)
    log_paths, onward = np.empty(size), np.empty(size)
    for source in sources:
        count = _count_paths(links, alive, source, order, depth, log_paths)
        for index in range(count - 1, -1, -1):
            node, through = order[index], 0.0
            for entry in range(start[node], start[node + 1]):
                other = neighbour[entry]
                if alive[entry] and depth[other] == depth[node] + 1:
                    flow = math.exp(log_paths[node] - log_paths[other]) * (1 / depth[other] + onward[other])
                    scores[size + edge[entry]] += (depth[node] + 0.5) * flow
                    through += flow
            onward[node] = through
            scores[node] += depth[node] * through
        for index in range(count):
            depth[order[index]] = -1


@inner
def _count_paths(
    links: Adjacency,
    alive: np.ndarray,
    source: int,
    order: np.ndarray,
    depth: np.ndarray,
    log_paths: np.ndarray,
) -> int:
    """A breadth-first search. The counts are logarithms, since on a large grid they overflow a float."""
    order[0], depth[source], log_paths[source] = source, 0, 0.0
    index, count = 0, 1
    while index < count:
        node = order[index]
        index += 1
        for entry in range(links.start[node], links.start[node + 1]):
            other = links.neighbour[entry]
            if alive[entry] and depth[other] < 0:
                order[count], depth[other], log_paths[other] = other, depth[node] + 1, log_paths[node]
                count += 1
            elif alive[entry] and depth[other] == depth[node] + 1:
                log_paths[other] = np.logaddexp(log_paths[other], log_paths[node])
    return count
