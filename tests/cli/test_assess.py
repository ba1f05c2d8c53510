import errno
import html
import json
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from weaklink.cli.app import app
from weaklink.errors import InputError

QUICK = ["--budget", "1,2", "--iterations", "2", "--threads", "1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "my lines.csv").write_text("from,to,mw\ns,a b,4\na b,t,3\ns,c,2\nc,t,5\nt,d,1\nd,e,1\n")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "elsewhere"))


def run(*arguments):
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def test_it_needs_no_option(weaklink):
    done = weaklink("assess", "my lines.csv")
    assert done.returncode == 0
    assert "The worst node is t, which cuts off 2 other nodes." in " ".join(done.stdout.split())
    assert "report.html" in done.stderr
    assert "What to protect" in Path("report.html").read_text(encoding="utf-8")


def test_the_commands_in_the_report_repeat_its_figures(monkeypatch):
    monkeypatch.setattr("weaklink.report.plots.plot", lambda *arguments, **options: None)
    Path("pairs.csv").write_text("source,target\ns,e\n")
    options = ["--column", "capacity=mw", "--source", "s", "--sink", "t", "--pairs", "pairs.csv"]
    options += ["--protected", "c", "--protected", "d>e", "--protect", "1", "--seed", "4", "--json"]
    sections = json.loads(run("assess", "my lines.csv", *options, *QUICK).stdout)["sections"]
    expected = [[section["protection"]["after"]] for section in sections if section["protection"]]
    for section in sections:
        after = [point["after"] for point in section["curve"]["points"]]
        expected += [after, after[-1:], *(own["after"] for own in section["baselines"] if own["draws"] == 1)]

    repeated = []
    for line in re.findall(r"<code>weaklink (.*?)</code>", Path("report.html").read_text(encoding="utf-8")):
        if not line.startswith(("assess", "rank")) and "random" not in line:
            found = json.loads(run(*shlex.split(html.unescape(line)), "--json").stdout)
            repeated.append([point["after"] for point in found.get("points", [found])])
    assert len(sections) == 7
    assert repeated == expected


def test_a_read_only_folder_costs_neither_the_findings_nor_the_report(monkeypatch):
    # Permissions don't bind the superuser, whom tests often run as.
    here, touch = Path.cwd(), Path.touch

    def guarded(path):
        if path.parent == here:
            raise PermissionError(errno.EACCES, "Permission denied")
        touch(path)

    monkeypatch.setattr(Path, "touch", guarded)
    done = run("assess", "my lines.csv", "--protect", "0", *QUICK)
    (saved,) = here.rglob("*.html")
    assert "Single points of failure" in done.stdout
    assert saved.parent != here and str(saved) in done.stderr


def test_it_replaces_no_file_of_the_users_unless_told_to():
    Path("report.html").write_text("mine")
    assert "left as it is" in run("assess", "my lines.csv", "--protect", "0", *QUICK).stderr
    assert Path("report.html").read_text() == "mine"
    run("assess", "my lines.csv", "--protect", "0", "--out", "report.html", *QUICK)
    assert Path("report.html").read_text(encoding="utf-8").startswith("<!doctype html>")


@pytest.mark.parametrize(("out", "message"), [("my lines.csv", r"end in \.html"), ("no/a.html", "no folder")])
def test_a_bad_place_for_the_report_is_refused_at_once(out, message):
    with pytest.raises(InputError, match=message):
        run("assess", "absent.csv", "--out", out)
