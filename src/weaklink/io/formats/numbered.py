"""What the formats share whose edges are rows of numbers, between nodes numbered from 1."""

from collections.abc import Sequence
from dataclasses import replace

from weaklink.io.building.draft import Draft, numbered_ids
from weaklink.io.files.source import Source
from weaklink.io.tables.delimited import split
from weaklink.io.tables.layout import SPACES, Layout
from weaklink.io.tables.sheet import Sheet


def edge_rows(source: Source, first: tuple[int, str] | None, names: Sequence[str], comments: str) -> Sheet:
    """The rows from the `first` edge on. They may lack the columns named after `source` and `target`."""
    least = names.index("target") + 1
    if first is None:
        return Sheet(source.name, 0, {name: [] for name in names[:least]})
    row, line = first
    layout = Layout(SPACES, row, max(least, len(line.split())))
    return split(source, layout, tuple(comments)).named(names)


def numbered_draft(edges: Sheet, size: int, *, directed: bool | None) -> Draft:
    others = {name: cells for name, cells in edges.columns.items() if name not in ("source", "target")}
    return Draft(
        ids=numbered_ids(size),
        tail=edges.node_indices("source", size),
        head=edges.node_indices("target", size),
        nodes=Sheet(edges.file, size),
        edges=replace(edges, columns=others),
        directed=directed,
    )
