"""Opening a table that goes with a network, and that must have a header."""

from collections.abc import Callable
from typing import Any

from weaklink.io.files.source import open_source
from weaklink.io.tables.frames import from_frame, is_frame
from weaklink.io.tables.opening import read_table
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network


def headed_sheet(
    table: Any, what: str, network: Network, notes: list[str], is_header: Callable[[Any], bool]
) -> Sheet:
    """The table of a file or a frame. `what` says what it lists."""
    if is_frame(table):
        return from_frame(table, f"the frame of {what}")
    source = open_source(table, network.reading.get("encoding"))
    sheet = read_table(source, what, is_header)
    notes += source.notices
    return sheet if sheet.headed else sheet.with_header()
