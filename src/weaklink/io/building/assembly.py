"""The rules that every format shares: direction, loops, repeated edges and roles."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from weaklink.io.building import repeats, roles
from weaklink.io.building.columns import select, to_table
from weaklink.io.building.draft import Draft
from weaklink.io.files import limits
from weaklink.io.tables.sheet import Sheet
from weaklink.model.network import Network
from weaklink.model.table import Fault, Origin, Table
from weaklink.text import count


def assemble(
    draft: Draft, *, directed: bool | None, duplicates: str | None, chosen: Mapping[str, str]
) -> Network:
    """The network that a draft and the reading options describe."""
    file, notices = draft.edges.file, draft.notices
    limits.require_within(len(draft.ids), limits.NODES, "nodes", file)
    limits.require_within(len(draft.tail), limits.EDGES, "edges", file)
    heeds_one_way = directed is None
    if directed is None:
        directed = bool(draft.directed)
    _drop_loops(draft)
    corrections = (*draft.corrections, *(draft.arc_corrections if directed else ()))
    one_way = ~draft.two_way if heeds_one_way and not directed and draft.two_way is not None else None
    first_arc = None
    if directed:
        first_arc = _add_reverse_arcs(draft)
        if draft.directed is False and draft.two_way is None and draft.mirrors == "perhaps":
            notices.append(
                "The file says undirected; as asked, each edge runs only from its source to its target."
            )
    edges = to_table("edge", draft.edges, chosen, notices, draft.edge_roles)
    nodes = to_table("node", draft.nodes or Sheet(file, len(draft.ids)), chosen, notices, draft.node_roles)
    tail, head, courses = draft.tail, draft.head, draft.courses
    if (first := _merging(draft, directed, duplicates or draft.duplicates)) is not None:
        kept = np.flatnonzero(first == np.arange(len(first)))
        edges, tail, head = select(_mark_conflicts(edges, first), kept), tail[kept], head[kept]
        courses = None if courses is None else courses.select(kept)
        if one_way is not None:
            other_way = ~one_way | (draft.tail != draft.tail[first])
            one_way = ~np.isin(kept, first[other_way])
        if first_arc is not None:
            first_arc = np.searchsorted(kept, np.where(first[first_arc] == first_arc, first_arc, first))[kept]
    former = None
    if draft.former is not None and not corrections:
        former = assemble(draft.former, directed=directed, duplicates=duplicates, chosen=chosen)
    keys = {role: Origin(name, file) for role, name in draft.keys.items()}
    return Network(
        ids=draft.ids,
        tail=tail,
        head=head,
        directed=directed,
        node_table=replace(nodes, ids=draft.ids),
        edge_table=replace(edges, ids=draft.ids, ends=(tail, head), origins={**keys, **edges.origins}),
        name=file,
        format=draft.format,
        notices=tuple(notices),
        sources=draft.sources,
        sinks=draft.sinks,
        demands=draft.demands,
        closed=draft.closed,
        aliases=draft.aliases,
        first_arc=first_arc,
        one_way=one_way if one_way is not None and one_way.any() else None,
        courses=courses,
        crs=draft.crs,
        units=draft.units,
        corrections=corrections,
        former=former,
    )


def _drop_loops(draft: Draft) -> None:
    loops = draft.tail == draft.head
    if loops.any():
        example = draft.ids[draft.tail[loops.argmax()]]
        draft.notices.append(f"Dropped {count(int(loops.sum()), 'loop')}, such as the one at {example!r}.")
        draft.keep_edges(np.flatnonzero(~loops))


def _add_reverse_arcs(draft: Draft) -> np.ndarray | None:
    """Gives `first_arc`. Reverse arcs follow the edges, and what the first release lacked follows both."""
    if draft.two_way is None or not draft.two_way.any():
        return None
    size, doubled = len(draft.tail), np.flatnonzero(draft.two_way)
    known = size if draft.former is None else int((draft.former.tail != draft.former.head).sum())
    link = np.concatenate([np.arange(known), doubled[doubled < known], np.arange(known, size)])
    link = np.concatenate([link, doubled[doubled >= known]])
    first_arc = np.unique(link, return_index=True)[1][link]
    reverse = first_arc != np.arange(len(link))
    draft.keep_edges(link)
    draft.tail[reverse], draft.head[reverse] = draft.head[reverse], draft.tail[reverse]
    for name, values in draft.arc_values.items():
        draft.edges.columns[name] = np.where(reverse, values[:, 1], values[:, 0])
    if draft.courses is not None:
        draft.courses = draft.courses.select(np.arange(len(link)), reverse)
    draft.notices.append(
        f"The network is directed, so each of its {count(len(doubled), 'two-way edge')} became two arcs; "
        "--undirected keeps every edge single."
    )
    return first_arc


def _merging(draft: Draft, directed: bool, duplicates: str | None) -> np.ndarray | None:
    """For each edge, the edge that stands for it; None if each stands for itself."""
    tail, head = draft.tail, draft.head
    if duplicates == "merge":
        merged = repeats.count_repeats(tail, head, directed=directed)
        if draft.mirrors == "always" and not directed:
            merged -= int((repeats.first_of_mirror(tail, head) != np.arange(len(tail))).sum())
        if merged:
            draft.notices.append(f"Merged {count(merged, 'repeated edge')}; --duplicates keep keeps repeats.")
        return repeats.first_of_kind(tail, head, directed=directed)
    if directed or draft.mirrors == "never":
        return None
    if draft.mirrors == "always":
        return repeats.first_of_mirror(tail, head)
    if duplicates == "keep":
        return None
    if repeats.is_mirrored(tail, head):
        draft.notices.append(
            "Every edge is listed in both directions, so each such pair was merged into one edge; "
            "--duplicates keep or --directed keeps both."
        )
        return repeats.first_of_mirror(tail, head)
    if repeated := repeats.count_repeats(tail, head, directed=False):
        draft.notices.append(
            f"Kept {count(repeated, 'repeated edge')} as parallel; --duplicates merge joins them."
        )
    return None


def _mark_conflicts(edges: Table, first: np.ndarray) -> Table:
    """Where merged edges disagree, no value is right, so a question that needs the column is refused."""
    origins = dict(edges.origins)
    for role, origin in edges.origins.items():
        own, merged = edges.columns[role], edges.columns[role][first]
        differs = (own != merged) & ((own == own) | (merged == merged))
        if origin.fault:
            origins[role] = origin._replace(fault=origin.fault._replace(element=first[origin.fault.element]))
        elif roles.is_decisive("edge", role) and differs.any():
            index = int(differs.argmax())
            complaint = (
                f"is {merged[index]}, but {own[index]} where the edge is repeated, and the two were merged; "
                "use --duplicates keep or --directed to keep both."
            )
            origins[role] = origin._replace(fault=Fault(int(first[index]), complaint))
    return replace(edges, origins=origins)
