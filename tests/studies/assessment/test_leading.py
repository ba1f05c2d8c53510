"""An assessment of a network that supports a better measure than connected pairs."""

import html
import itertools
import json
import re
import shlex
from pathlib import Path

import networkx as nx
import pytest
from typer.testing import CliRunner

import weaklink as wl
from weaklink.cli.app import app

FILES = Path(__file__).parents[2] / "saved" / "readers"
QUICK = {"budgets": [1, 2], "protect": 1, "iterations": 2, "threads": 1}


@pytest.fixture(scope="module")
def town():
    return wl.assess(FILES / "town.inp", **QUICK)


def test_a_water_model_leads_with_its_demand_and_the_released_sections_keep_their_places(town):
    assert [section.title for section in town.sections] == ["Node failures", "Edge failures", "Demand lost"]
    assert town.findings[0] == (
        "Critical pipes",
        "2 of 9 pipes can cut demand off alone. The worst is pipe 15: 40 LPS of demand lost (30%).",
    )
    assert "Single points of failure" in dict(town.findings)
    assert "connected pairs" not in str(town)


def test_its_figures_equal_brute_force_and_verify(town):
    section = town.sections[2]
    problem, edges = section.question.problem, [{"edge": edge} for edge in range(9)]
    assert sorted(row.after for row in section.criticality) == sorted(problem.evaluate([e]) for e in edges)
    least = min(map(problem.evaluate, itertools.combinations(edges, 2)))
    assert section.focus.after == section.ranking[0].after == least
    saved = json.loads(town.to_json())["sections"][2]
    for key, kind in ("criticality", wl.Ranking), ("ranking", wl.Ranking), ("reinforcement", wl.Result):
        assert wl.verify(kind.from_dict(saved[key]), FILES / "town.inp") == []


def test_the_commands_in_its_report_repeat_its_figures(town, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wl.write_report(town, "town.html")
    page, section = Path("town.html").read_text(encoding="utf-8"), town.sections[2]
    assert "Pressure, the emptying of tanks" in page
    found = {}
    for line in re.findall(r"<code>weaklink ((?:rank|protect|reinforce) supply .*?)</code>", page):
        done = CliRunner().invoke(app, [*shlex.split(html.unescape(line)), "--json"], catch_exceptions=False)
        answer = json.loads(done.stdout)
        found[answer.get("kind", line.split()[0])] = answer.get("ranking", [answer])[0]["after"]
    assert found == {
        "singles": section.criticality[0].after,
        "worst": section.ranking[0].after,
        "protect": section.protection.after,
        "reinforce": section.reinforcement.after,
    }


def test_a_grid_speaks_of_lines_buses_and_megawatts():
    text = " ".join(str(wl.assess(FILES / "grid.m", **QUICK)).split())
    assert "5 buses and 6 lines" in text
    assert re.search(r"2 line failures can leave \d+ MW of demand unserved", text)


def test_both_directions_of_a_road_close_together():
    found = wl.assess(FILES / "city_net.tntp", **QUICK)
    stranded = found.body[0]
    assert [section.title for section in found.body] == ["Trips stranded", "Longer trips"]
    assert (stranded.focus.after, len(stranded.focus.plan), len(stranded.focus.edges)) == (500, 2, 4)
    assert "2 road closures can strand 500 trips (100%)" in dict(found.findings)["Trips stranded"]


def test_groups_and_areas_are_added_under_the_leading_measure(tmp_path):
    found = wl.assess(
        FILES / "town.inp", groups={"mains": ["id:10", "id:16"], "spur": ["id:15"]}, radius=30, **QUICK
    )
    groups, areas = found.body[1:]
    assert (groups.focus.after, groups.focus.problem, areas.focus.problem) == (0, "supply", "supply")
    assert "group mains" in dict(found.findings)[groups.title]
    wl.write_report(found, tmp_path / "town.html")
    assert '"rims":[{' in (tmp_path / "town.html").read_text(encoding="utf-8")


def test_a_source_alone_supplies_the_demands():
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": 0, "b": 2, "c": 5}, "demand")
    assert wl.assess(graph, sources="a", **QUICK).body[0].curve[0].unserved == {"c": 5, "b": 2}


def test_a_measure_that_the_file_cannot_support_gives_way_to_pairs():
    graph = nx.path_graph("abc")
    for role in "demand", "supply":
        nx.set_node_attributes(graph, 0, role)
    found = wl.assess(graph, **QUICK)
    assert (found.appendix, len(found.body)) == ([], 2)
    assert "“Demand lost” is left out" in found.notes[-1]
