"""Where a plan might do well, judged with no solves at all.

Take a set of nodes, and remove some of the edges on its boundary. The current that these carried must
now cross the rest of the boundary, so the energy rises by at least its square over their conductance.
That rates both a cut with one edge spared and a wall across the current. Sets are grown from many nodes.
"""

from typing import NamedTuple

import numpy as np

from weaklink.engines.jit import inner, kernel
from weaklink.methods.electrical.circuit import Circuit
from weaklink.methods.electrical.responses import Survey
from weaklink.methods.electrical.selection import draw, prices
from weaklink.model.network import Adjacency

_SEEDS = 2000
_WORK = 50_000
"""Nodes to take in, over all the seeds."""
_MOST_NODES = 150
_LONGEST_BOUNDARY = 300


class Lead(NamedTuple):
    """Edges that are worth removing together."""

    rating: float
    edges: np.ndarray


class _Ground(NamedTuple):
    adjacency: Adjacency
    conductance: np.ndarray
    cost: np.ndarray
    outflow: np.ndarray
    """These three have an entry for each slot of the adjacency."""
    degree: np.ndarray
    lean: np.ndarray
    """Each node's injection, scaled to be weighed against a change in the length of the boundary."""
    limit: float


class _Region(NamedTuple):
    inside: np.ndarray
    ties: np.ndarray
    """For each node, how many of its edges lead into the region."""
    nodes: np.ndarray
    boundary: np.ndarray
    """The slots that lead out."""
    best: np.ndarray
    """The slots of the best removals so far, ended by −1."""


def grow_leads(
    circuit: Circuit, survey: Survey, removed: np.ndarray, limit: float, random: np.random.Generator
) -> list[Lead]:
    """Sets of edges that could follow `removed` at a cost of about `limit`, the most promising first."""
    start, _, edge = circuit.adjacency
    owner = np.repeat(np.arange(circuit.size), np.diff(start))
    conductance, cost = circuit.conductance.copy(), np.where(survey.bridge, np.inf, prices(circuit.cost))
    conductance[removed] = 0
    outflow = np.where(circuit.tail[edge] == owner, survey.flow[edge], -survey.flow[edge])
    degree = np.bincount(owner, conductance[edge] > 0)
    lean = circuit.injection / np.abs(circuit.injection).max() * random.uniform(0, 8)
    ground = _Ground(circuit.adjacency, conductance[edge], cost[edge], outflow, degree, lean, limit)
    seeds = _seeds(np.bincount(owner, np.abs(outflow)), np.abs(circuit.injection), degree, random)
    ratings, slots = np.zeros(len(seeds)), np.full((len(seeds), _LONGEST_BOUNDARY + 1), -1)
    nodes, boundary = np.empty((2, _LONGEST_BOUNDARY), dtype=np.int64)
    region = _Region(np.zeros(circuit.size, dtype=bool), np.zeros(circuit.size), nodes, boundary, slots[0])
    _grow_all(ground, region, seeds, ratings, slots, int(random.integers(2**31)))
    leads, taken = [], np.zeros(len(cost), dtype=bool)
    for place in np.argsort(-ratings, kind="stable")[: min(100, np.count_nonzero(ratings))]:
        edges = edge[slots[place, : slots[place].argmin()]]
        if taken[edges].mean() < 0.5:
            leads.append(Lead(ratings[place], edges))
            taken[edges] = True
    return leads


def _seeds(
    passing: np.ndarray, fed: np.ndarray, degree: np.ndarray, random: np.random.Generator
) -> np.ndarray:
    """Half are drawn by the current that passes through them, for walls, and half by what they are fed."""
    weights = (current / np.maximum(degree, 1) for current in (passing, fed))
    drawn = [draw((w / (w.max() or 1)) ** random.uniform(0.5, 5), _SEEDS // 2, random) for w in weights]
    return np.resize(random.permutation(np.concatenate(drawn)), min(_SEEDS, 3 * len(degree)))


@kernel
def _grow_all(
    ground: _Ground, region: _Region, seeds: np.ndarray, ratings: np.ndarray, slots: np.ndarray, seed: int
) -> None:
    np.random.seed(seed)
    joined = 0
    for place in range(len(seeds)):
        own = _Region(region.inside, region.ties, region.nodes, region.boundary, slots[place])
        ratings[place], size = _grow(ground, own, seeds[place])
        joined += size
        if joined > _WORK:
            break


@inner
def _grow(ground: _Ground, region: _Region, node: int) -> tuple[float, int]:
    """Grow a region from a node, and return its best rating and its size. The marks end up clear."""
    start, neighbour, _ = ground.adjacency
    size, length, best = 0, 0, 0.0
    side = 1.0 if ground.lean[node] >= 0 else -1.0
    while node >= 0 and size < _MOST_NODES and length + start[node + 1] - start[node] <= _LONGEST_BOUNDARY:
        region.nodes[size] = node
        size += 1
        length = _join(ground, region, node, length)
        best, cost = _rate(ground, region, length, best)
        if cost > 3 * ground.limit:
            break
        node, most = -1, -np.inf
        for slot in region.boundary[:length]:
            other = neighbour[slot]
            appeal = 2 * region.ties[other] - ground.degree[other] + side * ground.lean[other]
            if appeal + 1 > most and (appeal := appeal + np.random.random()) > most:
                node, most = other, appeal
    for member in region.nodes[:size]:
        region.inside[member] = False
        for slot in range(start[member], start[member + 1]):
            region.ties[neighbour[slot]] = 0
    return best, size


@inner
def _join(ground: _Ground, region: _Region, node: int, length: int) -> int:
    """Take a node in, and return the new length of the boundary."""
    start, neighbour, _ = ground.adjacency
    region.inside[node] = True
    kept = 0
    for slot in region.boundary[:length]:
        region.boundary[kept] = slot
        kept += neighbour[slot] != node
    for slot in range(start[node], start[node + 1]):
        if ground.conductance[slot] > 0 and not region.inside[neighbour[slot]]:
            region.ties[neighbour[slot]] += 1
            region.boundary[kept] = slot
            kept += 1
    return kept


@inner
def _rate(ground: _Ground, region: _Region, length: int, best: float) -> tuple[float, float]:
    """Note the removals that beat the best rating, if any. Returns that, and the boundary's cost."""
    boundary, spared, whole = region.boundary[:length], -1, 0.0
    for slot in boundary:
        if ground.cost[slot] > ground.limit:
            spared = -2  # This edge stays in any case, and keeps the region attached.
            continue
        whole += ground.cost[slot]
        if spared == -1 or (spared >= 0 and ground.conductance[slot] < ground.conductance[spared]):
            spared = slot
    for direction in -1.0, 0.0, 1.0:  # The edges that lead current in, all edges, those that lead it out.
        current = cost = lost = left = 0.0
        for slot in boundary:
            if _goes(ground, slot, direction, spared):
                current += ground.outflow[slot]
                cost += ground.cost[slot]
                lost += ground.conductance[slot]
            else:
                left += ground.conductance[slot]
        share = min(1.0, ground.limit / cost)
        rating = (share * current) ** 2 / (left + (1 - share) * lost)
        if rating > best:
            best, listed = rating, 0
            for slot in boundary:
                region.best[listed] = slot
                listed += _goes(ground, slot, direction, spared) or (direction == 0 and slot == spared)
            region.best[listed] = -1
    return best, whole


@inner
def _goes(ground: _Ground, slot: int, direction: float, spared: int) -> bool:
    return slot != spared and ground.cost[slot] <= ground.limit and direction * ground.outflow[slot] >= 0
