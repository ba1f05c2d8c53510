import math

import pytest

from tests.problems.cut_cases import proven_status, ratios, solved
from tests.problems.flow.brute_force import KINDS, random_case

SEEDS = range(9)
each_form = pytest.mark.parametrize(
    ("kind", "goal"), [(kind, goal) for kind in KINDS for goal in ("budget", "target")]
)


@each_form
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_optimum_is_found_and_proven(kind, goal, method):
    for seed in SEEDS:
        case = random_case(seed + 3000 * (method == "exact"), kind, goal)
        assert solved(case, method).status == proven_status(case), seed


@each_form
def test_lagrangian_keeps_to_the_limit_and_gives_a_bound(kind, goal):
    for seed in SEEDS:
        result = solved(random_case(seed, kind, goal), "lagrangian")
        assert result.status != "relaxed" and result.bound is not None, seed


@each_form
def test_rounding_is_within_4k_on_both_sides(kind, goal):
    for seed in SEEDS:
        case = random_case(seed, kind, goal)
        result = solved(case, "rounding")
        if case.optimum < math.inf:
            assert max(ratios(case, result)) <= (8 if kind in ("keep", "two levels") else 4), seed
            assert result.guarantee or result.status == "optimal", seed


@pytest.mark.parametrize("kind", ["nodes", "edges", "both", "keep"])
@pytest.mark.parametrize("goal", ["budget", "target"])
def test_bicriteria_gives_way_on_one_side_only(kind, goal):
    for seed in SEEDS:
        epsilon = [1, 0.2, 4, 0.5][seed % 4]
        case = random_case(seed, kind, goal, epsilon=epsilon)
        result = solved(case, "bicriteria")
        if case.optimum < math.inf:
            objective, spend = ratios(case, result)
            assert (spend == 1 and objective <= 1 + 1 / epsilon + 1e-9) or (
                objective == 1 and spend <= 1 + epsilon + 1e-9
            ), seed
            assert result.guarantee or result.status == "optimal", seed


@pytest.mark.parametrize("kind", KINDS)
def test_one_cut_finds_the_cheapest_way_to_stop_all_flow(kind):
    for seed in SEEDS:
        case = random_case(seed, kind, "zero")
        assert solved(case, "zero").status == proven_status(case), seed
