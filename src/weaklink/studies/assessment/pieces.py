"""The pieces that a network falls into."""

import numpy as np

from weaklink.engines.reachability import components
from weaklink.model.network import Network
from weaklink.model.plan import Plan


def pieces(network: Network, lost: Plan, *, strongly: bool = True) -> tuple[np.ndarray, np.ndarray]:
    """Each node's piece, numbered from the largest down and -1 if it is lost, and the pieces' sizes.

    `strongly` asks, in a directed network, for a way there and a way back within a piece.

    >>> import networkx as nx, weaklink as wl
    >>> pieces(wl.read(nx.path_graph(4)), Plan(nodes=[1]))
    (array([ 1, -1,  0,  0]), array([2, 1]))
    """
    size = network.node_count
    alive = np.ones(size, dtype=bool)
    alive[lost.nodes] = False
    kept = alive[network.tail] & alive[network.head]
    kept[lost.edges] = False
    piece = components(size, network.tail[kept], network.head[kept], directed=network.directed and strongly)
    sizes = np.bincount(piece[alive], minlength=piece.max(initial=-1) + 1)
    order = np.argsort(-sizes, kind="stable")
    return np.where(alive, np.argsort(order)[piece], -1), sizes[order[: np.count_nonzero(sizes)]]
