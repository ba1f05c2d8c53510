import networkx as nx
import numpy as np
import pytest

import weaklink as wl
from weaklink.report.layout import lay_out, lines, middles, rim


def placed(places, edges=()):
    graph = nx.Graph()
    graph.add_nodes_from(places.items())
    graph.add_edges_from(edges)
    return lay_out(wl.read(graph))


def test_coordinates_keep_their_shape():
    layout = placed({"a": {"x": 10, "y": 5}, "b": {"x": 14, "y": 5}, "c": {"x": 10, "y": 7}}, ["ab"])
    assert layout.points == pytest.approx([0, 1, 0.5j])


def test_a_degree_of_longitude_is_half_as_long_at_sixty_north():
    places = {"a": {"lon": 0, "lat": 59.5}, "b": {"lon": 1, "lat": 60.5}}
    assert placed(places, ["ab"]).points[1] == pytest.approx(0.5 + 1j, abs=0.001)


def test_a_network_across_the_date_line_stays_in_one_place():
    places = {name: {"lon": lon, "lat": 0} for name, lon in zip("abc", [178, -179, -178], strict=True)}
    assert placed(places, ["ab"]).points == pytest.approx([0, 0.75, 1])


def test_a_node_without_coordinates_stands_beside_its_neighbour():
    places = {"a": {"x": 0, "y": 0}, "b": {"x": 9, "y": 9}, "c": {"x": 0, "y": 9}, "near b": {}, "alone": {}}
    layout = placed(places, ["ab", "bc", ("b", "near b")])
    assert np.isfinite(layout.points).all()
    assert 0 < abs(layout.points[3] - layout.points[1]) < 0.05
    assert "without any (2)" in layout.caption


def test_coordinates_that_are_all_alike_are_ignored():
    layout = placed({name: {"x": 0, "y": 0} for name in "abc"}, ["ab", "bc"])
    assert "computed" in layout.caption
    assert len(set(layout.points)) == 3


def test_a_computed_layout_unfolds_a_grid():
    network = wl.read(nx.grid_2d_graph(20, 20))
    points, true = lay_out(network).points, np.array([complex(*node) for node in network.ids])
    drawn, real = (np.abs(each[:, None] - each).ravel() for each in (points, true))
    assert np.corrcoef(drawn, real)[0, 1] > 0.98


def test_components_do_not_overlap():
    graphs = [nx.cycle_graph(12), nx.star_graph(8), nx.path_graph(2), nx.empty_graph(1), nx.empty_graph(1)]
    points = lay_out(wl.read(nx.disjoint_union_all(graphs))).points
    groups = np.split(points, np.cumsum([len(graph) for graph in graphs])[:-1])
    for one in groups:
        across = (points.real >= one.real.min()) & (points.real <= one.real.max())
        assert (across & (points.imag >= one.imag.min()) & (points.imag <= one.imag.max())).sum() == len(one)


def test_an_edge_follows_its_course(tmp_path):
    (tmp_path / "bent.inp").write_text(
        "[JUNCTIONS]\nA 0\nB 0\n[PIPES]\nP A B 1 1 1\n[COORDINATES]\nA 0 0\nB 4 0\n[VERTICES]\nP 0 2\nP 4 2\n"
    )
    network, edges = wl.read(tmp_path / "bent.inp"), np.arange(1)
    assert lines(network, edges)[:4] == pytest.approx([0, 0.5j, 1 + 0.5j, 1])
    assert middles(network, edges) == pytest.approx([0.5 + 0.5j])
    assert abs(rim(network, 4, 0, 1) - 1) == pytest.approx(0.25)
