"""Opening layers: every form gives the same network, and what is wrong gets its cure."""

import gzip
import json
import random
import sqlite3
import sys
import threading
import zipfile
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
import shapely

import weaklink as wl
from tests.io.gis.layers import UTM, frame, town
from tests.io.views import edges, noticed

LINE = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[7, 50], [8, 50]]}}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features})


@pytest.fixture
def shapefile(tmp_path):
    town().to_file(tmp_path / "town.shp")
    return tmp_path / "town.shp"


@pytest.fixture
def package(tmp_path):
    town().to_file(tmp_path / "town.gpkg")
    return tmp_path / "town.gpkg"


def change(package, script):
    with closing(sqlite3.connect(package)) as database:
        database.executescript(script)


def forms(folder):
    yield town()
    yield town().to_crs(4326)
    yield town().to_crs(3857)
    yield town().set_geometry(town().force_3d(12))
    for name in "town.shp", "town.gpkg", "town.geojson":
        town().to_file(folder / name)
        yield folder / name
    yield folder / "town.dbf"
    with zipfile.ZipFile(folder / "town.zip", "w") as archive:
        for end in "shp", "shx", "dbf", "prj", "cpg":
            archive.write(folder / f"town.{end}", f"export/Town.{end.upper()}")
        archive.writestr("__MACOSX/export/._Town.SHP", "")
    yield folder / "town.zip"
    text = town().to_json(to_wgs84=True, ensure_ascii=False)
    for name, content in {
        "wide.json": text.encode("utf-16"),
        "packed.geojson.gz": gzip.compress(text.encode()),
        "lines.geojsonl": "\n".join(map(json.dumps, json.loads(text)["features"])).encode(),
        "renamed.dat": (folder / "town.gpkg").read_bytes(),
    }.items():
        (folder / name).write_bytes(content)
        yield folder / name


def test_every_form_gives_the_same_network(tmp_path):
    for form in forms(tmp_path):
        network = wl.read(form)
        columns = network.edge_table.columns
        assert edges(network) == [("1", "2"), ("2", "3"), ("1", "3"), ("3", "4")]
        assert list(columns["id"]) == list("ABCD")
        assert list(columns["label"]) == ["Mühlweg", "Bogen", "", "Mühlweg"]
        assert (columns["kind"][0], list(columns["capacity"])) == ("pipe", [1.5, 2, 3, 4])
        # UTM draws its central meridian at 0.9996 of its length.
        assert columns["length"] * 0.9996 == pytest.approx([100, 100, 128.062, 220], abs=0.002)
        assert network.units["length"] == "m"
        assert list(np.diff(network.courses.start)) == [0, 1, 0, 0]


def test_a_layer_is_chosen_where_there_are_several(package):
    frame(shapely.Point(0, 0)).to_file(package, layer="wells")
    assert noticed(wl.read(package), "'town' is read")
    town()[:2].to_file(package, layer="old")
    with pytest.raises(wl.InputError, match=r"'town', 'wells', 'old'; choose with --layer"):
        wl.read(package)
    assert wl.read(package, layer="OLD").edge_count == 2
    with pytest.raises(wl.InputError, match="has no lines"):
        wl.read(package, layer="wells")


def test_a_folder_holds_layers_too(shapefile):
    assert wl.read(shapefile.parent).edge_count == 4


def test_a_shapefile_that_lacks_a_part(shapefile):
    shapefile.with_suffix(".cpg").unlink()
    assert wl.read(shapefile).edge_table.columns["label"][0] == "Mühlweg"
    shapefile.with_suffix(".prj").unlink()
    assert noticed(wl.read(shapefile), "no .prj") and "length" not in wl.read(shapefile).units
    assert wl.read(shapefile, crs=25832).crs == UTM
    with pytest.raises(wl.InputError, match="outside the coordinate system"):
        wl.read(shapefile, crs=4326)
    shapefile.with_suffix(".dbf").unlink()
    assert noticed(wl.read(shapefile), "no .dbf")
    shapefile.with_suffix(".shx").unlink()
    with pytest.raises(wl.InputError, match=r"no \.shx"):
        wl.read(shapefile)


@pytest.mark.parametrize("end", [".shp", ".shx", ".dbf"])
def test_a_shapefile_that_was_cut_short(shapefile, end):
    part = shapefile.with_suffix(end)
    part.write_bytes(part.read_bytes()[:-16])
    with pytest.raises(wl.InputError, match="cut short"):
        wl.read(shapefile)


@pytest.mark.parametrize("name", ["town.shp", "town.shx", "town.dbf", "town.gpkg", "town.geojson"])
def test_damage_never_gives_a_traceback(tmp_path, name):
    whole = tmp_path / name.replace("shx", "shp").replace("dbf", "shp")
    town().to_file(whole)
    chance, sound = random.Random(0), (tmp_path / name).read_bytes()
    filled = [place for place, byte in enumerate(sound) if byte or len(sound) < 5000]
    refused = 0
    for _ in range(25):
        damaged = bytearray(sound)
        for place in chance.sample(filled, 4):
            damaged[place] = chance.randrange(256)
        (tmp_path / name).write_bytes(damaged)
        refused += 1
        with suppress(wl.InputError):
            wl.read(whole)
            refused -= 1
    assert refused


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (collection(LINE, LINE | {"geometry": {"type": "LineString", "coordinates": [[1], [2]]}}), "row 2"),
        (collection(LINE).replace("50]]", "NaN]]"), "row 1: a coordinate"),
        (collection(LINE, LINE | {"type": "feature"}), "row 2: this is no feature"),
        (collection(LINE)[:-9], "JSON is damaged"),
        (collection(LINE, crs={"properties": {"name": "Mars"}}), "no known coordinate system"),
        (collection(LINE | {"properties": dict.fromkeys(map(str, range(2001)), 1)}), "limit of 2,000"),
        (collection(LINE).replace("[7, 50]", "[" * 100_000), "nesting"),
        ('{"type": "Topology"}', "TopoJSON"),
    ],
    ids=lambda value: value[-20:],
)
def test_bad_geojson_is_named(save, content, cause):
    with pytest.raises(wl.InputError, match=cause):
        wl.read(save(content, "lines.geojson"))


def test_geojson_that_is_not_in_degrees_has_no_system(save):
    assert wl.read(save(collection(LINE), "a.geojson")).positions.geographic
    network = wl.read(save(collection(LINE).replace("50]", "5000]"), "b.geojson"))
    assert not network.positions.geographic and noticed(network, "--crs")


def test_long_ids_stay_whole(save):
    feature = LINE | {"properties": {"link_id": 9007199254740993}}
    assert wl.read(save(collection(feature), "a.geojson")).edges_called("9007199254740993") == [0]


def test_what_swells_is_refused(package, tmp_path):
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("big.shp", bytes(40 * 2**20))
    frame(*[[(0, 0), (1, 1)]] * 1000).to_file(package, layer="town")
    change(package, f"ALTER TABLE town ADD COLUMN note TEXT DEFAULT '{'x' * 200_000}'")
    for path in tmp_path / "big.zip", package:
        with pytest.raises(wl.InputError, match="past the limit"):
            wl.read(path)


@pytest.mark.parametrize("name", ["lines.vrt", "lines.geojson", "lines.gpkg", "lines.shp"])
def test_a_file_that_names_another_is_refused(shapefile, save, name):
    source = f"<SrcDataSource>{shapefile}</SrcDataSource>"
    path = save(f'<OGRVRTDataSource><OGRVRTLayer name="town">{source}</OGRVRTLayer></OGRVRTDataSource>', name)
    for format in None, "gpkg", "shapefile":
        with pytest.raises(wl.InputError):
            wl.read(path, format=format)


def test_a_virtual_table_is_no_layer(package, shapefile):
    statement = f"CREATE VIRTUAL TABLE town USING VirtualOGR(''{shapefile}'')"
    change(
        package,
        "DROP TABLE town; PRAGMA writable_schema = ON; "
        f"INSERT INTO sqlite_master VALUES ('table', 'town', 'town', 0, '{statement}')",
    )
    with pytest.raises(wl.InputError, match="no stored layer"):
        wl.read(package)


def test_a_system_that_names_a_file_is_refused(shapefile, package):
    definition = f"+proj=utm +zone=32 +ellps=GRS80 +nadgrids={shapefile}"
    shapefile.with_suffix(".prj").write_text(definition)
    change(package, f"UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = '{definition}'")
    for path in shapefile, package:
        with pytest.raises(wl.InputError, match="names another file"):
            wl.read(path)
        assert wl.read(path, crs=UTM).edge_count == 4


def test_no_address_is_fetched(save, monkeypatch):
    import pyproj

    asked = []

    class Recorder(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        link = {"type": "link", "properties": {"href": f"http://127.0.0.1:{server.server_port}/crs"}}
        network = wl.read(save(collection(LINE, crs=link), "linked.geojson"))
        server.shutdown()
    assert not asked and noticed(network, "links are not followed")

    switches = []
    monkeypatch.setattr(pyproj.network, "is_network_enabled", lambda: "as the caller had it")
    monkeypatch.setattr(pyproj.network, "set_network_enabled", switches.append)
    wl.read(town())
    assert switches[:2] == [False, "as the caller had it"]


def test_without_the_extra(package, save, monkeypatch):
    for name in "pyogrio", "pyogrio.raw", "shapely", "pyproj", "osmium":
        monkeypatch.setitem(sys.modules, name, None)
    for path in package, save(collection(LINE), "a.geojson"), save("<osm></osm>", "a.osm"):
        with pytest.raises(wl.InputError, match=r"weaklink\[gis\]"):
            wl.read(path)
    nodes, people = save("id,lon,lat\na,7,50\nb,8,50\n", "nodes.csv"), save("lon,lat\n7.9,50\n", "people.csv")
    network = wl.read(save("source,target\na,b\n"), nodes=nodes, points=f"demand={people}")
    assert list(network.node_table.numbers("demand")) == [0, 1]
    result = wl.evaluate(wl.Supply(network, sources=["a"], budget=1), ["a>b"])
    wl.write(result, package.with_name("plan.geojson"), network=network)
