"""What `reinforce` promises of every question that takes it, against brute force."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import weaklink as wl
from tests.promises.questions import each_form
from tests.studies.cases import SIZE, placed, small_graph, subsets, with_groups
from weaklink.model.growth import grown

ROLES = {"capacity": 4, "length": 2, "resistance": 1, "reactance": 1, "cost": 1}


def candidates(seed):
    random = np.random.default_rng(seed)
    pairs = [random.choice(SIZE, 2, replace=False).tolist() for _ in range(4)]
    return [{"source": u, "target": v, "build_cost": int(random.integers(1, 3)), **ROLES} for u, v in pairs]


@pytest.mark.parametrize("way", ["elements", "priced", "groups", "areas"])
@each_form(lambda problem: problem.reinforceable)
def test_a_reinforcement_equals_brute_force(form, way):
    graph, offers = placed(small_graph(way == "priced", edges=9)), candidates(len(way))
    if way in ("groups", "areas") and not form(graph).removes:
        pytest.skip("no failures that come together")
    form = {"groups": partial(with_groups, form), "areas": partial(form, radius=0.3)}.get(way, form)
    problem = form(graph, budget=1 if way == "areas" else 2)

    def worst_case(built):
        links = [{**offers[row], "columns": ROLES} for row in sorted(built)]
        return wl.solve(replace(problem, network=grown(problem.network, links)), threads=1).after

    cases = {built: worst_case(built) for built in subsets([offer["build_cost"] for offer in offers], 3)}

    result = wl.reinforce(problem, 3, candidates=offers, threads=1)

    built = frozenset(link["candidate"] for link in result.added)
    best = pytest.approx(min(cases.values(), key=problem.harm), rel=1e-6)
    assert (result.status, result.after, cases[built]) == ("optimal", best, best)
    assert result.reinforcement["unreinforced"] == pytest.approx(cases[frozenset()], rel=1e-6)
    assert all(cases[built - {row}] != best for row in built)
    assert wl.verify(wl.Result.from_dict(json.loads(result.to_json())), problem.network) == []
    assert wl.evaluate(problem, result).after == best


@each_form(lambda problem: not problem.reinforceable)
def test_any_other_question_refuses_in_a_sentence(form):
    with pytest.raises(wl.InputError, match="reinforce doesn't take"):
        wl.reinforce(form(small_graph(0)), 1, candidates=[(1, 4)])
