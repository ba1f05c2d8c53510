"""Which edges a better plan must touch, when the current has one source and one sink.

By Thomson's principle, the energy of any unit flow that survives a plan is a ceiling on its resistance.
Two ways to find such a flow each give a list of edges, and the shorter list is used.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.tableau import BARRED, Stack, Window
from weaklink.model.network import Adjacency

_MOST_PATHS = 12


class Flow(NamedTuple):
    """What it takes to follow the current from its source. The source is −1 if there are many."""

    source: int
    sink: int
    adjacency: Adjacency
    tail: np.ndarray
    root: np.ndarray
    routed: np.ndarray
    path: np.ndarray
    used: np.ndarray


def new_flow(circuit: Circuit) -> Flow:
    source = -1 if circuit.mirrored else int(circuit.injection.argmax())
    width = len(circuit.cost)
    scratch = np.empty(width), np.empty(circuit.size, dtype=np.int32), np.empty(width, dtype=np.int32)
    return Flow(
        source, int(circuit.injection.argmin()), circuit.adjacency, circuit.tail, circuit.root, *scratch
    )


@inner
def list_vital_edges(
    window: Window,
    stack: Stack,
    depth: int,
    flow: Flow,
    gains: np.ndarray,
    limit: float,
    bar: float,
    vital: np.ndarray,
) -> int:
    """Any plan that adds to the stack and clears the bar adds one of these. The most current comes first."""
    drop, left, count = stack.drop[0, depth], limit - stack.spent[depth], 0
    # A plan breaks no more paths than its edges carry, so it must take this much of the current.
    needed = 1 - np.sqrt(stack.value[depth] / bar)
    for edge in range(len(drop)):
        vital[count] = edge
        count += (gains[edge] > BARRED / 2) & (
            abs(drop[edge]) * flow.root[edge] * left >= needed * window.cost[edge]
        )
    on_paths = _route_within(flow, drop, gains, bar, count)
    listed = flow.used if on_paths < count else vital
    count = min(count, on_paths)
    for place in range(count):
        edge = listed[place]
        current = abs(drop[edge]) * flow.root[edge]
        while place > 0 and abs(drop[vital[place - 1]]) * flow.root[vital[place - 1]] < current:
            vital[place] = vital[place - 1]
            place -= 1
        vital[place] = edge
    return count


@inner
def _route_within(flow: Flow, drop: np.ndarray, gains: np.ndarray, bar: float, most: int) -> int:
    """Peel paths off the current until they alone carry a unit with an energy within the bar.

    Lists their removable edges in `flow.used`, and returns how many; `most` or more if it gives up.
    """
    for edge in range(len(drop)):
        flow.routed[edge] = 0.0
    count, strength, energy = 0, 0.0, 0.0
    for _ in range(_MOST_PATHS):
        steps, amount = _widest_walk(flow, drop, gains)
        if amount <= 0 or count >= most:
            break
        strength += amount
        for edge in flow.path[:steps]:
            if flow.routed[edge] == 0 and gains[edge] > BARRED / 2:
                flow.used[count] = edge
                count += 1
            energy += amount * (2 * flow.routed[edge] + amount) / flow.root[edge] ** 2
            flow.routed[edge] += amount
        if energy <= bar * strength * strength:
            return count
    return most


@inner
def _widest_walk(flow: Flow, drop: np.ndarray, gains: np.ndarray) -> tuple[int, float]:
    """Follow the most current that is not yet routed, and favour edges that would add no branch."""
    start, neighbour, edges = flow.adjacency
    node, amount = flow.source, np.inf
    for step in range(len(flow.path)):
        if node == flow.sink:
            return step, amount
        best, best_appeal, best_left = -1, 0.0, 0.0
        for slot in range(start[node], start[node + 1]):
            edge = edges[slot]
            outward = drop[edge] if flow.tail[edge] == node else -drop[edge]
            left = outward * flow.root[edge] - flow.routed[edge]
            appeal = left if gains[edge] > BARRED / 2 else 3 * left
            if left > 1e-4 and appeal > best_appeal:
                best, best_appeal, best_left = slot, appeal, left
        if best < 0:
            break
        flow.path[step], node, amount = edges[best], neighbour[best], min(amount, best_left)
    return 0, 0.0
