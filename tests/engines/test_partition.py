import networkx as nx
import numpy as np
import pytest

from weaklink.engines.partition import Partitioner


@pytest.fixture(autouse=True, params=["as installed", "without METIS"])
def engine(request, monkeypatch):
    if request.param == "without METIS":
        monkeypatch.setattr("weaklink.engines.partition.pymetis", None)


def grid(side, **weights):
    tail, head = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges).T
    return Partitioner(side * side, tail, head, **weights), tail, head


def test_parts_follow_their_shares_and_cut_little():
    graph, tail, head = grid(20)
    part = graph.split([1, 3], seed=1)
    assert 90 <= (part == 0).sum() <= 110
    assert (part[tail] != part[head]).sum() <= 30
    assert np.bincount(graph.split(8)).max() <= 53


def test_a_seed_repeats_its_partition():
    graph = grid(20)[0]
    assert (graph.split(5, seed=2**40) == graph.split(5, seed=2**40)).all()


def test_heavy_nodes_get_a_smaller_part():
    weights = np.where(np.arange(400) < 100, 3e-9, 1e-9)
    part = grid(20, node_weights=weights)[0].split(2)
    assert weights[part == 0].sum() == pytest.approx(weights.sum() / 2, rel=0.05)


def test_the_cut_takes_free_edges_and_avoids_infinite_ones():
    costs = np.array([1e300, np.inf, np.inf, 0.0, 1e300, np.inf, np.inf, 0.0])
    ring = np.arange(8)
    part = Partitioner(8, ring, (ring + 1) % 8, edge_weights=costs).split(2)
    assert costs[part != np.roll(part, -1)].sum() == 0


@pytest.mark.parametrize("seed", range(40))
def test_any_multigraph_is_split_in_silence(seed, capfd):
    random = np.random.default_rng(seed)
    size, parts = int(random.integers(0, 80)), int(random.integers(1, 40))
    tail, head = random.integers(0, max(size, 1), (2, random.integers(0, 2 * size + 1)))
    part = Partitioner(size, tail, head).split(parts, imbalance=random.random(), seed=seed)
    assert len(part) == size and set(part) <= set(range(parts))
    assert capfd.readouterr() == ("", "")
