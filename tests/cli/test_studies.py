import json
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from weaklink.cli.app import app

SUPPLY = "supply mains.csv --source a"


@pytest.fixture
def ask(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mains.csv").write_text("id,source,target\nP1,a,b\nP2,b,c\nP3,c,d\n")

    def run(line):
        done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return run


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"evaluate {SUPPLY} --fail P2", "2 nodes: c, d"),
        (f"evaluate {SUPPLY} --plan cases.csv", "burst: link P3"),
        (f"rank {SUPPLY} --singles", "complete"),
        (f"rank {SUPPLY} --budget 2 --top 2", "proven"),
        (f"reinforce {SUPPLY} --budget 1 --add 1 --candidates new.csv", "a – d (candidate 1"),
    ],
)
def test_each_study_is_shown_saved_and_verified(line, words, ask):
    Path("cases.csv").write_text("scenario,pipe\nburst,P3\n")
    Path("new.csv").write_text("source,target\na,c\na,d\n")
    assert words in ask(f"{line} --out answer.json")
    assert ask("verify answer.json mains.csv").startswith("Verified")


def test_a_saved_delay_plan_needs_no_budget(ask):
    question = "delay mains.csv --source a --sink d"
    ask(f"{question} --budget 2 --out plan.json")
    assert json.loads(ask(f"evaluate {question} --plan plan.json --json"))["after"] == pytest.approx(5)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("line", ["--version", "evaluate connectivity mains.csv --fail b --out kept.json"])
def test_standard_output_on_a_full_disk_gets_a_message(line, ask):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "weaklink", *line.split()]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "Standard output can't be written" in done.stderr
    assert Path("kept.json").exists() == ("--out" in line)
