import math

import pytest

from tests.problems.cut_cases import proven_status, ratios, solved
from tests.problems.separation.brute_force import every_plan, random_case

SEEDS = range(6)
each_goal = pytest.mark.parametrize("goal", ["budget", "target"])


@each_goal
@pytest.mark.parametrize("kind", ["terminals", "pairs"])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("method", ["auto", "exact"])
def test_the_optimum_is_found_and_proven(kind, directed, goal, method):
    for seed in SEEDS:
        case = random_case(seed + 3000 * (method == "exact"), kind, directed, goal, closed=seed % 4 == 3)
        assert solved(case, method).status == proven_status(case), seed


@each_goal
@pytest.mark.parametrize(("kind", "directed"), [("terminals", False), ("terminals", True), ("pairs", False)])
def test_rounding_keeps_its_ratio_on_both_sides(kind, directed, goal):
    for seed in SEEDS:
        case = random_case(seed, kind, directed, goal)
        result = solved(case, "rounding")
        ratio = 4.4 * sum(1 / (i + 1) for i in range(len(case.problem.pairs))) if kind == "pairs" else 4
        if case.optimum < math.inf:
            assert max(ratios(case, result)) <= ratio, seed
            assert result.guarantee or result.status == "optimal", seed


def test_before_is_the_least_cut_with_no_node_removed():
    for seed in SEEDS:
        case = random_case(seed, "pairs", False, "budget")
        least = every_plan(case.problem.network, case.problem.pairs)[1][0]
        assert solved(case, "auto").before == pytest.approx(least, rel=1e-8)
