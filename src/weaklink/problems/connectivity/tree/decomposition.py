"""The tree of parts, which is grown from the top only as far as it is needed."""

from dataclasses import dataclass, field

import numpy as np

from weaklink.engines.reachability import components
from weaklink.posing.run import Run
from weaklink.problems.connectivity.problem import Connectivity
from weaklink.problems.connectivity.tree.cuts import Piece, balanced_cut

_LARGEST_EXACT = 64
"""A network with more nodes would take the MILP too long, so its parts are cut by METIS."""


@dataclass(eq=False)
class Part:
    """A strongly connected set of nodes, and once it has been cut, the components that this leaves."""

    size: int
    depth: int
    uncut: Piece | None
    """None once it is cut, or if it can't be."""
    cut: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=int))
    cost: float = 0.0
    children: list["Part"] = field(default_factory=list)


class Decomposition:
    def __init__(self, problem: Connectivity, run: Run, balance: float) -> None:
        network, self._run, self._random = problem.network, run, run.random()
        self._directed = network.directed or problem.remove == "nodes"
        # Between strong components, the order of the arcs leaves only half of the balance certain.
        self._balance = balance / 2 if self._directed else balance
        graph = _split_nodes(problem) if problem.remove == "nodes" else _as_it_is(problem)
        # Nodes that no plan can part act as one heavier node.
        fixed = graph.cost == np.inf
        group = components(len(graph.weight), graph.tail[fixed], graph.head[fixed], directed=self._directed)
        tail, head = group[graph.tail], group[graph.head]
        weight, edges = np.bincount(group, graph.weight).astype(int), tail != head
        whole = Piece(weight, tail[edges], head[edges], graph.cost[edges], graph.element[edges])
        self.exact = len(whole.weight) <= _LARGEST_EXACT
        """Whether every cut so far is the cheapest balanced one."""
        self.root = Part(network.node_count, 0, None)
        self.parts = [self.root]
        """Parents come before their children. Parts of one node are left out."""
        self._add_children(self.root, whole)

    @property
    def height(self) -> int:
        """The most cuts on the way from the root to any part."""
        return max(part.depth for part in self.parts if part.uncut is None)

    def deepen(self) -> None:
        """Cut until the largest uncut part is a third as large as it was."""
        limit = max((part.size for part in self.parts if part.uncut is not None), default=0) / 3
        for part in self.parts:  # The list grows on the way.
            if part.uncut is not None and part.size > limit and not self._run.stopped():
                self._cut(part, part.uncut)

    def _cut(self, part: Part, piece: Piece) -> None:
        clock = self._run if self.exact else None
        side, exact = balanced_cut(piece, self._balance, self._directed, self._random, clock)
        self.exact &= exact
        cut = piece.leaving(side, self._directed)
        part.uncut, part.cut, part.cost = None, piece.element[cut], float(piece.cost[cut].sum())
        self._add_children(part, Piece(piece.weight, *(column[~cut] for column in piece[1:])))

    def _add_children(self, part: Part, piece: Piece) -> None:
        component = components(len(piece.weight), piece.tail, piece.head, directed=self._directed)
        sizes = np.bincount(component, piece.weight)
        inside = np.flatnonzero(component[piece.tail] == component[piece.head])
        node_lists = _grouped(component, len(sizes))
        edge_lists = _grouped(component[piece.tail[inside]], len(sizes))
        place = np.zeros(len(component), dtype=np.int32)
        for label in np.flatnonzero(sizes > 1):
            nodes, edges = node_lists[label], inside[edge_lists[label]]
            place[nodes] = np.arange(len(nodes))
            ends = place[piece.tail[edges]], place[piece.head[edges]]
            child = Piece(piece.weight[nodes], *ends, piece.cost[edges], piece.element[edges])
            part.children.append(Part(int(sizes[label]), part.depth + 1, child if len(nodes) > 1 else None))
        self.parts += part.children


def _as_it_is(problem: Connectivity) -> Piece:
    network, size = problem.network, problem.network.node_count
    elements = size + np.arange(network.edge_count)
    return Piece(np.ones(size), network.tail, network.head, problem.edge_costs, elements)


def _split_nodes(problem: Connectivity) -> Piece:
    """Theorem 6: a node becomes an arc from its entrance to its exit, and no other arc can be cut.

    Only the entrance has weight, so every plan leaves as many pairs here as in the network.
    """
    network, size = problem.network, problem.network.node_count
    tail, head, nodes = network.tail, network.head, np.arange(size)
    if not network.directed:
        tail, head = np.append(tail, head), np.append(head, tail)
    cost = np.append(problem.node_costs, np.full(len(tail), np.inf))
    elements = np.append(nodes, np.full(len(tail), -1))
    ends = np.append(nodes, size + tail), np.append(size + nodes, head)
    return Piece(np.repeat([1, 0], size), *ends, cost, elements)


def _grouped(labels: np.ndarray, count: int) -> list[np.ndarray]:
    return np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels, minlength=count))[:-1])
