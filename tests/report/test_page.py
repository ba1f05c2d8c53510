import re

import networkx as nx
import pytest

import weaklink as wl
from weaklink.report.page import is_report


def test_the_page_names_no_other_file_and_holds_no_raw_label(report, hostile_labels):
    page = report.read_text(encoding="utf-8")
    assert not re.search(r"https?://|@import|url\((?!#)", page)
    assert set(re.findall(r'(?:src|href)="([^#"][^"]*)"', page)) == {"data:,"}
    assert not any(label in page for label in hostile_labels)
    assert page.count("<svg") == 2


def costly(graph, cost):
    nx.set_node_attributes(graph, cost, "cost")
    nx.set_edge_attributes(graph, cost, "cost")
    return graph


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        (nx.path_graph(2), "1 edge can split the network alone"),
        (nx.complete_graph(6), "No harm was found from 2 edge failures. This is proven."),
        (nx.path_graph(4, nx.DiGraph), "already in 4 pieces"),
        (costly(nx.path_graph(3), float("inf")), "there is nothing that may fail"),
        (costly(nx.path_graph(3), 0), "disconnect 100% of the connected pairs"),
    ],
)
def test_odd_networks_get_a_report(graph, words, tmp_path):
    wl.write_report(wl.assess(graph, budgets=[0, 2], iterations=1, threads=1), tmp_path / "odd.html")
    assert words in (tmp_path / "odd.html").read_text(encoding="utf-8")


def test_a_table_ends_at_a_total_loss(tmp_path):
    found = wl.assess(nx.cycle_graph(6), sources=0, sinks=3, budgets=range(1, 7), protect=0, iterations=1)
    wl.write_report(found, tmp_path / "ring.html")
    page = (tmp_path / "ring.html").read_text(encoding="utf-8")
    assert re.findall(r'data-view="Flow under edge failures" data-stop="(\d)"', page) == ["1", "2", "3"]
    assert len(found.sections[3].curve) == 6


def test_a_report_is_told_from_other_files(report, tmp_path):
    (tmp_path / "mine.html").write_text("<!doctype html><p>Made with weaklink's figures.")
    assert [is_report(path) for path in (report, tmp_path / "mine.html", tmp_path)] == [True, False, False]


def test_only_an_assessment_can_be_written(chain, tmp_path):
    with pytest.raises(wl.InputError, match="what assess returns"):
        wl.write_report(chain, tmp_path / "report.html")
