"""Annealing on the pairs within a number of hops, with exact changes from short searches.

Elements are the nodes, then the edges. A path through an element has an end within half of the hops
of it, so only the pairs of those few nodes need counting, with the element and without.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.network import Adjacency
from weaklink.problems.connectivity.search.chance import below, uniform
from weaklink.problems.connectivity.search.goal import Goal
from weaklink.problems.connectivity.search.pricing import charge, merit, steer

_TALLY = np.dtype(
    [
        *((name, np.float64) for name in ("cost", "load", "price", "best", "best_load")),
        *((name, np.int64) for name in ("removed", "stamp", "work")),
        ("random", np.uint64),
    ]
)


class HopGraph(NamedTuple):
    outgoing: Adjacency
    incoming: Adjacency
    tail: np.ndarray
    head: np.ndarray
    """The ends of each element. A node is both of its own."""
    cost: np.ndarray
    choices: np.ndarray
    nodes: int
    hops: int
    directed: bool


class HopState(NamedTuple):
    gone: np.ndarray
    removed: np.ndarray
    """The first `tally.removed` entries list the elements that are gone."""
    best: np.ndarray
    guess: np.ndarray
    """The pairs that hung on each element when it was last looked at. It only screens moves."""
    seen: np.ndarray
    found: np.ndarray
    """A row for each of four searches: back from an element and on from it, then the same from a node."""
    tally: Any


def new_state(
    graph: HopGraph, gone: np.ndarray, guess: np.ndarray, load: float, price: float, seed: int
) -> HopState:
    listed = np.flatnonzero(gone)
    tally = np.zeros(1, dtype=_TALLY)[0]
    tally["cost"], tally["price"] = graph.cost[gone].sum(), price
    tally["load"] = tally["best_load"] = load
    tally["best"], tally["removed"], tally["random"] = np.inf, len(listed), seed
    seen, found = np.zeros((4, graph.nodes), dtype=np.int64), np.empty((4, graph.nodes), dtype=np.uint32)
    return HopState(gone.copy(), np.resize(listed, len(gone)), gone.copy(), guess.copy(), seen, found, tally)


@inner
def _ball(graph: HopGraph, state: HopState, row: int, root: int, radius: int) -> int:
    """List the nodes within `radius` of the root in a row of `found`, stamp them, and count them."""
    links = graph.outgoing if row & 1 else graph.incoming
    seen, found, gone, stamp = state.seen[row], state.found[row], state.gone, state.tally.stamp
    if gone[root]:
        return 0
    found[0], seen[root] = root, stamp
    done, count, work = 0, 1, 0
    for _ in range(radius):
        level_end = count
        while done < level_end:
            first, last = np.uint32(links.start[found[done]]), np.uint32(links.start[found[done] + 1])
            done += 1
            work += 2 + last - first
            for entry in range(first, last):
                other = np.uint32(links.neighbour[entry])
                if (
                    seen[other] != stamp
                    and not gone[other]
                    and not gone[np.uint32(graph.nodes + links.edge[entry])]
                ):
                    seen[other], found[count] = stamp, other
                    count += 1
    state.tally.work += work + count
    return count


@inner
def _effect(graph: HopGraph, state: HopState, element: int) -> float:
    """The pairs that are within the hops with this element, but not without it."""
    tally, was_gone, seen = state.tally, state.gone[element], state.seen
    state.gone[element] = False
    tally.stamp += 1
    close, behind, ahead = tally.stamp, 0, 0
    radius = (graph.hops - (element >= graph.nodes)) // 2
    for row in range(2):
        behind, ahead = (
            ahead,
            _ball(graph, state, row, graph.head[element] if row else graph.tail[element], radius),
        )
    doubled = 0
    for index in range(2 * (behind + ahead) if behind and ahead else 0):
        place, without = divmod(index, 2)
        node = state.found[0, place] if place < behind else state.found[1, place - behind]
        if place >= behind and seen[0, node] == close:
            continue
        state.gone[element] = without
        tally.stamp += 1
        count = 0
        for row in range(2 if graph.directed else 3, 4):
            count = _ball(graph, state, row, node, graph.hops)
        for other in state.found[3, 1:count]:
            if not graph.directed or seen[2, other] == tally.stamp:
                # A pair of two close nodes is met from both ends.
                doubled += (1 - 2 * without) * (
                    1 if seen[0, other] == close or seen[1, other] == close else 2
                )
    state.gone[element] = was_gone
    state.guess[element] = doubled / 2
    return doubled / 2


@inner
def _beside(graph: HopGraph, state: HopState, element: int) -> int:
    """A random node or edge next to an element."""
    forward = uniform(state.tally) < 0.5
    links, node = (graph.outgoing, graph.head[element]) if forward else (graph.incoming, graph.tail[element])
    if links.start[node] == links.start[node + 1]:
        return element
    entry = links.start[node] + below(state.tally, links.start[node + 1] - links.start[node])
    other, edge = links.neighbour[entry], graph.nodes + links.edge[entry]
    return edge if graph.cost[edge] < graph.cost[other] * 2 * uniform(state.tally) else other


@kernel
def hop_sweep(graph: HopGraph, state: HopState, goal: Goal, heat: float, stiffness: float, work: int) -> None:
    """Try removals, restorings and swaps until about `work` steps are done."""
    tally, end, moves = state.tally, state.tally.work + work, 0
    while tally.work < end:
        if merit(goal, tally) < tally.best:
            tally.best, tally.best_load = merit(goal, tally), tally.load
            for element in range(len(state.gone)):
                state.best[element] = state.gone[element]
            tally.work += len(state.gone) // 16
        moves += 1
        if moves % 64 == 0:
            steer(goal, tally, min(0.01, 2 / len(graph.choices)))
        _try_move(graph, state, goal, heat, stiffness)


@inner
def _try_move(graph: HopGraph, state: HopState, goal: Goal, heat: float, stiffness: float) -> None:
    tally, chance = state.tally, uniform(state.tally)
    tally.work += 6
    worth = tally.price * goal.unit
    back = out = place = -1
    # Restorings are proposed about as often, element for element, as removals are.
    if chance * (len(graph.choices) + 3 * tally.removed) < 3 * tally.removed:
        place = np.int64(below(tally, tally.removed))
        back = state.removed[place]
        if uniform(tally) < 0.5:
            out = _beside(graph, state, back)
    else:
        out = graph.choices[below(tally, len(graph.choices))]
    if out >= 0 and (state.gone[out] or graph.cost[out] == np.inf):
        return
    change = (graph.cost[out] if out >= 0 else 0.0) - (graph.cost[back] if back >= 0 else 0.0)
    allowance = -heat * worth * math.log(uniform(tally))
    allowance -= charge(goal, tally.price, tally.cost, tally.load, change, stiffness)
    guessed = (state.guess[back] if back >= 0 else 0.0) - (state.guess[out] if out >= 0 else 0.0)
    # Guesses go stale, and a swap's two halves overlap, so moves that look worse get a chance too.
    if guessed - allowance > worth * (0.05 if min(back, out) < 0 else 0.25) / math.sqrt(uniform(tally)):
        return
    rise = 0.0
    for half in range(2):
        element = out if half else back
        if element >= 0:
            rise += (1 - 2 * half) * _effect(graph, state, element)
            state.gone[element] = half
    if rise > allowance:
        for element in (back, out):
            if element >= 0:
                state.gone[element] = element == back
        return
    tally.load += rise
    tally.cost += change
    if back >= 0:
        tally.removed -= 1
        state.removed[place] = state.removed[tally.removed]
    if out >= 0:
        state.removed[tally.removed] = out
        tally.removed += 1
