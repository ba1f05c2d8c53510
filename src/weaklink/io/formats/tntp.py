"""TNTP road networks, with the coordinates and the trips in the files beside them."""

import re
from collections.abc import Callable, Iterator

import numpy as np

from weaklink.errors import InputError
from weaklink.io.building.draft import Draft
from weaklink.io.files.source import Source, open_source
from weaklink.io.formats.numbered import numbered_draft
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Demands

_COLUMNS = "source target capacity length free_flow_time b power speed toll link_type"
_HIGHEST_NUMBER = 2**31 - 1
_METADATA = re.compile(r"<([^>]*)>\s*(\S*)")


def parse(source: Source) -> Draft:
    metadata = _metadata(source)
    if is_trip_table(source):
        raise InputError(
            f"{source.name} is a trip table; give it as --pairs, and the _net file as the network."
        )
    if "NUMBER OF NODES" not in metadata:
        raise InputError(f"{source.name} has no <NUMBER OF NODES>; name the _net.tntp file.")
    size = source.node_count(*metadata["NUMBER OF NODES"])
    links = _links(source)
    if "NUMBER OF LINKS" in metadata:
        source.require_count(source.whole_number(*metadata["NUMBER OF LINKS"]), links.size, "links")
    first_through = source.whole_number(*metadata.get("FIRST THRU NODE", (0, "1")))
    if "free_flow_time" in links.columns:
        links.columns["travel_time"] = links.columns["free_flow_time"]
    numbers = _renumber(links, size)
    draft = numbered_draft(links, len(numbers), directed=True)
    draft.ids = list(map(str, numbers.tolist()))
    if first_through > 1:
        draft.closed = numbers < first_through
    _add_siblings(source, draft)
    return draft


def _renumber(links: Sheet, size: int) -> np.ndarray:
    """The nodes' numbers. Where they run past the node count, as Munich's do, the links get their ranks."""
    ends = np.stack([links.node_indices(end, _HIGHEST_NUMBER) for end in ("source", "target")]) + 1
    numbers, ranks = np.unique(ends, return_inverse=True)
    if ends.max(initial=0) <= size or len(numbers) > size:
        return np.arange(1, size + 1)
    links.columns["source"], links.columns["target"] = ranks.reshape(ends.shape) + 1.0
    return numbers


def _metadata(source: Source) -> dict[str, tuple[int, str]]:
    """Each tag's row and value."""
    tags = {}
    for row, line in source.lines("~"):
        if not (tag := _METADATA.match(line)):
            break
        tags[tag[1].upper().strip()] = row, tag[2]
    return tags


def _links(source: Source) -> Sheet:
    """The format fixes the order of the columns, and files name them in many ways, so order decides."""
    rows, records = [], []
    for row, line in source.lines("<~"):
        records.append(line.replace(";", " ").split())
        rows.append(row)
        if len(records[-1]) != len(records[0]) or len(records[0]) < 2:
            expected = max(len(records[0]), 2)
            raise source.error(
                row, f"there are {len(records[-1])} cells where {expected} should be; check it."
            )
    width = len(records[0]) if records else 2
    columns = {name: [record[i] for record in records] for i, name in enumerate(_COLUMNS.split()[:width])}
    return Sheet(source.name, len(rows), columns, np.array(rows, dtype=np.int32))


def _add_siblings(source: Source, draft: Draft) -> None:
    """Few questions need these files, so one that can't be read is worth only a notice."""
    for suffixes, add in (("_node", "_nodes", "_Node"), _add_coordinates), (("_trips",), _add_demands):
        if source.path is None or "_net" not in source.path.name:
            return
        paths = [
            source.path.with_name(suffix.join(source.path.name.rsplit("_net", 1))) for suffix in suffixes
        ]
        if path := next((path for path in paths if path.is_file()), None):
            try:
                add(open_source(path, source.encoding), draft)
            except InputError as error:
                draft.notices.append(f"Left out {path.name}, which can't be read. {error}")


def _node_finder(source: Source, draft: Draft) -> Callable[[int, str], int]:
    indices = {int(node): index for index, node in enumerate(draft.ids)}

    def index(row: int, word: str) -> int:
        if (found := indices.get(source.whole_number(row, word))) is None:
            raise source.error(row, f"{word} is not a node of the network; check the row.")
        return found

    return index


def _add_coordinates(source: Source, draft: Draft) -> None:
    size, index = len(draft.ids), _node_finder(source, draft)
    x, y, rows = [""] * size, [""] * size, np.zeros(size, dtype=np.int32)
    for row, line in source.lines("<~"):
        cells = line.replace(";", " ").split()
        if len(cells) >= 3 and cells[0].isdigit():
            node = index(row, cells[0])
            x[node], y[node], rows[node] = cells[1], cells[2], row
    draft.nodes = Sheet(source.name, size, {"x": x, "y": y}, rows, unlisted=dict.fromkeys("xy", rows == 0))


def _add_demands(source: Source, draft: Draft) -> None:
    index = _node_finder(source, draft)
    found = [(index(row, origin), index(row, end), flow) for row, origin, end, flow in trips(source)]
    if found:
        draft.demands = Demands(*map(np.array, zip(*found, strict=True)))


def is_trip_table(source: Source) -> bool:
    first, below_tags = (next(source.lines(skipped), (0, ""))[1] for skipped in ("~", "<~"))
    return first.startswith("<") and below_tags.lower().startswith("origin")


def trips(source: Source) -> Iterator[tuple[int, str, str, float]]:
    """The row, origin, destination and flow of each entry that carries traffic between two zones."""
    origin = ""
    for row, line in source.lines("<~"):
        if line.lower().startswith("origin"):
            origin = line[len("origin") :].strip()
            continue
        for entry in filter(str.strip, line.split(";")):
            destination, _, amount = entry.partition(":")
            try:
                flow = float(amount)
            except ValueError:
                flow = np.nan
            if not 0 <= flow < np.inf:
                raise source.error(
                    row, f"{entry.strip()[:40]!r} should be a zone and its flow, as in 2 : 100."
                )
            if flow and destination.strip() != origin:
                yield row, origin, destination.strip(), flow
