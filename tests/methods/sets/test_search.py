import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from weaklink.engines.clock import Clock
from weaklink.methods.sets.branching import sift
from weaklink.methods.sets.ledger import Ledger
from weaklink.methods.sets.relaxation import loosened_plans
from weaklink.methods.sets.search import Search
from weaklink.posing.run import Run


def ducts(seed, **goal):
    random, graph = np.random.default_rng(seed), nx.connected_watts_strogatz_graph(16, 3, 0.4, seed=seed)
    groups = [
        {
            "group": k,
            "members": [{"edge": e} for e in random.choice(16, 2)],
            "cost": random.choice([0, 1, 1, 1.5, 2]),
        }
        for k in range(12)
    ]
    return wl.Connectivity(graph, groups=groups, **goal)


def every_choice(problem):
    actions = problem.actions
    for bits in range(2 ** len(actions)):
        chosen = [action for action in range(len(actions)) if bits >> action & 1]
        if actions.cost[chosen].sum() <= 3:
            yield chosen, problem.evaluate(actions.plan(chosen))


def opened(problem):
    run = Run(problem)
    run.open()
    return run


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_optimum_and_the_loosened_bound_holds(seed):
    problem = ducts(seed, budget=3)
    least, run = min(after for _, after in every_choice(problem)), opened(problem)
    Search(Ledger(run), loosened_plans(problem, run, run)).advance(Clock(), rounds=4)
    assert run.bound <= least == run.objective
    reaching = opened(ducts(seed, target=least))
    Search(Ledger(reaching)).advance(Clock(), rounds=6)
    assert reaching.objective <= 3


class Collecting(Run):
    to_beat = 60

    def offer(self, plan):
        self.notes.append(tuple(self.problem.actions.of(plan)))


@pytest.mark.parametrize("seed", range(2))
def test_sifting_misses_no_plan_that_needs_all_its_actions(seed):
    problem = ducts(seed, budget=3)
    after, run = {tuple(chosen): value for chosen, value in every_choice(problem)}, Collecting(problem)
    needed = {
        chosen
        for chosen, value in after.items()
        if value < 60 and all(after[chosen[:k] + chosen[k + 1 :]] > value for k in range(len(chosen)))
    }
    assert sift(problem, run)
    assert set() < needed <= set(run.notes)


def test_a_target_that_all_groups_together_miss_is_infeasible():
    result = wl.solve(wl.Connectivity(nx.cycle_graph(9), groups={"g": [0], "h": [4]}, target=1))
    assert (result.status, result.bound) == ("infeasible", math.inf)
