import json
import math

import numpy as np
import pytest

import weaklink as wl
from tests.io.views import column, edges, noticed
from weaklink.errors import InputError

pp = pytest.importorskip("pandapower")
pytestmark = pytest.mark.filterwarnings("ignore")

CABLE = "NA2XS2Y 1x95 RM/25 12/20 kV"


@pytest.fixture(scope="module")
def town():
    """Every kind of branch, with taps off their neutral and rated voltages off their buses'."""
    net = pp.create_empty_network(sn_mva=7)
    for index, voltage in zip(range(10, 17), (110, 20, 20, 20, 10.5, 20, 20), strict=True):
        pp.create_bus(net, voltage, index=index, name=f"Bus {index}", geodata=(index, 0))
    pp.create_ext_grid(net, 10)
    pp.create_transformer(net, 10, 11, "25 MVA 110/20 kV", tap_pos=3, parallel=2)
    pp.create_transformer3w(net, 10, 12, 14, "63/25/38 MVA 110/20/10 kV", tap_pos=-4)
    net.trafo["shift_degree"] = net.trafo3w["shift_mv_degree"] = net.trafo3w["shift_lv_degree"] = 0.0
    pp.create_line(net, 11, 12, 2, CABLE, name="Mill Road", geodata=[(12, 0), (11.7, 1), (11.2, 1), (11, 0)])
    pp.create_line(net, 11, 13, 3, CABLE, parallel=2, df=0.5)
    pp.create_switch(net, 13, pp.create_line(net, 12, 13, 1, CABLE), "l", closed=False)
    pp.create_line(net, 12, 13, 1, CABLE, in_service=False)
    pp.create_switch(net, 13, 15, "b")
    pp.create_switch(net, 12, 15, "b", closed=False)
    pp.create_impedance(net, 15, 16, 0.01, 0.03, 12)
    pp.create_dcline(net, 16, 14, -1, 0, 0, 1, 1, max_p_mw=2)
    for bus, power in (12, 5), (14, 9), (16, 3), (16, 1):
        pp.create_load(net, bus, power, scaling=0.5 if power == 1 else 1)
    pp.create_load(net, 13, 99, in_service=False)
    pp.create_sgen(net, 13, 0.25)
    pp.create_gen(net, 12, 1, max_p_mw=4, controllable=True)
    pp.create_storage(net, 15, 0.5, 10, min_p_mw=-1.5, controllable=True)
    return net


def test_elements(town):
    network = wl.read(town)
    assert network.ids == [*range(10, 17), "trafo3w-0"]
    assert column(network.node_table, "supply") == [math.inf, 0, 4, 0.25, 0, 1.5, 0, 0]
    assert column(network.node_table, "demand") == [0, 0, 5, 0, 9, 0, 3.5, 0]
    cable = 0.252 * 20 * math.sqrt(3)
    expected = {"0": cable, "1/1": cable / 2, "1/2": cable / 2, "trafo-0/1": 25, "trafo-0/2": 25}
    expected |= {"trafo3w-0/hv": 63, "trafo3w-0/mv": 25, "trafo3w-0/lv": 38}
    expected |= {"impedance-0": 12, "dcline-0": 2, "switch-1": math.inf}
    found = dict(zip(network.edge_table.columns["id"], column(network.edge_table, "capacity"), strict=True))
    assert found == pytest.approx(expected)
    assert [edges(network)[e] for e in np.flatnonzero(network.one_way)] == [(14, 16)]
    assert (network.index("Bus 12"), network.edges_called("Mill Road", "label")) == (2, [0])
    assert network.courses.x.tolist() == [11.2, 11.7]
    assert noticed(network, "2 edges behind an open switch")
    assert noticed(network, "1 edge out of service")


@pytest.mark.parametrize(("side", "at_star"), [("hv", False), ("lv", False), ("mv", True), ("hv", True)])
def test_reactances_give_the_flows_of_its_dc_power_flow(town, side, at_star):
    net = pp.from_json_string(pp.to_json(town))
    net.trafo["tap_side"], net.trafo["vn_lv_kv"] = side.replace("mv", "lv"), 21.0
    net.trafo3w["tap_side"], net.trafo3w["tap_at_star_point"] = side, at_star
    net.trafo3w["tap_step_degree"], net.trafo3w["vn_hv_kv"] = 0.0, 115.0
    pp.rundcpp(net, trafo_model="pi")
    table = wl.read(net).edge_table
    reactance = dict(zip(table.columns["id"], table.columns["reactance"] / 100, strict=True))
    angle, windings = np.radians(net.res_bus.va_degree), net.res_trafo3w.loc[0]
    drops = {
        (11, 12): reactance["0"] * net.res_line.p_from_mw[0],
        (11, 13): reactance["1/1"] * net.res_line.p_from_mw[1] / 2,
        (10, 11): reactance["trafo-0/1"] * net.res_trafo.p_hv_mw[0] / 2,
        (15, 16): reactance["impedance-0"] * net.res_impedance.p_from_mw[0],
        (10, 12): reactance["trafo3w-0/hv"] * windings.p_hv_mw - reactance["trafo3w-0/mv"] * windings.p_mv_mw,
        (10, 14): reactance["trafo3w-0/hv"] * windings.p_hv_mw - reactance["trafo3w-0/lv"] * windings.p_lv_mw,
    }
    assert drops == pytest.approx({(u, v): angle[u] - angle[v] for u, v in drops}, rel=1e-7)


@pytest.mark.parametrize("name", ["net.json", "net.xlsx"])
def test_its_files_read_as_the_net_does(town, tmp_path, name):
    (pp.to_json if name.endswith("json") else pp.to_excel)(town, str(tmp_path / name))
    saved, network = wl.read(tmp_path / name), wl.read(town)
    assert (saved.format, saved.ids) == ("pandapower", list(map(str, network.ids)))
    for role in "capacity", "reactance", "length":
        np.testing.assert_allclose(saved.edge_table.columns[role], network.edge_table.columns[role])
    for role in "supply", "demand", "x":
        assert column(saved.node_table, role) == column(network.node_table, role)
    assert saved.edge_table.columns["id"].tolist() == network.edge_table.columns["id"].tolist()
    assert saved.courses.x.tolist() == [11.2, 11.7]


def test_the_same_grid_as_matpower_gives_the_same_answer(tmp_path):
    from pandapower.converter.pypower import from_ppc

    rest = [0, 0, 0, 1, 1, 0]
    case = {
        "bus": [
            [1, 3, 0, *rest, 230, 1, 2, 0],
            [2, 1, 150, *rest, 230, 1, 2, 0],
            [3, 2, 90, *rest, 115, 1, 2, 0],
        ],
        "gen": [[1, 0, 0, 0, 0, 1, 100, 1, 300, 0], [3, 0, 0, 0, 0, 1, 100, 1, 40, 0]],
        "branch": [
            [*ends, 0.01, x, 0, rating, 0, 0, ratio, 0, 1, -360, 360]
            for *ends, x, rating, ratio in (
                (1, 2, 0.1, 120, 0),
                (1, 2, 0.3, 90, 0),
                (1, 3, 0.2, 80, 0.9),
                (2, 3, 0.1, 60, 0),
            )
        ],
    }
    rows = {name: ";".join(" ".join(map(str, row)) for row in rows) for name, rows in case.items()}
    (tmp_path / "case.m").write_text("".join(f"mpc.{name} = [{text}];\n" for name, text in rows.items()))
    net = from_ppc({"baseMVA": 100, **{name: np.array(rows, dtype=float) for name, rows in case.items()}})
    served = [
        sorted(wl.Supply(grid, budget=1).evaluate([{"edge": edge}]) for edge in range(4))
        for grid in (tmp_path / "case.m", net)
    ]
    assert served[0] == pytest.approx(served[1])
    assert len(set(served[0])) > 2


def test_the_json_of_version_2(town, save):
    saved = json.loads(pp.to_json(town))
    places = json.dumps({"x": {"10": 3.5}, "y": {"10": 4}})
    saved["_object"] |= {
        "bus": {"_object": town.bus.drop(columns="geo").to_json(orient="columns")},
        "bus_geodata": {"_object": places},
    }
    network = wl.read(save(json.dumps(saved)))
    assert (network.edge_count, network.positions.x[0]) == (11, 3.5)


def test_json_is_never_followed_to_another_file(town, save):
    saved = json.loads(pp.to_json(town))
    saved["_object"]["line"]["_object"] = str(save(saved["_object"]["line"]["_object"], "lines.json"))
    with pytest.raises(InputError, match="line: this is not as pandapower writes it"):
        wl.read(save(json.dumps(saved)))


@pytest.mark.parametrize(
    ("table", "name", "value", "cause"),
    [
        ("line", "to_bus", 99, "line 0: to_bus is '99', which is not among the buses"),
        ("line", "parallel", 10**9, "line 0: parallel is 1e"),
        ("trafo", "vk_percent", math.nan, "trafo 0: vk_percent is missing"),
        ("bus", "vn_kv", 0, "bus 11: vn_kv is 0"),
        ("load", "p_kw", 5, "pandapower 1"),
    ],
)
def test_damage_is_named(town, table, name, value, cause):
    with pytest.raises(InputError, match=cause):
        wl.read({**town, table: town[table].assign(**{name: value})})
