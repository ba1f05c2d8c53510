import math

import numpy as np
import pytest

import weaklink as wl
from tests.io.views import column, noticed
from weaklink.errors import InputError
from weaklink.io.formats.grids import pypsa_types
from weaklink.model.fingerprint import identity

pypsa = pytest.importorskip("pypsa")
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(scope="module")
def model():
    n = pypsa.Network()
    n.set_snapshots(range(3))
    n.add("Bus", ["Kiel", "Hamburg", "007", "Bremen"], v_nom=[220, 220, 220, 110], x=[10.1, 10, 9, 8.8], y=53)
    n.add("Line", "coast", bus0="Kiel", bus1="Hamburg", x=10, s_nom=100, s_max_pu=0.7)
    typed = {"type": "Al/St 240/40 2-bundle 220.0", "length": 80, "num_parallel": 2}
    n.add("Line", ["a", "b"], bus0=["Kiel", "007"], bus1=["007", "Hamburg"], s_nom=90, **typed)
    n.add("Line", "old", bus0="Kiel", bus1="Hamburg", x=1, s_nom=500, active=False)
    n.add("Transformer", "t1", bus0="Hamburg", bus1="Bremen", x=0.1, s_nom=40, tap_ratio=1.05)
    n.add("Transformer", "t2", bus0="007", bus1="Bremen", type="100 MVA 220/110 kV", tap_position=2)
    n.add("Link", "hvdc", bus0="Kiel", bus1="Bremen", p_nom=15)
    n.add("Load", "homes", bus="Hamburg", p_set=[50, 130, 90])
    n.add("Load", "port", bus="Bremen", p_set=80)
    n.add("Generator", "wind", bus="Kiel", p_nom=400, p_max_pu=[1, 0.5, 0.1])
    n.add("StorageUnit", "battery", bus="Hamburg", p_nom=5, state_of_charge_initial=5)
    return n


@pytest.fixture
def folder(model, tmp_path):
    model.export_to_csv_folder(tmp_path / "grid")
    return tmp_path / "grid"


def test_components_at_the_peak(model):
    network = wl.read(model)
    assert column(network.node_table, "demand") == [0, 130, 0, 80]
    assert column(network.node_table, "supply") == [200, 5, 0, 0]
    assert network.edge_table.columns["id"].tolist() == ["coast", "a", "b", "t1", "t2", "hvdc"]
    assert column(network.edge_table, "capacity") == [70, 90, 90, 40, 100, 15]
    assert (network.one_way.tolist(), network.positions.geographic) == ([False] * 5 + [True], True)
    assert noticed(network, "snapshot 2 of 3")


def test_a_folder_reads_as_its_network_does(model, folder):
    result = wl.solve(wl.Connectivity(model, budget=0))
    assert wl.verify(result, folder) == []


def test_a_folder_that_a_spreadsheet_saved(model, folder):
    for name, delimiter in ("lines.csv", ";"), ("loads-p_set.csv", "\t"):
        text = (folder / name).read_text().replace(",", delimiter).replace("s_nom", "S nom (MVA)")
        (folder / name).unlink()
        (folder / name.upper()).write_text(text, encoding="utf-16")
    assert identity(wl.read(folder)) == identity(wl.read(model))


def test_served_demand_is_that_of_its_optimal_power_flow(model):
    n = model.copy(snapshots=[1])
    n.remove("Line", "old")
    n.lines.loc["coast", "s_nom"] = 60
    n.transformers["model"] = "pi"
    n.add(
        "Generator",
        ["shed 1", "shed 2"],
        bus=["Hamburg", "Bremen"],
        p_nom=[130, 80],
        carrier="load",
        marginal_cost=1,
    )
    network = wl.read(n)
    n.optimize(log_to_console=False)
    assert 0 < n.objective < 210
    assert wl.Supply(network, budget=1).evaluate([]) == pytest.approx(210 - n.objective)
    expected = [*n.lines.x_pu_eff, *n.transformers.x_pu_eff, math.nan]
    np.testing.assert_allclose(network.edge_table.columns["reactance"] / 100, expected)


def test_standard_types_are_its_own(model):
    for ours, theirs in (
        (pypsa_types.lines(), model.line_types),
        (pypsa_types.transformers(), model.transformer_types),
    ):
        for name, kind in ours.items():
            assert kind.values == pytest.approx(theirs.loc[name, list(kind.values)].to_dict())


def test_sizes_that_are_optimised_or_missing():
    n = pypsa.Network()
    n.add("Bus", ["a", "b"])
    n.add("Line", "l", bus0="a", bus1="b", x=1)
    n.add("Generator", "g", bus="a", control="Slack")
    network = wl.read(n)
    assert (column(network.edge_table, "capacity"), column(network.node_table, "supply")) == (
        [math.inf],
        [math.inf, 0],
    )
    assert network.positions is None
    n.lines["s_nom_extendable"] = True
    assert noticed(wl.read(n), "1 extendable component kept the present size")
    n.lines["s_nom_opt"] = 7.0
    assert column(wl.read(n).edge_table, "capacity") == [7]


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("lines.csv", "coast,Kiel", "coast,Kil", "lines.csv, 'coast': bus0 is 'Kil'"),
        ("lines.csv", "2-bundle", "9-bundle", "its type 'Al/St 240/40 9-bundle 220.0' is not known"),
        ("loads-p_set.csv", "homes", "flats", "no column of loads-p_set"),
        ("loads-p_set.csv", "130.0", "high", "loads-p_set.csv, row 3"),
    ],
)
def test_damage_is_named(folder, file, old, new, cause):
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    with pytest.raises(InputError, match=cause):
        wl.read(folder)
