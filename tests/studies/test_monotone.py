from dataclasses import replace

import networkx as nx

import weaklink as wl
from weaklink.studies.monotone import monotone

PROBLEM = wl.Connectivity(nx.path_graph(5), budget=1)


def point(budget, nodes, bound=None):
    after = PROBLEM.evaluate(nodes)
    return replace(
        wl.solve(replace(PROBLEM, budget=budget), method="exact"),
        plan=[{"node": node} for node in nodes],
        cost=len(nodes),
        after=after,
        objective=after,
        bound=bound,
        status="feasible",
    )


def test_plans_carry_up_and_bounds_down():
    settled = monotone(PROBLEM, {1.5: point(1.5, [0], bound=1), 1: point(1, [2]), 0.5: point(0.5, [], 7)})
    assert [(p.nodes, p.after, p.bound) for p in settled.values()] == [([], 10, 7), ([2], 2, 1), ([2], 2, 1)]
    assert settled[1.5].gap == 0.5
    assert all(wl.verify(result, PROBLEM.network) == [] for result in settled.values())


def test_a_carried_plan_can_meet_a_bound():
    settled = monotone(PROBLEM, {1: point(1, [2]), 1.5: point(1.5, [0], bound=2)})
    assert [result.status for result in settled.values()] == ["optimal", "optimal"]


def test_a_bound_never_carries_up():
    assert monotone(PROBLEM, {1: point(1, [2], bound=2), 2: point(2, [2])})[2].bound is None
