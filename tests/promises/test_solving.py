"""What every question promises of one solve."""

import json
import math
import pickle
import pkgutil
from dataclasses import replace

import pytest

import weaklink as wl
from tests.promises.questions import FILES, each_form, each_seed, posed_or_network
from tests.studies.cases import every_failure, small_graph
from weaklink import problems
from weaklink.model.items import from_items


def picks_elements(problem):
    return problem.protectable


def takes_targets(problem):
    try:
        return bool(replace(problem, budget=None, target=1))
    except wl.InputError:
        return False


def test_every_question_is_held_to_the_promises():
    assert {module.name for module in pkgutil.iter_modules(problems.__path__)} <= set(FILES)


@each_seed(4)
@each_form(picks_elements)
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_budget_gets_the_worst_plan(form, method, seed):
    problem = form(small_graph(seed))
    worst = max((after for _, _, after in every_failure(problem)), key=problem.harm)
    result = wl.solve(problem, method=method)
    assert (result.status, result.after, result.bound) == ("optimal", pytest.approx(worst), result.after)
    assert result.cost <= problem.budget


@each_seed(4)
@each_form(picks_elements)
def test_a_target_gets_the_cheapest_plan(form, seed):
    problem = form(small_graph(seed))
    plans = [(cost, after) for _, cost, after in every_failure(problem) if after < math.inf]
    target = max((after for _, after in plans), key=problem.harm) * (1 + problem.harm(-1e-6))
    # A plan may also get past the target by making the measure infinite.
    cheapest = min(
        cost for _, cost, after in every_failure(problem) if problem.harm(after) >= problem.harm(target)
    )
    result = wl.solve(replace(problem, budget=None, target=target))
    assert (result.status, result.cost) == ("optimal", cheapest)


@each_form(takes_targets)
def test_a_target_that_a_budget_reached_costs_no_more(form):
    problem = form(small_graph(0))
    reached = wl.solve(problem)
    result = wl.solve(replace(problem, budget=None, target=reached.after))
    assert result.cost <= reached.cost * (1 + 1e-6)
    assert wl.verify(result, posed_or_network(problem)) == []


@each_form()
def test_what_is_protected_is_spared(form):
    problem = form(small_graph(0))
    first = wl.solve(problem).plan[0]
    safe = (
        {"edge": first["edges"][0]}
        if "path" in first
        else {k: first[k] for k in ("node", "edge") if k in first}
    )
    guarded = replace(problem, protected=[safe])
    plan = from_items(problem.network, wl.solve(guarded).plan)
    touched = [{"node": problem.network.ids[v]} for v in plan.nodes] + [{"edge": e} for e in plan.edges]
    assert safe not in touched + [{"edge": e} for route in plan.routes for e in route.edges]
    assert guarded.cost([first]) == math.inf


@each_form()
def test_the_same_limits_give_the_same_plan(form):
    problem = form(small_graph(1))
    first, again = (wl.solve(problem, iterations=2, seed=3, threads=1) for _ in range(2))
    assert (first.plan, first.after) == (again.plan, again.after)


@each_form()
def test_a_solve_with_no_time_claims_nothing_false(form):
    problem = form(small_graph(2))
    best, hasty = wl.solve(problem), wl.solve(problem, time_limit=1e-6)
    assert hasty.status != "optimal" or hasty.after == pytest.approx(best.after)
    assert hasty.bound is None or problem.harm(hasty.bound) >= problem.harm(best.after) - 1e-6
    assert wl.verify(hasty, posed_or_network(problem)) == []


@each_seed(2)
@each_form()
def test_a_result_survives_json_and_verifies(form, seed, tmp_path):
    graph = small_graph(seed)
    problem = form(graph)
    result = wl.solve(problem)
    wl.write(result, tmp_path / "result.json")
    saved = wl.load(tmp_path / "result.json")
    assert saved.to_dict() == result.to_dict() == json.loads(result.to_json())
    assert problem.evaluate(saved.plan, cut=saved.cut) == pytest.approx(result.after)
    assert wl.verify(saved, posed_or_network(problem)) == []
    assert wl.verify(
        replace(saved, after=0.5 if saved.after == math.inf else saved.after + 0.5), posed_or_network(problem)
    )


@each_form(lambda problem: problem.removes)
def test_a_plan_can_be_given_as_the_result_lists_it(form):
    problem = form(small_graph(0))
    result = wl.solve(problem)
    assert problem.evaluate([*result.nodes, *result.edges], cut=result.cut) == result.after


@each_form()
def test_a_problem_survives_pickling_and_replacing(form):
    problem = form(small_graph(1))
    result = wl.solve(problem)
    for copy in pickle.loads(pickle.dumps(problem)), replace(problem):
        assert (copy.parameters(), copy.notes) == (problem.parameters(), problem.notes)
        assert (copy.evaluate(result.plan, cut=result.cut), copy.cost(result.plan)) == (
            result.after,
            result.cost,
        )


@each_form()
@pytest.mark.parametrize(
    "options", [{"budget": -1}, {"budget": None}, {"target": 1}, {"protected": ["nowhere"]}]
)
def test_a_question_that_makes_no_sense_is_refused(form, options):
    with pytest.raises(wl.InputError):
        form(small_graph(0), **options)
