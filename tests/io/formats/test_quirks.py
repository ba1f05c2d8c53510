import math

import networkx as nx
import pytest

from tests.io.samples import SAMPLES
from tests.io.views import column, edges, noticed
from weaklink.errors import InputError
from weaklink.io import read


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_what_networkx_writes(tmp_path, write, kind):
    graph = kind([("Köln & Co", "b", {"weight": 2.5}), ("Köln & Co", "b", {"weight": 4.0})])
    graph.add_node("alone")
    write(graph, tmp_path / "graph")
    network = read(tmp_path / "graph")
    assert (network.node_count, network.directed) == (3, graph.is_directed())
    between = network.edges_between(network.index("Köln & Co"), network.index("b"))
    assert network.edge_table.numbers("weight")[between].tolist() == [2.5, 4]


def test_yed(parse):
    network = parse("""<graphml xmlns:y="y"><graph edgedefault="directed">
        <node id="n0"><data key="d"><y:ShapeNode><y:Geometry x="1" y="2"/><y:NodeLabel>hub</y:NodeLabel>
        </y:ShapeNode></data><graph edgedefault="directed"><node id="n0::n0"/></graph></node>
        <edge source="n0" target="n0::n0"><data key="e"><y:Arrows source="none" target="none"/></data></edge>
        </graph></graphml>""")
    hub = network.index("hub")
    assert (network.ids[hub], network.positions.y[hub], network.node_count) == ("n0", 2, 2)
    assert noticed(network, "without an arrow")


def test_osmnx_coordinates_are_geographic(parse):
    keys = "".join(f'<key id="{name}" attr.name="{name}"/>' for name in ("crs", "x", "y"))
    node = '<node id="1"><data key="x">7</data><data key="y">50</data></node>'
    network = parse(f'<graphml>{keys}<graph>{node}<data key="crs">epsg:4326</data></graph></graphml>')
    assert network.positions.geographic


def test_gexf_weights_default_to_one(parse):
    assert column(parse(SAMPLES["gexf"].replace(' weight="4"', "")).edge_table, "weight") == [2.5, 1]


def test_a_repeated_label_never_merges_nodes(parse):
    network = parse(SAMPLES["gml"].replace("id 2", 'id 2 label "a"'))
    assert network.node_count == 3
    with pytest.raises(InputError, match="'a' labels 2 nodes"):
        network.index("a")


def test_d3_links_by_position(parse):
    assert edges(
        parse('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}')
    ) == [("b", "a")]


def test_pajek_sections(parse):
    network = parse(
        '*vertices 4\n2 "open quote\n*edgeslist\n1 2 3\n*arcs\n10: 3 4\n*Partition p\n*Vertices 4\n1\n'
    )
    assert edges(network) == [("1", "2"), ("1", "3"), ("3", "4"), ("2", "1"), ("3", "1")]
    assert network.label(1) == "open quote"
    assert edges(parse("*Vertices 2\n*Matrix\n0 0.0\n3 0\n")) == [("2", "1")]


def test_matrix_market_without_its_sizes(parse):
    network = parse("%MatrixMarket matrix coordinate pattern symmetric\n2 1\n4 2\n")
    assert (network.node_count, network.edge_count) == (4, 2)


def test_metis_keeps_isolated_nodes_and_weights(parse):
    assert edges(parse("% note\n3 1\n3\n\n1\n")) == [("1", "3")]
    network = parse("3 1 11\n7 3 5\n8\n9 1 5\n")
    assert (column(network.node_table, "weight"), column(network.edge_table, "weight")) == ([7, 8, 9], [5])


def test_dimacs_declares_its_source_and_sink(parse):
    network = parse(SAMPLES["dimacs"])
    assert (network.sources, network.sinks) == ((0,), (2,))


def test_konect_sides_and_isolated_nodes(parse):
    assert edges(parse("% bip unweighted\n1 1\n2 1\n")) == [("L1", "R1"), ("L2", "R1")]
    network = parse("% asym unweighted\n% 1 3 3\n3 1\n")
    assert (network.directed, network.ids) == (True, ["3", "1", "2"])


def test_a_neighbour_listed_twice_is_one_edge(parse):
    assert noticed(parse("0: 1 1\n1: 0 0\n"), "Merged 1 repeated edge")
    assert parse("0: 1 1\n1: 0 0\n", duplicates="keep").edge_count == 2
    assert edges(parse("a b c\nb c\n", format="adjacency")) == [("a", "b"), ("a", "c"), ("b", "c")]


def test_tntp_zones_and_siblings(save):
    save("node x y ;\n2 7.5 50 ;\n", "town_node.tntp")
    trips = save("<NUMBER OF ZONES> 2\nOrigin 1\n 1 : 9; 3 : 4.5;\n", "town_trips.tntp")
    path = save("<FIRST THRU NODE> 2\n" + SAMPLES["tntp"], "town_net.tntp")
    network = read(path)
    assert (network.closed.tolist(), network.positions.x[1]) == ([True, False, False], 7.5)
    assert [values.tolist() for values in network.demands] == [[0], [2], [4.5]]
    trips.write_text("Origin 1\n 8 : 1;")
    assert noticed(read(path), "Left out town_trips.tntp")


def test_matpower(parse):
    network = parse("""mpc.version = '2';
        mpc.bus = [1 3; 2 1; 3 4];
        %{
        mpc.bus = [9 1];
        %}
        mpc.branch = [
            1, 2, 0, 1, 0, 0, 0, 0, 0, 0, 1
            2  1  0  1  0 50 ...
                  0  0  0  0  1;
            1  2  0  1  0 60  0  0  0  0  0;  % switched off
            2  3  0  1  0 70  0  0  0  0  1;
        ];
        mpc.bus_name = {'50%  load'; 'O''Hare'; 'c'};
        mpc.branch(:, 6) = system('exit');""")
    assert column(network.edge_table, "capacity") == [math.inf, 50]
    assert [network.label(0), network.label(1)] == ["50% load", "O'Hare"]
    assert noticed(network, "2 edges out of service")
    assert noticed(network, "was not run")


def test_epanet(parse):
    text = SAMPLES["epanet"].replace(
        "[END]", "[PUMPS]\n1 3 1 HEAD 1\n[STATUS]\nq Closed\n[COORDINATES]\n3 5 6"
    )
    network = parse(text)
    assert (edges(network), column(network.edge_table, "length")) == ([("1", "2"), ("3", "1")], [2.5, 0])
    assert noticed(network, "1 closed link: q")
    assert edges(parse(text, directed=True)) == [("1", "2"), ("3", "1"), ("2", "1")]


@pytest.mark.parametrize(
    ("kind", "old", "new", "cause"),
    [
        ("graphml", '<node id="3"/>', "", "row 5: an edge ends at '3'"),
        ("graphml", 'id="2"', 'id="1"', "two nodes have the id '1'"),
        ("graphml", "</graphml>", "", "XML is damaged"),
        ("graphml", "</graphml>", "<graph/></graphml>", "a second graph"),
        ("graphml", "</graph>", "<hyperedge/></graph>", "hyperedges"),
        ("gml", "4 ] ]", "4 ]", "never closed"),
        ("json", '"source": 2, ', "", "lacks its source"),
        ("pajek", "2 3 4", "2 9 4", "row 6: 9 is not a node"),
        ("mtx", "2 3 4\n", "", "promises 2 entries"),
        ("mtx", "3 3 2", "3 4 2", "must be square"),
        ("metis", "\n2 4\n", "\n1 4\n", "not listed at its other end"),
        ("dimacs", "a 2 3 4\n", "", "promises 2 edges"),
        ("dimacs", "a 1 2", "a 0 2", "row 5: '0' is not a node"),
        ("tntp", "2 3 4 1 ;\n", "", "promises 2 links"),
        ("matpower", "2 3 0 1 0 4;", "2 3 0 1 4;", "row 8: there are 5 numbers"),
        ("adjacency", "3\n1", "5\n1", "promises 5 nodes"),
    ],
)
def test_damage_is_named(parse, kind, old, new, cause):
    with pytest.raises(InputError, match=cause):
        parse(SAMPLES[kind].replace(old, new), format=kind)
