"""The ways to name the nodes that a question is about: sources, sinks, terminals, pairs and paths."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.io import read_pairs, read_paths
from weaklink.io.lists.pairs import read_trips
from weaklink.io.tables.frames import is_frame
from weaklink.model.network import Network


def node_indices(network: Network, given: Any, role: str) -> np.ndarray:
    """The distinct nodes that one id, or a list of ids, stands for, in the order given."""
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    if is_one or (isinstance(given, tuple) and network.find(given) is not None):
        given = [] if given is None else [given]
    found = (network.index(tuple(node) if isinstance(node, list) else node, f"--{role}") for node in given)
    return np.array(list(dict.fromkeys(found)), dtype=np.int64)


def source_and_sink(network: Network, source: Any, sink: Any) -> tuple[int, int]:
    """Two different nodes: those that are given, or else those that the network declares."""
    ends = (
        _one_end(network, source, network.sources, "source"),
        _one_end(network, sink, network.sinks, "sink"),
    )
    if ends[0] == ends[1]:
        raise InputError(f"{network.ids[ends[0]]!r} is both source and sink; give two different nodes.")
    return ends


def _one_end(network: Network, given: Any, declared: tuple[int, ...], role: str) -> int:
    if given is None:
        if len(declared) != 1:
            raise InputError(f"Name one {role}, with --{role} ID.")
        return int(declared[0])
    if not isinstance(given, Hashable):
        raise InputError(f"This question has one {role}; give one id, not {given!r}.")
    return network.index(given, f"--{role}")


def listed(network: Network, given: Any, name: str) -> Sequence[Any]:
    """The rows of "pairs" or "paths", from a file, a frame or any iterable."""
    if isinstance(given, str | PathLike) or is_frame(given):
        return (read_pairs if name == "pairs" else read_paths)(given, network)
    if isinstance(given, Mapping) or not isinstance(given, Iterable):
        raise InputError(f"The {name} are {given!r}; give a list of rows, or a file.")
    # A list may be one that remembers its rows' places in a file.
    rows = given if isinstance(given, list) else list(given)
    if not rows:
        raise InputError(f"There are no {name}; give at least one.")
    return rows


def listed_trips(network: Network, given: Any, notes: list[str]) -> Sequence[Any]:
    """As `listed` pairs, for a question that needs their flows."""
    is_table = isinstance(given, str | PathLike) or is_frame(given)
    return read_trips(given, network, notes) if is_table else listed(network, given, "pairs")


def pair_indices(network: Network, row: Any, where: str) -> tuple[int, int]:
    """The two nodes that start a row of pairs. A flow and a scenario may follow them."""
    if not isinstance(row, list | tuple | np.ndarray) or not 2 <= len(row) <= 4:
        raise InputError(f"{where}: {row!r} is not a pair; give a source and a target.")
    return network.index(row[0], where), network.index(row[1], where)
