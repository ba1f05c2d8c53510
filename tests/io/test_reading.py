import json
import pickle
import subprocess
import sys

import pytest

from tests.io.views import column, edges, noticed
from weaklink.errors import InputError
from weaklink.io import read
from weaklink.model.fingerprint import fingerprint

BOTH_WAYS = "source,target,cost\na,b,1\nb,c,2\nb,a,1\nc,b,2\n"


def test_loops_are_dropped_and_their_nodes_kept(save):
    network = read(save("source,target,cost\nz,z,oops\na,b,2\n"))
    assert (network.ids, edges(network)) == (["z", "a", "b"], [("a", "b")])
    assert column(network.edge_table, "cost") == [2]
    assert noticed(network, "1 loop")


def test_edges_listed_both_ways_are_merged_unless_told_otherwise(save):
    path = save(BOTH_WAYS)
    assert edges(read(path)) == [("a", "b"), ("b", "c")]
    assert noticed(read(path), "both directions")
    assert read(path, duplicates="keep").edge_count == read(path, directed=True).edge_count == 4


def test_other_repeats_are_parallel_unless_merged(save):
    path = save("source,target\na,b\nb,a\nb,c\na,b\n")
    assert read(path).edge_count == 4
    assert edges(read(path, duplicates="merge")) == [("a", "b"), ("b", "c")]
    assert read(path, duplicates="merge", directed=True).edge_count == 3


@pytest.mark.parametrize(("cell", "cause"), [("5", "2.0, but 5.0"), ("", "2.0, but nan"), ("x", "'x'")])
def test_merged_edges_that_disagree_have_no_value(save, cell, cause):
    network = read(save(BOTH_WAYS.replace("c,b,2", f"c,b,{cell}")))
    with pytest.raises(InputError, match=f"row 3: cost is {cause}"):
        network.edge_table.numbers("cost")


def test_mixed_directions(save):
    path = save("Source,Target,Type\na,b,Undirected\nb,c,Directed\n")
    assert edges(read(path)) == [("a", "b"), ("b", "c"), ("b", "a")]
    assert edges(read(path, directed=False)) == [("a", "b"), ("b", "c")]


def test_columns_take_the_roles_they_are_given(save):
    path = save("source,target,length,Time,zip\na,b,1,9,007\n")
    table = read(path, columns={"Length": "time", "protect_cost": "length"}).edge_table
    assert (column(table, "length"), column(table, "protect_cost")) == ([9], [1])
    assert table.columns["zip"].tolist() == ["007"]
    with pytest.raises(InputError, match=r"no column 'price'.*'Time'"):
        read(path, columns={"cost": "price"})
    with pytest.raises(InputError, match="'colour' is not a role"):
        read(path, columns={"colour": "zip"})


def test_pypsa_names(save):
    lines = save("name,bus0,bus1,s_nom,active\n1,a,b,495.5,True\n2,b,c,10,False\n")
    network = read(lines, nodes=save("name,x,y\na,9.5,52\nb,9,51\n", "buses.csv"))
    assert (edges(network), column(network.edge_table, "capacity")) == ([("a", "b")], [495.5])
    assert network.positions.x[:2].tolist() == [9.5, 9]


def test_ids_stay_as_typed(save):
    network = read(save("source,target\n007,7\n7.0,NA\n"))
    assert network.ids == ["007", "7", "7.0", "NA"]
    assert noticed(network, "'7' and '7.0' are two nodes")


def test_the_recorded_options_read_it_again_from_elsewhere(save, tmp_path, monkeypatch):
    path = save(BOTH_WAYS)
    save("id,price\na,3\n", "nodes.csv")
    monkeypatch.chdir(tmp_path)
    network = read("edges.csv", nodes="nodes.csv", directed=True, columns={"cost": "price"})
    monkeypatch.chdir(tmp_path.parent)
    again = read(path, **json.loads(json.dumps(network.reading)))
    assert fingerprint(pickle.loads(pickle.dumps(again))) == fingerprint(network)


@pytest.mark.parametrize("option", [{"format": "docx"}, {"duplicates": "sum"}, {"directed": "yes"}])
def test_bad_options(save, option):
    with pytest.raises(InputError, match=next(iter(option))):
        read(save(BOTH_WAYS), **option)


def test_topohub():
    network = read("topohub:sndlib/germany50")
    assert network.index("Berlin") == network.index("3") == 3
    assert (network.positions.x[3], network.positions.geographic) == (13.39, True)
    assert len(network.demands.flow) == 662
    assert not read("topohub:gabriel/25/0").positions.geographic
    with pytest.raises(InputError, match="did you mean 'sndlib/germany50'"):
        read("topohub:sndlib/germany")


def test_a_small_file_loads_no_heavy_library(save):
    script = "import sys, weaklink; weaklink.read(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, save(BOTH_WAYS)], text=True).split()
    assert not {"polars", "scipy", "numba", "charset_normalizer"} & set(loaded)
