"""The one door for tables of edges, nodes, pairs and paths, in any kind of file."""

from weaklink.io.files.source import Source
from weaklink.io.tables.delimited import read_delimited
from weaklink.io.tables.frames import read_parquet
from weaklink.io.tables.layout import Recogniser
from weaklink.io.tables.sheet import Sheet


def is_binary_table(source: Source) -> bool:
    return source.data.startswith((b"PK\x03\x04", b"PAR1\x15", b"PAR1\x19"))


def read_table(source: Source, kind: str, recognise: Recogniser) -> Sheet:
    """`kind` is "edges", "nodes", "pairs" or "paths", and `recognise` knows such a table's header."""
    if not is_binary_table(source):
        return read_delimited(source, recognise)
    if source.data.startswith(b"PAR1"):
        return read_parquet(source)
    from weaklink.io.tables.workbook import read_workbook

    return read_workbook(source, kind, recognise)
