import networkx as nx
import pytest

import weaklink as wl


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("hops", [1, 4])
def test_pairs_within_hops_agree_with_networkx_across_batches(directed, hops):
    graph = nx.gnm_random_graph(1100, 2500, seed=2, directed=directed)
    near = dict(nx.all_pairs_shortest_path_length(graph.subgraph(range(40, 1100)).copy(), hops))
    expected = sum(one < other and one in near[other] for one in near for other in near[one])
    assert wl.Connectivity(graph, budget=40, hops=hops).evaluate(range(40)) == expected
