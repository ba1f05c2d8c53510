"""The paper's method: one recursion for one scenario, and Algorithm 2's greedy cover for several."""

import math
from collections import Counter
from collections.abc import Iterator
from functools import cache

import numpy as np

from weaklink.errors import InputError
from weaklink.model.plan import Plan
from weaklink.posing.run import Run
from weaklink.problems.congestion.corridor import Arcs, Corridor, open_corridor
from weaklink.problems.congestion.problem import Congestion
from weaklink.problems.congestion.recursion import Recursion, ShortestPaths
from weaklink.problems.congestion.surrogate import capped_loss, new_surrogate

_MOST_TABLE_ENTRIES = 50_000_000


def recursive_greedy(problem: Congestion, run: Run) -> None:
    """Fu and Modiano's algorithms, for a network with no cycle between the source and the sink."""
    corridor = open_corridor(problem, run)
    if corridor is None:
        return
    _refuse_unsuitable(corridor)
    run.stage = "splitting routes at anchors"
    cover = _Cover(corridor, run)
    run.prove(cover.reach.min())
    if corridor.scenario_count == 1:
        run.offer(Plan(routes=[corridor.route(cover.next_route(tuple(cover.reach)))]))
    else:
        _mix(cover, run)
    if not run.stopped() or run.proven:
        _state_guarantee(corridor, cover.most_arcs, run)
    else:
        run.notes.append("The recursion did not finish; allow more time, or try a lower --depth.")


def _refuse_unsuitable(corridor: Corridor) -> None:
    problem = corridor.problem
    if not corridor.acyclic:
        hint = "" if problem.network.directed else " (an undirected edge is one; see --directed)"
        raise InputError(
            f"recursive-greedy needs an acyclic network, and this one has a cycle between the source and the "
            f"sink{hint}; use --method auto or exact."
        )
    if corridor.size**2 * (problem.depth * problem.anchors + 1) > _MOST_TABLE_ENTRIES:
        raise InputError(
            f"{corridor.size:,} nodes lie between the source and the sink, which is too many for "
            "recursive-greedy at this --depth and --anchors; lower them, or use --method auto."
        )


class _Cover:
    """Picks routes until every scenario has lost a given amount, as in the paper's ILP(κ)."""

    def __init__(self, corridor: Corridor, run: Run) -> None:
        self.corridor, self._run = corridor, run
        self._paths = ShortestPaths(corridor)
        self.next_route = cache(self._next_route)
        pinches, scenarios = corridor.pinches, np.eye(corridor.scenario_count)
        overflows = corridor.arc_pinches() @ (scenarios[pinches.scenario] * pinches.overflow[:, None])
        self.reach = _heaviest_route(corridor, overflows)
        """For each scenario, a loss that no route exceeds, by the surrogate or in truth."""
        self.most_arcs = int(_heaviest_route(corridor, np.ones((len(corridor.edge), 1)))[0])

    def _next_route(self, caps: tuple[float, ...]) -> Arcs:
        surrogate = new_surrogate(self.corridor.pinches, np.array(caps))
        return Recursion(self._paths, surrogate, self._run).route(self.corridor.problem.depth)

    def routes(self, amount: float) -> Iterator[Arcs]:
        wanted = np.full(len(self.reach), amount)
        surrogate = new_surrogate(self.corridor.pinches, wanted)
        # Enough for steps that each gain an arc's worth; at too low a depth they might crawl on for ever.
        steps = len(wanted) * math.ceil(1 + self.most_arcs * amount / self.reach.min())
        for _ in range(steps):
            if not wanted.any() or self._run.stopped():
                return
            # Caps beyond reach change nothing, so many steps in a row ask the same question.
            arcs = self.next_route(tuple(np.minimum(wanted, self.reach)))
            if not capped_loss(surrogate, np.array(arcs, dtype=np.int32)):
                return
            wanted -= np.minimum(surrogate.losses, wanted)
            yield arcs


def _mix(cover: _Cover, run: Run) -> None:
    """Try a doubling κ, and keep the best mixture, by its true loss, that any step has held."""
    corridor, best = cover.corridor, 0.0
    losses = cache(lambda arcs: corridor.problem.losses(corridor.route(arcs).edges))
    for doublings in range(math.ceil(math.log2(corridor.scenario_count)) + 1):
        picks: Counter[Arcs] = Counter()
        total = np.zeros(corridor.scenario_count)
        for arcs in cover.routes(cover.reach.min() * 2**doublings):
            picks[arcs] += 1
            total += losses(arcs)
            if (value := total.min() / picks.total()) > best:
                best = value
                run.offer(Plan(routes=[corridor.route(r, n / picks.total()) for r, n in picks.most_common()]))


def _heaviest_route(corridor: Corridor, weights: np.ndarray) -> np.ndarray:
    """For each column of arc weights, the most that a route collects."""
    heaviest = np.zeros((corridor.size, weights.shape[1]))
    start, tails, arcs = corridor.incoming
    for node in range(1, corridor.size):
        entering = slice(start[node], start[node + 1])
        heaviest[node] = (heaviest[tails[entering]] + weights[arcs[entering]]).max(axis=0)
    return heaviest[-1]


def _state_guarantee(corridor: Corridor, most_arcs: int, run: Run) -> None:
    """The theorems ask for the length of the best route, for which the longest one stands in."""
    problem, scenarios = corridor.problem, corridor.scenario_count
    levels = 0
    while (problem.anchors + 1) ** levels < most_arcs:
        levels += 1
    if problem.depth < levels:
        run.notes.append(
            f"Routes have up to {most_arcs} edges here, so the guarantee needs --depth {levels}."
        )
        return
    most_shared = (corridor.pinch_users().T @ corridor.pinches.shared).max()
    ratio = (levels + 1) * (most_shared + 1) * (1 if scenarios == 1 else 4 * (1 + math.log(2 * scenarios)))
    run.guarantee = f"the loss is at least 1/{math.ceil(ratio)} of the optimum"
