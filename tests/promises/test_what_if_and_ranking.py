"""What `evaluate` and `rank` promise of every question, against brute force."""

import json
import math
from dataclasses import replace

import pytest

import weaklink as wl
from tests.promises.questions import each_form, each_seed
from tests.studies.cases import effect, every_choice, placed, small_graph, with_groups

each_removal = each_form(lambda problem: problem.removes)
each_way = pytest.mark.parametrize("way", ["elements", "priced", "groups", "areas"])


def posed(form, way):
    if way == "groups":
        return with_groups(form, small_graph(2))
    if way == "areas":
        return form(placed(small_graph(0)), radius=0.3, budget=1)
    return form(small_graph(way == "priced"))


def verifies(answer, problem):
    return wl.verify(type(answer).from_dict(json.loads(answer.to_json())), problem) == []


@each_way
@each_removal
def test_the_worst_plans_equal_brute_force(form, way):
    problem = posed(form, way)
    harms = {chosen: problem.harm(after) for chosen, after in every_choice(problem).items()}

    def counts(chosen):
        milder = [frozenset(), *(chosen - {action} for action in chosen)]
        return all(harms[chosen] > harms[part] != pytest.approx(harms[chosen], rel=1e-7) for part in milder)

    worst = sorted((harm for chosen, harm in harms.items() if counts(chosen)), reverse=True)
    ties = [harm for harm in worst[4:] if harm == pytest.approx(worst[3], rel=problem.precision)]

    ranking = wl.rank(problem, 4, threads=1)

    assert [problem.harm(row.after) for row in ranking] == pytest.approx(worst[:4], rel=1e-6)
    assert (ranking.proven, len(ranking.tied)) == (True, min(50, len(ties)))
    assert all(counts(frozenset(problem.actions.of(problem.plan_of(row.plan)))) for row in ranking)
    assert verifies(ranking, problem)


@each_way
@each_removal
def test_every_single_has_its_own_effect(form, way):
    problem = posed(form, way)
    alone = {c: after for c, after in every_choice(replace(problem, budget=2), most=1).items() if c}

    ranking = wl.rank(replace(problem, budget=0), singles=True, threads=1)

    found = {frozenset(problem.actions.of(problem.plan_of(row.plan))): row.after for row in ranking}
    assert ranking.proven and found == pytest.approx(alone, rel=1e-6)
    assert verifies(ranking, problem)
    shorter = wl.rank(problem, 2, singles=True, threads=1)
    assert [row.after for row in shorter] == pytest.approx([row.after for row in ranking][:2])


@each_way
@each_removal
def test_a_table_of_scenarios_has_the_effect_of_each(form, way):
    problem = posed(form, way)
    rows = wl.rank(problem, singles=True, threads=1).ranking[:3]
    scenarios = {f"case {k}": row.plan for k, row in enumerate(rows)} | {"none": []}

    table = wl.evaluate(problem, plan=scenarios)

    true = {name: effect(problem, problem.plan_of(plan)) for name, plan in scenarios.items()}
    assert {row.scenario: row.after for row in table} == pytest.approx(true, rel=1e-6)
    assert table.proven and verifies(table, problem)


@each_seed(2)
@each_form()
def test_a_saved_result_has_the_same_effect_again(form, seed, tmp_path):
    problem = form(small_graph(seed))
    worst = wl.solve(problem, threads=1)
    wl.write(worst, tmp_path / "worst.json")

    given = wl.evaluate(problem, plan=tmp_path / "worst.json")

    assert (given.status, given.bound, given.cost) == ("given", None, pytest.approx(worst.cost))
    assert (given.before, given.after) == pytest.approx((worst.before, worst.after))
    assert (given.cut_off is not None) == problem.removes
    assert verifies(given, problem)
    assert wl.verify(replace(given, after=0.5 if given.after == math.inf else given.after + 0.5), problem)


@each_form(lambda problem: not problem.removes)
def test_any_other_question_refuses_names_and_ranking_in_a_sentence(form):
    problem = form(small_graph(0))
    for study in lambda: wl.evaluate(problem, [1]), lambda: wl.rank(problem):
        with pytest.raises(wl.InputError, match="remove whole elements"):
            study()
