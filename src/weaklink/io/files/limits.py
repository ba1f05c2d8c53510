"""How much a file may hold. Past these limits it is refused before the memory is spent."""

from weaklink.errors import InputError

NODES = 100_000_000
EDGES = 1_000_000_000
"""Both ends of every edge must fit 32-bit indices."""
UNMENTIONED_NODES = 1_000_000
"""How many more nodes a header may claim than its file has bytes."""
COLUMNS = 2_000
EMPTY_CELLS = 20_000_000
"""How many cells a table may have beyond 100 for each one that is filled."""
NESTING = 100
TOO_DEEP = f"the nesting is deeper than the limit of {NESTING} levels; check the file."
BYTES = 8 * 2**30
PACKING_RATIO = 200
FREELY_UNPACKED = 32 * 2**20
"""Up to this size, a file may unpack at any ratio."""


def require_within(amount: int, limit: int, what: str, where: str) -> None:
    if amount > limit:
        raise InputError(f"{where}: {amount:,} {what} are more than the limit of {limit:,}; check the file.")


def require_node_count(claimed: int, file_size: int, where: str) -> None:
    """Refuse a header whose node count is past the limit, or far more than its file can describe."""
    require_within(claimed, NODES, "nodes", where)
    if claimed > file_size + UNMENTIONED_NODES:
        raise InputError(
            f"{where}: {claimed:,} nodes are past the limit for a file of {file_size:,} bytes, which "
            "can't describe that many; check the count."
        )


def require_table_size(columns: int, rows: int, filled: int, where: str) -> None:
    """Refuse a table that is too wide, or so sparse that its empty cells would fill the memory."""
    require_within(columns, COLUMNS, "columns", where)
    require_within(columns * rows, EMPTY_CELLS + 100 * filled, "cells, nearly all empty,", where)


def require_text_size(text: int, packed: int, where: str) -> None:
    """Refuse a table whose cells repeat a long text that the file holds only once."""
    limit = min(BYTES, max(FREELY_UNPACKED, PACKING_RATIO * packed))
    if text > limit:
        raise InputError(
            f"{where}: its cells hold {text:,} bytes of text, which is past the limit of {limit:,} for a "
            "file of its size; delete the columns of long text, or save it as CSV."
        )


def require_unpacked_size(unpacked: int, packed: int, where: str) -> None:
    require_within(unpacked, BYTES, "bytes", where)
    if unpacked > max(FREELY_UNPACKED, PACKING_RATIO * packed):
        raise InputError(
            f"{where} unpacks to over {PACKING_RATIO} times its size, which is past the limit; "
            "if you trust it, unpack it first."
        )
