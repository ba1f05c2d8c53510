"""The ways to name an element that must not fail."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.model.plan import Plan, from_items


def resolve_protected(
    network: Network, given: Iterable[Any], kinds: tuple[str, ...], notes: list[str]
) -> Plan:
    """Number the protected elements.

    A node is named by its id. An edge is named by its ends, as a pair or as `a>b`, which covers its
    parallel edges too, or by its number, as `edge:7`; plain `7` will do where only edges can fail.
    """
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        given = [given]
    nodes: set[int] = set()
    edges: set[int] = set()
    for element in given:
        plan = from_items(network, _items(network, element, kinds, notes))
        nodes.update(plan.nodes.tolist())
        edges.update(plan.edges.tolist())
    return Plan(nodes=sorted(nodes), edges=sorted(edges))


def _items(network: Network, element: Any, kinds: tuple[str, ...], notes: list[str]) -> list[Any]:
    if isinstance(element, Mapping):
        return [element]
    if isinstance(element, list):
        element = tuple(element)
    is_node = network.find(element) is not None
    if is_node and "node" in kinds:
        return [element]
    text = str(element)
    digits = text.removeprefix("edge:")
    if digits.isdecimal() and (digits != text or kinds == ("edge",)):
        if is_node:
            notes.append(
                f"Only edges can fail here, so the protected {text} is edge {text}, not node {text}."
            )
        return [{"edge": int(digits)}]
    if is_node:
        raise InputError(
            f"{element!r} is a node, but no node can fail here; protect an edge, as SOURCE>TARGET."
        )
    ends = element if isinstance(element, tuple) else text.split(">")
    if len(ends) != 2:
        return [element]
    between = network.edges_between(*(network.index(end) for end in ends))
    if not len(between):
        raise InputError(f"{network.name} has no edge from {ends[0]!r} to {ends[1]!r} to protect.")
    return [{"edge": edge} for edge in np.unique(between).tolist()]
