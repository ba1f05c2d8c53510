import json

import pandas as pd
import pytest
import shapely

import weaklink as wl
from tests.io.gis.layers import frame, town
from tests.io.views import noticed
from weaklink.io import Points


def sites():
    places = shapely.Point(3, 4), shapely.Point(-1, 0), shapely.box(90, 305, 110, 319), shapely.Point(99, 0)
    return frame(*places, use=["home", "home", "clinic", "school"], people=[10, 5, 2, 7])


def amounts(points, role="demand"):
    return wl.read(town(), points=points).node_table.numbers(role).tolist()


def test_points_add_up_at_their_nearest_node():
    assert amounts(Points("demand", sites())) == [2, 1, 0, 1]
    assert amounts(Points("weight", sites().to_crs(4326), amount="people"), "weight") == [15, 7, 0, 2]
    assert amounts([Points("demand", sites(), amount=2), Points("demand", sites()[3:])]) == [4, 3, 0, 2]
    assert noticed(wl.read(town(), points=Points("demand", sites())), "(row 3) is 12 m from its node")


def test_the_words_of_the_command(tmp_path):
    sites().to_file(path := tmp_path / "sites, 2020.gpkg")
    assert amounts(f"demand={path},use=Clinic,use=school,amount=people") == [0, 7, 0, 2]
    assert amounts(f"supply={path},use=clinic,amount=inf", "supply") == [0, 0, 0, float("inf")]


def test_a_table_of_coordinates(save):
    table = save("X;Y;Demand\n500100;5500299,5;2,5\n")
    assert amounts(f"demand={table}") == [0, 0, 0, 2.5]
    degrees = sites()[:2].to_crs(4326).geometry
    assert amounts(Points("demand", pd.DataFrame({"Longitude": degrees.x, "Latitude": degrees.y})))[0] == 2
    assert amounts(Points("demand", pd.DataFrame({"x": degrees.x, "y": degrees.y}), crs=4326))[0] == 2


@pytest.mark.parametrize(
    ("text", "words", "cause"),
    [
        ("x,y\n9,49.6\n", "demand={}", "nowhere near"),
        ("lon,lat\n9,49.6\n36,198\n", "demand={}", "row 3: this is no longitude"),
        ("lon,lat\n49.6,9\n", "demand={}", "axes are swapped"),
        ("x,y\n500000,5500000\n500000,\n", "demand={}", "row 3: the point has no place"),
        ("x,y,n\n500000,5500000,-1\n", "demand={},amount=n", "row 2: n is empty or negative"),
        ("x,y,use\n500000,5500000,clinic\n", "supply={},use=clinik", "did you mean 'clinic'"),
        ("x,y\n500000,5500000\n", "supply={},use=clinic", "no column 'use'"),
        ("town,people\nKiel,7\n", "demand={}", "no coordinates"),
        ("", "people={}", "demand, supply, weight"),
        ("", "{}", "ROLE=FILE"),
    ],
)
def test_bad_points_are_named(save, text, words, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.read(town(), points=words.format(save(text)))


def test_verify_repeats_the_reading_and_out_spares_the_inputs(weaklink, tmp_path):
    town().set_crs(3857, allow_override=True).to_file(tmp_path / "town.gpkg", layer="mains")
    sites().to_file(tmp_path / "sites.geojson")
    reading = ["town.gpkg", "--layer", "mains", "--snap", 1, "--crs", 25832]
    reading += ["--points", "demand=sites.geojson,amount=people,use=home"]
    asked = ["evaluate", "traffic", *reading, "--source", 4, "--fail", "id:D"]
    assert weaklink(*asked, "--out", "plan.json").returncode == 0
    recorded = json.loads((tmp_path / "plan.json").read_text())["parameters"]["reading"]
    assert recorded.keys() == {"layer", "snap", "crs", "points"}
    assert "Verified" in weaklink("verify", "plan.json", "town.gpkg").stdout
    assert "one of the inputs" in weaklink(*asked, "--out", "sites.geojson").stderr
