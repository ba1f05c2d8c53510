"""Read what each level of downgrading costs, and what capacity it leaves."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.model.table import Table

_MOST_LEVELS = 20


def checked_shares(keep: Any) -> list[float]:
    """The option `keep` as a list: from a number, a list of them, or text such as "0.5,0.1"."""
    given = keep.split(",") if isinstance(keep, str) else keep if isinstance(keep, Iterable) else [keep]
    try:
        shares = [float(share) for share in given]
    except (TypeError, ValueError):
        shares = []
    if not 0 < len(shares) <= _MOST_LEVELS or not all(0 <= share <= 1 for share in shares):
        raise InputError(
            f"keep is {keep!r}; give a share from 0 to 1 for each of up to {_MOST_LEVELS} levels, "
            "as in --keep 0.5,0.1."
        )
    if shares != sorted(shares, reverse=True):
        raise InputError(f"keep is {keep!r}, so capacity would rise with the level; list the largest first.")
    return shares


def scaled_capacities(capacity: np.ndarray, shares: list[float]) -> np.ndarray:
    """By edge, level of its source and level of its target, where each end leaves a share."""
    share = np.outer([1, *shares], [1, *shares])
    # A share of 0 must leave nothing of an infinite capacity too.
    return np.where(share > 0, capacity[:, np.newaxis, np.newaxis], 0) * share


def level_columns(edges: Table) -> dict[tuple[int, int], str]:
    """The `capacity_I_J` columns, by (I, J)."""
    matches = (re.fullmatch(r"capacity_(\d+)_(\d+)", str(name), re.IGNORECASE) for name in edges.columns)
    return {(int(match[1]), int(match[2])): match[0] for match in matches if match}


def listed_capacities(edges: Table, capacity: np.ndarray, notes: list[str]) -> np.ndarray:
    """By edge, level of its source and level of its target, from the `capacity_I_J` columns."""
    names = {(0, 0): "capacity"} | level_columns(edges)
    top = max(max(levels) for levels in names)
    if not 0 < top <= _MOST_LEVELS:
        raise InputError(
            f"Downgrading needs what is left at each of up to {_MOST_LEVELS} levels: give --keep, as in "
            "--keep 0.5,0.1, or the edge columns capacity_1_0, capacity_0_1 and capacity_1_1."
        )
    tables = np.empty((edges.size, top + 1, top + 1))
    tables[:, 0, 0] = capacity
    missing = []
    for i, j in list(itertools.product(range(top + 1), repeat=2))[1:]:
        milder = [pair for pair in [(i - 1, j), (i, j - 1)] if min(pair) >= 0]
        if (i, j) not in names:
            missing.append(names.setdefault((i, j), f"capacity_{i}_{j}"))
            tables[:, i, j] = np.min([tables[:, a, b] for a, b in milder], axis=0)
            continue
        tables[:, i, j] = edges.numbers(names[i, j])
        for a, b in milder:
            edges.refuse(
                tables[:, i, j] > tables[:, a, b],
                f"{names[i, j]} is above {names[a, b]}; a capacity may not rise with the level.",
            )
    if missing:
        notes.append(f"Not given, so the least capacity of the milder levels: {', '.join(missing)}.")
    return tables


def level_costs(nodes: Table, top: int, notes: list[str]) -> np.ndarray:
    """The whole price of each node at each level from 0 to `top`."""
    names = [f"cost_{level}" for level in range(1, top + 1)]
    missing = [name for name in names if name not in nodes]
    if f"cost_{top + 1}" in nodes:
        notes.append(f"The capacities stop at level {top}, so cost_{top + 1} and above are not used.")
    if len(missing) == top:
        if "cost" not in nodes:
            notes.append("No node cost is given, so each level costs 1 more than the last.")
        elif top > 1:
            notes.append(f"No cost_1 to cost_{top} are given, so level L costs L times a node's cost.")
        steps = np.outer(nodes.numbers("cost"), np.arange(1, top + 1))
        return np.column_stack([np.zeros(nodes.size), steps])
    if missing == ["cost_1"] and "cost" in nodes:
        names[0] = "cost"
    elif missing:
        raise InputError(f"{nodes.file}: {missing[0]} is missing; give a cost for each of the {top} levels.")
    costs = np.zeros((nodes.size, top + 1))
    for level, name in enumerate(names, 1):
        costs[:, level] = nodes.numbers(name, default=level)
        nodes.refuse(
            costs[:, level] < costs[:, level - 1],
            f"{name} is below {names[level - 2]}; each is the whole price of a level, so it may not fall.",
        )
    return costs
