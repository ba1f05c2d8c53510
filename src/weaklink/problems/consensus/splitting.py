"""The cheapest plan that disconnects the network, by Nagamochi and Ibaraki's contractions."""

import math

import numpy as np
from scipy import sparse

from weaklink.engines.heap import Heap, new_heap, pop, push
from weaklink.engines.jit import kernel
from weaklink.engines.union_find import groups
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.goal import offer, spending_limit
from weaklink.posing.run import Run
from weaklink.problems.consensus.problem import Consensus

_MOST_WORK = 4e7
"""In edges scanned. A large torus is the hard case: it shrinks by a few nodes in each pass."""


def offer_splitting_cut(problem: Consensus, circuit: Circuit, run: Run) -> bool:
    """Says whether it is now certain that no plan that disconnects is better than the run's best."""
    if problem.keep_connected:
        return True
    run.stage = "looking for a cut"
    fixed = circuit.cost == math.inf
    group = groups(circuit.size, circuit.tail[fixed], circuit.head[fixed])
    links, work = _contract(group, circuit.tail, circuit.head, circuit.cost), 0
    while links.shape[0] > 1:
        degree = links.sum(axis=1)
        if degree.min() <= spending_limit(run):
            offer(run, circuit.boundary(group == degree.argmin()))
        work += links.nnz
        if run.stopped() or work > _MOST_WORK:
            return False
        entries = links.tocoo()
        # A cut that matters costs no more than the limit, and less than any node's edges.
        safe = _strengths(links) > min(spending_limit(run), degree.min() * (1 - 1e-12))
        safe[_dominant(entries, degree)] = True
        merged = groups(len(degree), entries.row[safe], entries.col[safe])
        upper = entries.row < entries.col
        group, links = (
            merged[group],
            _contract(merged, entries.row[upper], entries.col[upper], entries.data[upper]),
        )
    return True


def _contract(group: np.ndarray, tail: np.ndarray, head: np.ndarray, cost: np.ndarray) -> sparse.csr_array:
    """The symmetric matrix of the costs between groups. A cost of 0 keeps its entry."""
    between = group[tail] != group[head]
    tail, head = group[tail[between]], group[head[between]]
    places = np.append(tail, head), np.append(head, tail)
    return sparse.csr_array((np.tile(cost[between], 2), places), shape=(group.max() + 1,) * 2)


def _dominant(entries: sparse.coo_array, degree: np.ndarray) -> np.ndarray:
    """For each node, one entry with at least half of its cost. No cut gains by parting the two ends."""
    heavy = np.flatnonzero(2 * entries.data >= degree[entries.row])
    return heavy[np.unique(entries.row[heavy], return_index=True)[1]]


def _strengths(links: sparse.csr_array) -> np.ndarray:
    """For each entry, an amount that every cut between its two ends costs at least."""
    size, strengths = links.shape[0], np.zeros(links.nnz)
    start, neighbour = links.indptr.astype(np.int64), links.indices.astype(np.int64)
    _scan(start, neighbour, links.data, new_heap(size), np.zeros(size), strengths)
    return strengths


@kernel
def _scan(
    start: np.ndarray,
    neighbour: np.ndarray,
    cost: np.ndarray,
    heap: Heap,
    tie: np.ndarray,
    strengths: np.ndarray,
) -> None:
    """Visit next the node most strongly tied to those visited. A tie of −1 marks these."""
    push(heap, 0, 0.0)
    while heap.size[0]:
        node = pop(heap)
        tie[node] = -1
        for slot in range(start[node], start[node + 1]):
            other = neighbour[slot]
            if tie[other] >= 0:
                tie[other] += cost[slot]
                strengths[slot] = tie[other]
                push(heap, other, -tie[other])
