"""Results as users saved them in format 1. They must verify for ever, so never save them again."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import weaklink as wl
from weaklink.model.fingerprint import identity

QUESTIONS = ["connectivity", "flow", "separation", "delay", "congestion", "resistance", "consensus"]
SAVED = Path(__file__).parent / "saved"
each_question = pytest.mark.parametrize("name", QUESTIONS)


@pytest.fixture(scope="module")
def network():
    return wl.read(SAVED / "edges.csv", nodes=SAVED / "nodes.csv")


@pytest.mark.parametrize("name", [*QUESTIONS, "curve", "protect"])
def test_it_opens_whole_and_verifies(name, network):
    path = SAVED / f"{name}.json"
    result = wl.load(path)
    assert result.to_dict().items() >= json.loads(path.read_text(encoding="utf-8")).items()
    assert wl.verify(result, network) == []


@each_question
def test_a_changed_value_is_named(name, network):
    result = wl.load(SAVED / f"{name}.json")
    (fault,) = wl.verify(replace(result, after=result.after + 0.5), network)
    assert "value of after" in fault


@each_question
def test_a_changed_plan_is_named(name, network):
    result = wl.load(SAVED / f"{name}.json")
    faults = wl.verify(replace(result, plan=result.plan[1:]), network)
    assert faults
    assert all("plan" in fault for fault in faults)


@each_question
def test_a_changed_network_is_named(name, tmp_path):
    edges = tmp_path / "edges.csv"
    edges.write_bytes((SAVED / "edges.csv").read_bytes().replace(b"5.5", b"5.25"))
    (fault,) = wl.verify(wl.load(SAVED / f"{name}.json"), wl.read(edges, nodes=SAVED / "nodes.csv"))
    assert "network is not the one" in fault


def test_the_command_needs_no_options_and_says_what_it_checks(weaklink):
    done = weaklink("verify", SAVED / "flow.json", SAVED / "edges.csv")
    assert done.returncode == 0
    assert "not the bound" in done.stdout


def test_the_command_exits_with_1_on_a_mismatch(weaklink, tmp_path):
    changed = json.loads((SAVED / "flow.json").read_text(encoding="utf-8")) | {"before": 1}
    (tmp_path / "changed.json").write_text(json.dumps(changed))
    done = weaklink("verify", "changed.json", SAVED / "edges.csv")
    assert (done.returncode, done.stdout.split(",")[0]) == (1, "Mismatch: The value of before is 1")


READERS = {"town": "town.inp", "grid": "grid.m", "city": "city_net.tntp", "lines": "lines.csv"}


@pytest.mark.parametrize("path", sorted((SAVED / "readers").glob("*.json")), ids=lambda path: path.stem)
def test_a_result_on_each_kind_of_file_verifies(path, weaklink):
    saved = json.loads(path.read_text(encoding="utf-8"))
    assert wl.load(path).to_dict().items() >= saved.items()
    done = weaklink("verify", path, path.with_name(READERS[path.stem.split("-")[0]]))
    assert (done.returncode, done.stdout.split(":")[0]) == (0, "Verified")


@pytest.mark.parametrize("file", ["formats/epanet/Net3.inp", "water/Net6.inp"])
def test_a_result_on_a_public_water_model_verifies(file, data):
    assert wl.verify(wl.load(SAVED / "public" / f"{Path(file).stem}.json"), data / file) == []


TOWN = (SAVED / "readers" / "town.inp").read_text(encoding="utf-8")


def test_a_new_result_knows_the_standby_pump_and_an_old_one_does_not(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,label\nJ1,Works\n")
    network = wl.read(SAVED / "readers" / "town.inp", nodes=tmp_path / "nodes.csv")
    assert network.edges_called("standby") == [8]
    old = wl.load(SAVED / "readers" / "town-flow.json")
    wl.write(old, tmp_path / "plan.graphml", network=network)
    written = wl.read(tmp_path / "plan.graphml")
    assert (written.edge_count, written.label(0)) == (8, "Works")
    (fault,) = wl.verify(replace(old, network=old.network | {"digests": {}}), network)
    assert "it had 8 nodes and 8 edges" in fault


@pytest.mark.parametrize(
    ("result", "old", "new", "why"),
    [
        ("town-flow", " standby Closed", " standby Closed\n duty 0", "pump duty is closed"),
        ("town-directed", "V1 J5 J6", "V1 J6 J5", "valve V1 closes against reverse flow"),
    ],
)
def test_a_corrected_reading_is_given_as_the_reason(tmp_path, result, old, new, why):
    (tmp_path / "town.inp").write_text(TOWN.replace(old, new))
    saved = wl.load(SAVED / "readers" / f"{result}.json")
    (fault,) = wl.verify(saved, wl.read(tmp_path / "town.inp", **saved.parameters.get("reading", {})))
    assert "has been corrected" in fault
    assert why in fault


@pytest.mark.parametrize(
    ("file", "old", "new", "what"),
    [
        ("town.inp", "J3 14 25", "J3 14 26", "demand"),
        ("town.inp", "0 CV", "0 Open", "which edges are one-way"),
        ("grid.m", "250", "251", "supply"),
        ("grid.m", "0.98", "0.97", "reactance"),
        ("city_net.tntp", "2.5", "2.6", "travel_time"),
        ("city_trips.tntp", "300.0", "301.0", "trips"),
    ],
)
def test_new_results_are_tied_to_the_new_inputs(tmp_path, file, old, new, what):
    folder = shutil.copytree(SAVED / "readers", tmp_path / "readers")
    network = folder / file.replace("trips", "net")
    result = wl.load(next(folder.glob(f"{file[:4]}-flow.json")))
    result = replace(result, network=identity(wl.read(network)))
    (folder / file).write_text((folder / file).read_text(encoding="utf-8").replace(old, new))
    (fault,) = wl.verify(result, network)
    assert fault.endswith(f"they differ in {what}.")


@pytest.mark.parametrize("path", sorted((SAVED / "studies").glob("*.json")), ids=lambda path: path.stem)
def test_each_newer_kind_of_answer_opens_whole_and_verifies(path, monkeypatch):
    monkeypatch.chdir(SAVED / "readers")
    answer, name = wl.load(path), path.stem.split("-")[0]
    assert answer.to_dict().items() >= json.loads(path.read_text(encoding="utf-8")).items()
    assert wl.verify(answer, wl.read(READERS[name], nodes="buses.csv" if name == "lines" else None)) == []
