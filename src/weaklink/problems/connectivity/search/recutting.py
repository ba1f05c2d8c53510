"""The way to spend a turn on separators: a walk from plan to plan by large changes."""

import numpy as np

from weaklink.model.network import Adjacency
from weaklink.problems.connectivity.search.annealing import Schedule, anneal
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND
from weaklink.problems.connectivity.search.landscape import Candidate, Landscape
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.separators import Separators
from weaklink.problems.connectivity.search.turn import Turn
from weaklink.problems.connectivity.singles import new_walk, single_gains

_POLISH_STEPS = 5000
"""For each removed vertex, to settle a plan after it was cut anew."""
_MOST_HEALINGS = 6


def recut(turn: Turn, separators: Separators, *, is_first: bool) -> list[Candidate]:
    """Walk from a plan of the pool or, the first time and now and then, from one made of cuts alone."""
    landscape, effort, random = turn.landscape, turn.effort, turn.random
    best = current = turn.pick()
    if (is_first or random.random() < 0.2) and not landscape.is_crowded(best):
        best = current = _settle(turn, separators.cut(np.zeros_like(best.removed), 0.0, effort, random), None)
    while effort.used() < 1:
        found = _settle(turn, _change(turn, separators, current), current)
        tolerance = 0.25 * landscape.goal.unit * (1 - effort.used()) * random.exponential()
        if found.rank <= current.rank or (not found.rank[0] and landscape.loss(found, current) < tolerance):
            current = found
        best = min(best, found, key=lambda candidate: candidate.rank)
    return [best]


def swap(landscape: Landscape, removed: np.ndarray, count: int, random: np.random.Generator) -> np.ndarray:
    """Remove the `count` best vertices, then put back those that do least. Undirected graphs only."""
    widened = removed | best_removals(landscape, removed, count)
    return restore_greedily(landscape.graph, landscape.goal, widened, random)


def best_removals(landscape: Landscape, removed: np.ndarray, count: int) -> np.ndarray:
    """Marks the `count` vertices that alone would part the most for their cost. Undirected graphs only."""
    graph, size, entries = landscape.graph, landscape.size, len(landscape.graph.neighbour)
    # Links can't fail here, so each entry may as well be an edge of its own.
    links = Adjacency(
        graph.start.view(np.int32), graph.neighbour.view(np.int32), np.arange(entries, dtype=np.int32)
    )
    length, gain = np.zeros((2, size + entries))
    length[:size][removed] = np.inf
    single_gains(
        links, graph.weight.astype(float), new_walk(size), length, float(landscape.goal.free_size), gain
    )
    appeal = (gain[:size] - graph.own) / (graph.cost + 1e-30)
    best = np.argpartition(-appeal, min(count, size - 1))[:count]
    marks = np.zeros(size, dtype=bool)
    marks[best[appeal[best] > 0]] = True
    return marks


def _change(turn: Turn, separators: Separators, plan: Candidate) -> np.ndarray:
    landscape, effort, random = turn.landscape, turn.effort, turn.random
    removed = plan.removed
    if not landscape.graph.directed and random.random() < 0.15:
        for _ in range(random.integers(1, 4)):
            removed = swap(landscape, removed, int(turn.between(1, 2.0 + removed.sum())), random)
            effort.spend(6 * landscape.steps)
        return removed
    if random.random() < 0.3:
        removed = separators.straighten(removed, effort, random)
    else:
        for _ in range(random.choice([0, 1, 1, 2, 2, 3, 5])):
            removed = separators.heal(removed, random)
            effort.spend(landscape.steps)
        if removed is plan.removed or random.random() >= 0.7:
            removed = _cut_on_credit(turn, separators, removed, plan)
    return separators.cut(removed, 0.0, effort, random)


def _cut_on_credit(turn: Turn, separators: Separators, removed: np.ndarray, plan: Candidate) -> np.ndarray:
    """Overspend on a cut, and pay it back with the separators that then do least."""
    landscape, effort, random = turn.landscape, turn.effort, turn.random
    overdraft = max(0.3 * plan.cost, 2 * landscape.goal.unit) * random.random()
    removed = separators.cut(removed, overdraft, effort, random)
    for _ in range(_MOST_HEALINGS):
        effort.spend(2 * landscape.steps)
        if not landscape.overspends(removed):
            break
        former, removed = removed, separators.heal_weakest(removed, 2 * plan.price, random)
        if removed is former:
            break
    return removed


def _settle(turn: Turn, removed: np.ndarray, rival: Candidate | None) -> Candidate:
    """Bring a mask to the limit and, unless it is far behind its rival, polish it."""
    landscape, effort, random = turn.landscape, turn.effort, turn.random
    restored = restore_greedily(landscape.graph, landscape.goal, removed, random)
    rough = landscape.score(restored, rival and rival.price)
    effort.spend(3 * landscape.steps)
    if rival and landscape.loss(rough, rival) > 0.1 * rival.cost + 2 * landscape.goal.unit:
        return rough
    steps = _POLISH_STEPS * (np.count_nonzero(removed) + 5) + 3 * landscape.steps
    polish = effort.part(min(steps / STEPS_PER_SECOND, effort.seconds / 2))
    polished = anneal(landscape, rough, Schedule(0.12, turn.reach()), polish, random)
    return min(rough, polished, key=lambda candidate: candidate.rank)
