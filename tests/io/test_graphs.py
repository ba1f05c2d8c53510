import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xlsxwriter
from scipy.sparse import csr_array

from tests.io.views import column, edges
from weaklink.errors import InputError
from weaklink.io import read, read_pairs


def test_networkx_there_and_back():
    graph = nx.MultiDiGraph()
    graph.add_node((0, 0), cost=3, pos=(1, 2))
    graph.add_node("alone")
    graph.add_edges_from([((0, 0), 7, {"capacity": 2, "kind": "road"}), ((0, 0), 7, {"capacity": "4"})])
    network = read(graph)
    assert column(network.node_table, "cost") == [3, 1, 1]
    assert network.node_table.unlisted("cost").tolist() == [False, True, True]
    back = network.to_networkx()
    assert dict(back.nodes(data=True)) == {(0, 0): {"cost": 3, "x": 1, "y": 2}, "alone": {}, 7: {}}
    assert [data for *_, data in back.edges(data=True)] == [{"capacity": 2, "kind": "road"}, {"capacity": 4}]
    assert type(read(nx.path_graph(3)).to_networkx()) is nx.Graph


def test_an_edge_without_the_attribute_is_named():
    graph = nx.Graph([("a", "b", {"capacity": 1}), ("b", "c", {})])
    with pytest.raises(InputError, match="the graph, edge 'b' to 'c': capacity is empty"):
        read(graph).edge_table.numbers("capacity")


def test_an_undirected_graph_made_directed_runs_both_ways():
    assert edges(read(nx.path_graph(2), directed=True)) == [(0, 1), (1, 0)]


def test_igraph(tmp_path):
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph([(1, 0), (1, 0)], directed=True)
    assert edges(read(graph)) == [(1, 0), (1, 0)]
    graph.vs["name"], graph.vs["cost"] = ["a", "b"], [None, 2]
    graph.es["weight"], graph.es["id"], graph.es["name"] = [5, 6], [71, 72], ["Mill Road", None]
    network = read(graph)
    assert (edges(network), column(network.node_table, "cost")) == ([("b", "a")] * 2, [1, 2])
    assert (network.edges_called("72"), network.edges_called("Mill Road", "label")) == ([1], [0])
    assert read(graph.as_undirected(mode="each"), directed=True).edge_count == 4
    for extension in "graphml", "net":
        graph.write(str(tmp_path / f"graph.{extension}"))
        saved = read(tmp_path / f"graph.{extension}")
        assert (saved.directed, saved.tail.tolist()) == (True, [1, 1])
        assert column(saved.edge_table, "weight") == [5, 6]


def test_an_osmnx_graph_keeps_its_bends():
    shapely = pytest.importorskip("shapely")
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": 7, "y": 50}), (2, {"x": 8, "y": 50})])
    graph.add_edge(1, 2, geometry=shapely.LineString([(7, 50), (7.5, 51), (8, 50)]))
    graph.add_edge(2, 1)
    network = read(graph)
    assert network.crs == "epsg:4326"
    assert [part.tolist() for part in network.courses] == [[0, 1, 1], [7.5], [51]]


def test_matrices():
    symmetric = np.array([[0, 2, 0], [2, 0, 3], [0, 3, 0]])
    network = read(csr_array(symmetric))
    assert (network.directed, edges(network)) == (False, [(0, 1), (1, 2)])
    assert column(network.edge_table, "weight") == [2, 3]
    assert edges(read(np.tril(symmetric))) == [(1, 0), (2, 1)]


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize("ids", [(5, 6, 9), ("a", "b", "c")])
def test_frames_keep_their_own_ids(frame, ids):
    a, b, c = ids
    links = frame({"from": [b], "to": [a], "Cost": [2], "note": [None]})
    network = read(links, nodes=frame({"id": [a, c], "cost": [1.5, 4.0]}))
    assert network.ids == [b, a, c]
    assert (column(network.edge_table, "cost"), column(network.node_table, "cost")) == ([2], [1, 1.5, 4])
    with pytest.raises(InputError, match="row 2: column 'to' is empty"):
        read(frame({"from": [a, b], "to": [b, None]}))


def test_a_pandas_index_holds_ids():
    buses = pd.DataFrame({"cost": [7]}, index=["b"])
    assert column(read(nx.Graph([("a", "b")]), nodes=buses).node_table, "cost") == [1, 7]


@pytest.mark.parametrize("thing", [42, np.ones((2, 3)), nx.Graph([(1, "1")])])
def test_other_objects_are_refused(thing):
    with pytest.raises(InputError):
        read(thing)


def test_parquet(tmp_path):
    path = tmp_path / "edges"
    pl.DataFrame({"src": [1, 2], "dst": [2.0, 3.0], "cost": [1, 2]}).write_parquet(path)
    network = read(path)
    assert (edges(network), column(network.edge_table, "cost")) == ([("1", "2"), ("2", "3")], [1, 2])
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(InputError, match="Parquet"):
        read(path)


def test_one_workbook_holds_edges_nodes_and_pairs(tmp_path):
    path = tmp_path / "grid.xlsx"
    sheets = {
        "Demands": [["source", "target"], [12, "007"]],
        "Lines": [
            ["The grid"],
            [],
            ["id", "From", "To", "Cost"],
            [1, "007", 12, 1e-12],
            [2, 12, "b", -1 / 3],
        ],
        "Nodes": [["id", "cost"], [12, 5]],
    }
    with xlsxwriter.Workbook(path) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for row, cells in enumerate(rows, 1):
                sheet.write_row(row, 1, cells)
    network = read(path, nodes=path)
    assert edges(network) == [("007", "12"), ("12", "b")]
    assert column(network.edge_table, "cost") == pytest.approx([1e-12, -1 / 3], rel=1e-15, abs=0)
    assert column(network.node_table, "cost") == [1, 5, 1]
    assert read_pairs(path, network) == [("12", "007")]
    with pytest.raises(InputError, match="row 6: cost is negative"):
        network.edge_table.numbers("cost")
