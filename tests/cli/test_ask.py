import json
import subprocess
import sys
import time

import pytest

GERMANY = "topohub:sndlib/germany50"


def test_a_curve_is_printed_saved_drawn_and_verified(weaklink, tmp_path):
    done = weaklink("connectivity", GERMANY, "--budget", "1..3", "--out", "c.json", "--plot", "c.svg")
    assert done.returncode == 0 and done.stdout.count("optimal") == 3
    assert "<svg" in (tmp_path / "c.svg").read_text()
    assert weaklink("verify", "c.json", GERMANY).returncode == 0

    saved = json.loads((tmp_path / "c.json").read_text())
    saved["points"][1]["after"] += 1
    (tmp_path / "c.json").write_text(json.dumps(saved))
    done = weaklink("verify", "c.json", GERMANY)
    assert done.returncode == 1 and "udget 2" in done.stdout


def test_a_killed_curve_resumes(weaklink, tmp_path):
    out = tmp_path / "curve.json"
    arguments = ["connectivity", GERMANY, "--budget", "1..12", "--method", "search", "--iterations", "1"]
    # The second solve never ends, so the kill always comes midway.
    stall = (
        "import time; from weaklink.cli.app import main; from weaklink.studies.execution import workers;"
        "solve = workers.solve;"
        "workers.solve = lambda p, **k: solve(p, **k) if p.budget == 1 else time.sleep(600);"
        "main()"
    )
    with subprocess.Popen([sys.executable, "-c", stall, *arguments, "--out", out]) as process:
        while not out.exists() and process.poll() is None:
            time.sleep(0.05)
        process.kill()
    assert json.loads(out.read_text())["budgets"] == [1]

    done = weaklink(*arguments, "--out", out, "--json")
    curve = json.loads(done.stdout)
    assert curve == json.loads(out.read_text())
    assert curve["budgets"] == list(range(1, 13)) and "Resumed" in curve["notes"][0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--budget", "2", "--out", "missing/plan.json"], "no folder"),
        (["--budget", "2", "--plot", "plan.bmp"], "plan.bmp"),
        (["--budget", "1..2", "--target", "5"], "not both"),
    ],
)
def test_bad_options_are_refused_before_solving(weaklink, options, message):
    done = weaklink("connectivity", GERMANY, *options)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


@pytest.mark.parametrize("name", ["lines.csv", "pairs.csv"])
def test_no_input_is_overwritten(weaklink, tmp_path, name):
    for each in "lines.csv", "pairs.csv":
        (tmp_path / each).write_text("source,target\na,b\n")
    done = weaklink("delay", "lines.csv", "--pairs", "pairs.csv", "--budget", 1, "--out", f"./{name}")
    assert done.returncode == 2 and "would replace" in done.stderr
    assert (tmp_path / name).read_text() == "source,target\na,b\n"
