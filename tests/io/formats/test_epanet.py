import json
import math
from pathlib import Path

import numpy as np
import pytest

from tests.io.views import column, edges, noticed
from weaklink.errors import InputError
from weaklink.io import read

TOWN = Path(__file__).parents[2] / "saved" / "readers" / "town.inp"
MODEL = """[JUNCTIONS]
A 0 10
B 0 4 night
[RESERVOIRS]
R 50
[PIPES]
1 R A 100 200 100 0 Open
11 A B 100 200 100
12 A B 100 200 100 CV
13a A B 100 200 100 0 Open
[PUMPS]
P R B HEAD c
[VALVES]
V A B 100 PRV 30
[PATTERNS]
night 0 1
night 0.5
off 0 0.0
"""
RULE = "P Closed\n[RULES]\nRULE 1\nIF LINK 1 FLOW > 0\n"
ALL = ["1", "11", "12", "13a", "P", "V"]


def ids(network):
    return network.edge_table.columns["id"].tolist()


def one_way(network):
    return network.edge_table.columns["id"][network.one_way].tolist()


@pytest.mark.parametrize(
    ("more", "demands"),
    [
        ("", [10, 2]),
        ("1 3 1", [20, 2]),
        ("[OPTIONS]\nPattern night", [5, 2]),
        ("[OPTIONS]\nDEMAND MULTIPLIER 1.5\nDemand Model PDA", [15, 3]),
        ("[DEMANDS]\nA 1 ;homes\nA 6 night ;shops\nR 9", [4, 2]),
        ("[DEMANDS]\nMULTIPLY 2\nB -1", [20, -2]),
    ],
)
def test_demands(parse, more, demands):
    nodes = parse(MODEL + more).node_table
    assert (column(nodes, "demand"), column(nodes, "supply")) == ([*demands, 0], [0, 0, math.inf])


@pytest.mark.parametrize(
    ("more", "gone"),
    [
        ("11 13 Closed", {"11", "13a"}),
        ("P W closed", {"P", "V"}),
        ("11 13 Closed\n13a Open", {"11"}),
        ("P 0\nV 0\n11 0", {"P"}),
        ("P 0\nP 0.8", set()),
        ("P 0\n[CONTROLS]\nLINK P 1.2 AT TIME 4", set()),
        ("P 0\n[CONTROLS]\nLINK P 0 AT TIME 4\nLINK P CLOSED AT TIME 5", {"P"}),
        ("P 0\n[CONTROLS]\nLINK P OPEN AT TIME 4 DISABLED", {"P"}),
        ("V Closed\n[CONTROLS]\nLINK V 0 AT TIME 4", set()),
        (
            f"{RULE}AND PUMP P STATUS IS OPEN\nTHEN LINK 1 STATUS = OPEN",
            {"P"},
        ),
        (
            f"{RULE}THEN LINK 1 STATUS = OPEN\nAND PUMP P SETTING IS 1",
            set(),
        ),
        (f"{RULE}THEN PUMP P STATUS IS OPEN\nDISABLED", {"P"}),
    ],
)
def test_only_links_that_nothing_opens_are_left_out(parse, more, gone):
    assert set(ALL) - set(ids(parse(f"{MODEL}[STATUS]\n{more}"))) == gone


@pytest.mark.parametrize(
    ("pump", "is_there"), [("SPEED 0", False), ("SPEED 0 PATTERN night", True), ("PATTERN off", False)]
)
def test_a_pump_with_no_speed_is_closed(parse, pump, is_there):
    assert ("P" in ids(parse(MODEL.replace("HEAD c", f"HEAD c {pump}")))) == is_there


def test_what_is_one_way(parse):
    assert one_way(parse(MODEL)) == ["12", "P", "V"]
    assert (
        one_way(parse(MODEL.replace("PRV", "TCV")))
        == one_way(parse(MODEL + "[STATUS]\nV Open"))
        == ["12", "P"]
    )
    assert parse(MODEL, directed=False).one_way is None
    assert ids(parse(MODEL, directed=True)) == [*ALL, "1", "11", "13a"]
    merged = parse(MODEL, duplicates="merge")
    assert (ids(merged), one_way(merged)) == (["1", "11", "P"], ["P"])


def test_standby_links_are_numbered_last(parse):
    text = MODEL + "[STATUS]\n1 Closed\n[CONTROLS]\nLINK 1 OPEN AT TIME 2"
    assert ids(parse(text)) == [*ALL[1:], "1"]
    assert noticed(parse(text), "1 standby link: 1")
    directed = parse(text, directed=True)
    assert ids(directed) == [*ALL[1:], "11", "13a", "1", "1"]
    assert directed.first_arc.tolist() == [0, 1, 2, 3, 4, 0, 2, 7, 7]
    assert edges(directed)[-2:] == [("R", "A"), ("A", "R")]


def test_units_and_bends(parse):
    network = parse(MODEL + "[OPTIONS]\nUnits cmh\n[VERTICES]\n11 1 2\n11 3 4", directed=True)
    assert network.units == {"demand": "CMH", "supply": "CMH", "length": "m"}
    assert network.courses.x.tolist() == [1, 3, 3, 1]
    assert parse(MODEL).units["length"] == "ft"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [("4 night", "4 nite", "row 3: there is no pattern 'nite'"), ("A 0 10", "A 0 ten", "row 2: 'ten'")],
)
def test_damaged_demands_stop_only_the_questions_that_need_them(parse, old, new, cause):
    network = parse(MODEL.replace(old, new))
    assert (ids(network), noticed(network, cause)) == (ALL, True)
    with pytest.raises(InputError, match="demand is 'unknown'"):
        network.node_table.numbers("demand")


def assert_as_wntr(path):
    wntr = pytest.importorskip("wntr")
    model = wntr.network.WaterNetworkModel(str(path))
    from_file, from_model = read(path), read(model)
    unit = wntr.epanet.util.FlowUnits[from_file.units["demand"]].factor
    expected = wntr.metrics.average_expected_demand(model)
    for network, factor in (from_file, unit), (from_model, 1):
        demands = network.node_table.numbers("demand")[[network.index(name) for name in expected.index]]
        np.testing.assert_allclose(demands * factor, expected, rtol=1e-6, atol=1e-12)
    assert (ids(from_model), edges(from_model)) == (ids(from_file), edges(from_file))
    assert one_way(from_model) == one_way(from_file)
    assert np.array_equal(from_model.segments()[1], from_file.segments()[1])
    return model


def test_a_wntr_model_and_its_json(save):
    model = assert_as_wntr(TOWN)
    network = read(save(json.dumps(model.to_dict(), sort_keys=True)))
    assert (network.format, network.units["demand"]) == ("wntr", "m³/s")
    assert ids(network) == ids(read(TOWN))
    assert column(network.edge_table, "length")[0] == 400


@pytest.mark.parametrize("file", ["formats/epanet/Net3.inp", "water/ky4.inp"])
def test_public_models_agree_with_wntr(data, file):
    assert_as_wntr(data / file)
