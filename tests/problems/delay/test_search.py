import networkx as nx
import pytest

import weaklink as wl
from weaklink.engines.clock import Clock
from weaklink.posing.run import Run
from weaklink.problems.delay.attempt import Attempt, Workspace
from weaklink.problems.delay.search import Search


@pytest.mark.parametrize("on", ["edges", "nodes"])
def test_with_no_time_for_the_greedy_plan_the_ends_are_fenced(on):
    problem = wl.Delay(nx.grid_2d_graph(9, 9), source=(2, 2), sink=(6, 6), on=on, function="step", target=100)
    run = Run(problem)
    attempt = Attempt(Workspace(problem, run), 100, run, lambda _: None)
    Search(attempt).begin(Clock(0))
    plan = attempt.space.plan(*attempt.spending(attempt.best))
    assert (len(plan), problem.evaluate(plan)) == (4, 100)
