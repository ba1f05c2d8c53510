"""What every question promises of groups and areas, if its plans remove whole elements."""

import itertools
import json
import math
from dataclasses import replace

import numpy as np
import pytest

import weaklink as wl
from tests.promises.questions import each_form, each_seed, posed_or_network
from tests.studies.cases import SIZE, effect, small_graph, subsets
from weaklink.model.plan import Plan

each_removal = each_form(lambda problem: problem.removes)


def grouped(form, seed, **options):
    """A problem with overlapping groups, and the cost and effect of every choice of them, by brute force."""
    random, graph = np.random.default_rng(seed), small_graph(2 * seed)
    kinds = form(graph, groups={"none": []}).acts_on
    pool = [{"node": v} for v in range(SIZE) if "node" in kinds]
    pool += [{"edge": e} for e in range(graph.number_of_edges()) if "edge" in kinds]
    groups = [
        {
            "group": f"g{k}",
            "members": list(random.choice(pool, random.integers(1, 4))),
            "cost": random.integers(1, 3),
        }
        for k in range(7)
    ]
    problem = form(graph, groups=groups, budget=3, **options)
    # Where `remove` is given, elements fail alone as well.
    alone = "remove" in problem.parameters()
    singles = [({"members": [item]}, form(graph).cost([item])) for item in pool if alone]
    actions = [(group, group["cost"]) for group in groups] + singles
    found = []
    for chosen in subsets([cost for _, cost in actions], problem.budget):
        members = [member for index in chosen for member in actions[index][0]["members"]]
        nodes, edges = ({m[kind] for m in members if kind in m} for kind in ("node", "edge"))
        plan = Plan(
            nodes=[v for v in nodes if problem.node_costs[v] < math.inf],
            edges=[e for e in edges if problem.edge_costs[e] < math.inf],
        )
        if problem._cost(plan) < math.inf:
            names = {actions[index][0].get("group") for index in chosen}
            found.append((names, sum(actions[index][1] for index in chosen), effect(problem, plan)))
    return problem, found


@each_seed(3)
@each_removal
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_worst_groups_are_found_and_verify(form, method, seed):
    problem, found = grouped(form, seed)
    result = wl.solve(problem, method=method)
    worst = max((after for *_, after in found), key=problem.harm)
    assert (result.status, result.after) == ("optimal", pytest.approx(worst))
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), posed_or_network(problem)) == []


@each_seed(2)
@each_removal
def test_the_cheapest_groups_reach_a_target(form, seed):
    problem, found = grouped(form, seed)
    target = max((after for *_, after in found if after < math.inf), key=problem.harm) * (
        1 + problem.harm(-1e-6)
    )
    cheapest = min(cost for _, cost, after in found if problem.harm(after) >= problem.harm(target))
    result = wl.solve(replace(problem, budget=None, target=target))
    assert (result.status, result.cost) == ("optimal", cheapest)


@each_form(
    lambda problem: problem.removes and "remove" not in replace(problem, groups={"g": []}).parameters()
)
def test_the_best_groups_are_protected(form):
    problem, found = grouped(form, 1)
    result = wl.protect(problem, 2, threads=1)
    cases = [
        max((after for names, _, after in found if names.isdisjoint(safe)), key=problem.harm)
        for safe in itertools.combinations([group["group"] for group in problem.groups], 2)
    ]
    assert (result.status, result.after) == ("optimal", pytest.approx(min(cases, key=problem.harm)))
    assert all("group" in item for item in result.protected)
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), posed_or_network(problem)) == []


@each_removal
def test_no_disk_on_a_grid_is_worse_than_the_answer(form):
    graph, random = small_graph(0), np.random.default_rng(0)
    for _, data in graph.nodes(data=True):
        data["x"], data["y"] = random.uniform(0, 10, 2)
    problem = form(graph, radius=1, budget=1)
    result = wl.solve(problem)
    disks = [{"area": {"x": x, "y": y, "radius": 1}} for x in range(11) for y in range(11)]
    plans = {(*plan.nodes, None, *plan.edges): plan for plan in (problem.plan_of([disk]) for disk in disks)}
    sampled = [effect(problem, plan) for plan in plans.values() if problem.cost(plan) == 1]
    assert result.status == "optimal"
    assert problem.harm(result.after) >= max(map(problem.harm, sampled)) - 1e-6
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), posed_or_network(problem)) == []


@each_form(lambda problem: not problem.removes)
@pytest.mark.parametrize("options", [{"groups": {"g": [1]}}, {"both_ways": True}, {"radius": 1}])
def test_any_other_question_refuses_in_a_sentence(form, options):
    with pytest.raises(wl.InputError, match="remove whole elements"):
        form(small_graph(0), **options)
