import csv
import json
import os
from dataclasses import replace

import networkx as nx
import pytest

from weaklink.errors import InputError
from weaklink.io import check_writable, load, read, write
from weaklink.io.files.atomic import replacing
from weaklink.model.curve import Curve
from weaklink.model.fingerprint import fingerprint
from weaklink.model.result import Result

EDGE = {"edge": 1, "source": "b", "target": "<Köln>"}


@pytest.fixture
def network(save):
    nodes = save('id,label,lon,lat\n=1+1,"@SUM(A1)\x07",7,50\nb,,8,51\n', "nodes.csv")
    return read(save("source,target,cost\n=1+1,b,inf\nb,<Köln>,0.1\n"), nodes=nodes)


@pytest.fixture
def result(network):
    return Result(
        problem="delay",
        parameters={"budget": 3},
        network={"nodes": 3, "edges": 2, "directed": False, "sha256": fingerprint(network)},
        **dict.fromkeys(["seconds", "cost", "before", "after", "objective", "bound", "gap"], 1.0),
        method="auto",
        seed=0,
        status="optimal",
        guarantee=None,
        plan=[{"node": "=1+1", "amount": 2.5}, EDGE | {"amount": 0.5}],
        protected=[{"node": "b"}],
        labels={"=1+1": "@SUM(A1)"},
    )


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as text:
        return [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(text)]


def test_json_comes_back(result, tmp_path):
    for answer in result, Curve(points=[result]):
        write(answer, tmp_path / "saved.JSON")
        assert load(tmp_path / "saved.JSON") == answer


def test_csv_keeps_formulas_as_text(result, tmp_path):
    write(result, tmp_path / "plan.csv")
    assert rows(tmp_path / "plan.csv") == [
        {"part": "plan", "node": "'=1+1", "label": "'@SUM(A1)", "amount": "2.5"},
        {"part": "plan", "edge": "1", "source": "b", "target": "<Köln>", "amount": "0.5"},
        {"part": "protected", "node": "b"},
    ]


def test_a_curve_has_a_row_even_for_an_empty_plan(result, tmp_path):
    idle = replace(result, parameters={"budget": 0}, plan=[], protected=None)
    write(Curve(points=[idle, result]), tmp_path / "curve.csv")
    assert [row["budget"] for row in rows(tmp_path / "curve.csv")] == ["0", "3", "3", "3"]


def test_graphml_is_the_network_with_the_plan_marked(result, network, tmp_path):
    write(result, tmp_path / "plan.graphml", network=network)
    graph = nx.read_graphml(tmp_path / "plan.graphml")
    assert dict(graph.nodes(data="in_plan")) == {"=1+1": True, "b": False, "<Köln>": False}
    assert graph.nodes["b"]["is_protected"]
    assert graph.edges["b", "<Köln>"]["plan_amount"] == 0.5
    assert fingerprint(read(tmp_path / "plan.graphml")) == fingerprint(network)


def test_geojson(result, network, tmp_path):
    route = {"path": ["=1+1", "b"], "edges": [0], "probability": 1.0}
    write(replace(result, plan=[route, EDGE]), tmp_path / "plan.geojson", network=network)
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert [feature["geometry"] for feature in features] == [
        {"type": "LineString", "coordinates": [[7, 50], [8, 51]]},
        None,
        {"type": "Point", "coordinates": [8, 51]},
    ]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("plan.txt", r"end the name in \.json"),
        ("absent/plan.json", "no folder"),
        ("plan.geojson", "coordinates"),
    ],
)
def test_a_bad_path_is_refused_beforehand(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_writable(tmp_path / name, nx.path_graph(2))


def test_a_plan_is_not_drawn_on_another_network(result, tmp_path):
    with pytest.raises(InputError, match="another network"):
        write(result, tmp_path / "plan.graphml", network=nx.path_graph(3))


def test_a_failed_write_leaves_the_old_file_alone(save, tmp_path):
    path = save("old", "plan.json")
    with pytest.raises(InputError, match="No space"), replacing(path) as temporary:
        temporary.write_text("half")
        raise OSError(28, "No space left on device")
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["plan.json"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a,b", "not a weaklink result"), ('{"format": 1', "JSON is damaged"), ('{"format": 2}', "upgrade")],
)
def test_load_names_the_fault(save, text, cause):
    with pytest.raises(InputError, match=cause):
        load(save(text))
