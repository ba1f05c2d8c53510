"""What every question promises of curves, and of protection if it says that it can be protected."""

import json
import math

import pytest

import weaklink as wl
from tests.promises.questions import each_form, each_seed
from tests.studies.cases import every_failure, in_order, small_graph, subsets


def saved_and_loaded(curve):
    return wl.Curve.from_dict(json.loads(curve.to_json()))


@each_seed(2)
@each_form(lambda problem: problem.protectable)
def test_a_curve_equals_brute_force(form, seed):
    problem, budgets = form(small_graph(seed)), [0, 1, 1.5, 2]
    failures, worst = list(every_failure(problem)), min if problem.harm_lowers else max
    curve = wl.curve(problem, budgets, threads=1)
    expected = [worst(after for _, cost, after in failures if cost <= budget) for budget in budgets]
    assert [point.after for point in curve] == pytest.approx(expected, rel=1e-6)
    assert {point.status for point in curve} == {"optimal"}
    assert wl.verify(saved_and_loaded(curve), problem) == []


@each_form(lambda problem: not problem.protectable)
def test_any_other_question_has_a_curve_but_no_protection(form):
    problem = form(small_graph(0))
    curve = wl.curve(problem, [0.5, 1])
    assert in_order([problem.harm(curve[0].after), problem.harm(curve[1].after)])
    assert wl.verify(saved_and_loaded(curve), problem) == []
    with pytest.raises(wl.InputError, match="whole elements"):
        wl.protect(problem, 1)


def prices_of(problem):
    tables = problem.network.node_table, problem.network.edge_table
    return [
        price if table.kind in problem.acts_on else math.inf
        for table in tables
        for price in table.numbers("protect_cost")
    ]


@each_seed(4)
@each_form(lambda problem: problem.protectable)
def test_a_protection_equals_brute_force(form, seed):
    problem, limit = form(small_graph(seed)), 2 + seed // 2
    worst, mildest = (min, max) if problem.harm_lowers else (max, min)
    failures, prices = list(every_failure(problem)), prices_of(problem)

    def worst_case(safe):
        return worst(after for elements, _, after in failures if safe.isdisjoint(elements))

    result = wl.protect(problem, limit, threads=1)

    size = problem.network.node_count
    chosen = {item["node"] if "node" in item else size + item["edge"] for item in result.protected}
    best = pytest.approx(mildest(map(worst_case, subsets(prices, limit))), rel=1e-6)
    assert (result.status, result.after, worst_case(chosen)) == ("optimal", best, best)
    assert result.protection == {
        "limit": limit,
        "cost": sum(prices[element] for element in chosen),
        "unprotected": pytest.approx(worst_case(set()), rel=1e-6),
        "bound": best,
        "proven": True,
        "checked": True,
    }
    assert result.protection["cost"] <= limit
    assert all(worst_case(chosen - {element}) != best for element in chosen if prices[element])
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), problem) == []
