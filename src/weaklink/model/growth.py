"""A network with new links, as `reinforce` adds them.

A link is an item with a `source`, a `target`, and the `columns` that its edge has. In a directed network
it is one arc, or two if it is `two_way`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from weaklink.errors import InputError
from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.model.table import Table

OWN_DEFAULTS = ("cost", "capacity")
"""The columns that a link may have though the old edges don't, which then keep the question's default."""


def grown(network: Network, added: Sequence[Item] | None) -> Network:
    """The network that a result's plan is on: `network` itself, or with the result's `added` links."""
    if not added:
        return network
    for link in added:
        if not (isinstance(link, Mapping) and isinstance(link.get("columns", {}), Mapping)):
            raise InputError(f"The added link {link} is damaged; save the result again with --out.")
    link_of = links_of_edges(network, added)
    first = np.searchsorted(link_of, link_of)
    is_first = first == np.arange(len(first))
    source, target = (
        np.array([network.index(link.get(end)) for link in added])[link_of] for end in ("source", "target")
    )
    if (source == target).any():
        raise InputError("An added link joins a node to itself.")
    tail = _extended(network.tail, np.where(is_first, source, target))
    head = _extended(network.head, np.where(is_first, target, source))
    first_arc, courses = network.first_arc, network.courses
    if first_arc is None and not is_first.all():
        first_arc = np.arange(network.edge_count)
    if courses is not None:
        courses = courses._replace(start=_extended(courses.start, np.full(len(first), courses.start[-1])))
    cells = [added[link].get("columns", {}) for link in link_of.tolist()]
    return replace(
        network,
        tail=tail,
        head=head,
        edge_table=replace(_grown_table(network.edge_table, cells), ends=(tail, head)),
        first_arc=None if first_arc is None else _extended(first_arc, network.edge_count + first),
        one_way=None if network.one_way is None else _extended(network.one_way, np.zeros(len(first))),
        courses=courses,
    )


def links_of_edges(network: Network, added: Sequence[Item]) -> np.ndarray:
    """For each new edge in turn, the position of its link in `added`."""
    arcs = [2 if network.directed and link.get("two_way") else 1 for link in added]
    return np.repeat(np.arange(len(added)), arcs)


def _grown_table(table: Table, cells: list[Mapping[str, Any]]) -> Table:
    """An empty cell of a new edge takes the column's default."""
    columns, origins = {}, {}
    rows = None if table.rows is None else _extended(table.rows, np.zeros(len(cells)))
    lacking = {name: np.full(table.size, np.nan) for name in OWN_DEFAULTS if any(name in c for c in cells)}
    for name, column in {**lacking, **table.columns}.items():
        is_text = column.dtype == object
        new = [
            str(cell.get(name, "")) if is_text else _figure(name, cell.get(name, np.nan)) for cell in cells
        ]
        columns[name] = _extended(column, new)
        origin = table.origin(name)
        origins[name] = origin._replace(
            rows=None if origin.rows is None else _extended(origin.rows, np.zeros(len(cells))),
            unlisted=_extended(table.unlisted(name), [name not in cell for cell in cells]),
        )
    return replace(table, size=table.size + len(cells), columns=columns, rows=rows, origins=origins)


def _figure(name: str, cell: Any) -> float:
    if not isinstance(cell, Real) and cell not in ("inf", "-inf"):
        raise InputError(f"The {name} of an added link is {cell!r}; give it a number.")
    return float(cell)


def _extended(old: np.ndarray, new: Any) -> np.ndarray:
    return np.concatenate([old, np.array(new, dtype=old.dtype)])
