"""What the owner of a network calls its parts."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.model.record import edge_name, set_name
from weaklink.text import count, printable

_MOST_NAMED = 5
_LONGEST_ID = 6
"""A longer number says nothing to a reader, so a junction goes by its roads where it can."""


class Words(NamedTuple):
    node: str
    edge: str


_FIELDS = {"pipe": Words("node", "pipe"), "line": Words("bus", "line"), "road": Words("junction", "road")}


@lru_cache(maxsize=2)
def words(network: Network) -> Words:
    """By the commonest kind of edge, or else by what the network holds."""
    edges = network.edge_table
    kinds = Counter(edges.columns["kind"][:10_000].tolist()) if "kind" in edges else Counter()
    for kind, _ in kinds.most_common():
        if kind in _FIELDS:
            return _FIELDS[kind]
    if "travel_time" in edges or network.format == "tntp":
        return _FIELDS["road"]
    if "reactance" in edges:
        return _FIELDS["line"]
    return Words("node", "link" if network.demands is not None or "id" in edges else "edge")


def noun(network: Network, kind: str) -> str:
    """The word for a "node" or an "edge"."""
    return getattr(words(network), kind)


def plural(word: str) -> str:
    return f"{word}es" if word.endswith("s") else f"{word}s"


def counted(amount: int, word: str) -> str:
    """An amount with its noun.

    >>> counted(1, "bus"), counted(1200, "bus")
    ('1 bus', '1,200 buses')
    """
    return f"{amount:,} {word if amount == 1 else plural(word)}"


def size_of(network: Network) -> str:
    node, edge = words(network)
    edges = counted(network.edge_count, f"directed {edge}" if network.directed else edge)
    if network.directed and edge == "road":
        edges = f"{count(network.edge_count, 'road link')}, each direction counted"
    return f"{counted(network.node_count, node)} and {edges}"


def name(network: Network, item: Item) -> str:
    """A plan's item, by the names that its file gives."""
    if "path" in item:
        stops = [node_name(network, node) for node in item["path"]]
        return " → ".join(
            stops if len(stops) <= 2 * _MOST_NAMED else [*stops[:_MOST_NAMED], "…", *stops[-2:]]
        )
    if "group" in item or "area" in item:
        return set_name(item)
    if "edge" in item and "label" in item and (_is_long(item.get("id", "")) or "id" not in item):
        crossing = _crossings(network, item)
        return printable(item["label"] + (f" at {crossing[0]}" if crossing else ""))
    if "edge" in item and "id" in item:
        return edge_name({"kind": words(network).edge} | item)
    ends = [node_name(network, item[key]) for key in ("node", "source", "target") if key in item]
    link = "→" if network.directed and "edge" in item and "members" not in item else "–"
    return (link if "".join(ends).isalnum() else f" {link} ").join(ends)


def short_edge_name(network: Network, item: Item) -> str:
    """What to write beside an edge on a map. On a small one, the names of its ends are there already."""
    if "label" in item:
        return printable(item["label"])
    return name(network, item) if "id" in item or network.node_count > 80 else ""


def link_name(network: Network, link: Item) -> str:
    """A new link, by its ends."""
    return f"{node_name(network, link['source'])} to {node_name(network, link['target'])}"


def node_name(network: Network, node: Hashable) -> str:
    index = network.index(node)
    if label := network.label(index):
        return printable(label if network.find(label) == index else f"{label} ({node})")
    return printable(streets_at(network, index) or node)


def streets_at(network: Network, node: int) -> str:
    """For a node whose own id is a long number, the names of its edges; else ""."""
    if not _is_long(network.ids[node]):
        return ""
    if labels := _at(network, node, "label"):
        return " / ".join(labels[:2])
    return "".join(f"the end of {words(network).edge} {own}" for own in _at(network, node, "id")[:1])


def between(network: Network, item: Item) -> str:
    """Where an edge with a name of its own lies."""
    if _is_long(item["source"]):
        return printable(" and ".join(_crossings(network, item)[:2]))
    return f"{node_name(network, item['source'])} and {node_name(network, item['target'])}"


def _is_long(own: Hashable) -> bool:
    return str(own).isdecimal() and len(str(own)) > _LONGEST_ID


def _at(network: Network, node: int, column: str) -> list[str]:
    """The different names that a node's edges have in a column."""
    names = network.edge_table.columns.get(column)
    edges = [
        side.edge[side.start[node] : side.start[node + 1]] for side in (network.outgoing, network.incoming)
    ]
    return [] if names is None else list(dict.fromkeys(filter(None, names[np.concatenate(edges)])))


def _crossings(network: Network, item: Item) -> list[str]:
    """The first other label at each end of an edge."""
    ends = (_at(network, network.index(item[end]), "label") for end in ("source", "target"))
    others = ([label for label in labels if label != item.get("label")][:1] for labels in ends)
    return list(dict.fromkeys(label for found in others for label in found))


def listed(network: Network, items: Sequence[Item]) -> str:
    """Items as a phrase, such as "nodes a, b and c", or "pipes 7 and 9"."""
    names = [name(network, item) for item in items[:_MOST_NAMED]]
    first = items[0]
    if "area" in first:
        return _joined([f"the {each}" for each in names], len(items))
    kind = (
        "group"
        if "group" in first
        else "route"
        if "path" in first
        else noun(network, "node" if "node" in first else "edge")
    )
    if "id" in first or "label" in first or "group" in first:
        kind = first.get("kind", kind)
        if not all(each.startswith(f"{kind} ") for each in names):
            return _joined(names, len(items))
        names = [each.removeprefix(f"{kind} ") for each in names]
    return f"{kind if len(items) == 1 else plural(kind)} {_joined(names, len(items))}"


def _joined(names: list[str], total: int) -> str:
    names = [*names, f"{total - len(names):,} more"] if total > len(names) else names
    return names[0] if len(names) == 1 else f"{', '.join(names[:-1])} and {names[-1]}"
