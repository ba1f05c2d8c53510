"""Checks on the input that the flow and separation questions share."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.network import Network
from weaklink.table import Table


def node_indices(network: Network, given: Any, role: str) -> np.ndarray:
    """The distinct nodes that one id, or a list of ids, stands for, in the order given."""
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    if is_one or (isinstance(given, tuple) and network.find(given) is not None):
        given = [] if given is None else [given]
    found = (network.index(tuple(node) if isinstance(node, list) else node, role) for node in given)
    return np.array(list(dict.fromkeys(found)), dtype=np.int64)


def check_summable(table: Table, values: np.ndarray, name: str) -> None:
    """Refuse numbers so large that their sums and products would overflow."""
    faulty = (values > 1e100) & (values < math.inf)
    table.refuse(faulty, f"{name} is above 1e100; if it stands for no limit, write inf.")


def check_epsilon(epsilon: Any) -> None:
    """Refuse an ε that no guarantee holds for."""
    if not (isinstance(epsilon, Real) and 0 < float(epsilon) < math.inf):
        raise InputError(f"epsilon is {epsilon!r}; it must be a number above 0.")
