"""The ways to spend a turn on annealing. Each returns the plans that it made, the best first."""

from weaklink.problems.connectivity.search.annealing import Schedule, anneal, loosened
from weaklink.problems.connectivity.search.bisection import METIS_PASSES
from weaklink.problems.connectivity.search.effort import STEPS_PER_SECOND
from weaklink.problems.connectivity.search.landscape import Candidate
from weaklink.problems.connectivity.search.pool import pooled
from weaklink.problems.connectivity.search.recombination import recombine
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.separators import Separators
from weaklink.problems.connectivity.search.turn import MOST_MADE, Turn


def afresh(turn: Turn, separators: Separators) -> list[Candidate]:
    """Anneal a new plan, made greedily or from a METIS partition, for a layout unlike the pool's."""
    landscape, pool, effort, random = turn
    surplus = random.choice([0.0, 0.15, 0.3, 0.5, 0.9])
    removed = landscape.removable
    metis_steps = METIS_PASSES * landscape.steps
    if random.random() < 0.6 and metis_steps < effort.seconds * STEPS_PER_SECOND * 1.5:
        pieces = landscape.graph.weight.sum() / max(pool[0].largest, 1)
        removed = separators.partition(max(2, round(pieces * turn.between(0.7, 4))), random)
        effort.spend(metis_steps)
    removed = restore_greedily(landscape.graph, loosened(landscape.goal, surplus), removed, random)
    schedule = Schedule(turn.between(0.18, 0.7), turn.reach(), surplus)
    return [anneal(landscape, landscape.score(removed), schedule, effort.part(effort.left()), random)]


def reheat(turn: Turn) -> list[Candidate]:
    """Warm a plan of the pool until its details melt, and cool it again."""
    landscape, _, effort, random = turn
    schedule = Schedule(turn.between(0.12, 0.45), turn.reach(), random.choice([0.0, 0.0, 0.0, 0.1, 0.3]))
    return [anneal(landscape, turn.pick(), schedule, effort, random)]


def breed(turn: Turn) -> list[Candidate]:
    """Many short anneals, most from the removals of two plans together, each crossed with a third."""
    landscape, pool, effort, random = turn
    price = pool[0].price
    # A pool of its own is free of the layout that the main one has settled on.
    pool = pool if random.random() < 0.65 else []
    made: list[Candidate] = []
    while effort.used() < 1 or not pool:
        parents = [pool[index] for index in random.permutation(len(pool))[:3]]
        is_new = len(pool) < 6 or random.random() < 0.2
        removed = landscape.removable if is_new else parents[0].removed | parents[1].removed
        schedule = Schedule(turn.between(0.08, 0.2), turn.reach(), random.choice([0.0, 0.1, 0.2]))
        goal = loosened(landscape.goal, schedule.surplus)
        start = landscape.score(restore_greedily(landscape.graph, goal, removed, random), price)
        seconds = min(effort.left(), turn.between(300, 2000) * landscape.steps / STEPS_PER_SECOND)
        found = anneal(landscape, start, schedule, effort.part(seconds), random)
        made = [*made[-MOST_MADE:], found]
        pool = pooled(pool, found, *(recombine(landscape, found, mate) for mate in parents[-1:]))
        effort.spend(20 * landscape.steps)
    return pool + made
