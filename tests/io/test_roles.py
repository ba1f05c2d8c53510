import pytest

from tests.io.views import column, noticed
from weaklink.errors import InputError
from weaklink.io import read
from weaklink.model.fingerprint import fingerprint

EDGES = "source,target\na,b\nb,c\n"


def texts(network, role):
    return network.edge_table.columns[role].tolist()


@pytest.mark.parametrize("name", ["id", "ID", "link_id", "Pipe ID", "LineId", "pipe", "l_id"])
def test_an_edge_s_id_stays_as_written(save, name):
    network = read(save(f"{name},source,target,Name\n007,a,b,Mill Road\n1.10,b,c,\n"))
    assert texts(network, "id") == ["007", "1.10"]
    assert texts(network, "label") == ["Mill Road", ""]


def test_an_alias_is_only_a_hint(save):
    nodes = save("id,generation\na,solar\n", "nodes.csv")
    network = read(save("line,source,target\nRed,a,b\nRed,b,c\n"), nodes=nodes)
    assert "id" not in network.edge_table
    assert "supply" not in network.node_table


def test_id_is_the_node_s_and_edge_id_the_edge_s(save):
    path, nodes = save("source,target,code,ref\na,b,x,r1\n"), save("cost,code\n2,a\n", "nodes.csv")
    assert "id" not in read(path, nodes=nodes, columns={"id": "code"}).edge_table
    assert texts(read(path, nodes=nodes, columns={"id": "code", "edge_id": "ref"}), "id") == ["r1"]
    with pytest.raises(InputError, match="no column 'ref' to be the id"):
        read(path, columns={"id": "ref"})


def test_aliases_and_units(save):
    nodes = save("id,Load (MW),generation_kw,Population\na,1,2,3\nb,4,5,6\nc,7,8,9\n", "nodes.csv")
    network = read(save("source,target,x_pu,Travel time [min]\na,b,0.1,3\nb,c,0.2,4\n"), nodes=nodes)
    assert [column(network.node_table, role)[1] for role in ("demand", "supply", "weight")] == [4, 5, 6]
    assert [column(network.edge_table, role)[0] for role in ("reactance", "travel_time")] == [0.1, 3]
    assert network.units == {"demand": "MW", "supply": "kw", "reactance": "pu", "travel_time": "min"}
    assert noticed(network, "Units are not converted")


def test_two_demands_matter_only_to_a_question_that_uses_one(save):
    nodes = save("id,demand (2020),demand (2030)\na,1,2\n", "nodes.csv")
    with pytest.raises(InputError, match=r'choose with --column "demand=demand \(2020\)"'):
        read(save(EDGES), nodes=nodes).node_table.numbers("demand")
    network = read(save(EDGES), nodes=nodes, columns={"demand": "demand (2030)"})
    assert (column(network.node_table, "demand")[0], network.units) == (2, {})


def test_networkx_attributes_keep_their_names_and_types(save):
    nodes = save("id,demand,Weight,load\na,high,2,3\n", "nodes.csv")
    graph = read(save("id,source,target,name,kind\n11,a,b,Quay,2\n"), nodes=nodes).to_networkx()
    assert graph.edges["a", "b"].items() >= {"id": 11, "name": "Quay", "kind": 2}.items()
    assert graph.nodes["a"].items() >= {"demand": "high", "Weight": 2, "load": 3}.items()


RELEASED = {
    "id,weight\na,2.5\n": "62082664c3e5db97",
    "id;weight\na;2,5\n": "4e4aaa3eaac01b55",
    "id,Weight (kg)\na,2.5\n": "c4ee8523812540b4",
    "id,population\na,2.5\n": "c4ee8523812540b4",
}


@pytest.mark.parametrize("nodes", RELEASED)
def test_a_node_s_weight_leaves_the_released_fingerprint_as_it_was(save, nodes):
    network = read(save(EDGES), nodes=save(nodes, "nodes.csv"))
    assert fingerprint(network)[:16] == RELEASED[nodes]
    assert column(network.node_table, "weight") == [2.5, 1, 1]
