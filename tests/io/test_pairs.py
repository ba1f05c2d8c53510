import pandas as pd
import polars as pl
import pytest
import xlsxwriter

from weaklink.errors import InputError
from weaklink.io import read, read_pairs, read_paths
from weaklink.io.lists.groups import read_groups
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
