"""Every form of the flow question as one: a cut whose arcs each cost either a capacity or a price.

A node of the network becomes a chain, and the place where the cut crosses the chain is the node's
state. With k levels the states are, in order: on the sources' side at level 0, 1 ... k, then on the
sinks' side at level k ... 1, 0. A removed node needs no side, so its chain is the usual split in two.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from weaklink.engines.maxflow import FlowGraph
from weaklink.engines.reachability import components, reached
from weaklink.problems.flow.layers import Layers
from weaklink.problems.flow.problem import Flow

SOURCE, SINK = 0, 1


@dataclass(frozen=True, eq=False)
class CutGraph:
    size: int
    tail: np.ndarray
    head: np.ndarray
    capacity: np.ndarray
    price: np.ndarray
    """An arc that leaves the source's side costs one of these two. With both infinite, it may not."""
    actor: np.ndarray
    level: np.ndarray
    """What the price buys: this level for node `actor`, or for edge `actor − node_count`."""
    remainder: np.ndarray
    remainder_links: np.ndarray
    """Capacity that no arc stands for. Each is due if the cut crosses both links (tail, head, tail, head)."""

    @cached_property
    def flow_graph(self) -> FlowGraph:
        return FlowGraph(self.size, self.tail, self.head)

    def crossing(self, source_side: np.ndarray) -> np.ndarray:
        return np.flatnonzero(source_side[self.tail] & ~source_side[self.head])

    def barring(self, tail: np.ndarray, head: np.ndarray) -> "CutGraph":
        """The graph with these arcs added, which no cut may cross."""
        never, nothing = np.full(len(tail), math.inf), np.zeros(len(tail), dtype=np.int64)
        added = {
            "tail": tail,
            "head": head,
            "capacity": never,
            "price": never,
            "actor": nothing,
            "level": nothing,
        }
        longer: dict[str, Any] = {name: np.append(getattr(self, name), more) for name, more in added.items()}
        return replace(self, **longer)

    def merged(self) -> "CutGraph | None":
        """The graph with the nodes that belong on one side made one. None if no cut is left."""
        barred = (self.capacity == math.inf) & (self.price == math.inf)
        nodes = np.arange(self.size)
        # Each of these arcs says: if its tail is on the source's side, so is its head.
        tails = [self.tail[barred], nodes, np.full(self.size, SINK)]
        heads = [self.head[barred], np.full(self.size, SOURCE), nodes]
        if not len(self.remainder):
            tail, head = self.tail[self.capacity > 0], self.head[self.capacity > 0]
            fed, drained = reached(self.size, tail, head, SOURCE), reached(self.size, head, tail, SINK)
            dead_ends = nodes[fed & ~drained]
            tails += [nodes[~fed], np.full_like(dead_ends, SOURCE)]
            heads += [np.full_like(nodes[~fed], SINK), dead_ends]
        group = components(self.size, np.concatenate(tails), np.concatenate(heads), directed=True)
        count = int(group.max()) + 1
        if group[SOURCE] == group[SINK]:
            return None
        order = np.concatenate([group[:2], np.setdiff1d(np.arange(count), group[:2])])
        return self._renamed(count, np.argsort(order)[group])

    def _renamed(self, size: int, name: np.ndarray) -> "CutGraph":
        tail, head, links = name[self.tail], name[self.head], name[self.remainder_links]
        used = _can_cross(tail, head) & (self.capacity > 0)
        priced, plain = np.flatnonzero(used & (self.price < math.inf)), used & (self.price == math.inf)
        ends, first, bundle = np.unique(
            tail[plain] * size + head[plain], return_index=True, return_inverse=True
        )
        kept = np.concatenate([priced, np.flatnonzero(plain)[first]])
        capacity = np.concatenate(
            [self.capacity[priced], np.bincount(bundle, self.capacity[plain], len(ends))]
        )
        due = _can_cross(links[:, 0], links[:, 1]) & _can_cross(links[:, 2], links[:, 3])
        action = self.price[kept], self.actor[kept], self.level[kept]
        return CutGraph(size, tail[kept], head[kept], capacity, *action, self.remainder[due], links[due])


def build(problem: Flow, layers: Layers) -> CutGraph:
    """The graph for a problem. Its first arcs are those of `layers.weight`, in the same order."""
    arcs, chain = problem.arcs, chains(problem)
    node_count, width = chain.shape
    depth = layers.weight.shape[1]
    # The last node of a chain is the first to join the source's side.
    shape = layers.weight.shape
    tail = np.broadcast_to(chain[arcs.tail, :depth, np.newaxis], shape).ravel()
    head = np.broadcast_to(chain[:, ::-1][arcs.head, np.newaxis, :depth], shape).ravel()
    edge = np.repeat(arcs.edge, depth * depth)
    link_level = np.minimum(np.arange(1, width), np.arange(width - 1, 0, -1))
    lower, upper = chain[:, :-1].ravel(), chain[:, 1:].ravel()
    never = np.full(len(lower), math.inf)
    padded = np.column_stack([np.full(node_count, SINK), chain, np.full(node_count, SOURCE)])
    arc, i, j = np.nonzero(layers.remainder)
    at_tail, at_head = arcs.tail[arc], arcs.head[arc]
    links = padded[at_tail, i + 1], padded[at_tail, i], padded[at_head, -1 - j], padded[at_head, -2 - j]
    return CutGraph(
        size=max(SINK, int(chain.max())) + 1,
        tail=np.concatenate([tail, upper, lower]),
        head=np.concatenate([head, lower, upper]),
        capacity=np.concatenate([layers.weight.ravel(), never, never]),
        price=np.concatenate([problem.edge_costs[edge], problem.level_costs[:, link_level].ravel(), never]),
        actor=np.concatenate([node_count + edge, np.tile(np.repeat(np.arange(node_count), width - 1), 2)]),
        level=np.concatenate([np.ones_like(edge), np.tile(link_level, 2 * node_count)]),
        remainder=layers.remainder[arc, i, j],
        remainder_links=np.column_stack(links),
    )


def chains(problem: Flow) -> np.ndarray:
    """The graph's nodes for each node of the network."""
    levels = problem.level_costs.shape[1] - 1
    width = 2 * levels + 1 if problem.downgrades else 2 if "node" in problem.acts_on else 1
    chain = 2 + np.arange(problem.network.node_count * width).reshape(-1, width)
    chain[problem.source_nodes], chain[problem.sink_nodes] = SOURCE, SINK
    return chain


def _can_cross(tail: np.ndarray, head: np.ndarray) -> np.ndarray:
    return (tail != head) & (tail != SINK) & (head != SOURCE)
