import csv
import json
from dataclasses import replace

import networkx as nx
import pytest

import weaklink as wl
from tests.studies.cases import outcomes, tangle
from weaklink.studies.execution import workers

BUDGETS = range(14, 20)
LIMITS = {"method": "search", "iterations": 1}


class Solves:
    """Counts the solves, and fails after `allowed` of them as abruptly as a kill would."""

    def __init__(self, monkeypatch):
        self.count, self.allowed, self.failure = 0, None, SystemExit
        monkeypatch.setattr(workers, "solve", self)

    def __call__(self, problem, **options):
        if self.count == self.allowed:
            self.count, self.allowed = 0, None
            raise self.failure
        self.count += 1
        return replace(wl.solve(problem, **options), seconds=100.0)


@pytest.fixture
def solves(monkeypatch):
    return Solves(monkeypatch)


@pytest.mark.parametrize("name", ["curve.json", "curve.csv"])
@pytest.mark.parametrize("finished", [3, 8])
def test_a_resumed_curve_is_the_one_that_was_never_stopped(tmp_path, solves, name, finished):
    problem, out = tangle(), tmp_path / name
    whole = wl.curve(problem, BUDGETS, **LIMITS)
    needed, solves.count, solves.allowed = solves.count, 0, finished
    with pytest.raises(SystemExit):
        wl.curve(problem, BUDGETS, out=out, **LIMITS)
    if out.suffix == ".json":
        partial = wl.Curve.from_dict(json.loads(out.read_text()))
        assert len(partial) == min(finished, len(BUDGETS)) and wl.verify(partial, problem.network) == []
    else:
        rows = csv.DictReader(out.read_text(encoding="utf-8-sig").splitlines())
        assert len({row["budget"] for row in rows}) == min(finished, len(BUDGETS))

    resumed = wl.curve(problem, BUDGETS, out=out, **LIMITS)

    assert outcomes(resumed) == outcomes(whole)
    assert solves.count == needed - finished
    assert list(tmp_path.iterdir()) == [out] and '"resume"' not in out.read_text()


def test_ctrl_c_keeps_the_finished_points(tmp_path, solves):
    solves.allowed, solves.failure = 2, KeyboardInterrupt
    with pytest.raises(wl.Interrupted) as interruption:
        wl.curve(tangle(), BUDGETS, out=tmp_path / "curve.json", **LIMITS)
    assert json.loads((tmp_path / "curve.json").read_text())["budgets"] == interruption.value.result.budgets
    assert "2 of 6 budgets" in str(interruption.value.result)


def test_a_finished_curve_is_extended(tmp_path, solves):
    out = tmp_path / "curve.json"
    first = wl.curve(tangle(), [1, 2], method="degree", out=out)
    longer = wl.curve(tangle(), [1, 2, 3], method="degree", out=out)
    assert solves.count == 3 and outcomes(longer)[:2] == outcomes(first)


@pytest.mark.parametrize("change", ["seed", "question", "network", "value", "text"])
def test_another_curve_is_not_resumed(tmp_path, solves, change):
    out, problem = tmp_path / "curve.json", tangle()
    wl.curve(problem, [1, 2], method="degree", out=out)
    if change == "value":
        data = json.loads(out.read_text())
        data["points"][0]["after"] -= 1
        out.write_text(json.dumps(data))
    if change == "text":
        out.write_text("[1, 2")
    problem = {"question": replace(problem, protected=[0]), "network": tangle(91)}.get(change, problem)
    again = wl.curve(problem, [1, 2], method="degree", out=out, seed=int(change == "seed"))
    assert solves.count == 4 and "started afresh" in again.notes[0]


@pytest.mark.parametrize("name", ["curve.graphml", "missing/curve.json"])
def test_a_bad_file_is_refused_before_solving(tmp_path, solves, name):
    with pytest.raises(wl.InputError, match="curve"):
        wl.curve(tangle(), BUDGETS, out=tmp_path / name)
    assert solves.count == 0


@pytest.mark.parametrize("question", [wl.Supply, wl.Traffic])
def test_a_resumed_curve_keeps_who_suffers(question, tmp_path):
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, {node: f"town {node}" for node in graph}, "label")
    problem = question(graph, sources=[0], budget=1)
    first, again = (wl.curve(problem, [1, 2], out=tmp_path / "curve.json") for _ in range(2))
    assert "Resumed" in again.notes[0] and (first[0].unserved or first[0].trips)
    assert [(p.unserved, p.trips, p.labels) for p in again] == [
        (p.unserved, p.trips, p.labels) for p in first
    ]
