"""What one thread has for one round, and the choices that all tactics draw alike."""

import math
from typing import NamedTuple

import numpy as np

from weaklink.problems.connectivity.search.effort import Effort
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape

MOST_MADE = 100
"""About how many of its plans a turn hands in, since they are sorted while all threads wait."""


class Turn(NamedTuple):
    landscape: Landscape
    pool: list[Candidate]
    """Good plans, the best first."""
    effort: Effort
    random: np.random.Generator

    def between(self, low: float, high: float) -> float:
        """A random number, even on a logarithmic scale."""
        return math.exp(self.random.uniform(math.log(low), math.log(high)))

    def pick(self) -> Candidate:
        """The best plan or, at times, one that is not far behind it."""
        best = self.pool[0]
        margin = 0.05 * best.cost + 2 * self.landscape.goal.unit
        close = [each for each in self.pool if self.landscape.loss(each, best) <= margin]
        return close[int(len(close) * self.random.random() ** 3)]

    def reach(self) -> int:
        """How far the annealer searches: enough to enclose a typical piece, and no farther than pays.

        In a directed graph, large pieces come off in a cascade of small ones.
        """
        graph = self.landscape.graph
        if graph.directed:
            return int(self.between(3, 60))
        vertices = min(max(self.pool[0].piece, 10), 60) * self.between(0.8, 3)
        return int(vertices * len(graph.neighbour) / graph.first_edge)
