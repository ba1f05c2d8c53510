from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.traffic.brute_force import every_choice, measure, random_problem
from weaklink.posing.elements import plan_on
from weaklink.posing.run import Run
from weaklink.problems.traffic import scorer as scoring
from weaklink.problems.traffic.branching import prove
from weaklink.problems.traffic.goal import Goal
from weaklink.problems.traffic.pricing import price
from weaklink.problems.traffic.prospecting import Prospector

each_seed = pytest.mark.parametrize("seed", range(24))


@cache
def solved(seed):
    problem = random_problem(seed)
    if len(problem.actions) > 24:
        problem = replace(problem, budget=2)
    return problem, every_choice(problem, problem.budget)


def opened(problem):
    run = Run(problem)
    run.open()
    return Goal(run)


@each_seed
def test_the_scorer_and_the_plain_measure_equal_brute_force(seed):
    problem, harms = solved(seed)
    scorer, choices = opened(problem).scorer, list(harms)
    for place in np.random.default_rng(seed).permutation(len(choices))[:40]:
        chosen = choices[place]
        ceilings, in_use = scorer.ceilings(chosen[:-1]), scorer.in_use(chosen[:-1])
        assert scorer.harm(chosen) == pytest.approx(harms[chosen])
        assert problem.evaluate(problem.actions.plan(chosen)) == pytest.approx(harms[chosen])
        assert not chosen or ceilings[chosen[-1]] >= harms[chosen] - 1e-9
        only_used = plan_on(problem.network, np.flatnonzero(~in_use))
        assert measure(problem, only_used) == pytest.approx(harms[chosen[:-1]])


@each_seed
def test_every_bound_holds_and_the_last_is_the_optimum(seed):
    problem, harms = solved(seed)
    goal, worst = opened(problem), max(harms.values())
    for job in price(goal), prove(goal):
        for _ in zip(range(60), job, strict=False):
            assert goal.run.bound is None or goal.run.bound >= worst - 1e-9
    assert (goal.run.proven, goal.run.objective) == (True, pytest.approx(worst))


@each_seed
def test_a_target_gets_the_cheapest_choice(seed):
    problem, harms = solved(seed)
    target = max(harms.values()) * 0.97
    cheapest = min(problem.actions.cost[list(chosen)].sum() for chosen in harms if harms[chosen] >= target)
    aimed = replace(problem, budget=None, target=target)
    result = wl.solve(aimed, method="exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(cheapest))
    goal = opened(aimed)
    goal.run.offer(aimed.actions.plan(range(len(aimed.actions))))
    list(zip(range(20), price(goal), strict=False))
    assert (goal.run.bound or 0) <= cheapest + 1e-9
    assert wl.solve(replace(aimed, target=problem.worst + 1)).status == "infeasible"


@each_seed
def test_a_ranking_misses_no_plan(seed):
    problem, harms = solved(seed)
    needed = [
        harm
        for chosen, harm in harms.items()
        if chosen and all(harms[tuple(a for a in chosen if a != out)] < harm - 1e-9 for out in chosen)
    ]
    ranking = wl.rank(problem, top=15)
    assert ranking.proven
    assert [row.after for row in ranking] == pytest.approx(sorted(needed, reverse=True)[:15])


@pytest.mark.parametrize("seed", range(8))
def test_leads_keep_to_the_budget(seed):
    problem, harms = solved(seed)
    assert set(Prospector(opened(problem).scorer).leads()) <= set(harms)


def two_towns(size=12, bridges=4):
    """Grids that a few bridges join, where no single failure matters much."""
    graph = nx.grid_2d_graph(2 * size, size)
    graph.remove_edges_from(((size - 1, y), (size, y)) for y in range(size) if y % (size // bridges))
    return graph


def test_leads_find_the_cut_that_greedy_misses():
    problem = wl.Traffic(two_towns(), sources=[(3, 3), (3, 8)], measure="stranded", budget=4)
    assert max(map(problem.evaluate, opened(problem).scorer.leads())) == 144


def test_a_search_on_a_larger_network_repeats_and_has_a_bound():
    problem = wl.Traffic(two_towns(20, 10), sources=[(3, 3), (3, 12), (12, 9), (30, 9)], budget=9)
    first, again = (wl.solve(problem, iterations=1, seed=2) for _ in range(2))
    assert first.plan == again.plan
    assert first.before < first.after < first.bound < problem.worst


def test_a_branching_that_lacks_the_memory_claims_no_proof(monkeypatch):
    monkeypatch.setattr(scoring, "_MOST_BYTES", 0)
    result = wl.solve(wl.Traffic(two_towns(), sources=[(3, 3), (3, 8)], budget=4), method="exact")
    assert result.status == "feasible"
    assert any("memory" in note for note in result.notes)


def test_failures_that_cost_nothing_are_all_taken_if_they_matter():
    graph = nx.complete_graph(7)
    nx.set_edge_attributes(graph, 0, "cost")
    result = wl.solve(wl.Traffic(graph, pairs=[(0, 1)], measure="stranded", budget=0))
    assert (result.status, result.after) == ("optimal", 1)
    assert len(result.plan) <= 12


@pytest.mark.parametrize(
    ("name", "penalty", "budget", "after"),
    [
        ("SiouxFalls", 60, 1, 3408100),
        ("SiouxFalls", 60, 4, 6754200),
        ("Anaheim", 60, 1, 1889735.511),
        ("Winnipeg", 120, 1, 875458.051),
    ],
)
def test_known_optima(data, name, penalty, budget, after):
    result = wl.solve(
        wl.Traffic(data / "roads" / f"{name}_net.tntp", both_ways=True, penalty=penalty, budget=budget)
    )
    assert (result.status, result.after) == ("optimal", pytest.approx(after, abs=1e-3))


def test_where_nothing_can_fail_nothing_does():
    problem = wl.Traffic(nx.path_graph(3), sources=0, protected=[(0, 1), (1, 2)], budget=1)
    result = wl.solve(problem)
    assert (result.status, result.plan, len(wl.rank(problem, iterations=1))) == ("optimal", [], 0)
