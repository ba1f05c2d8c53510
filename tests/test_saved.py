"""Results as users saved them in format 1. They must verify for ever, so never save them again."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import weaklink as wl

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
