import networkx as nx
import pytest

from weaklink.errors import InputError
from weaklink.io import read


@pytest.fixture
def network():
    graph = nx.MultiDiGraph([(1, 2), (1, 2), (2, "Köln")])
    nx.set_node_attributes(graph, {1: "2", 2: "New York"}, "label")
    return read(graph)


def test_a_node_answers_to_its_id_before_any_label(network):
    assert [network.find(node) for node in (2, "2", "New York", "Paris")] == [1, 1, 1, None]


def test_accents_and_spaces_match_however_they_are_encoded(network):
    assert [network.find(node) for node in ("Ko\u0308ln", "New\u00a0York")] == [2, 1]


def test_an_unknown_node_suggests_the_nearest(network):
    with pytest.raises(InputError, match=r"^--source: the graph has no node 'KOLN'; did you mean 'Köln'\?"):
        network.index("KOLN", "--source")


def test_edges_between_follows_direction_and_finds_parallels(network):
    assert (network.edges_between(0, 1).tolist(), network.edges_between(1, 0).tolist()) == ([0, 1], [])


def test_a_whole_id_may_be_written_with_a_point_unless_other_ids_have_one(tmp_path):
    (tmp_path / "whole.csv").write_text("source,target\n1,2\n2,3\n")
    (tmp_path / "dotted.csv").write_text("source,target\n1,2\n2,2.1\n")
    whole, dotted = (read(tmp_path / name) for name in ("whole.csv", "dotted.csv"))
    assert whole.find("2.0") == whole.find("2") == 1
    assert whole.find("4.0") is None
    assert dotted.find("2.0") is None
