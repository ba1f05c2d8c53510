"""Where lines meet, which way they run, and what they are called."""

import networkx as nx
import numpy as np
import pytest
import shapely

import weaklink as wl
from tests.io.gis.layers import frame, town
from tests.io.views import edges, noticed

MAIN = [(0, 0), (50, 0), (100, 0)]


def lengths(network):
    return (network.edge_table.columns["length"] * 0.9996).round(1).tolist()


def pieces(network):
    return nx.number_connected_components(network.to_networkx())


@pytest.mark.parametrize("crs", [25832, 4326, 3857, 2263])
def test_near_misses_are_reported_and_snapped_in_metres(crs):
    layer = frame(MAIN, [(100.8, 0), (200, 0)], [(30, 0.6), (30, 90)], [(70, -40), (70, 40)]).to_crs(crs)
    loose = wl.read(layer)
    assert (
        noticed(loose, "3 loose ends within 0.8 m")
        and noticed(loose, "--snap 0.81")
        and noticed(loose, "4 separate")
    )
    assert pieces(wl.read(layer, snap=0.7)) == 3
    joined = wl.read(layer, snap=0.81)
    assert pieces(joined) == 2 and not noticed(joined, "Near misses")
    assert lengths(joined) == [30, 70, 99.2, 89.4, 80]


def test_a_line_that_ends_on_another_cuts_it():
    sides = [[(x, 0), (x, 10)] for x in (80, 50, 20)]
    network = wl.read(frame(MAIN, *sides, link_id=list("mabc"), travel_time=[10, 1, 1, 1]))
    assert lengths(network)[:4] == [20, 30, 30, 20]
    assert network.edges_called("m") == [0, 1, 2, 3]
    assert network.edge_table.columns["travel_time"][:4] == pytest.approx([2, 3, 3, 2], abs=1e-3)
    assert nx.is_tree(network.to_networkx())


def test_lines_that_share_only_a_middle_point_do_not_meet():
    network = wl.read(frame(MAIN, [(50, -20), (50, 0), (50, 20)]), snap=1)
    assert pieces(network) == 2 and noticed(network, "without ending there in 1 place")


def test_snapping_keeps_short_lines_and_invents_no_second_way():
    valve, stub = [(100.1, 0), (100.6, 0)], [(30, 0.1), (30, 0.9)]
    network = wl.read(frame(MAIN, valve, [(100.7, 0), (200, 0)], stub), snap=1)
    assert network.edge_count == 5 and nx.is_tree(network.to_networkx())


@pytest.mark.parametrize("seed", range(4))
def test_an_untidy_drawing_of_a_grid_snaps_back_to_it(seed):
    """Each row is one long line, and the rungs between rows miss it."""
    chance = np.random.default_rng(seed)
    rungs = [(x, y) for x in range(5) for y in range(3) if x in (0, 4) or chance.random() < 0.6]
    drawn = [[(0, y), (1.5, y), (4, y)] for y in range(4)] + [[(x, y), (x, y + 1)] for x, y in rungs]
    shaken = [50 * np.array(line) + chance.uniform(-0.3, 0.3, (len(line), 2)) for line in drawn]
    true = nx.Graph([((x, y), (x, y + 1)) for x, y in rungs])
    for y in range(4):
        nx.add_path(true, sorted(node for node in true if node[1] == y))
    layer = frame(*(line[:: chance.choice([1, -1])].tolist() for line in shaken))
    assert nx.is_isomorphic(wl.read(layer, snap=1).to_networkx(), true)


def test_parts_are_one_edge_where_they_chain():
    chained = shapely.MultiLineString([[(50, 0), (100, 0)], [(0, 0), (50, 0)]])
    apart = shapely.MultiLineString([[(100, 0), (100, 30)], [(0, 0), (0, 20)]])
    network = wl.read(frame(chained, None, apart, shapely.Point(5, 5)))
    assert sorted(zip(network.edge_table.columns["id"], lengths(network), strict=True)) == [
        ("0", 100),
        ("2", 20),
        ("2", 30),
    ]
    assert noticed(network, "Left out 2 features with no line, such as row 2")


def test_ends_come_from_columns_whichever_way_a_line_is_drawn():
    layer = town().assign(from_node=list("acac"), to_node=list("bbcd"))
    network = wl.read(layer, snap=1)
    assert edges(network) == [("a", "b"), ("c", "b"), ("a", "c"), ("c", "d")]
    assert list(network.positions.y - 5_500_000) == [0, 0, 80, 300]
    assert noticed(network, "--snap does nothing")
    assert wl.read(layer, columns={"source": "geometry"}).ids == ["1", "2", "3", "4"]
    with pytest.raises(wl.InputError, match="row 2: 'to_node' is empty"):
        wl.read(layer.assign(to_node=["b", None, "c", "d"]))


def test_house_numbers_are_not_ends():
    network = wl.read(town().assign(**{"from": [1, 21, 41, 61], "to": [19, 39, 59, 79]}))
    assert network.node_count == 4 and noticed(network, "don't fit the map")


def test_one_way_streets_run_as_they_are_drawn():
    layer = town().assign(u=list("bbac"), v=list("accd"), oneway=["yes", "-1", "no", "yes"])
    network = wl.read(layer)
    assert edges(network) == [("a", "b"), ("c", "b"), ("a", "c"), ("c", "d"), ("c", "a")]
    assert not wl.read(layer, directed=False).directed


def test_a_layers_own_length_is_used_when_asked():
    layer = town().assign(length=[1, 2, 3, 4])
    assert lengths(wl.read(layer))[0] == 100 and noticed(wl.read(layer), "length=length")
    assert list(wl.read(layer, columns={"length": "length"}).edge_table.columns["length"]) == [1, 2, 3, 4]


def test_lines_out_of_service_are_left_out():
    network = wl.read(town().assign(in_service=[True, False, True, True]))
    assert list(network.edge_table.columns["id"]) == list("ACD") and not len(network.courses.x)


def test_the_public_layers(data):
    pipes = wl.read(data / "gis/ky4_pipes.geojson", nodes=data / "gis/ky4_junctions.geojson")
    assert (pipes.node_count, pipes.edge_count, pipes.edges_called("P-1")) == (964, 1156, [0])
    assert pipes.edge_table.columns["length"][0] == pytest.approx(536.5, rel=0.01)
    untidy = wl.read(data / "gis/ky4_disconnected_pipes.geojson", columns={"source": "geometry"}, snap=15)
    assert pieces(untidy) == 1
