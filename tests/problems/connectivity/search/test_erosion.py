import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from tests.problems.connectivity.small_cases import landscape_of
from weaklink.engines.clock import Clock
from weaklink.problems.connectivity.search.effort import Effort
from weaklink.problems.connectivity.search.erosion import erode, suits_erosion
from weaklink.problems.connectivity.search.fringe import fringe_of, sweep
from weaklink.problems.connectivity.search.graph import as_matrix
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.turn import Turn


@pytest.mark.parametrize("seed", range(12))
def test_what_the_moves_keep_up_to_date_equals_a_count_from_scratch(seed):
    graph, random = nx.gnm_random_graph(120, 200, seed=seed), np.random.default_rng(seed)
    for node in graph:
        graph.nodes[node].update(cost=int(random.integers(1, 4)), weight=int(random.integers(1, 9)))
    landscape = landscape_of(wl.Connectivity(graph, budget=20, weighted=seed % 2 == 1))
    graph, links = landscape.graph, as_matrix(landscape.graph)
    fringe = fringe_of(graph, landscape.goal, random.random(landscape.size) < 0.1, random)
    fringe.tally["price"] = landscape.score(landscape.hubs()).price
    before = fringe.piece > 0
    sweep(graph, fringe, landscape.goal, 0.3, 0.05, 100_000)

    def border(lost):
        return (links @ lost) & ~lost

    lost = fringe.piece > 0
    assert (lost != before).any()
    assert fringe.tally["cost"] == pytest.approx(graph.cost[border(lost)].sum())
    assert fringe.tally["giant"] == graph.weight[~lost & ~border(lost)].sum()
    pieces = nx.connected_components(nx.from_scipy_sparse_array(links).subgraph(np.flatnonzero(lost)))
    for piece in map(list, pieces):
        (label,) = set(fringe.piece[piece])
        assert fringe.size[label] == graph.weight[piece].sum()
    for vertex in range(landscape.size):
        moved = lost ^ (np.arange(landscape.size) == vertex)
        at_stake = (lost | border(lost)) ^ (moved | border(moved))
        assert fringe.stake[vertex, 1] == graph.weight[at_stake].sum()


def test_erosion_beats_greedy_on_a_random_graph_and_spares_the_protected():
    graph, random = nx.gnm_random_graph(1500, 3000, seed=0), np.random.default_rng(0)
    landscape = landscape_of(wl.Connectivity(graph, budget=120, protected=range(50)))
    greedy = landscape.score(restore_greedily(landscape.graph, landscape.goal, landscape.hubs(), random))
    assert suits_erosion(landscape, greedy)
    best = erode(Turn(landscape, [greedy], Effort(0.1, Clock(), counted=True), random))[0]
    assert best.cost <= 120 and best.load < 0.9 * greedy.load
