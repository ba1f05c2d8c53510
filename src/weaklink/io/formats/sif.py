"""Cytoscape's SIF: each row is a node, a kind of interaction, and the nodes that it has that with."""

from weaklink.io.building.draft import Builder, Draft
from weaklink.io.files.source import Source
from weaklink.text import count


def parse(source: Source) -> Draft:
    builder = Builder(source.name)
    # Names may hold spaces only where tabs part them.
    delimiter = "\t" if any("\t" in line for _, line in source.lines("#")) else None
    seen, listed = set(), 0
    for row, line in source.lines("#"):
        node, *rest = filter(None, map(str.strip, line.split(delimiter)))
        if len(rest) == 1:
            raise source.error(row, "a row should be a node, an interaction and other nodes, as in a pp b.")
        for named in node, *rest[1:]:
            if named not in builder.index:
                builder.node(named, {})
        for other in rest[1:]:
            listed += 1
            if (node, rest[0], other) not in seen:
                seen.add((node, rest[0], other))
                builder.edge(node, other, {"interaction": rest[0]}, row)
    draft = builder.draft(None)
    draft.nodes = None
    draft.corrections.append("the second word of a row is the kind of interaction, not a node")
    if listed > len(seen):
        draft.notices.append(
            f"Left out {count(listed - len(seen), 'repeated interaction')}, as Cytoscape does."
        )
    return draft
