import math

import numpy as np
import pytest

from weaklink.engines.shortest_paths import shortest_paths
from weaklink.model.network import adjacency


def bellman_ford(arcs, edge_lengths, node_lengths, closed, sources):
    distance = np.full(len(closed), math.inf)
    distance[sources] = 0
    for _ in closed:
        for tail, head, edge in arcs:
            if tail in sources or not closed[tail]:
                distance[head] = min(distance[head], distance[tail] + edge_lengths[edge] + node_lengths[head])
    return distance


@pytest.mark.parametrize("seed", range(60))
def test_distances_and_paths_match_bellman_ford(seed):
    rng = np.random.default_rng(seed)
    size, both_ways = int(rng.integers(2, 30)), seed % 2 == 0
    tail, head = rng.integers(size, size=(2, 3 * size))
    edge_lengths = rng.choice([0, 0.25, 1, 2, 7, math.inf], len(tail))
    node_lengths = rng.choice([0, 0, 1.5], size)
    closed, sources = rng.random(size) < 0.2, rng.integers(size, size=2)
    cutoff = math.inf if seed % 3 else 3.0
    arcs = list(zip(tail, head, range(len(tail)), strict=True))
    arcs += [(v, u, edge) for u, v, edge in arcs if both_ways]
    expected = bellman_ford(arcs, edge_lengths, node_lengths, closed, sources)
    expected[expected > cutoff] = math.inf

    graph = adjacency(size, tail, head, both_ways=both_ways)
    found = shortest_paths(
        graph, edge_lengths, sources, node_lengths=node_lengths, closed=closed, cutoff=cutoff
    )

    assert found.distance.tolist() == expected.tolist()
    assert found.distance[found.reached()].tolist() == sorted(expected[expected < math.inf])
    for node in found.reached():
        at, length = node, 0
        for edge in reversed(found.edges_to(node)):
            assert (found.parent[at], at, edge) in arcs
            at, length = found.parent[at], length + edge_lengths[edge] + node_lengths[at]
        assert at in sources and length == expected[node]


def test_the_search_stops_at_its_goal():
    line = adjacency(5, np.arange(4), np.arange(1, 5), both_ways=False)
    assert shortest_paths(line, np.ones(4), 0, goal=2).reached().tolist() == [0, 1, 2]
