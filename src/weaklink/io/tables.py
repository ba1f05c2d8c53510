"""The one door for tables of edges, nodes, pairs and paths, in any file or frame."""

from weaklink.io.delimited import Recogniser, read_delimited
from weaklink.io.sheet import Sheet
from weaklink.io.source import Source


def read_table(source: Source, recognise: Recogniser) -> Sheet:
    return read_delimited(source, recognise)
