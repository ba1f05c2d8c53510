"""Scores for the nodes, then the edges, of what is left of a network."""

from typing import Protocol

import numpy as np
from scipy import sparse

from weaklink.engines.clock import Clock
from weaklink.model.network import Network

_DAMPING = 0.85


class Scorer(Protocol):
    steps: float
    """About how many nodes and edges one scoring looks at."""

    def __call__(self, alive: np.ndarray, clock: Clock) -> np.ndarray:
        """Score every element, given which edges are left. Once the clock stops, rough scores will do."""


def degrees(network: Network, alive: np.ndarray) -> np.ndarray:
    ends = np.concatenate([network.tail[alive], network.head[alive]])
    return np.bincount(ends, minlength=network.node_count).astype(float)


def with_edges(network: Network, scores: np.ndarray) -> np.ndarray:
    """Follow the scores of the nodes with those of the edges: the geometric mean of their ends'."""
    return np.concatenate([scores, np.sqrt(scores[network.tail] * scores[network.head])])


class Degree:
    def __init__(self, network: Network) -> None:
        self._network = network
        self.steps = 0.0

    def __call__(self, alive: np.ndarray, clock: Clock) -> np.ndarray:
        return with_edges(self._network, degrees(self._network, alive))


class PageRank:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._rank = np.ones(network.node_count)
        self.steps = 10.0 * (network.node_count + network.edge_count) + 100_000

    def __call__(self, alive: np.ndarray, clock: Clock) -> np.ndarray:
        size, (start, neighbour, edge) = self._network.node_count, self._network.incoming
        arriving = sparse.csr_array((alive[edge].astype(float), neighbour, start), shape=(size, size))
        share = _DAMPING / np.maximum(arriving.sum(axis=0), 1)
        # Sharing out the rank of dead ends among all nodes would only scale the result.
        for _ in range(100):
            before, self._rank = self._rank, 1 + arriving @ (self._rank * share)
            if np.abs(self._rank - before).max() < 1e-5 * self._rank.max() or clock.stopped():
                break
        return with_edges(self._network, self._rank)


class Shuffle:
    def __init__(self, network: Network, random: np.random.Generator) -> None:
        self._scores = random.random(network.node_count + network.edge_count)
        self.steps = 0.0

    def __call__(self, alive: np.ndarray, clock: Clock) -> np.ndarray:
        return self._scores
