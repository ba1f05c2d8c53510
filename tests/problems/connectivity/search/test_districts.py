import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import landscape_of
from weaklink.problems.connectivity.search.districts import Districts
from weaklink.problems.connectivity.search.explorer import ComponentSearch


def peninsula(directed):
    """A mesh of 1,600 nodes, and one of 64 that hangs on it by three links."""
    graph = nx.disjoint_union(nx.grid_2d_graph(40, 40), nx.grid_2d_graph(8, 8))
    graph.add_edges_from([(2, 1600), (5, 1603), (9, 1607)])
    if directed:
        graph = graph.to_directed()
        graph.remove_edge(820, 821)
    return graph


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("remove", ["nodes", "edges"])
def test_a_search_starts_from_the_district_that_the_budget_can_cut_off(remove, directed):
    problem = wl.Connectivity(peninsula(directed), budget=3, remove=remove)
    plan = ComponentSearch(problem, [], np.random.default_rng(0)).best
    assert problem.cost(plan) == 3
    assert problem.evaluate([]) - problem.evaluate(plan) >= 64 * 1600


def test_no_enclosure_is_offered_beyond_the_budget():
    districts = Districts(landscape_of(wl.Connectivity(peninsula(False), budget=2, remove="edges")))
    assert not list(districts.enclosures(districts.partings([4, 12], np.random.default_rng(0))))
