"""Which groups' paths get to each element, for all groups at once.

An *element* is a node, or `node_count` plus an edge. A choice of elements is a mask over them.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.engines.maxflow import FlowGraph
from weaklink.model.network import Adjacency, adjacency
from weaklink.problems.separation.problem import Separation


class SplitGraph:
    """The network with every element as arcs: node v is an arc from v to `node_count + v`."""

    def __init__(self, problem: Separation) -> None:
        network, size = problem.network, problem.network.node_count
        tail, head, edge = network.tail, network.head, np.arange(network.edge_count)
        if not network.directed:
            tail, head, edge = np.append(tail, head), np.append(head, tail), np.tile(edge, 2)
        nodes = np.arange(size) if network.closed is None else np.flatnonzero(~network.closed)
        self.flows = FlowGraph(2 * size, np.append(nodes, size + tail), np.append(size + nodes, head))
        self.element = np.append(nodes, size + edge)
        """For each arc."""
        self.ends = [(size + source, sinks) for source, sinks in problem.partings]
        tail, head = self.flows.tail, self.flows.head
        self._onward = _by_element(adjacency(2 * size, tail, head, both_ways=False), self.element)
        self._back = _by_element(adjacency(2 * size, head, tail, both_ways=False), self.element)
        self._arcs_of = adjacency(size + network.edge_count, self.element, tail, both_ways=False)
        self._starts, self._stops = np.zeros((2, -(-len(self.ends) // 64), 2 * size), dtype=np.uint64)
        for group, (source, sinks) in enumerate(self.ends):
            bit = np.uint64(1 << group % 64)
            self._starts[group // 64, source] |= bit
            self._stops[group // 64, sinks] |= bit

    def joined(self, chosen: np.ndarray) -> np.ndarray:
        """The groups that still have a path."""
        words = np.bitwise_or.reduce(
            self._wave(self._onward, self._starts, chosen).bits & self._stops, axis=1
        )
        return np.flatnonzero((words[:, np.newaxis] >> np.arange(64, dtype=np.uint64)) & np.uint64(1))

    def prune(self, chosen: np.ndarray, order: np.ndarray) -> np.ndarray:
        """Give back each element of `order` in turn, unless that opens a path.

        Returns, by group and place in `order`, whether the group needs the element.
        """
        waves = self._wave(self._onward, self._starts, chosen), self._wave(self._back, self._stops, chosen)
        needs = np.zeros((len(self._starts), len(order)), dtype=np.uint64)
        _give_back(order, self._arcs_of, self.flows.head, waves, needs)
        group = np.arange(len(self.ends))
        return (needs[group // 64] >> (group[:, np.newaxis] % 64).astype(np.uint64)) & np.uint64(1) > 0

    def _wave(self, links: Adjacency, seeds: np.ndarray, chosen: np.ndarray) -> "_Wave":
        size = seeds.shape[1]
        wave = _Wave(links, chosen, seeds.copy(), np.empty(size + 1, dtype=np.int32), np.zeros(size, bool))
        for word, row in enumerate(seeds):
            _spread(wave, word, np.flatnonzero(row).astype(np.int32))
        return wave


def _by_element(links: Adjacency, element: np.ndarray) -> Adjacency:
    return links._replace(edge=element[links.edge].astype(np.int32))


class _Wave(NamedTuple):
    links: Adjacency
    blocked: np.ndarray
    bits: np.ndarray
    """By word and node: one bit for each group that gets there."""
    queue: np.ndarray
    is_queued: np.ndarray


@kernel
def _spread(wave: _Wave, word: int, seeds: np.ndarray) -> None:
    bits, first, last = wave.bits[word], 0, len(seeds)
    for place in range(last):
        wave.queue[place], wave.is_queued[seeds[place]] = seeds[place], True
    while first != last:
        node = wave.queue[first]
        first = first + 1 if first < len(bits) else 0
        wave.is_queued[node] = False
        for entry in range(wave.links.start[node], wave.links.start[node + 1]):
            other = wave.links.neighbour[entry]
            if bits[node] & ~bits[other] and not wave.blocked[wave.links.edge[entry]]:
                bits[other] |= bits[node]
                if not wave.is_queued[other]:
                    wave.queue[last], wave.is_queued[other] = other, True
                    last = last + 1 if last < len(bits) else 0


@kernel
def _give_back(
    order: np.ndarray, arcs_of: Adjacency, head: np.ndarray, waves: tuple[_Wave, _Wave], needs: np.ndarray
) -> None:
    onward, back = waves
    for place, element in enumerate(order):
        if _is_needed(element, arcs_of, head, waves, needs[:, place]):
            continue
        onward.blocked[element] = False
        for entry in range(arcs_of.start[element], arcs_of.start[element + 1]):
            arc = arcs_of.edge[entry]
            for word in range(len(needs)):
                _spread(onward, word, arcs_of.neighbour[entry : entry + 1])
                _spread(back, word, head[arc : arc + 1])


@inner
def _is_needed(
    element: int, arcs_of: Adjacency, head: np.ndarray, waves: tuple[_Wave, _Wave], needs: np.ndarray
) -> bool:
    is_needed = False
    for entry in range(arcs_of.start[element], arcs_of.start[element + 1]):
        tail, arc = arcs_of.neighbour[entry], arcs_of.edge[entry]
        for word in range(len(needs)):
            needs[word] |= waves[0].bits[word, tail] & waves[1].bits[word, head[arc]]
            is_needed |= needs[word] != 0
    return is_needed
