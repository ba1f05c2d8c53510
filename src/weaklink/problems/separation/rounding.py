"""The `rounding` method: an LP, then balls grown round terminals (Theorem 9) or pairs (Theorem 10)."""

import math
from collections.abc import Iterator

import numpy as np

from weaklink.errors import InputError
from weaklink.methods.cuts.guarantees import settle_within
from weaklink.posing.run import Run, Scored
from weaklink.problems.separation.cutter import Cutter
from weaklink.problems.separation.exact import unharmed_cut
from weaklink.problems.separation.paths import distances_from
from weaklink.problems.separation.problem import Separation
from weaklink.problems.separation.search import Search

_MARGIN = 1e-5
"""The LP's paths may fall this far short of length 1."""
_MOST_DRAWS = 2_000


def rounding(problem: Separation, run: Run) -> None:
    if problem.pairs and problem.network.directed:
        raise InputError("rounding has no guarantee for directed pairs; use --method auto or exact.")
    run.offer(unharmed_cut(problem, run))
    run.stage = "solving the LP"
    search = Search(problem, run, run)
    search.pack(follow=False)
    values = search.solve_lp()
    if values is None:
        return
    if problem.pairs:
        ratio = 4 * (1 + problem.epsilon) * sum(1 / i for i in range(1, len(problem.pairs) + 1))
        choices = _round_pairs(problem, values, run.random(1))
    else:
        ratio, choices = 4, _round_terminals(problem, values)
    settle_within(run, search.goal, _scored(search.cutter, choices), run.bound or 0.0, (ratio, ratio))


def _scored(cutter: Cutter, choices: Iterator[np.ndarray]) -> Iterator[Scored]:
    """Each different choice, less the elements that it doesn't need."""
    seen: set[bytes] = set()
    for chosen in choices:
        key = np.packbits(chosen).tobytes()
        if key not in seen:
            seen.add(key)
            yield cutter.run.score(cutter.plan_of(cutter.complete(chosen, cutter.weights(1.0))))
        if cutter.clock.stopped():
            return


class _Ball:
    """The nodes near some sources. A node spans from where paths enter it to where they leave it."""

    def __init__(
        self, problem: Separation, sources: np.ndarray | int, values: np.ndarray, most: float
    ) -> None:
        found = distances_from(problem.network, sources, values, most + 1)
        nodes = found.reached()
        self.nodes = nodes[found.distance[nodes] - values[nodes] < most]
        self.leave = found.distance[self.nodes]
        self.enter = self.leave - values[self.nodes]

    def touched(self, radius: float) -> tuple[np.ndarray, np.ndarray]:
        """The nodes that are wholly inside, and those on the rim."""
        return self.nodes[self.leave <= radius], self.nodes[(self.enter <= radius) & (radius < self.leave)]


def _round_terminals(problem: Separation, values: np.ndarray) -> Iterator[np.ndarray]:
    """Chekuri and Madan's rounding: for each terminal, cut round a ball about all the others."""
    network, size, most = problem.network, problem.network.node_count, 1 - _MARGIN
    balls = [_Ball(problem, others, values, most) for _, others in problem.partings]
    steps = np.concatenate([[0, most], *(ends for ball in balls for ends in (ball.enter, ball.leave))])
    steps = np.unique(steps.clip(0, most).round(9))
    for radius in (steps[:-1] + steps[1:]) / 2:
        chosen = np.zeros(len(values), dtype=bool)
        for ball in balls:
            inside, rim = ball.touched(radius)
            place = np.full(size, -1)
            place[inside], place[rim], chosen[rim] = 1, 0, True
            drop = place[network.tail] - place[network.head]
            chosen[size:] |= (drop if network.directed else abs(drop)) == 2
        yield chosen


def _round_pairs(
    problem: Separation, values: np.ndarray, random: np.random.Generator
) -> Iterator[np.ndarray]:
    """Give each node to the last source, in a random order, whose ball touches it."""
    # A wider ball could hold both ends of another pair.
    network, size, most = problem.network, problem.network.node_count, 0.5 - _MARGIN
    balls = [_Ball(problem, source, values, most) for source, _ in problem.partings]
    # Each draw keeps the guarantee with a chance of ε/(1 + ε) or more, so all fail with one below e⁻²⁰.
    for _ in range(min(_MOST_DRAWS, math.ceil(20 * (1 + 1 / problem.epsilon)))):
        radius, owner, removed = random.uniform(0, most), np.full(size, -1), np.zeros(size, dtype=bool)
        for index in random.permutation(len(balls)):
            inside, rim = balls[index].touched(radius)
            owner[inside], removed[inside], removed[rim] = index, False, True
        between = owner[network.tail] != owner[network.head]
        yield np.append(removed, between & ~removed[network.tail] & ~removed[network.head])
