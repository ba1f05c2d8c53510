import math
import re
from itertools import pairwise, product

import numpy as np
import pytest

import weaklink as wl
from tests.problems.congestion.brute_force import Case, graph_of
from weaklink.engines.clock import Clock
from weaklink.problems.congestion.corridor import Corridor
from weaklink.problems.congestion.recursion import Recursion, ShortestPaths
from weaklink.problems.congestion.surrogate import capped_loss, new_surrogate


def two_phases(case, route):
    """The surrogate as the paper defines it."""
    users, lost = [user for user in case.scenarios[0] if user["flow"]], 0.0
    for user in users:
        kept, share = user["flow"], 1.0
        for edge in set(user["edges"]) & set(route):
            flows = [other["flow"] for other in users if edge in other["edges"]]
            left = case.edges[edge]["capacity"] - case.rate
            if len(flows) == 1:
                kept = min(kept, left)
            else:
                share *= min(1, left / sum(flows))
        lost += user["flow"] - kept * share
    return lost


def plain_recursion(paths, value, first, last, before, depth, anchors):
    """Algorithm 3 with every call made. None where there is no path."""
    if first != last and paths.last_arc[first, last] < 0:
        return None
    found = [before + path for path in paths.between(first, last)]
    for chosen in product(range(first, last + 1), repeat=anchors) if depth else ():
        arcs = before
        for leg in pairwise([first, *chosen, last]):
            arcs = None if arcs is None else plain_recursion(paths, value, *leg, arcs, depth - 1, anchors)
        found += [] if arcs is None else [arcs]
    return max(found, key=value)


@pytest.mark.parametrize("seed", range(10))
def test_the_surrogate_is_the_papers_and_is_never_below_the_loss(seed):
    case = Case(seed)
    corridor = Corridor(case.problem())
    surrogate = new_surrogate(corridor.pinches, np.array([math.inf]))
    for route in case.routes:
        value = capped_loss(surrogate, np.flatnonzero(np.isin(corridor.edge, route)).astype(np.int32))
        assert value == pytest.approx(two_phases(case, route))
        assert value >= case.loss(route, case.scenarios[0]) - 1e-9


@pytest.mark.parametrize(("depth", "anchors"), [(0, 1), (1, 1), (2, 1), (3, 1), (1, 3), (2, 2)])
@pytest.mark.parametrize("seed", range(4))
def test_pruning_leaves_the_answer_as_it_was(seed, depth, anchors):
    corridor = Corridor(Case(seed, size=12).problem(anchors=anchors))
    surrogate, paths = new_surrogate(corridor.pinches, np.array([math.inf])), ShortestPaths(corridor)

    def value(arcs):
        return capped_loss(surrogate, np.array(arcs, dtype=np.int32))

    plain = plain_recursion(paths, value, 0, corridor.sink, (), depth, anchors)
    assert value(Recursion(paths, surrogate, Clock()).route(depth)) == pytest.approx(value(plain))


@pytest.mark.parametrize(("depth", "anchors"), [(3, 1), (2, 2)])
@pytest.mark.parametrize(("scenarios", "disjoint"), [(1, True), (1, False), (3, True), (3, False)])
@pytest.mark.parametrize("seed", range(6))
def test_the_guarantee_and_the_bound_hold(seed, scenarios, disjoint, depth, anchors):
    case = Case(seed, scenarios=scenarios, disjoint=disjoint)
    result = wl.solve(case.problem(depth=depth, anchors=anchors), method="recursive-greedy")
    assert result.after == pytest.approx(case.harm(result), abs=1e-9)
    assert result.bound >= case.optimum - 1e-9
    if case.optimum > 1e-9:
        ratio = int(re.search(r"1/(\d+)", result.guarantee)[1])
        assert result.after * ratio >= case.optimum
        assert ratio <= depth + 1 or scenarios > 1 or not disjoint


def test_too_little_depth_claims_no_guarantee():
    graph = graph_of(["sabcdt", "st"], 1)
    problem = wl.Congestion(graph, source="s", sink="t", paths=[("a>b>c", 1)], budget=1, depth=2)
    result = wl.solve(problem, method="recursive-greedy")
    assert (result.after, result.guarantee) == (1, None)
    assert "needs --depth 3" in result.notes[-1]


def test_only_a_cycle_between_the_ends_is_refused():
    def solve(*paths):
        problem = wl.Congestion(graph_of(paths, 1), source="s", sink="t", paths=[("a>b", 1)], budget=1)
        return wl.solve(problem, method="recursive-greedy")

    assert solve("sabt", "ts", "bxyx").after == 1
    with pytest.raises(wl.InputError, match=r"cycle.*--method auto"):
        solve("sabt", "ba")
