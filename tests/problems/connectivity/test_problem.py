from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weaklink as wl


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("hops", [1, 4])
def test_pairs_within_hops_agree_with_networkx_across_batches(directed, hops):
    graph = nx.gnm_random_graph(1100, 2500, seed=2, directed=directed)
    near = dict(nx.all_pairs_shortest_path_length(graph.subgraph(range(40, 1100)).copy(), hops))
    expected = sum(one < other and one in near[other] for one in near for other in near[one])
    assert wl.Connectivity(graph, budget=40, hops=hops).evaluate(range(40)) == expected


def test_costs_that_cannot_be_added_up_are_refused_where_they_could_be_paid(tmp_path):
    (path := tmp_path / "edges.csv").write_text("source,target,cost\na,b,1e308\nb,c,1e308\n")
    with pytest.raises(wl.InputError, match="row 3: cost is too large"):
        wl.Connectivity(path, remove="edges", target=0)
    assert wl.solve(wl.Connectivity(path, remove="edges", budget=5)).after == 3


def test_notes_point_to_the_questions_that_use_what_is_ignored():
    def notes(network):
        return " ".join(wl.Connectivity(network, budget=1).notes)

    graph = nx.path_graph(3)
    assert "weaklink" not in notes(graph)
    nx.set_node_attributes(graph, 1, "demand")
    assert "weaklink supply" in notes(graph)
    assert "weaklink traffic" in notes("topohub:sndlib/polska")
    assert "2 zones" in notes(replace(wl.read(graph), closed=np.array([True, False, True])))
