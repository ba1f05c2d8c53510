import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from weaklink.errors import InputError
from weaklink.io import read, read_pairs, read_paths
from weaklink.io.lists.groups import read_groups
from weaklink.io.lists.pairs import read_trips
from weaklink.model.table import place


@pytest.fixture
def network(save):
    return read(save("source,target\n1,2\n2,Köln\n", "network.csv"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Origin;Destination\n1;Ko\u0308ln\n", [("1", "Köln")]),
        ("1 2\n2 1\n", [("1", "2"), ("2", "1")]),
        ("1,2,5\n", [("1", "2", 5)]),
        ("flow;target;source\n2,5;1;2\n", [("2", "1", 2.5)]),
        ("source,target,flow,scenario\n1,2,3,day\n", [("1", "2", 3, "day")]),
        ("<NUMBER OF ZONES> 2\n\nOrigin 1\n1 : 4; 2 : 7.5;\nOrigin 2\n1 : 0.0;\n", [("1", "2", 7.5)]),
    ],
)
def test_pairs(save, network, text, expected):
    assert read_pairs(save(text), network) == expected


def test_rows_remember_their_place(save, network):
    assert place(read_pairs(save("source,target\n\n1,2\n"), network), 0, "pair").endswith("edges.csv, row 3")


def test_paths(save, network):
    assert read_paths(save("Path;Flow\n1 > 2->Köln;0,5\n"), network) == [(["1", "2", "Köln"], 0.5, "")]
    assert read_paths(save("1>2,3\n"), network) == [(["1", "2"], 3, "")]
    assert read_paths(save("scenario,path,flow\n0,2>1,3\n"), network) == [(["2", "1"], 3, "0")]


def test_frames(network):
    assert read_pairs(pd.DataFrame({"source": [1], "target": [2]}), network) == [("1", "2")]


@pytest.mark.parametrize(
    ("reader", "text", "cause"),
    [
        (read_pairs, "source,target\n1,Koln\n", "row 2: .* did you mean 'Köln'"),
        (read_pairs, "source,target,flow\n1,2,-1\n", "row 2: flow is negative"),
        (read_pairs, "here,there\n1,2\n", "source and target"),
        (read_pairs, "source,target\n", "no pairs"),
        (read_paths, "path,flow\n1-2,3\n", "row 2: '1-2' is not a path"),
        (read_paths, "path\n1>2\n", "path and flow"),
        (read_paths, "path,flow,scenario\n1>2,1,day\n1>2,1,\n", "row 3: the scenario is empty"),
        (read_paths, "path,flow,scenario\n1>2,1,day\n1>2,1,Day\n", "row 3: .* also spelled 'day'"),
    ],
)
def test_refusals(save, network, reader, text, cause):
    with pytest.raises(InputError, match=cause):
        reader(save(text), network)


def test_groups_on_their_own_sheet_of_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "all.xlsx") as book:
        pl.DataFrame({"id": ["007"], "source": ["a"], "target": ["b"]}).write_excel(book, "Edges")
        pl.DataFrame({"group": ["duct"], "edge": ["007"]}).write_excel(book, "Groups")
    network = read(tmp_path / "all.xlsx")
    assert read_groups(tmp_path / "all.xlsx", network, []) == [{"group": "duct", "members": [{"edge": 0}]}]


@pytest.fixture
def square(save):
    return read(save("source,target\n1,2\n2,3\n3,4\n4,1\n", "network.csv"))


TRIPS = [("1", "2", 5), ("2", "1", 1.5), ("2", "3", 4), ("3", "1", 2)]


@pytest.mark.parametrize(
    "text",
    [
        ",1,2,3\n1,9,5,0\n2,1.5,0,4\n3,2,,-\n",
        "O/D;1;2;3\n1;0;5;0\n2;1,5;0;4\n3;2;0;0\n",
        "Morning peak\n\nzone,1,2,3,Total\n1,0,5,0,5\n2,1.5,0,4,5.5\n3,2,0,0,2\nTotal,3.5,5,4,12.5\n",
        "1 2 3\n1 0 5 0\n2 1.5 0 4\n3 2 0 0\n",
        "from,1,2,3,4\n1,0,5,0,0\n2,1.5,0,4,0\n3,2,0,0,0\n",
    ],
)
def test_a_matrix_gives_its_trips(save, square, text):
    assert read_pairs(save(text), square) == TRIPS


def test_a_matrix_may_be_a_frame(square):
    long = pd.DataFrame(TRIPS, columns=["origin", "destination", "trips"]).astype({"origin": int})
    pivot = long.pivot_table(index="origin", columns="destination", values="trips")
    assert read_pairs(pivot, square) == read_pairs(pivot.rename_axis(None), square) == TRIPS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (",1,2,3\n1,0,5,0\n2,1,0,-4\n", "row 3: the flow to '3' is -4"),
        (",1,2,3\n1,0,five,0\n", "row 2: the flow to '2' is 'five'"),
        (",1,2,3\n1,0,5,0\n9,1,0,4\n", "row 3: .* no node '9'"),
        (",1,2,9\n1,0,5,0\n2,1,0,4\n", "the column '9' is no node"),
        (",1,2,3\n1,0,5,0\n1,1,0,4\n", "'1' heads more than one row"),
        ("x,2,3\n1,2,4\n", "no node 'x'"),
        ("0,5,1,1,1\n" * 5, "bare matrix"),
        ("o_zone_id,d_zone_id,volume\n1,2,5\n", "no node .* has a zone_id"),
    ],
)
def test_a_faulty_trip_table_is_refused(save, square, text, cause):
    with pytest.raises(InputError, match=cause):
        read_pairs(save(text), square)


def test_zones_go_to_their_centroids_or_else_to_all_their_nodes(save):
    nodes = save("node_id,zone_id,node_type\n1,2,centroid\n2,2,\n3,1,\n4,1,\n5,,\n", "node.csv")
    network = read(save("source,target\n1,2\n2,3\n3,4\n4,5\n", "network.csv"), nodes=nodes)
    spread = [("1", "3", 3), ("1", "4", 3)]
    assert read_pairs(save("o_zone_id,d_zone_id,volume\n2.0,1,6\n"), network) == spread
    assert read_pairs(save(",1,2\n1,0,0\n2,6,0\n"), network) == spread
    assert read_pairs(save("source,target,flow\n2,1,6\n"), network) == [("2", "1", 6)]
    with pytest.raises(InputError, match="row 3: no node has the zone_id '5'"):
        read_pairs(save("o_zone_id,d_zone_id,volume\n2,1,6\n5,1,1\n"), network)


def test_trips_take_their_flow_from_a_lone_column_of_numbers(save, square):
    notes, table = [], save("id,source,target,vehicles\n7,1,2,30\n")
    assert (read_trips(table, square, notes), read_pairs(table, square)) == ([("1", "2", 30)], [("1", "2")])
    assert "'vehicles'" in notes[0]
    with pytest.raises(InputError, match="'cars', 'vans' could be"):
        read_trips(save("source,target,cars,vans\n1,2,30,4\n"), square, notes)
