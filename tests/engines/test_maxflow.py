import itertools
import math

import networkx as nx
import numpy as np
import pytest

from weaklink.engines.clock import Clock
from weaklink.engines.maxflow import FlowGraph


def least_cut(graph, capacity, sources, sinks):
    sides = map(np.array, itertools.product([False, True], repeat=graph.size))
    parting = (side for side in sides if side[sources].all() and not side[sinks].any())
    return min(capacity[side[graph.tail] & ~side[graph.head]].sum() for side in parting)


def random_graph(rng, size, arcs):
    tail = rng.integers(size, size=arcs)
    return FlowGraph(size, tail, (tail + rng.integers(1, size, size=arcs)) % size)


@pytest.mark.parametrize("spread", [0, 3, 40])
def test_cold_and_warm_cuts_are_the_least_over_any_range_of_capacities(spread):
    rng = np.random.default_rng(spread)
    for _ in range(40):
        graph, flow = random_graph(rng, 8, rng.integers(30)), None
        for sources, sinks in ([0], [7]), ([0, 1], [6, 7]), ([6], [1]):
            arcs = len(graph.tail)
            capacity = rng.choice([0, 1, 1, 2, 3, math.inf], arcs) * 10 ** rng.uniform(-spread, spread, arcs)
            cut = graph.min_cut(capacity, sources, sinks, start=flow)
            flow = cut.flow
            assert cut.value == pytest.approx(least_cut(graph, capacity, sources, sinks), rel=1e-11, abs=0)
            assert cut.source_side[sources].all() and not cut.source_side[sinks].any()
            if cut.value < math.inf:
                assert cut.bound == pytest.approx(cut.value, rel=1e-11, abs=0)


def test_a_larger_graph_agrees_with_networkx():
    rng = np.random.default_rng(0)
    graph = random_graph(rng, 400, 2000)
    capacity = rng.integers(1, 50, size=2000)
    peer = nx.DiGraph([("s", v) for v in range(60)] + [(v, "t") for v in range(340, 400)])
    for u, v, amount in zip(graph.tail.tolist(), graph.head.tolist(), capacity.tolist(), strict=True):
        peer.add_edge(u, v, capacity=amount + peer.get_edge_data(u, v, {}).get("capacity", 0))
    cut = graph.min_cut(capacity, np.arange(60), np.arange(340, 400))
    assert cut.value == cut.bound == nx.maximum_flow_value(peer, "s", "t")


def test_a_stopped_clock_leaves_a_cut_and_a_bound_on_either_side_of_the_truth():
    cut = FlowGraph(4, [0, 1, 2], [1, 2, 3]).min_cut([5, 1, 5], 0, 3, clock=Clock(0))
    assert (cut.bound, cut.value) == (0, 5)
