"""The surroundings of a few edges, as a list or as a small circuit that stands in for a large one."""

import numpy as np

from weaklink.engines.laplacian import Laplacian
from weaklink.engines.union_find import groups
from weaklink.methods.electrical.circuit import NO_EDGES, Circuit
from weaklink.methods.electrical.couplings import Couplings
from weaklink.methods.electrical.selection import distinct


def surroundings(circuit: Circuit, edges: np.ndarray, appeal: np.ndarray, size: int) -> np.ndarray:
    """Up to `size` edges: these, then ring after ring of their neighbours, each by falling appeal."""
    seen = np.zeros(len(circuit.cost), dtype=bool)
    rings, ring, found = [NO_EDGES], edges, 0
    while len(ring) and found < size:
        rings.append(ring)
        seen[ring] = True
        found += len(ring)
        ring = distinct(circuit.stars(np.union1d(circuit.tail[ring], circuit.head[ring])))
        ring = ring[~seen[ring]]
        ring = ring[np.argsort(-appeal[ring], kind="stable")]
    return np.concatenate(rings)[:size]


def patch_couplings(
    circuit: Circuit, frozen: np.ndarray, near: np.ndarray, tolerance: float
) -> tuple[Couplings, np.ndarray]:
    """The couplings of the nodes that the `near` edges touch, and the original number of each edge there.

    Each component of the rest shrinks to one node, so a plan disconnects the patch just when it
    disconnects the circuit. What a removal adds comes out a little low, since its detours are shorter.
    """
    inside = np.zeros(circuit.size, dtype=bool)
    inside[circuit.tail[near]] = inside[circuit.head[near]] = True
    ends_inside = inside[circuit.tail].astype(np.int8) + inside[circuit.head]
    ends_inside[frozen] = -1
    node = groups(circuit.size, circuit.tail[ends_inside == 0], circuit.head[ends_inside == 0])
    origin, size = np.flatnonzero(ends_inside > 0), int(node.max()) + 1
    edges = node[circuit.tail[origin]], node[circuit.head[origin]], circuit.conductance[origin]
    solvers = [Laplacian(size, *edges, factor=True)]
    if circuit.mirrored:
        # A shrunken node has too much weight for this matrix, whose inverse fades within a few hops anyway.
        solvers.append(
            Laplacian(size, *(a[ends_inside[origin] == 2] for a in edges), mirrored=True, factor=True)
        )
    patch = Circuit(size, *edges, circuit.cost[origin], np.zeros(size), circuit.mirrored)
    return Couplings(patch, solvers, tolerance), origin
