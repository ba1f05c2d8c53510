import json

import networkx as nx
import pytest

from tests.io.samples import SAMPLES
from tests.io.views import column, edges, noticed
from weaklink.errors import InputError
from weaklink.io import read


def node_link(ids, pairs, **more):
    links = [{"source": source, "target": target} for source, target in pairs]
    return json.dumps({"nodes": [{"id": node} for node in ids], "links": links, **more})


@pytest.mark.parametrize(
    ("ids", "pair", "graph", "expected"),
    [
        ([1, 2, 3], (0, 1), {}, ("1", "2")),
        ([2, 0, 1], (0, 1), [], ("2", "0")),
        (["2", "0", "1"], (0, 1), {}, ("2", "0")),
        ([2, 0, 1], (0, 1), {}, ("0", "1")),
    ],
)
def test_networkx_1_links_by_position_and_later_versions_by_id(parse, ids, pair, graph, expected):
    assert edges(parse(node_link(ids, [pair], multigraph=False, graph=graph))) == [expected]


def test_a_stray_end_is_not_taken_for_a_position(parse):
    with pytest.raises(InputError, match="ends at '2'"):
        parse(node_link([1, 3, 4], [(1, 2)]))


@pytest.mark.parametrize(
    "text",
    [
        """{"options": {"type": "mixed"}, "nodes": [{"key": "1"}, {"key": "2"}, {"key": "3"}], "edges": [
        {"key": "p", "source": "1", "target": "2"},
        {"key": "q", "source": "2", "target": "3", "undirected": true}]}""",
        """{"directed": true, "edges": [{"id": "p", "source": 1, "target": 2},
        {"id": "q", "source": 2, "target": 3, "directed": false}]}""",
        """{"elements": [{"data": {"id": 1}}, {"data": {"id": 2}}, {"data": {"id": 3}}, {"data":
        {"id": "p", "source": 1, "target": 2, "directed": true}},
        {"data": {"id": "q", "source": 2, "target": 3}}]}""",
        """graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]
        edge [ id "p" source 1 target 2 directed 1 ] edge [ id "q" source 2 target 3 directed 0 ] ]""",
        """<gexf><graph><node id="1"/><node id="2"/><node id="3"/>
        <edge id="p" source="1" target="2" type="directed"/><edge id="q" source="2" target="3"/>
        </graph></gexf>""",
        """<graphml><graph edgedefault="directed"><node id="1"/><node id="2"/><node id="3"/><edge id="p"
        source="1" target="2"/><edge id="q" source="2" target="3" directed="false"/></graph></graphml>""",
    ],
)
def test_each_edge_has_its_own_direction_and_id(parse, text):
    network = parse(text)
    assert (network.directed, edges(network)) == (True, [("1", "2"), ("2", "3"), ("3", "2")])
    assert network.edge_table.columns["id"].tolist() == ["p", "q", "q"]


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
def test_edge_labels(tmp_path, write):
    write(nx.Graph([("a", "b", {"label": "Mill Road"})]), tmp_path / "graph")
    assert read(tmp_path / "graph").edges_called("Mill Road", "label") == [0]


def test_osmnx_edges_go_by_their_ways_and_keep_their_bends(tmp_path):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": 7, "y": 50}), (2, {"x": 8, "y": 50})])
    graph.add_edge(1, 2, osmid="61", geometry="LINESTRING (7 50, 7.5 51, 8 50)")
    graph.add_edge(2, 1, osmid="62")
    nx.write_graphml(graph, tmp_path / "graph")
    network = read(tmp_path / "graph")
    assert network.edge_table.columns["id"].tolist() == ["61", "62"]
    assert [part.tolist() for part in network.courses] == [[0, 1, 1], [7.5], [51]]


def test_graphml_keys_of_nodes_and_edges_may_share_an_id(parse):
    network = parse(SAMPLES["graphml"].replace("<graph ", '<key id="w" for="node" attr.name="cost"/><graph '))
    assert column(network.edge_table, "weight") == [2.5, 4]


@pytest.mark.parametrize(
    ("frame", "declaration"),
    [
        ("<graphml>{}<graph>{}</graph></graphml>", '<key id="k{}" for="node"><default>1</default></key>'),
        ("<gexf><graph>{}{}</graph></gexf>", '<attribute id="k{}"><default>1</default></attribute>'),
    ],
)
def test_defaults_count_as_empty_cells(parse, frame, declaration):
    nodes = "".join(f'<node id="{node}"/>' for node in range(11_000))
    with pytest.raises(InputError, match="nearly all empty"):
        parse(frame.format("".join(map(declaration.format, range(2000))), nodes))


def test_a_two_mode_pajek_matrix(parse):
    network = parse("*Vertices 5 2\n*Matrix\n1 1 0\n0.0e+00 1 7\n")
    assert (network.directed, edges(network)) == (False, [("1", "3"), ("1", "4"), ("2", "4"), ("2", "5")])
    assert column(network.edge_table, "weight") == [1, 1, 1, 7]
    with pytest.raises(InputError, match="promises 6 matrix entries"):
        parse("*Vertices 5 2\n*Matrix\n1 1 0\n")


def test_pajek_relations(parse):
    network = parse('*Vertices 2\n*Edges :1 "rail"\n1 2\n*Edges :2 "bus"\n1 2\n')
    assert network.edge_table.columns["relation"].tolist() == ["rail", "bus"]


def test_tntp_node_numbers_may_pass_the_count(save):
    save("9005 7.5 50 ;\n", "town_node.tntp")
    save("<NUMBER OF ZONES> 3\nOrigin 9005\n 70 : 4;\n", "town_trips.tntp")
    text = "<NUMBER OF NODES> 3\n<FIRST THRU NODE> 71\n7002 70 900 1 2 ;\n7002 9005 900 1 3 ;\n"
    network = read(save(text, "town_net.tntp"))
    assert (network.ids, edges(network)) == (["70", "7002", "9005"], [("7002", "70"), ("7002", "9005")])
    assert (network.closed.tolist(), network.positions.x[2]) == ([True, False, False], 7.5)
    assert [values.tolist() for values in network.demands] == [[2], [0], [4]]
    assert column(network.edge_table, "travel_time") == [2, 3]
    with pytest.raises(InputError, match="row 3: '7002' is not a node"):
        read(save(text.replace("NODES> 3", "NODES> 2")))


def test_dimacs_supplies_below_zero_are_demands(parse):
    nodes = parse("p min 3 1\nn 1 4\nn 3 -4\na 1 3 0 9 1\n").node_table
    assert (column(nodes, "supply"), column(nodes, "demand")) == ([4, 0, 0], [0, 0, 4])


def test_sif(save):
    network = read(save("a pp b c\na pp b\na pd b\nalone\n", "genes.sif"))
    assert (network.ids, edges(network)) == (["a", "b", "c", "alone"], [("a", "b"), ("a", "c"), ("a", "b")])
    assert noticed(network, "1 repeated interaction")
    assert edges(read(save("gene A\tbinds to\tgene B\n"), format="sif")) == [("gene A", "gene B")]
    with pytest.raises(InputError, match="row 1: a row should be"):
        read(save("a b\n", "genes.sif"))


@pytest.mark.parametrize(
    ("start", "cure"), [(b"\x89HDF\r\n", "export_to_csv_folder"), (b"MATLAB 5.0 MAT-file", "savecase")]
)
def test_binary_models_get_their_cure(parse, start, cure):
    with pytest.raises(InputError, match=cure):
        parse(start + bytes(200))
