"""Picking edges within a budget, so that the circuit stays connected."""

import numpy as np

from weaklink.engines.union_find import spanning
from weaklink.methods.electrical.circuit import Circuit


def spare(circuit: Circuit, edges: np.ndarray) -> np.ndarray:
    """The edges in their order, less each whose loss, after those before it, would disconnect."""
    others = np.delete(np.arange(len(circuit.cost)), edges)
    order = np.concatenate([others, edges[::-1]])
    needed = spanning(circuit.size, circuit.tail[order], circuit.head[order])[len(others) :]
    return edges[~needed[::-1]]


def take_within(circuit: Circuit, edges: np.ndarray, budget: float) -> np.ndarray:
    """Take the edges in their order, passing over each that would disconnect or that doesn't fit."""
    edges = spare(circuit, edges[circuit.cost[edges] <= budget])
    taken = [edges[:0]]
    while len(edges):
        spent = circuit.cost[edges].cumsum()
        fitting = np.searchsorted(spent, budget, side="right")
        taken.append(edges[:fitting])
        budget -= spent[fitting - 1]
        edges = edges[fitting:][circuit.cost[edges[fitting:]] <= budget]
    return np.concatenate(taken)


def prices(cost: np.ndarray) -> np.ndarray:
    """The costs with a trifle in place of 0, to divide by."""
    return np.maximum(cost, 1e-9 * cost[cost > 0].min(initial=1.0))


def best_buys(circuit: Circuit, score: np.ndarray, most: int | None = None) -> np.ndarray:
    """The edges that may fail and score above 0, by falling score for their cost."""
    worth = score / prices(circuit.cost)
    edges = np.flatnonzero(worth > 0)
    if most is not None and most < len(edges):
        edges = edges[np.argpartition(-worth[edges], most)[:most]]
    return edges[np.argsort(-worth[edges], kind="stable")]


def distinct(*lists: np.ndarray) -> np.ndarray:
    """The edges of all the lists, each once, in the order in which they first come."""
    edges = np.concatenate(lists).astype(np.int64)
    return edges[np.sort(np.unique(edges, return_index=True)[1])]


def draw(weights: np.ndarray, amount: int, random: np.random.Generator) -> np.ndarray:
    """Up to this many different indices, each drawn in proportion to its weight."""
    total = weights.cumsum()
    return np.unique(np.searchsorted(total, total[-1] * random.random(amount if total[-1] > 0 else 0)))
