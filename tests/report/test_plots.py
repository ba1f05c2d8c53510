from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pytest
from matplotlib.figure import Figure

import weaklink as wl
from weaklink.report.scene import GONE, scene_of


def texts(path):
    return ["".join(text.itertext()) for text in ElementTree.parse(path).iterfind(".//{*}text")]


def ring():
    graph = nx.cycle_graph("satb", nx.Graph)
    nx.set_edge_attributes(graph, 4, "capacity")
    return wl.read(graph)


@pytest.fixture(scope="module")
def result(chain):
    return wl.solve(wl.Connectivity(chain, budget=1), threads=1)


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_extension_picks_the_format(result, chain, tmp_path, name, start):
    wl.plot(result, tmp_path / name, network=chain)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_plan_shows_its_pieces_and_labels_as_text(result, chain, hostile_labels, tmp_path):
    wl.plot(result, tmp_path / "plan.svg", network=chain)
    wanted = {"Largest piece: 5 nodes", "Piece 2: 4 nodes", "Failed", hostile_labels[0], hostile_labels[2]}
    assert wanted <= set(texts(tmp_path / "plan.svg"))
    assert scene_of(chain, result).shades.tolist() == [1, 1, 1, 1, GONE, 0, 0, 0, 0, 0]


@pytest.mark.parametrize(
    ("kind", "options", "roles"),
    [
        ("Flow", {"sources": "s", "sinks": "t"}, {"Source", "Sink", "Failed", "Cut that is left"}),
        ("Separation", {"pairs": [("s", "t")]}, {"End of a pair", "Failed"}),
        ("Delay", {"source": "s", "sink": "t"}, {"Source", "Sink", "Lengthened"}),
        ("Congestion", {"source": "s", "sink": "t", "paths": [("s>a", 4)]}, {"Competing flow"}),
        ("Resistance", {"source": "s", "sink": "t"}, {"Source", "Failed"}),
    ],
)
def test_every_kind_of_plan_is_drawn(kind, options, roles, tmp_path):
    network = ring()
    result = wl.solve(getattr(wl, kind)(network, budget=1, **options), threads=1)
    wl.plot(result, tmp_path / "plan.svg", network=network)
    assert roles <= set(texts(tmp_path / "plan.svg"))


def test_a_curve_shows_shares_and_proofs(chain, tmp_path):
    wl.plot(
        wl.curve(wl.Connectivity(chain, budget=0), [1, 2, float("inf")], threads=1), tmp_path / "curve.svg"
    )
    assert {"100%", "0%", "infinite", "Connected pairs lost", "Proven the worst"} <= set(
        texts(tmp_path / "curve.svg")
    )


def test_a_point_without_a_bound_rules_nothing_out(chain, tmp_path):
    first, second = wl.curve(wl.Connectivity(chain, budget=0), [1, 2], threads=1)
    for points, banded in ([first, second], False), ([first, replace(second, bound=None)], True):
        wl.plot(wl.Curve(points=points), tmp_path / "curve.svg")
        assert ("Not ruled out" in texts(tmp_path / "curve.svg")) == banded


def test_a_curve_may_reach_infinity(tmp_path):
    found = wl.curve(wl.Resistance(ring(), source="s", sink="t", budget=0), [1, 2], threads=1)
    wl.plot(found, tmp_path / "curve.svg")
    assert "Infinite" in texts(tmp_path / "curve.svg")


def test_a_failure_leaves_the_old_file(result, chain, tmp_path, monkeypatch):
    def fail(figure, file, **options):
        file.write(b"half")
        raise MemoryError

    (tmp_path / "plan.png").write_text("old")
    monkeypatch.setattr(Figure, "savefig", fail)
    with pytest.raises(MemoryError):
        wl.plot(result, tmp_path / "plan.png", network=chain)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_bad_requests_are_refused(result, chain, tmp_path):
    for answer, name, network, message in [
        (result, "plan.gif", chain, r"\.png, \.svg or \.pdf"),
        (result, "nowhere/plan.png", chain, "no folder"),
        (result, "plan.png", None, "network="),
        (result, "plan.png", ring(), "isn't about"),
        (chain, "plan.png", chain, "a result or a curve"),
    ]:
        with pytest.raises(wl.InputError, match=message):
            wl.plot(answer, tmp_path / name, network=network)


TOWN = Path(__file__).parents[1] / "saved" / "readers" / "town.inp"


def test_a_supply_plan_shows_its_pipes_its_sources_and_who_is_cut_off(tmp_path):
    network = wl.read(TOWN)
    wl.plot(wl.solve(wl.Supply(network, budget=1)), tmp_path / "plan.svg", network=network)
    assert {"pipe 15", "Source", "Lake", "Cut off: 2 nodes"} <= set(texts(tmp_path / "plan.svg"))


def test_every_study_is_drawn(tmp_path):
    problem = wl.Supply(TOWN, budget=1)
    for answer, words in [
        (wl.curve(problem, [1, 2]), "Demand lost (LPS)"),
        (wl.rank(problem, 2), "40 LPS"),
        (wl.rank(problem, singles=True), "No harm alone, or can't fail"),
        (wl.evaluate(problem, "V1"), "valve V1"),
        (wl.reinforce(problem, 1, candidates=[("J6", "J3")]), "New link"),
        (wl.solve(replace(problem, radius=20)), "Lost in the area"),
    ]:
        wl.plot(answer, tmp_path / "answer.svg", network=problem.network)
        assert words in texts(tmp_path / "answer.svg")


def test_a_piece_that_was_always_apart_is_not_coloured_as_damage():
    network = wl.read(nx.Graph(["ab", "bc", "cd", "de", "ea", "ef", "xy", "yz"]))
    drawn = scene_of(network, wl.evaluate(wl.Connectivity(network, budget=1, remove="edges"), "e>f"))
    assert [words for _, words in drawn.legend] == [
        "Largest piece: 5 nodes",
        "1 more piece: 1 node",
        "Apart before any failure: 3 nodes",
    ]
