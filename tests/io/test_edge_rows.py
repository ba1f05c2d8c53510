"""What a table says of each row: whether it is in service, which way it runs, and where its ends are."""

import math

import pandas as pd
import pytest

from tests.io.views import column, edges, noticed
from weaklink.errors import InputError
from weaklink.io import read
from weaklink.model.fingerprint import fingerprint, network_of


def arcs(network):
    return " ".join((">" if network.directed else "-").join(map(str, ends)) for ends in edges(network))


def three(name, *values, ends="source,target"):
    return f"{ends},{name}\n" + "".join(
        f"{e},{v}\n" for e, v in zip(("a,b", "b,c", "c,a"), values, strict=True)
    )


@pytest.mark.parametrize(
    "words",
    ["Y,Y,N", "t,,f", "WAHR,WAHR,FALSCH", "Oui,oui,Non", "-1,-1,0", "1.0,NaN,0.0", "да,да,нет", "on,ON,off"],
)
def test_out_of_service_in_any_spelling(save, words):
    network = read(save(three("In service", *words.split(","))))
    assert arcs(network) == "a-b b-c"
    assert network.corrections


def test_what_in_service_does_not_settle(save):
    assert not read(save(three("in_service", "True", "yes", "0"))).corrections
    assert noticed(read(save(three("in_service", "1", "", "0"))), "row 3: 'in_service' is empty")
    assert read(save(three("in_service", "1974", "0", "2001"))).edge_count == 3
    with pytest.raises(InputError, match="row 3: 'in_service' is 'planned'; write true or false"):
        read(save(three("in_service", "yes", "planned", "no")))


def test_a_status_of_unknown_meaning_waits_to_be_chosen(save):
    path = save(three("status", 1, 1, 0))
    assert noticed(read(path), '--column "in_service=status"')
    assert arcs(read(path, columns={"in_service": "status"})) == "a-b b-c"


def test_a_node_out_of_service_loses_its_edges(save):
    nodes = save("id,in_service\na,Y\nc,N\n", "nodes.csv")
    network = read(save(three("oneway", "no", "no", "yes")), nodes=nodes)
    assert (arcs(network), network.ids, network.first_arc.tolist()) == ("a>b b>a", ["a", "b", "c"], [0, 0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (three("oneway", "yes", "-1", ""), "a>b c>b c>a a>c"),
        (three("oneway", "F", "T", "B"), "a>b c>b c>a a>c"),
        (three("ONE WAY", "FT", "TF", ""), "a>b c>b c>a a>c"),
        (three("oneway", "t", "t", "f"), "a>b b>c c>a a>c"),
        (three("oneway", "no", "no", "no"), "a-b b-c c-a"),
        (three("direction", 1, -1, 0), "a>b c>b c>a a>c"),
        (three("direction", 1, 1, 0, ends="a_node,b_node"), "a>b b>c c>a a>c"),
        (three("direction", "forward", "backward", "both"), "a>b c>b c>a a>c"),
        (three("direction", "N", "S", "E"), "a-b b-c c-a"),
        (three("two_way", 0, 0, 1), "a>b b>c c>a a>c"),
        (three("directed,dir_flag", "TRUE,1", "TRUE,-1", "FALSE,1"), "a>b b>c c>a a>c"),
        (three("dir_flag", 1, -1, 0), "a>b b>c c>a a>c"),
        (three("Type", "Directed", "Directed", "Undirected"), "a>b b>c c>a a>c"),
        ("u,v,oneway\na,b,False\nb,a,False\nb,c,True\n", "a>b b>a b>c"),
        ("u,v,oneway\na,b,False\nb,a,False\n", "a-b"),
    ],
)
def test_each_row_s_direction(save, text, expected):
    assert arcs(read(save(text))) == expected


def test_directions_that_are_unclear(save):
    path = save(three("direction", 0, 1, 1))
    assert noticed(read(path), '--column "direction=direction"')
    assert arcs(read(path, columns={"direction": "direction"})) == "a>b b>c c>a b>a"
    for text in (
        three("oneway", "yes", "maybe", "no"),
        three("directed", 1, "", 0),
        three("type", "Directed", "Drected", ""),
    ):
        with pytest.raises(InputError, match="row 3"):
            read(save(text))


def test_a_result_on_the_undirected_reading_keeps_its_network(save):
    saved = {"sha256": fingerprint(read(save("source,target\na,b\nb,c\nc,a\n")))}
    path = save(three("oneway", "yes", "-1", "no"))
    assert arcs(network_of(saved, read(path, directed=False))) == "a-b b-c c-a"
    with pytest.raises(InputError, match=r"has been corrected.*'oneway'"):
        network_of(saved, read(path))


def test_aequilibrae_has_a_capacity_for_each_way(save):
    text = three("direction,capacity_ab,capacity_ba", "1,10,", "-1,,20", "0,30,40", ends="a_node,b_node")
    network = read(save(text))
    assert (arcs(network), column(network.edge_table, "capacity")) == ("a>b c>b c>a a>c", [10, 20, 30, 40])


def test_gmns_gives_the_capacity_of_a_lane(save):
    path = save(
        three("directed,lanes,capacity", "1,2,900", "1,,50", "1,1,70", ends="from_node_id,to_node_id")
    )
    assert column(read(path).edge_table, "capacity") == [1800, 50, 70]
    assert column(read(path, columns={"capacity": "capacity"}).edge_table, "capacity") == [900, 50, 70]


@pytest.mark.parametrize(
    "header", ["fbus,tbus,x,rateA,ratio,status", "F_BUS,T_BUS,BR_X,RATE_A,TAP,BR_STATUS"]
)
def test_matpower_s_branches(save, header):
    network = read(save(f"{header}\n1,2,0.1,0,0,1\n1,3,0.1,500,0,0\n2,3,0.2,100,0.5,1\n"))
    table = network.edge_table
    assert (arcs(network), table.columns["id"].tolist()) == ("1-2 2-3", ["1", "3"])
    assert (column(table, "capacity"), column(table, "reactance")) == ([math.inf, 100], [0.1, 0.1])


def test_pandapower_s_tables_go_by_their_index(save):
    buses = pd.DataFrame({"name": [1, 2, 3], "vn_kv": 110, "cost": [5, 6, 7]})
    lines = pd.DataFrame({"from_bus": [0, 1], "to_bus": [1, 2], "parallel": 1}, index=[4, 9])
    files = read(save(lines.to_csv()), nodes=save(buses.to_csv(), "bus.csv"))
    for network in files, read(lines, nodes=buses):
        assert column(network.node_table, "cost") == [5, 6, 7]
        assert (network.label(0), network.edge_table.columns["id"].tolist()) == ("1", ["4", "9"])
    with pytest.raises(InputError, match="its index or to 'name'"):
        read(lines, nodes=buses.drop(columns="vn_kv"))
    by_name = read(lines + 1, nodes=buses.drop(columns="vn_kv"))
    assert (by_name.ids, column(by_name.node_table, "cost")) == ([1, 2, 3], [5, 6, 7])


@pytest.mark.parametrize(
    ("text", "expected", "corrected"),
    [
        ("start,end,from_node,to_node\n2019,2031,a,b\n2019,2035,b,c\n", "a-b b-c", True),
        ("from,to,node1,node2\n8:00,9:00,a,b\n8:00,9:30,b,c\n", "a-b b-c", True),
        ("origin,destination,from_stop,to_stop\na,c,a,b\na,c,b,c\n", "a-b b-c", True),
        ("from,to,from_id,to_id\na,b,1,2\nb,c,2,3\n", "a-b b-c", False),
        ("from,to,from_zone,to_zone\na,b,1,1\nb,c,1,2\n", "a-b b-c", False),
        (
            "bus0,bus1,geometry,tags\na,b,'LINE(1 2,3 4)',\nb,c,'LINE(1 2,3 4,5 6)','\"k\"=>\"v\"'\n",
            "a-b b-c",
            True,
        ),
        ("source,target\n's-Gravenhage,'s-Hertogenbosch\n", "'s-Gravenhage-'s-Hertogenbosch", False),
        ('source target name\na b "Mill Rd, north"\nb c "Mill Rd, south"\n', "a-b b-c", True),
        ('"Kiel, DE" b\nb "Ulm, DE"\n', "Kiel, DE-b b-Ulm, DE", True),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n', "a-b b-c", False),
        ("% asym dynamic\n1 2 +1 100\n2 3 +1 101\n1 2 -1 102\n3 2 -1 90\n3 2 +1 80\n", "2>3", True),
        ("% sym dynamic\n1 2 1 1\n2 1 -1 2\n2 3 1 3\n1 2 1 4\n", "2-3 1-2", True),
        ("% sym signed\n1 2 1\n2 3 -1\n", "1-2 2-3", False),
        ("1 2 3\n2 3 1\n3 1 2\n", "1-2 2-3 3-1", False),
        ("7,9,6\n11,6,8\n2,1,4\n", "7-9 11-6 2-1", False),
        ("1 0 6 5\n2 0 2 9\n3 0 5 3\n", "1-0 2-0 3-0", False),
        ("0 1 2\n0 2 3\n0 3 1\n", "0-1 0-2 0-3", False),
    ],
)
def test_the_ends(save, text, expected, corrected):
    network = read(save(text))
    assert (arcs(network), bool(network.corrections)) == (expected, corrected)


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("1,10,20,2.5\n2,20,30,1\n3,30,10,4\n", (2, 3)),
        ("0.5 1 2\n0.7 2 3\n", (2, 3)),
        ("1 1 2\n2 1 3\n3 2 3\n4 3 4\n", (2, 3)),
        ("".join(f"{row} {row + 1} {row + 2} 0.5\n" for row in range(30)), (2, 3)),
        ("ann knows bob\nbob likes cy\n", (1, 3)),
        ("1,pipe,a,b\n2,pump,b,c\n", (3, 4)),
    ],
)
def test_a_list_whose_ends_seem_to_be_elsewhere_is_refused(save, text, ends):
    with pytest.raises(InputError, match="--column source={} --column target={}".format(*ends)):
        read(save(text))
    network = read(save(text), columns={"source": str(ends[0]), "target": str(ends[1])})
    assert network.edge_count == text.count("\n")
