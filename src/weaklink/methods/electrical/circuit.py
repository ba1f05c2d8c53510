"""The one form in which the searches see both questions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weaklink.engines.laplacian import Laplacian
from weaklink.model.network import Adjacency, adjacency

NO_EDGES = np.empty(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Circuit:
    """A connected network of conductances, into whose nodes the currents `injection` are fed.

    With b for the injection and L for the Laplacian, the measure is the energy b′L⁺b. If `mirrored`,
    it has a second term, b′(2I − L)⁻¹b, which every removal lowers. Arrays that have an entry for each
    term carry it on their first axis.

    The searches only consider plans that leave the circuit connected. Any other plan either makes the
    measure infinite, which a minimum cut settles beforehand, or does no more than a part of itself.
    """

    size: int
    tail: np.ndarray
    head: np.ndarray
    conductance: np.ndarray
    cost: np.ndarray
    injection: np.ndarray
    mirrored: bool

    @property
    def signs(self) -> np.ndarray:
        """For each term, whether removals raise or lower it."""
        return np.array([1.0, -1.0] if self.mirrored else [1.0])

    @cached_property
    def adjacency(self) -> Adjacency:
        return adjacency(self.size, self.tail, self.head, both_ways=True)

    @cached_property
    def root(self) -> np.ndarray:
        """The square root of each conductance."""
        return np.sqrt(self.conductance)

    def solvers(self, removed: np.ndarray, *, factor: bool = False) -> list[Laplacian]:
        """One for each term, without the removed edges."""
        tail, head, conductance = (np.delete(a, removed) for a in (self.tail, self.head, self.conductance))
        return [
            Laplacian(self.size, tail, head, conductance, mirrored=sign < 0, factor=factor)
            for sign in self.signs
        ]

    def drops(self, potentials: np.ndarray) -> np.ndarray:
        """Each edge's drop in potential times `root`, so that its square is the power dissipated."""
        return self.root * (potentials.take(self.tail, axis=-1) - potentials.take(self.head, axis=-1))

    def stars(self, nodes: np.ndarray) -> np.ndarray:
        """The edges at each of the nodes in turn."""
        start, _, edge = self.adjacency
        degree = start[nodes + 1] - start[nodes]
        return edge[np.repeat(start[nodes + 1] - degree.cumsum(), degree) + np.arange(degree.sum())]

    def forest(self, edges: np.ndarray) -> np.ndarray:
        """Those of the edges that close no cycle with the ones before them."""
        from weaklink.engines.union_find import spanning  # Loads Numba, which `verify` can do without.

        return edges[spanning(self.size, self.tail[edges], self.head[edges])]

    def boundary(self, inside: np.ndarray) -> np.ndarray:
        """The edges with just one end among the marked nodes."""
        return np.flatnonzero(inside[self.tail] != inside[self.head])

    def most_removals(self, budget: float) -> int:
        """No plan within the budget has more edges than this."""
        affordable = int(np.searchsorted(np.sort(self.cost).cumsum(), budget, side="right"))
        return min(affordable, len(self.cost) - self.size + 1)
