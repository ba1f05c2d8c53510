"""OpenStreetMap extracts: the roads that a car may use, and places by their tags."""

import re
from array import array
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.files import limits
from weaklink.io.files.source import Source
from weaklink.io.gis import systems
from weaklink.io.gis.ends import note_pieces
from weaklink.io.gis.extra import library
from weaklink.io.gis.joining import Joined, numbered
from weaklink.io.gis.layer import AREA, Layer, Parts, sheet_of_records
from weaklink.io.gis.lines import to_draft, turn
from weaklink.text import count

SPEEDS = {
    "motorway": 100,
    "trunk": 80,
    "primary": 60,
    "secondary": 50,
    "tertiary": 40,
    "unclassified": 30,
    "residential": 30,
    "road": 30,
    "living_street": 10,
} | dict.fromkeys(("motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link"), 40)
"""The kinds of road, and the km/h on one that has no speed limit."""

_ACCESS = ("motorcar", "motor_vehicle", "vehicle", "access")
_KEPT_TAGS = ("name", "ref", "highway", "maxspeed", "oneway", "lanes", "bridge", "tunnel")
_ONE_WAY = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}
_KM_PER_MILE = 1.609344
_NOWHERE = complex(np.nan, np.nan)


class _Elements:
    """Nodes and ways, each with its record and the ids and places of its points."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.osmium = library("osmium", f"Reading {source.name}")
        self.records: list[dict[str, Any]] = []
        self.nodes, self.sizes = array("q"), array("q")

    def tagged(self, tags: Collection[tuple[str, str]], *, with_nodes: bool = False) -> Iterator[Any]:
        kinds = self.osmium.osm.WAY | self.osmium.osm.NODE if with_nodes else self.osmium.osm.WAY
        return (found for found in self._walk(kinds, self.osmium.filter.TagFilter(*tags)) if found.visible)

    def add(self, element: Any, record: dict[str, Any]) -> None:
        nodes = [node.ref for node in element.nodes] if element.is_way() else [element.id]
        if nodes:
            self.nodes.fromlist(nodes)
            self.sizes.append(len(nodes))
            self.records.append({"osm_id": element.id, **record})

    def parts(self) -> Parts:
        """A point that the extract lacks is NaN. Nodes are read last, since they may follow their ways."""
        wanted, index = np.unique(self.nodes, return_inverse=True)
        # The library can pick out only the ids that OpenStreetMap itself gives, which editors' drafts lack.
        is_usual = len(wanted) and wanted[0] > 0 and wanted[-1] < 2**36
        filters = [self.osmium.filter.IdFilter(wanted.tolist())] if is_usual else []
        found = {
            node.id: complex(place.lon, place.lat)
            for node in self._walk(self.osmium.osm.NODE, *filters)
            if (place := node.location).valid()
        }
        places = np.array([found.get(node, _NOWHERE) for node in wanted.tolist()], dtype=complex)
        return Parts.of_sizes(places[index], np.array(self.sizes), np.arange(len(self.sizes)))

    def _walk(self, kinds: Any, *filters: Any) -> Iterator[Any]:
        source = self.source
        is_packed = source.data.startswith(b"\0\0") or source.extension == ".pbf"
        if is_packed:
            limits.require_unpacked_size(_unpacked_size(source.data), len(source.data), source.name)
        buffer = self.osmium.io.FileBuffer(source.data, "pbf" if is_packed else "osm")
        try:
            elements = self.osmium.FileProcessor(buffer, kinds)
            for chosen in filters:
                elements.with_filter(chosen)
            yield from elements
        except (RuntimeError, ValueError, IndexError, self.osmium.InvalidLocationError) as error:
            raise InputError(
                f"{source.name} can't be read as OpenStreetMap data ({str(error)[:100]}); fetch it again."
            ) from None


def _unpacked_size(data: bytes) -> int:
    """What the blocks of a PBF file say that they hold. Each has a header, whose field 3 is its size."""
    position = total = 0
    while position < len(data):
        start = position + 4
        position = start + int.from_bytes(data[position:start])
        size = _number_field(data, start, position, 3)
        if not size:
            break
        total += _number_field(data, position, position + size, 2)
        position += size
    return total


def _number_field(data: bytes, position: int, end: int, wanted: int) -> int:
    """A field of a protocol buffer that holds only numbers and strings; 0 if it isn't there."""
    found = 0
    while position < min(end, len(data)):
        key, value = data[position], 0
        for place, byte in enumerate(data[position + 1 : position + 11]):
            value |= (byte & 127) << 7 * place
            position += 1
            if byte < 128:
                break
        found = value if key == wanted << 3 else found
        position += 1 + (value if key & 7 == 2 else 0)
    return found


def read_roads(source: Source) -> Draft:
    roads, ways, speeds = _Elements(source), [], []
    for way in roads.tagged([("highway", kind) for kind in SPEEDS]):
        tags = dict(way.tags)
        access = next((tags[key] for key in _ACCESS if key in tags), "yes")
        if access not in ("no", "private") and tags.get("area") != "yes" and len(way.nodes):
            roads.add(way, {key: tags[key] for key in _KEPT_TAGS if key in tags})
            ways.append(_way(tags))
            speeds.append(_speed(tags.get("maxspeed", "")) or -SPEEDS[tags["highway"]])
    whole = roads.parts()
    lines, nodes = _between_junctions(whole, np.array(roads.nodes))
    if not lines.size:
        raise InputError(f"{source.name} has no roads for cars, or lacks their nodes; check the extract.")
    ends, first = numbered(nodes)
    joined = Joined(lines, ends, lines.ends.ravel()[first])
    sheet = sheet_of_records(source.name, roads.records)
    sheet.rows = None
    draft = to_draft(joined, list(map(str, nodes.ravel()[first].tolist())), sheet, systems.WGS84)
    metres, speed = lines.lengths(systems.WGS84).round(3), np.array(speeds)[lines.feature]
    columns = draft.edges.columns
    names = (record.get("name") or record.get("ref", "") for record in roads.records)
    columns["label"] = np.array(list(names), dtype=object)[lines.feature].tolist()
    columns["kind"] = ["road"] * lines.size
    columns["length"], columns["travel_time"] = metres, (3.6 * metres / np.abs(speed)).round(3)
    draft.format, draft.edge_roles, draft.units = "osm", {"id": "osm_id"}, {"length": "m", "travel_time": "s"}
    way = np.array(ways)[lines.feature]
    turn(draft, way < 0)
    draft = draft.physical(one_way=way != 0)
    draft.directed = bool(way.any())
    if unsigned := int((speed < 0).sum()):
        draft.notices.append(
            f"Travel times are at the speed limit, or at a usual speed on the {unsigned:,} of {lines.size:,} "
            "roads that have none."
        )
    if clipped := len(np.unique(whole.owner[np.isnan(whole.points)])):
        draft.notices.append(f"The edge of the extract cuts {count(clipped, 'road')} short.")
    note_pieces(joined, draft.notices)
    return draft


def _way(tags: Mapping[str, str]) -> int:
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return _ONE_WAY.get(tags.get("oneway", "yes" if implied else "no"), 0)


def _speed(limit: str) -> float:
    """In km/h; 0 for a limit in words.

    >>> _speed("50"), round(_speed("30 mph")), _speed("DE:urban")
    (50.0, 48, 0.0)
    """
    found = re.match(r"\s*(\d{1,3}(?:\.\d+)?)\s*(mph)?", limit)
    return float(found[1]) * (_KM_PER_MILE if found[2] else 1) if found else 0.0


def _between_junctions(whole: Parts, nodes: np.ndarray) -> tuple[Parts, np.ndarray]:
    """The ways cut at each node that is used twice, and at the extract's edge; and the ids at their ends."""
    _, index, uses = np.unique(nodes, return_inverse=True, return_counts=True)
    owner, placed = whole.owner, ~np.isnan(whole.points)
    # Step i leads from point i to the next.
    is_step = np.append((owner[1:] == owner[:-1]) & placed[1:] & placed[:-1], False)
    goes_on = is_step & np.roll(is_step, 1) & (uses[index] == 1)
    first, last = np.flatnonzero(is_step & ~goes_on), np.flatnonzero(np.roll(is_step, 1) & ~goes_on)
    sizes = last - first + 1
    points = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
    lines = Parts.of_sizes(whole.points[points], sizes, owner[first])
    return lines, nodes[np.column_stack([first, last])]


def read_places(source: Source, where: Mapping[str, Collection[str]]) -> Layer:
    """The nodes and the outlines that have one of these tags, with all their tags."""
    if not where:
        raise InputError(f"Say which places of {source.name} are meant, by a tag such as amenity=hospital.")
    places = _Elements(source)
    for place in places.tagged([(key, value) for key in where for value in where[key]], with_nodes=True):
        places.add(place, dict.fromkeys(where) | dict(place.tags))
    if not places.records:
        raise InputError(f"No node or way of {source.name} has these tags; check their spelling.")
    parts = places.parts()
    placed = ~np.isnan(parts.points)
    features, sizes = np.unique(parts.owner[placed], return_counts=True)
    parts = Parts.of_sizes(parts.points[placed], sizes, features)
    sheet = sheet_of_records(source.name, places.records)
    return Layer(sheet, parts, np.full(parts.size, AREA), "osm", systems.WGS84)
