"""The digest that ties a saved result to its network.

Saved results hold it, so what goes into it can never change within a result format.
"""

import hashlib
import re
from collections.abc import Iterable, Mapping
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


def identity(network: Network) -> dict[str, Any]:
    """What format 1 says of a network."""
    size = {"nodes": network.node_count, "edges": network.edge_count}
    return size | {"directed": network.directed, "sha256": fingerprint(network)}


def network_of(saved: Mapping[str, Any], network: Network) -> Network:
    """The network as a saved result knew it. It is an error, which says what differs, if it is another."""
    if fingerprint(network) == saved.get("sha256"):
        return network
    if (saved.get("nodes"), saved.get("edges")) != (network.node_count, network.edge_count):
        detail = (
            f"it had {saved.get('nodes')} nodes and {saved.get('edges')} edges, and this one has "
            f"{number(network.node_count)} and {number(network.edge_count)}"
        )
    elif saved.get("directed") != network.directed:
        detail = "one is directed and the other is not"
    else:
        detail = "the sizes agree, but an id, an edge or a number differs"
    raise InputError(f"The network is not the one that the result was made for: {detail}.")


def _joined(texts: Iterable[object]) -> bytes:
    return "\0".join(map(str, texts)).encode(errors="backslashreplace")


def _cells(column: np.ndarray) -> bytes:
    if column.dtype == object:
        return _joined(column)
    # One spelling for every NaN, and for both zeros.
    return np.where(np.isnan(column), np.nan, column + 0.0).astype("<f8").tobytes()
