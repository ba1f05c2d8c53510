import numpy as np
import pytest

from tests.problems.congestion.brute_force import SHAPES, Case, crowded_grid
from weaklink.engines.clock import Clock
from weaklink.model.plan import Plan
from weaklink.problems.congestion.annealing import Annealer
from weaklink.problems.congestion.corridor import Corridor
from weaklink.problems.congestion.shedding import estimate, new_shedding


def cool(corridor, slices):
    annealer = Annealer(corridor, np.random.default_rng(0))
    weights = np.full(corridor.scenario_count, 1 / corridor.scenario_count)
    return annealer.cool(corridor.shortest_route(), weights, None, slices, Clock()), weights


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(4))
def test_annealing_alone_finds_the_best_route_for_disjoint_users(seed, shape):
    case = Case(seed, shape, disjoint=True)
    corridor = Corridor(case.problem())
    route = list(corridor.route(cool(corridor, 2)[0][0]).edges)
    assert route in case.routes
    assert case.loss(route, case.scenarios[0]) == pytest.approx(case.optimum)


def test_long_routes_stay_simple_and_their_estimates_are_never_low():
    problem = crowded_grid(12, 60, scenarios=2)
    corridor = Corridor(problem)
    routes, weights = cool(corridor, 6)
    assert len(routes) > 1
    for arcs in routes:
        route = corridor.route(arcs)
        assert corridor.tail[list(arcs[1:])].tolist() == corridor.head[list(arcs[:-1])].tolist()
        assert problem.cost(Plan(routes=[route])) == problem.budget
        quick = estimate(new_shedding(corridor.pinches, weights), np.array(arcs, dtype=np.int32))
        assert problem.losses(route.edges) @ weights <= quick * (1 + 1e-9)
