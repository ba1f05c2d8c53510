"""Shrink a cut graph to the cuts that could still hold a better plan.

At any rate, a plan's objective is at least the Lagrangian bound plus the room that the maximum flow
leaves unused across the plan's cut. So a plan within `slack` of the bound has at most that much room,
and any two nodes with more room between them are on one side.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from weaklink.engines.clock import Clock
from weaklink.engines.jit import inner, kernel
from weaklink.engines.pseudoflow import Slots
from weaklink.methods.cuts.goal import Goal
from weaklink.problems.flow.cut_graph import SINK, SOURCE, CutGraph
from weaklink.problems.flow.relaxation import Priced

_PROBES_AT_ONCE = 5_000
_SLOTS_FOR_A_PROBE = 20_000


def shrink(graph: CutGraph, goal: Goal, priced: Priced, most: float, clock: Clock) -> CutGraph | None:
    """A graph that keeps every plan with an objective of `most` or less. None if there is no such plan."""
    slack = most - priced.bound + 1e-11 * priced.cut.value
    if slack < 0:
        return None
    flows, flow = graph.flow_graph, priced.cut.flow
    residual, excess = flows.residual(priced.weight, flow), flows.excess(flow)
    backward = residual[flows.slots.reverse]
    sourced = _tied_to(SOURCE, flows.slots, residual, excess, ~priced.cut.source_side, slack, clock)
    sunk = _tied_to(SINK, flows.slots, backward, -excess, sourced, slack, clock)
    objective, spend = goal.accounts(graph.capacity, graph.price)
    objective = np.where((objective - flow > slack) | (objective > most), math.inf, objective)
    spend = np.where(goal.at_rate(spend, priced.rate) - flow > slack, math.inf, spend)
    capacity, price = goal.accounts(objective, spend)
    # Flow that runs back across a cut is room too.
    heavy = flow > slack
    tail = np.concatenate([np.full(sourced.sum(), SOURCE), np.flatnonzero(sunk), graph.head[heavy]])
    head = np.concatenate([np.flatnonzero(sourced), np.full(sunk.sum(), SINK), graph.tail[heavy]])
    return replace(graph, capacity=capacity, price=price).barring(tail, head).merged()


class _Probing(NamedTuple):
    residual: np.ndarray
    supply: np.ndarray
    """What each node can send. Infinite once it is known to be on the end's side."""
    loose: np.ndarray
    """Marks the nodes that are known to be on the other side in some cut within the slack."""
    beyond: np.ndarray
    """Marks the nodes that no supply reaches."""
    toward: np.ndarray
    """The slot by which each node of the current search leads to the probed node; -1 for the rest."""
    queue: np.ndarray


def _tied_to(
    end: int,
    slots: Slots,
    residual: np.ndarray,
    excess: np.ndarray,
    beyond: np.ndarray,
    slack: float,
    clock: Clock,
) -> np.ndarray:
    """Mark the nodes to which the end can send more than `slack`.

    Nodes are probed outward from the end, and each that passes joins it, so the paths stay short.
    """
    size = len(excess)
    links = sparse.csr_array((np.ones(len(slots.neighbour)), slots.neighbour, slots.start), (size, size))
    order = breadth_first_order(links, end, return_predecessors=False).astype(np.int32)
    supply = np.where(beyond, 0, np.maximum(excess, 0))
    supply[end] = math.inf
    probing = _Probing(residual, supply, beyond.copy(), beyond, np.full(size, -1), np.empty(size, np.int64))
    for first in range(0, len(order), _PROBES_AT_ONCE):
        if not clock.stopped():
            _probe_each(order[first : first + _PROBES_AT_ONCE], slots, probing, slack)
    return supply == math.inf


@kernel
def _probe_each(nodes: np.ndarray, slots: Slots, probing: _Probing, slack: float) -> None:
    for node in nodes:
        work = 0
        while not probing.loose[node] and probing.supply[node] <= slack and work < _SLOTS_FOR_A_PROBE:
            work += _draw_supply(node, slots, probing, slack)
        if probing.supply[node] > slack:
            probing.supply[node] = math.inf


@inner
def _draw_supply(goal: int, slots: Slots, probing: _Probing, slack: float) -> int:
    """Bring supply to `goal` along one shortest path, and return the work that it took."""
    probing.queue[0], probing.toward[goal] = goal, 0
    done, queued, work, supplier = 0, 1, 1, -1
    while done < queued and supplier < 0 and work < _SLOTS_FOR_A_PROBE:
        node = probing.queue[done]
        done += 1
        for slot in range(slots.start[node], slots.start[node + 1]):
            other, inward = slots.neighbour[slot], slots.reverse[slot]
            work += 1
            if probing.toward[other] < 0 and probing.residual[inward] > 0 and not probing.beyond[other]:
                probing.toward[other], probing.queue[queued] = inward, other
                queued += 1
                if probing.supply[other] > 0:
                    supplier = other
                    break
    if supplier >= 0:
        _send(supplier, goal, slots, probing, slack)
    for place in range(queued):
        probing.toward[probing.queue[place]] = -1
        if supplier < 0 and done == queued:
            probing.loose[probing.queue[place]] = True
    return work


@inner
def _send(supplier: int, goal: int, slots: Slots, probing: _Probing, slack: float) -> None:
    amount, node = min(probing.supply[supplier], 2 * slack - probing.supply[goal]), supplier
    while node != goal:
        amount = min(amount, probing.residual[probing.toward[node]])
        node = slots.neighbour[probing.toward[node]]
    probing.supply[supplier] -= amount
    probing.supply[goal] += amount
    node = supplier
    while node != goal:
        slot = probing.toward[node]
        probing.residual[slot] -= amount
        probing.residual[slots.reverse[slot]] += amount
        node = slots.neighbour[slot]
