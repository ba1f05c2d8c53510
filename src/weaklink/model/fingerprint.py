"""The digest that ties a saved result to its network.

Saved results hold it, so what goes into it can never change within a result format.
"""

import hashlib
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.text import number

# Only columns that can change an answer count: labels and coordinates may be edited freely.
_DECISIVE = re.compile(
    r"protect_cost|cost(_\d+)?|capacity(_\d+_\d+)?|length|rate|function|resistance|conductance|weight|value"
)
_NODE_INPUTS = ("supply", "demand", "node_weight")
_EDGE_INPUTS = ("reactance", "travel_time")
_OF_EDGES = ("tail", "head", "edge_table", "first_arc", "one_way", "courses")
_SPOKEN = {"one_way": "which edges are one-way", "first_arc": "which arcs are one link"}


@lru_cache(maxsize=1)
def fingerprint(network: Network) -> str:
    """SHA-256 over the ids, edges, direction, closed nodes and decisive columns, however they were stored."""
    digest = hashlib.sha256(b"directed" if network.directed else b"undirected")
    digest.update(_joined(network.ids))
    digest.update(np.concatenate([network.tail, network.head]).astype("<i4").tobytes())
    if network.closed is not None:
        digest.update(np.flatnonzero(network.closed).astype("<i4").tobytes())
    for table in network.node_table, network.edge_table:
        for name in sorted(filter(_DECISIVE.fullmatch, table.columns)):
            digest.update(_joined([table.kind, name]) + _cells(table.columns[name]))
    return digest.hexdigest()


@lru_cache(maxsize=1)
def _digests(network: Network) -> dict[str, str]:
    """A short digest of each input that `fingerprint` doesn't cover, if the network has it."""
    parts = {
        name: _cells(table.columns[name])
        for table, names in ((network.node_table, _NODE_INPUTS), (network.edge_table, _EDGE_INPUTS))
        for name in names
        if name in table
    }
    for name, values in ("one_way", network.one_way), ("first_arc", network.first_arc):
        if values is not None:
            parts[name] = values.astype("<i4").tobytes()
    if network.demands is not None:
        parts["trips"] = _cells(np.concatenate(network.demands))
    return {name: hashlib.sha256(content).hexdigest()[:16] for name, content in parts.items()}


def identity(network: Network) -> dict[str, Any]:
    """What format 1 says of a network. The first release's results have no `digests`."""
    size = {"nodes": network.node_count, "edges": network.edge_count, "directed": network.directed}
    return size | {"sha256": fingerprint(network), "digests": dict(_digests(network))}


def network_of(saved: Mapping[str, Any], network: Network) -> Network:
    """The network as a saved result knew it. It is an error, which says what differs, if it is another."""
    digests = saved.get("digests")
    if isinstance(digests, Mapping):
        detail = _difference(saved, network) or _input_difference(digests, _digests(network))
    elif not (detail := _difference(saved, network)):
        return network
    elif network.former is not None:
        if network.former.ids != network.ids:
            return network_of(saved, network.former)
        edges = {name: getattr(network.former, name) for name in _OF_EDGES}
        return network_of(saved, replace(network, former=None, **edges))
    elif network.corrections:
        more = f" (and {len(network.corrections) - 3:,} more)" if len(network.corrections) > 3 else ""
        raise InputError(
            f"The result was saved by a release that misread {network.name}. The reading has been corrected, "
            f"which is why it no longer fits: {'; '.join(c.rstrip('.') for c in network.corrections[:3])}"
            f"{more}. Ask the question again."
        )
    if detail:
        raise InputError(f"The network is not the one that the result was made for: {detail}.")
    return network


def _difference(saved: Mapping[str, Any], network: Network) -> str:
    if fingerprint(network) == saved.get("sha256"):
        return ""
    if (saved.get("nodes"), saved.get("edges")) != (network.node_count, network.edge_count):
        return (
            f"it had {saved.get('nodes')} nodes and {saved.get('edges')} edges, and this one has "
            f"{number(network.node_count)} and {number(network.edge_count)}"
        )
    if saved.get("directed") != network.directed:
        return "one is directed and the other is not"
    return "the sizes agree, but an id, an edge or a number differs"


def _input_difference(saved: Mapping[str, Any], found: Mapping[str, str]) -> str:
    changed = [_SPOKEN.get(name, name) for name in {**saved, **found} if saved.get(name) != found.get(name)]
    return f"they differ in {' and '.join(changed)}" if changed else ""


def _joined(texts: Iterable[object]) -> bytes:
    return "\0".join(map(str, texts)).encode(errors="backslashreplace")


def _cells(column: np.ndarray) -> bytes:
    if column.dtype == object:
        return _joined(column)
    # One spelling for every NaN, and for both zeros.
    return np.where(np.isnan(column), np.nan, column + 0.0).astype("<f8").tobytes()
