"""The vertices that a surviving giant component loses, and the moves that anneal them.

That set is the whole state. Its other neighbours are the removed vertices, and all the rest is the giant.
A move puts one vertex in or out, and what that would change is kept up to date for each, so most moves are
refused at a glance.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.problems.connectivity.search.chance import below
from weaklink.problems.connectivity.search.components import components, flood
from weaklink.problems.connectivity.search.goal import Goal, load, loads
from weaklink.problems.connectivity.search.graph import Graph, as_matrix, signed
from weaklink.problems.connectivity.search.pricing import charge, merit, steer

_index: Any = np.uint32
"""Unsigned, since Numba tests a signed index for being negative at each use."""
_STRIDE = 16
"""The vertices that count as one move, in steering the price."""
_STEERING = 0.002
_NOISE = 4096
_DOUBT = 61
"""One in so many moves searches a piece, although the last search says that it won't pay."""
_DEAREST = 1e6
"""What a vertex that can't be removed costs here, in typical removals, so that sums stay finite."""
_TALLY = np.dtype(
    [
        *((name, np.float64) for name in ("cost", "load", "price", "best")),
        *((name, np.int64) for name in ("giant", "unused", "moves", "work", "next", "stamp")),
        ("random", np.uint64),
    ]
)


class Fringe(NamedTuple):
    """The lost vertices. Each *covers* itself and its neighbours."""

    piece: np.ndarray
    """The component of a lost vertex, and 0 for all others."""
    size: np.ndarray
    spare: np.ndarray
    """The first `tally.unused` entries are the labels that no piece has."""
    seen: np.ndarray
    covers: np.ndarray
    owner: np.ndarray
    """How many vertices cover each one, and the exclusive or of them."""
    stake: np.ndarray
    """The cost and the weight of what a vertex alone covers, or alone would."""
    share: np.ndarray
    """The cost and the weight of the vertex itself."""
    relief: np.ndarray
    """The load that its piece would shed without a vertex, when that was last known."""
    best: np.ndarray
    noise: np.ndarray
    queue: np.ndarray
    tally: Any


def fringe_of(graph: Graph, goal: Goal, removed: np.ndarray, random: np.random.Generator) -> Fringe:
    count = len(removed)
    piece, sizes = components(graph, removed)
    piece[piece == sizes.argmax()] = 0
    lost, links = piece > 0, as_matrix(graph)
    size = np.bincount(piece, graph.weight * lost, count + 2).astype(np.int64)
    covers = links @ lost.astype(np.int32) + lost
    owner = np.where(lost, np.arange(count), 0).astype(np.uint32)
    sender = np.repeat(owner, np.diff(graph.start))
    np.bitwise_xor.at(owner, graph.neighbour, sender)
    share = np.column_stack([np.minimum(graph.cost, _DEAREST * goal.unit), graph.weight])
    bare, single = (share * (covers == times)[:, None] for times in (0, 1))
    stake = np.where(lost[:, None], links @ single + single, links @ bare + bare)
    spare = np.argsort(np.bincount(piece, minlength=count + 2)[1:] > 0, kind="stable").astype(np.uint32) + 1
    tally = np.zeros(1, dtype=_TALLY)[0]
    tally["giant"], tally["unused"] = graph.weight[covers == 0].sum(), count + 1 - len(np.unique(piece[lost]))
    tally["cost"] = share[(covers > 0) & ~lost, 0].sum()
    tally["load"] = loads(np.append(size, tally["giant"]), goal.free_size).sum() - graph.all_own
    tally["best"], tally["random"] = math.inf, random.integers(2**62)
    return Fringe(
        piece=piece,
        size=size,
        spare=spare,
        seen=np.zeros(count + 2, dtype=np.int64),
        covers=covers.astype(np.int32),
        owner=owner,
        stake=stake,
        share=share,
        relief=np.where(lost, math.inf, 0.0),
        best=piece.copy(),
        noise=random.exponential(size=_NOISE + _STRIDE),
        queue=np.empty(count, dtype=np.uint32),
        tally=tally,
    )


@kernel
def sweep(graph: Graph, fringe: Fringe, goal: Goal, heat: float, stiffness: float, work: int) -> None:
    """Offer each vertex in turn a move, until about `work` steps are done."""
    tally, count = fringe.tally, len(fringe.piece)
    end = tally.work + work
    while tally.work < end:
        first = tally.next
        last = min(first + _STRIDE, count)
        offset = signed(below(tally, _NOISE)) - first
        temperature = heat * tally.price * goal.unit
        for vertex in range(first, last):
            allowance = temperature * fringe.noise[_index(offset + vertex)]
            _try_move(graph, fringe, goal, _index(vertex), allowance, stiffness)
        tally.next = last if last < count else 0
        tally.work += 2 * _STRIDE
        steer(goal, tally, _STEERING)


@inner
def _try_move(
    graph: Graph, fringe: Fringe, goal: Goal, vertex: int, allowance: float, stiffness: float
) -> None:
    tally, is_lost = fringe.tally, fringe.piece[vertex] > 0
    sign = 1.0 - 2.0 * is_lost
    cost = sign * (fringe.stake[vertex, 0] - fringe.share[vertex, 0])
    giant = tally.giant - int(sign * fringe.stake[vertex, 1])
    change = load(giant, goal.free_size) - load(tally.giant, goal.free_size)
    allowance -= change + charge(goal, tally.price, tally.cost, tally.load, cost, stiffness)
    if allowance + fringe.relief[vertex] < 0 and not (is_lost and (tally.moves + vertex) % _DOUBT == 0):
        return
    within = (
        _leave(graph, fringe, goal, vertex, allowance)
        if is_lost
        else _join(graph, fringe, goal, vertex, allowance)
    )
    if within > allowance:
        return
    tally.cost, tally.giant = tally.cost + cost, giant
    tally.load += change + within
    _cover(graph, fringe, vertex, -1 if is_lost else 1)
    if merit(goal, tally) < tally.best:
        tally.best = merit(goal, tally)
        for each in range(len(fringe.piece)):
            fringe.best[each] = fringe.piece[each]
        tally.work += len(fringe.piece) // 8


@inner
def _join(graph: Graph, fringe: Fringe, goal: Goal, vertex: int, allowance: float) -> float:
    """The load that the pieces gain with a vertex. If that is within the allowance, it joins them."""
    tally, piece, size = fringe.tally, fringe.piece, fringe.size
    tally.stamp += 1
    tally.work += 8 + 2 * (graph.start[vertex + 1] - graph.start[vertex])
    joined, before, home = signed(graph.weight[vertex]), 0.0, _index(0)
    for entry in range(graph.start[vertex], graph.start[vertex + 1]):
        label = piece[graph.neighbour[entry]]
        if label and fringe.seen[label] != tally.stamp:
            fringe.seen[label] = tally.stamp
            joined += size[label]
            before += load(size[label], goal.free_size)
            home = label if size[label] >= size[home] else home
    added = load(joined, goal.free_size) - before
    if added <= allowance:
        home = home if home else _new_label(fringe)
        _unite(graph, fringe, vertex, home)
        size[home], fringe.relief[vertex] = joined, added
    return added


@inner
def _leave(graph: Graph, fringe: Fringe, goal: Goal, vertex: int, allowance: float) -> float:
    """The change in a piece's load without a vertex. If that is within the allowance, it goes."""
    piece, size, home = fringe.piece, fringe.size, fringe.piece[vertex]
    rest, change = size[home] - graph.weight[vertex], -load(size[home], goal.free_size)
    piece[vertex], waiting = 0, fringe.covers[vertex] - 1
    fringe.tally.work += 8 + 2 * (graph.start[vertex + 1] - graph.start[vertex])
    is_kept = False
    for entry in range(graph.start[vertex], graph.start[vertex + 1]):
        other = graph.neighbour[entry]
        waiting -= piece[other] > 0
        if piece[other] != home:
            continue
        # What is left at the last neighbour keeps the label, and needs no search.
        is_kept = waiting == 0
        if not is_kept:
            label = _new_label(fringe)
            size[label] = _flood(graph, fringe, other, label)
            rest -= size[label]
            change += load(size[label], goal.free_size)
    change += load(rest, goal.free_size)
    if change > allowance:
        fringe.relief[vertex] = -change
        _unite(graph, fringe, vertex, home)
    else:
        size[home], fringe.relief[vertex] = rest, 0.0
        if not is_kept:
            _free_label(fringe, home)
    return change


@inner
def _unite(graph: Graph, fringe: Fringe, vertex: int, home: int) -> None:
    """Give one label to a vertex and to the pieces beside it."""
    for entry in range(graph.start[vertex], graph.start[vertex + 1]):
        label = fringe.piece[graph.neighbour[entry]]
        if label and label != home:
            _flood(graph, fringe, graph.neighbour[entry], home)
            _free_label(fringe, label)
    fringe.piece[vertex] = home


@inner
def _flood(graph: Graph, fringe: Fringe, root: int, label: int) -> int:
    weight = flood(graph, root, label, fringe.piece, fringe.queue)
    fringe.tally.work += int(weight / graph.grain * len(graph.neighbour) / len(graph.cost))
    return weight


@inner
def _new_label(fringe: Fringe) -> int:
    fringe.tally.unused -= 1
    return fringe.spare[fringe.tally.unused]


@inner
def _free_label(fringe: Fringe, label: int) -> None:
    fringe.spare[fringe.tally.unused] = label
    fringe.tally.unused += 1


@inner
def _cover(graph: Graph, fringe: Fringe, vertex: int, step: int) -> None:
    """Count one cover more or less for a vertex and its neighbours, and mend the stakes of all others."""
    for entry in range(graph.start[vertex], graph.start[vertex + 1] + 1):
        covered = graph.neighbour[entry] if entry < graph.start[vertex + 1] else vertex
        others = fringe.covers[covered] - (step < 0)
        owner = fringe.owner[covered] ^ (vertex if step < 0 else _index(0))
        fringe.covers[covered] += step
        fringe.owner[covered] ^= vertex
        if others == 1:
            _shift_stake(fringe, owner, covered, -step)
        elif others == 0:
            for near in range(graph.start[covered], graph.start[covered + 1]):
                _shift_stake(fringe, graph.neighbour[near], covered, -step)
            _shift_stake(fringe, covered, covered, -step)
            _shift_stake(fringe, vertex, covered, step)
            fringe.tally.work += graph.start[covered + 1] - graph.start[covered]
    fringe.tally.work += 2 * (graph.start[vertex + 1] - graph.start[vertex])


@inner
def _shift_stake(fringe: Fringe, holder: int, covered: int, step: int) -> None:
    fringe.stake[holder, 0] += step * fringe.share[covered, 0]
    fringe.stake[holder, 1] += step * fringe.share[covered, 1]
