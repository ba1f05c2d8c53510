import math
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.supply.cases import KINDS, every_choice, system
from weaklink.engines.clock import Clock
from weaklink.posing.run import Run
from weaklink.problems.supply.power import scorer as power_scorer
from weaklink.problems.supply.transport import methods as transport
from weaklink.problems.supply.transport import search
from weaklink.problems.supply.transport.branching import Branching
from weaklink.problems.supply.transport.graph import build, shrunk
from weaklink.problems.supply.transport.pieces import combine_pieces
from weaklink.problems.supply.transport.stakes import Stakes

each_kind = pytest.mark.parametrize("kind", KINDS)


def posed(kind, seed, budget=2, **options):
    remove = ["edges", "edges", "edges", "nodes", "both"][seed % 5]
    return wl.Supply(system(kind, seed), **{"remove": remove, "budget": budget, **options})


def check_budget_and_targets(problem, method="auto"):
    found = every_choice(problem, problem.budget).values()
    result = wl.solve(problem, method=method)
    assert (result.status, result.after) == ("optimal", pytest.approx(min(after for _, after in found)))
    for target in np.quantile([after for _, after in found], [0, 0.1], method="lower"):
        cheapest = min(cost for cost, after in found if after <= target * (1 + 1e-9))
        result = wl.solve(replace(problem, budget=None, target=target), method=method)
        assert (result.status, result.cost) == ("optimal", pytest.approx(cheapest))


@each_kind
@pytest.mark.parametrize("seed", range(9))
def test_the_answer_is_that_of_trying_every_set(kind, seed):
    check_budget_and_targets(posed(kind, seed, 2 if kind == "dc" else 3), ["auto", "exact"][seed // 5])


@pytest.mark.parametrize("kind", KINDS[:2])
@pytest.mark.parametrize("seed", range(3))
def test_the_program_for_overlapping_groups_is_exact(kind, seed, monkeypatch):
    monkeypatch.setattr(transport, "_is_few", lambda *_: False)
    monkeypatch.setattr(transport.over_sets, "auto", None)
    monkeypatch.setattr(transport.Search, "advance", lambda *_, **__: None)
    random = np.random.default_rng(seed)
    pool = [{"node": 5}, {"node": 6}, *({"edge": edge} for edge in range(12))]
    groups = {f"g{number}": list(random.choice(pool, 2)) for number in range(8)}
    check_budget_and_targets(wl.Supply(system(kind, 2 * seed), groups=groups, budget=2))


def test_a_grid_too_large_for_its_tables_is_still_solved(monkeypatch):
    monkeypatch.setattr(power_scorer, "MOST_ENTRIES", 0)
    check_budget_and_targets(posed("dc", 0))


def test_reactances_that_cancel_are_still_solved():
    graph = nx.MultiGraph()
    for reactance in 1, -1, 2:
        graph.add_edge("a", "b" if reactance < 2 else "c", reactance=reactance, capacity=1)
    check_budget_and_targets(wl.Supply(graph, sources="a", budget=2))


@each_kind
def test_a_target_out_of_reach_is_proven_so(kind):
    problem = wl.Supply(system(kind, 0), target=0)
    assert problem.evaluate([{"edge": edge} for edge in range(12)]) > 0
    assert wl.solve(problem).status == "infeasible"


@each_kind
def test_a_plan_has_no_needless_item(kind):
    problem = wl.Supply(system(kind, 0), budget=12)
    result = wl.solve(problem)
    for item in result.plan:
        assert problem.evaluate([other for other in result.plan if other != item]) > result.after


@each_kind
@pytest.mark.parametrize("seed", range(5))
def test_the_scorer_keeps_its_promises(kind, seed):
    problem = posed(kind, seed)
    scorer, actions = problem.load(problem.scorer)(Run(problem)), problem.actions
    for chosen in (), (1,), (0, 2):
        harm = -problem.evaluate(actions.plan(chosen))
        assert scorer.harm(chosen) == pytest.approx(harm)
        harms = np.array([-problem.evaluate(actions.plan({*chosen, other})) for other in range(len(actions))])
        assert (scorer.ceilings(chosen) >= harms - 1e-6).all()
        if kind == "unlimited":
            assert scorer.ceilings(chosen) == pytest.approx(harms)
        unused = np.flatnonzero(actions.matrix @ scorer.in_use(chosen) == 0)
        assert -problem.evaluate(actions.plan({*chosen, *unused})) <= harm + 1e-6


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("threads", [1, 2])
def test_every_set_that_serves_too_little_is_left_in_doubt(seed, threads):
    problem = posed("dc", seed)
    scorer, found = power_scorer.PowerScorer(Run(problem)), every_choice(problem, 2)
    floor = np.median([after for _, after in found.values()]) - 1e-4
    order, aim = np.arange(len(problem.actions)), lambda: (2, floor / scorer.unit)
    doubts = {
        chosen
        for some in scorer.securing.doubts(order, problem.actions.cost, aim, threads)
        for chosen in some
    }
    short = {chosen for chosen, (_, after) in found.items() if after < floor and chosen}
    # With ordinary reactances, the repair also finds a dispatch whenever there is one.
    assert short <= doubts if seed % 3 == 2 else short == doubts


def test_losing_a_line_can_help_and_the_worst_pair_is_found_all_the_same():
    graph = nx.MultiGraph()
    for capacity, reactance in (1, 1), (50, 10), (50, 10):
        graph.add_edge("plant", "town", capacity=capacity, reactance=reactance)
    nx.set_node_attributes(graph, {"plant": 0, "town": 60}, "demand")
    problem = wl.Supply(graph, sources="plant", budget=2)
    assert (problem.evaluate([]), problem.evaluate([{"edge": 0}])) == (1.2, 60)
    result = wl.solve(problem)
    assert (result.status, result.after, [item["edge"] for item in result.plan]) == ("optimal", 1, [1, 2])


@pytest.mark.parametrize("goal", ["budget", "target"])
@pytest.mark.parametrize("seed", range(3))
def test_the_rising_bound_and_the_pieces_stay_on_their_sides_of_the_optimum(goal, seed):
    problem = wl.Supply(system("unlimited", 6 * seed, size=150, edges=260), budget=3)
    if goal == "target":
        problem = replace(problem, budget=None, target=problem.evaluate([]) * 0.9)
    optimum, plans, bounds = wl.solve(problem).objective, [], []
    stakes = Stakes(problem, problem.element_costs, plans.append, bounds.append)
    whole = Branching(shrunk(build(problem.system, stakes.prices)), stakes, Clock())
    whole.relax()
    next(combine_pieces(whole, stakes, np.random.default_rng(0), Clock()))
    for _ in zip(range(100), search.raise_bound(whole, stakes, Clock()), strict=False):
        pass
    assert 0 < max(bounds) <= optimum * (1 + 1e-7) <= stakes.best * (1 + 2e-7)
    after = problem.evaluate([{"edge": int(element) - 150} for element in plans[-1]])
    assert problem.allows(len(plans[-1]), after)
    assert problem.objective(len(plans[-1]), after) <= stakes.best * (1 + 1e-9)


def test_trees_and_chains_are_folded():
    graph = nx.cycle_graph(50)
    graph.add_edges_from((node // 2, node) for node in range(50, 400))
    problem = wl.Supply(graph, sources=0, budget=2)
    small = shrunk(build(problem.system, problem.element_costs))
    assert small.size < 60
    assert small.demand.sum() == 399
    assert math.isclose(wl.solve(problem).after, 0)


def test_one_tiny_price_does_not_hold_up_the_proof_of_a_target():
    graph = nx.MultiGraph()
    for cost in 1e-6, 1, 1.5:
        graph.add_edge("plant", "town", reactance=1, cost=cost)
    result = wl.solve(wl.Supply(graph, sources="plant", target=0), method="exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(2.500001))
