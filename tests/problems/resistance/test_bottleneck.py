import itertools

import networkx as nx
import pytest

import weaklink as wl
from tests.methods.electrical.brute_force import weighted


def bottleneck_of(graph, removed):
    """The least, over the paths from 0 to 3, of the largest resistance on the path."""
    tree = nx.minimum_spanning_tree(nx.restricted_view(graph, [], removed), weight="resistance")
    return max(tree.edges[step]["resistance"] for step in itertools.pairwise(nx.shortest_path(tree, 0, 3)))


@pytest.mark.parametrize("seed", range(8))
def test_it_maximises_the_bottleneck_and_keeps_its_guarantee(seed):
    graph = weighted(nx.circulant_graph(7, [1, 2]), seed)
    problem = wl.Resistance(graph, source=0, sink=3, budget=2)
    result, best = wl.solve(problem, method="bottleneck"), wl.solve(problem, method="exact").after
    widest = max(bottleneck_of(graph, plan) for plan in itertools.combinations(graph.edges, 2))
    assert bottleneck_of(graph, result.edges) == widest
    assert "1/98" in result.guarantee and best / 98 <= result.after and best <= result.bound


def test_there_is_no_guarantee_if_the_budget_could_part_the_nodes():
    problem = wl.Resistance(nx.cycle_graph(5), source=0, sink=2, budget=2, keep_connected=True)
    result = wl.solve(problem, method="bottleneck")
    assert (result.cost, result.guarantee, result.bound) == (1, None, None)
