"""Algorithm 1: cut the strong edges, so that every path has to take a weak one."""

import math
from bisect import bisect_left

import numpy as np

from weaklink.engines.clock import Clock
from weaklink.methods.electrical.circuit import NO_EDGES
from weaklink.methods.electrical.cuts import Cutter
from weaklink.methods.electrical.goal import meet_goal, offer
from weaklink.methods.electrical.selection import spare
from weaklink.posing.run import Run
from weaklink.problems.resistance.parting import offer_parting_cut
from weaklink.problems.resistance.problem import Resistance


def bottleneck(problem: Resistance, run: Run) -> None:
    cutter = Cutter(problem.circuit())
    offer_parting_cut(problem, cutter, run)
    if run.stopped():
        return
    _, weakest = cut_strong_edges(problem, cutter, run, run)
    if problem.budget is not None and weakest < math.inf and not run.stopped():
        network = problem.network
        run.guarantee = f"at least 1/{network.node_count * network.edge_count:,} of the optimum (1/nm)"
        run.prove((network.node_count - 1) * weakest * (1 + 1e-9))


def cut_strong_edges(problem: Resistance, cutter: Cutter, run: Run, clock: Clock) -> tuple[np.ndarray, float]:
    """Offer the algorithm's plan, and return it with a resistance.

    Any plan within the budget leaves a path on which no edge has more resistance than that. It is
    infinite if the budget could part the two nodes.
    """
    run.stage = "cutting the strong edges"
    circuit = cutter.circuit
    order = np.argsort(-circuit.conductance, kind="stable")
    rank = np.argsort(order)
    plan, weakest = NO_EDGES, math.inf

    def cut_first(count: int) -> np.ndarray:
        """The cheapest cut of the network that has only its `count` strongest edges, the strongest first."""
        side = cutter.side(np.where(rank < count, circuit.cost, 0), *problem.ends, clock)
        edges = order[np.sort(rank[circuit.boundary(side)])]
        return edges[rank[edges] < count]

    def for_budget(budget: float) -> float:
        nonlocal plan, weakest
        counts = range(1, len(order) + 1)
        count = bisect_left(
            counts, True, key=lambda k: clock.stopped() or circuit.cost[cut_first(k)].sum() > budget
        )
        weakest = 1 / circuit.conductance[order[count]] if count < len(order) else math.inf
        plan = spare(circuit, cut_first(count))
        return offer(run, plan)

    meet_goal(run, clock, for_budget)
    return plan, weakest
