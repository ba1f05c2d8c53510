"""Matrix Market files in coordinate form. Each entry off the diagonal is an edge."""

import numpy as np

from weaklink.io.building.draft import Draft
from weaklink.io.files import limits
from weaklink.io.files.source import Source
from weaklink.io.formats.numbered import edge_rows, numbered_draft


def parse(source: Source) -> Draft:
    row, banner = next(source.lines(), (1, ""))
    kind = banner.lower().split()
    if "matrixmarket" not in banner.lower():
        raise source.error(row, "the %%MatrixMarket banner is missing; add it, or use --format edgelist.")
    if "coordinate" not in kind:
        raise source.error(row, "only the coordinate form is read; save the matrix as a sparse one.")
    names = ["source", "target", *(["real", "imaginary"] if "complex" in kind else ["weight"])]
    lines = source.lines("%")
    row, line = next(lines, (row, ""))
    shape = line.split()
    if len(shape) == 2 and "pattern" in kind:
        edges = edge_rows(source, (row, line), names, "%")
        size = int(max(edges.node_indices(end, limits.NODES).max() for end in names[:2])) + 1
        limits.require_node_count(size, len(source.data), source.name)
        source.notices.append(f"{source.name} has no row of sizes, so the highest number is the node count.")
    elif len(shape) == 3:
        size = source.node_count(row, shape[0])
        if source.whole_number(row, shape[1]) != size:
            raise source.error(row, f"the matrix is {shape[0]} by {shape[1]}; a network's must be square.")
        edges = edge_rows(source, next(lines, None), names, "%")
        source.require_count(source.whole_number(row, shape[2]), edges.size, "entries")
    else:
        raise source.error(row, "this should give the numbers of rows, columns and entries; check it.")
    is_symmetric = bool({"symmetric", "skew-symmetric", "hermitian"} & set(kind))
    draft = numbered_draft(edges, size, directed=not is_symmetric)
    if is_symmetric:
        draft.two_way = np.ones(edges.size, dtype=bool)
    return draft
