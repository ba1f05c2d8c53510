"""Answers as layers and tables, opened again as their users would."""

import json
from dataclasses import replace

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
import shapely

import weaklink as wl
from tests.io.gis.layers import CORNER, UTM, town


@pytest.fixture
def saved(tmp_path):
    def saved(answer, network, extension, **options):
        wl.write(answer, path := tmp_path / f"answer.{extension}", network=network)
        reader = {"csv": pd.read_csv, "graphml": nx.read_graphml}.get(extension, gpd.read_file)
        return reader(path, **options)

    return saved


def supply(network, **options):
    return wl.Supply(network, sources=["1"], budget=1, **options)


def test_a_failure_keeps_its_geometry_and_attributes(saved):
    network = wl.read(town().assign(part="own", FID=7))
    result = wl.evaluate(supply(network), ["B", "C"])
    features = saved(result, network, "geojson")
    assert features.crs == "EPSG:4326"
    failed = features[features["part"] == "plan"].to_crs(UTM)
    assert (list(failed["id"]), list(failed["capacity"]), set(failed["own_part"])) == (
        ["B", "C"],
        [2, 3],
        {"own"},
    )
    assert failed.geometry.iloc[0].equals_exact(town().geometry[1], 1e-3)
    for table in features, saved(result, network, "csv"):
        assert sorted(table[table["part"] == "cut_off"]["node"].astype(int)) == [3, 4]
        assert table["unserved"].sum() == 2

    edges, nodes = (saved(result, network, "gpkg", layer=layer) for layer in ("edges", "nodes"))
    assert edges.crs == UTM and edges.geom_equals_exact(town().geometry, 0).all()
    assert list(edges["in_plan"]) == [False, True, True, False]
    assert list(edges["cut_off"]) == [False, False, False, True]
    assert list(nodes["unserved"].fillna(0)) == [0, 0, 1, 1] and set(edges["FID"]) == {7}
    assert saved(result, network, "graphml").nodes["4"]["cut_off"]


def test_singles_give_each_element_its_harm(saved, tmp_path):
    network = wl.read(town().drop(columns="capacity").assign(oneway=["yes", "no", "no", "no"]))
    for problem, harm in (
        (supply(network), 1),
        (wl.Traffic(network, sources=["1"], measure="stranded", budget=1), 1),
    ):
        ranking = wl.rank(problem, singles=True)
        for form in {"extension": "csv"}, {"extension": "geojson"}, {"extension": "gpkg", "layer": "edges"}:
            table = saved(ranking, network, **form)
            assert sorted(zip(table["id"], table["harm"], strict=True)) == list(
                zip("ABCD", [0, 0, 0, harm], strict=True)
            )
    assert saved(ranking, network, "graphml").edges["4", "3"]["rank"] == 1
    wl.write(ranking, tmp_path / "ranking.json")
    assert wl.load(tmp_path / "ranking.json").to_dict() == ranking.to_dict()


def test_scenarios_and_trips(saved, save):
    network = wl.read(town())
    problem = wl.Traffic(network, sources=["1"], budget=1)
    table = saved(wl.evaluate(problem, plan=save("scenario,edge\nflood,D\nworks,A\n")), network, "csv")
    assert table[["scenario", "part"]].to_numpy().tolist() == [
        ["flood", "plan"],
        ["flood", "cut_off"],
        ["works", "plan"],
    ]
    trips = saved(wl.evaluate(problem, ["A"]), network, "gpkg", layer="trips")
    assert (list(trips["target"]), round(trips["distance_after"][0])) == (["2"], 228)


@pytest.mark.parametrize(("crs", "radius"), [(UTM, 30), ("EPSG:4326", 0.03)])
def test_an_area_is_drawn_with_what_it_takes(saved, crs, radius):
    network = wl.read(town().to_crs(crs))
    result = wl.solve(supply(network, radius=radius), time_limit=20)
    features = saved(result, network, "geojson").to_crs(UTM)
    (disk,) = features[features["part"] == "area"].geometry
    assert disk.area == pytest.approx(3.1416 * 30**2, rel=0.01)
    assert features[features["part"] == "plan"].distance(disk).max() < 0.2
    assert len(saved(result, network, "gpkg", layer="areas")) == 1


def test_added_links_and_their_failure(saved):
    network = wl.read(town())
    link = {"candidate": 0, "source": "1", "target": "4"}
    result = wl.evaluate(supply(network), ["A"])
    result = replace(result, added=[link], plan=[{"edge": 4, "source": "1", "target": "4"}])
    features = saved(result, network, "geojson").to_crs(UTM)
    straight = shapely.LineString([CORNER, (CORNER[0] + 100, CORNER[1] + 300)])
    assert list(features["part"]) == ["plan", "added"] and features.geom_equals_exact(straight, 1e-3).all()
    edges = saved(result, network, "gpkg", layer="edges")
    assert list(edges["is_added"]) == list(edges["in_plan"]) == [False] * 4 + [True]


def test_any_network_takes_a_system(save, tmp_path):
    edges, nodes = save("source,target\na,b\n"), save("id,x,y\na,500000,0\nb,500100,0\n", "nodes.csv")
    plain = wl.read(edges, nodes=nodes)
    result, path = wl.evaluate(wl.Supply(plain, sources=["a"], budget=1), ["a>b"]), tmp_path / "plan.geojson"
    with pytest.warns(UserWarning, match="--crs"):
        wl.write(result, path, network=plain)
    wl.write(result, path, network=wl.read(edges, nodes=nodes, crs=UTM))
    assert json.loads(path.read_text())["features"][0]["geometry"]["coordinates"][0] == pytest.approx([9, 0])
