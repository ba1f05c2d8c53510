import math

import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from weaklink.engines.clock import Clock
from weaklink.studies.assessment.singles import WORST_LISTED, single_points


def parts(graph):
    return list(nx.strongly_connected_components(graph.to_directed()))


def pairs(pieces):
    return sum(math.comb(len(piece), 2) for piece in pieces)


def brute_force(graph, network):
    """For each kind, each single point's index with the pairs that it leaves and the nodes it cuts off."""
    found = {"node": {}, "edge": {}}
    ends = list(zip(network.tail.tolist(), network.head.tolist(), strict=True))
    for kind, index in [("node", v) for v in graph] + [("edge", e) for e in range(len(ends))]:
        rest = graph.copy()
        if kind == "node":
            rest.remove_node(index)
        else:
            rest.remove_edge(*ends[index])
        home = next(piece for piece in parts(graph) if (index if kind == "node" else ends[index][0]) in piece)
        sizes = [len(piece) for piece in parts(rest) if piece <= home]
        if len(sizes) > 1:
            found[kind][index] = pairs(parts(rest)), sum(sizes) - max(sizes)
    return found


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(15))
def test_single_points_equal_brute_force(seed, directed):
    random = np.random.default_rng(seed)
    size = int(random.integers(2, 30))
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_nodes_from(range(size))
    edges = random.integers(size, size=(int(size * random.uniform(1, 1.4) * (1 + 0.6 * directed)), 2))
    graph.add_edges_from((u, v) for u, v in [*edges.tolist(), (0, 1)] if u != v)
    problem = wl.Connectivity(graph, budget=1, remove="both")
    expected = brute_force(graph, problem.network)

    for kind, points in single_points(problem, Clock()).items():
        assert getattr(points.everywhere, f"{kind}s").tolist() == sorted(expected[kind])
        assert points.ranked
        assert [p.after for p in points.worst] == sorted(a for a, _ in expected[kind].values())[:WORST_LISTED]
        assert all((p.after, p.cut_off) == expected[kind][p.item[kind]] for p in points.worst)


def test_what_is_protected_is_no_single_point():
    problem = wl.Connectivity(nx.path_graph("abcd"), budget=1, remove="both", protected=["b", ("c", "d")])
    found = single_points(problem, Clock())
    assert found["node"].everywhere.nodes.tolist() == [2]
    assert found["edge"].everywhere.edges.tolist() == [0, 1]


def test_a_ranking_that_ran_out_of_time_says_so():
    problem = wl.Connectivity(nx.path_graph(60).to_directed(), budget=1, remove="both")
    hurried, unhurried = (single_points(problem, clock)["node"] for clock in (Clock(0), Clock()))
    assert len(hurried.everywhere) == len(unhurried.everywhere) == 58
    assert (hurried.ranked, unhurried.ranked) == (False, True)
    assert unhurried.worst[0].cut_off == 29
