"""Annealing on the pairs within a number of hops, with the exact change of each move."""

import math
from typing import Any, NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.search.chance import below, uniform
from weaklink.problems.connectivity.search.goal import Goal
from weaklink.problems.connectivity.search.graph import signed
from weaklink.problems.connectivity.search.hop_counts import HopGraph, HopSpace, new_space, pairs_on
from weaklink.problems.connectivity.search.pricing import charge, merit, steer

_TALLY = np.dtype(
    [
        *((name, np.float64) for name in ("cost", "load", "price", "best", "best_load")),
        *((name, np.int64) for name in ("removed", "moves", "work")),
        ("random", np.uint64),
    ]
)


class HopState(NamedTuple):
    gone: np.ndarray
    removed: np.ndarray
    """The first `tally.removed` entries list the elements that are gone."""
    best: np.ndarray
    guess: np.ndarray
    """The pairs that hung on each element when it was last looked at. It only screens moves."""
    space: HopSpace
    tally: Any


def new_state(
    graph: HopGraph, gone: np.ndarray, guess: np.ndarray, load: float, price: float, seed: int
) -> HopState:
    listed = np.flatnonzero(gone)
    tally = np.zeros(1, dtype=_TALLY)[0]
    tally["cost"], tally["price"] = graph.cost[gone].sum(), price
    tally["load"] = tally["best_load"] = load
    tally["best"], tally["removed"], tally["random"] = np.inf, len(listed), seed
    return HopState(
        gone.copy(), np.resize(listed, len(gone)), gone.copy(), guess.copy(), new_space(graph.nodes), tally
    )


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
    tally, end = state.tally, state.tally.work + work
    while tally.work < end:
        if merit(goal, tally) < tally.best:
            tally.best, tally.best_load = merit(goal, tally), tally.load
            for element in range(len(state.gone)):
                state.best[element] = state.gone[element]
            tally.work += len(state.gone) // 16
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
        place = signed(below(tally, tally.removed))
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
            pairs, work = pairs_on(graph, state.space, state.gone, element)
            rise += -pairs if half else pairs
            tally.work += work
            state.gone[element], state.guess[element] = half, pairs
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
