import math

import pytest

from tests.io.samples import SAMPLES
from tests.io.views import column, noticed
from weaklink.errors import InputError
from weaklink.io import read


@pytest.fixture
def join(save):
    def join(nodes, network="source,target\na,b\nb,c\n", **options):
        return read(save(network), nodes=save(nodes, "nodes.csv"), **options)

    return join


def test_unlisted_nodes_take_the_default_and_new_ones_are_isolated(join):
    network = join("Prices\n\nID;Cost\nc;2,5\nz;inf\n")
    assert network.ids == ["a", "b", "c", "z"]
    assert column(network.node_table, "cost") == [1, 1, 2.5, math.inf]
    assert noticed(network, "adds 1 node")


def test_an_empty_cell_names_its_row_in_the_node_table(join):
    with pytest.raises(InputError, match=r"nodes.csv, row 3: cost is empty"):
        join("id,cost\nc,1\na,\n").node_table.numbers("cost")


def test_a_table_may_name_nodes_by_label_and_overrides_the_file(join):
    gml = SAMPLES["gml"].replace('label "a"', 'label "a" cost 7').replace("id 2", "id 2 cost 8")
    assert column(join("id,cost\na,5\n", gml).node_table, "cost") == [5, 8, 1]
    with pytest.raises(InputError, match=r"row 2: .* no node 'aa'; did you mean 'a'"):
        join("id,cost\naa,5\n", gml)


def test_a_table_does_not_hide_the_file_s_own_bad_cell(join):
    network = join("id,cost\n1,5\n", SAMPLES["gml"].replace("id 2", 'id 2 cost "high"'))
    with pytest.raises(InputError, match=r"edges.csv, row 1: cost is 'high'"):
        network.node_table.numbers("cost")


def test_other_shapes(join):
    assert column(join("a,4\nb,5\n", columns={"cost": "2"}).node_table, "cost") == [4, 5, 1]
    assert column(join("town,cost\nb,5\n").node_table, "cost") == [1, 5, 1]
    assert join("id,demand\na,4\nb,5\nTotal,9\n").ids == ["a", "b", "c"]
    assert join("a\nz\n").ids == ["a", "b", "c", "z"]
    assert join("id\nNew York\nLos Angeles\na\n").ids[3:] == ["New York", "Los Angeles"]


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ("id,cost\na,1\na,2\n", "row 3: the node 'a' is listed again"),
        ("id,cost\n,1\n", "row 2: the id is empty"),
        ("id,cost\n1,1\n2,2\n", "none of its ids"),
        ("cost,value\n1,2\n", "--column id=NAME"),
        ("a,4\nb,5\n", "no header"),
    ],
)
def test_refusals(join, nodes, cause):
    with pytest.raises(InputError, match=cause):
        join(nodes)
