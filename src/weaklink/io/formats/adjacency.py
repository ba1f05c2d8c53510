"""Adjacency lists: each row is a node and its neighbours, as in `4: 1 7`, perhaps below a node count."""

import numpy as np

from weaklink.io.building.draft import Draft
from weaklink.io.files.source import Source
from weaklink.io.tables.sheet import Sheet


def parse(source: Source) -> Draft:
    lines = list(source.lines("#%"))
    colons = bool(lines) and ":" in lines[-1][1]
    claimed = source.node_count(*lines.pop(0)) if colons and lines[0][1].isdigit() else None
    owners, lists = [], []
    for row, line in lines:
        owner, colon, rest = line.partition(":") if colons else (line.split()[0], ":", line)
        if not (colon and owner.strip()):
            raise source.error(row, "a row should be a node, a colon and its neighbours, as in 4: 1 7.")
        owners.append(owner.strip())
        lists.append(rest.replace(",", " ").split() if colons else rest.split()[1:])
    neighbours = [node for listed in lists for node in listed]
    index = {node: i for i, node in enumerate(dict.fromkeys(owners + neighbours))}
    if claimed is not None:
        _add_unlisted(index, claimed)
        source.require_count(claimed, len(index), "nodes")
        if rowless := claimed - len(set(owners)):
            source.notices.append(
                f"{rowless:,} of the nodes have no row; see if {source.name} was cut short."
            )
    degrees = np.array([len(listed) for listed in lists], dtype=np.int64)
    rows = np.repeat(np.array([row for row, _ in lines], dtype=np.int32), degrees)
    return Draft(
        ids=list(index),
        tail=np.repeat(np.array([index[node] for node in owners], dtype=np.int32), degrees),
        head=np.array([index[node] for node in neighbours], dtype=np.int32),
        nodes=Sheet(source.name, len(index)),
        edges=Sheet(source.name, len(rows), rows=rows),
        mirrors="always",
        duplicates="merge",
    )


def _add_unlisted(index: dict[str, int], claimed: int) -> None:
    """Isolated nodes may have no row. If the others are numbered, the gaps show which they are."""
    first = 1 if str(claimed) in index else 0
    numbers = dict.fromkeys(map(str, range(first, first + claimed)))
    if index.keys() <= numbers.keys() and str(first + claimed - 1) in index:
        for node in numbers:
            index.setdefault(node, len(index))
