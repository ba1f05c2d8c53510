"""The way to spend a turn where a giant component survives: anneal the set of vertices that it loses."""

import math

import numpy as np

from weaklink.problems.connectivity.search.annealing import Schedule, anneal
from weaklink.problems.connectivity.search.effort import SLICE, STEPS_PER_SECOND
from weaklink.problems.connectivity.search.fringe import fringe_of, sweep
from weaklink.problems.connectivity.search.graph import as_matrix
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.turn import Turn

_FEWEST_REMOVALS = 12
_FREEZING = 0.08
"""The heat, as a share of the price of a removal, below which few moves are made."""
_STIFFNESS = 0.15


def suits_erosion(landscape: Landscape, best: Candidate) -> bool:
    """Whether many nodes are removed, with no directions, and still leave one component with most load."""
    graph = landscape.graph
    if graph.directed or graph.first_edge < landscape.size or best.removed.sum() < _FEWEST_REMOVALS:
        return False
    return bool(3 * best.largest > graph.weight.sum() and best.piece * graph.grain < best.largest / 4)


def erode(turn: Turn) -> list[Candidate]:
    """Anneal from nothing or from a plan of the pool, and leave the last details to the usual annealer."""
    landscape, _, effort, random = turn
    if random.random() < 0.6:
        removed, heat = np.zeros_like(landscape.removable), turn.between(0.2, 0.3)
    else:
        removed, heat = turn.pick().removed, turn.between(0.1, 0.2)
    rough = _cool(turn._replace(effort=effort.part(0.93 * effort.left())), removed, heat)
    polished = anneal(landscape, rough, Schedule(0.06, turn.reach()), effort.part(effort.left()), random)
    return sorted([rough, polished], key=lambda each: each.rank)


def _cool(turn: Turn, removed: np.ndarray, heat: float) -> Candidate:
    landscape, pool, effort, random = turn
    graph, goal = landscape.graph, landscape.goal
    fringe = fringe_of(graph, goal, removed, random)
    tally, stiffness = fringe.tally, _STIFFNESS / math.sqrt(pool[0].removed.sum())
    tally["price"] = pool[0].price
    work = int(min(SLICE, 1000 + effort.seconds * STEPS_PER_SECOND / 50))
    while (used := effort.used()) < 1:
        # The start may be better than anything that is met while it is hot, and is in the pool already.
        if used < 0.3:
            tally["best"] = math.inf
        quench = min(1.0, 0.3 + 14 * (1 - used))
        done = int(tally["work"])
        sweep(graph, fringe, goal, quench * heat * (_FREEZING / heat) ** used, stiffness, work)
        effort.spend(int(tally["work"]) - done)
    lost = (fringe.best if tally["best"] < math.inf else fringe.piece) > 0
    removed = (as_matrix(graph) @ lost) & ~lost & landscape.removable
    return landscape.score(restore_greedily(graph, goal, removed, random), float(tally["price"]))
