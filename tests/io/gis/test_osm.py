import osmium
import pytest

import weaklink as wl
from tests.io.views import edges, noticed

WAYS = {
    10: ([1, 2, 3, 4], {"highway": "primary", "name": "High Street", "maxspeed": "30 mph"}),
    11: ([5, 3], {"highway": "residential", "oneway": "-1"}),
    12: ([2, 5], {"highway": "footway"}),
    13: ([4, 6, 99], {"highway": "motorway", "ref": "M1"}),
    14: ([1, 5], {"highway": "residential", "access": "private"}),
    15: ([5, 6, 4, 5], {"building": "yes", "amenity": "hospital"}),
}
PLACES = {1: (0, 0), 2: (0.001, 0), 3: (0.002, 0), 4: (0.003, 0), 5: (0.002, 0.001), 6: (0.003, 0.001)}


def extract(sign=1):
    nodes = [f'<node id="{sign * n}" version="1" lon="{x}" lat="{y}"/>' for n, (x, y) in PLACES.items()]
    ways = [
        f'<way id="{way}" version="1">'
        + "".join(f'<nd ref="{sign * node}"/>' for node in refs)
        + "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        + "</way>"
        for way, (refs, tags) in WAYS.items()
    ]
    return f'<?xml version="1.0"?>\n<osm version="0.6">{"".join(ways + nodes)}</osm>'


@pytest.fixture
def packed(save, tmp_path):
    with osmium.SimpleWriter(tmp_path / "town.osm.pbf") as writer:
        for element in osmium.FileProcessor(save(extract(), "source.osm")):
            writer.add(element)
    return tmp_path / "town.osm.pbf"


def test_roads_are_split_at_junctions(save, packed):
    for path in save(extract(), "town.osm"), packed:
        network = wl.read(path)
        columns = network.edge_table.columns
        assert edges(network) == [("1", "3"), ("3", "4"), ("3", "5"), ("4", "6"), ("3", "1"), ("4", "3")]
        assert list(columns["id"][:4]) == ["10", "10", "11", "13"]
        assert list(columns["label"][:4]) == ["High Street", "High Street", "", "M1"]
        assert columns["length"][0] == pytest.approx(222.64, abs=0.01)
        assert columns["travel_time"][:3] == pytest.approx([16.6, 8.3, 13.27], abs=0.01)
        assert noticed(network, "cuts 1 road short")


def test_an_editors_draft_has_negative_ids(save):
    assert edges(wl.read(save(extract(-1), "draft.osm")))[0] == ("-1", "-3")


def test_places_go_by_their_tags(packed):
    network = wl.read(packed, points=f"supply={packed},amenity=hospital")
    assert network.node_table.numbers("supply")[network.index("6")] == 1
    with pytest.raises(wl.InputError, match="amenity=hospital"):
        wl.read(packed, points=f"supply={packed}")


def test_bad_extracts_are_named(save, packed):
    entity = extract().replace("<osm ", f'<!DOCTYPE osm [<!ENTITY e SYSTEM "{packed}">]><osm ', 1)
    swollen = b"\0\0\0\x0d\x0a\x09OSMHeader\x18\x05\x10\x80\x80\x80\x0f" * 3
    for content, name, cause in [
        (extract()[:-40], "short.osm", "can't be read"),
        (packed.read_bytes()[:-9], "short.osm.pbf", "can't be read"),
        (entity, "entity.osm", "XML"),
        (swollen, "swollen.osm.pbf", "past the limit"),
        ('<osm version="0.6"></osm>', "empty.osm", "no roads"),
    ]:
        with pytest.raises(wl.InputError, match=cause):
            wl.read(save(content, name))


def test_helsinki(data):
    network = wl.read(data / "gis/Helsinki.osm.pbf")
    assert network.directed and network.edges_called("Mannerheimintie", "label")
