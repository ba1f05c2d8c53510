import networkx as nx
import numpy as np

import weaklink as wl
from tests.problems.connectivity.small_cases import landscape_of
from weaklink.engines.clock import Clock
from weaklink.problems.connectivity.search.decycling import decycle
from weaklink.problems.connectivity.search.effort import Effort
from weaklink.problems.connectivity.search.restoring import restore_greedily
from weaklink.problems.connectivity.search.turn import Turn


def test_decycling_beats_greedy_on_a_random_graph_and_spares_the_protected():
    graph, random = nx.gnm_random_graph(10_000, 17_500, seed=0), np.random.default_rng(0)
    landscape = landscape_of(wl.Connectivity(graph, fraction=0.02, measure="largest", protected=range(50)))
    greedy = landscape.score(restore_greedily(landscape.graph, landscape.goal, landscape.removable, random))
    best = decycle(Turn(landscape, [greedy], Effort(0.1, Clock(), counted=True), random))[0]
    assert best.largest <= 200 and best.cost < 0.95 * greedy.cost
