"""Candidates where none are given, and the figures that a candidate lacks."""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from weaklink.errors import InputError
from weaklink.io.building import roles
from weaklink.model.network import Network
from weaklink.model.plan import Item
from weaklink.text import count, number

_NEIGHBOURS = 24
_MANY_NODES = 5_000
_MOST_WALKS = 2e7
_BY_DISTANCE = ("length", "travel_time", "free_flow_time", "reactance", "resistance")
"""The columns that grow with the length of an edge."""


def nearby_links(network: Network, notes: list[str]) -> list[Item]:
    """From each node to the nearest that it isn't joined to, and to the nearest that are a detour away."""
    places = _places(network)
    if places is None:
        raise InputError(
            f"{network.name} has no coordinates to propose links from; list the links that could be built "
            "(--candidates FILE), or give x and y in a table of nodes (--nodes FILE)."
        )
    is_open = np.isfinite(places).all(axis=1)
    nodes = np.flatnonzero(is_open if network.closed is None else is_open & ~network.closed)
    pairs = np.zeros((0, 2), dtype=np.int64)
    if len(nodes) > 1:
        ranks = range(1, min(_NEIGHBOURS, len(nodes)) + 1)
        near = nodes[KDTree(places[nodes]).query(places[nodes], k=ranks)[1]]
        own = np.broadcast_to(nodes[:, None], near.shape)
        for within in _within_hops(network):
            is_far = ~within[own.ravel(), near.ravel()].reshape(near.shape)
            picked = is_far & (is_far.cumsum(axis=1) <= (2 if len(nodes) <= _MANY_NODES else 1))
            pairs = np.concatenate([pairs, np.column_stack([own[picked], near[picked]])])
    pairs = np.unique(np.sort(pairs, axis=1), axis=0)
    notes.append(
        f"No candidates were given, so {count(len(pairs), 'short link')} between near nodes were "
        "proposed from the coordinates. Each counts as 1, and none was checked against the terrain."
    )
    way = {"two_way": True} if network.directed else {}
    return [
        {
            "candidate": row,
            "source": network.ids[u],
            "target": network.ids[v],
            "build_cost": 1.0,
            "columns": {},
        }
        | way
        for row, (u, v) in enumerate(pairs.tolist())
    ]


def _within_hops(network: Network) -> list[sparse.csr_array]:
    """Which nodes are within one hop, and which within four, or as many as hubs leave room for."""
    size = network.node_count
    step = sparse.csr_array(
        (np.ones(network.edge_count, dtype=bool), (network.tail, network.head)), (size, size)
    )
    step = far = (step + step.T + sparse.eye_array(size, dtype=bool)).tocsr()
    for _ in range(3):
        if np.diff(step.indptr)[far.indices].sum() <= _MOST_WALKS:
            far = far @ step
    return [step, far]


def _places(network: Network) -> np.ndarray | None:
    """Points whose straight distances go with those of the nodes: on a sphere, for degrees."""
    if (positions := network.positions) is None:
        return None
    if not positions.geographic:
        return np.column_stack([positions.x, positions.y])
    lon, lat = np.radians(positions.x), np.radians(positions.y)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def completed(network: Network, links: list[Item], notes: list[str], *, two_way: bool) -> list[Item]:
    """The links with a direction, an id, and a figure in every column that can change an answer."""
    table = network.edge_table
    if network.directed and not two_way and any("two_way" not in link for link in links):
        notes.append("A candidate is one arc, from its source to its target, unless its two_way says yes.")
    links = [link | {"columns": dict(link["columns"])} for link in links]
    for link in links:
        if link.pop("two_way", two_way) and network.directed:
            link["two_way"] = True
        if "id" in table:
            _give_id(network, link)
    assumed: dict[str, list[str]] = {}
    for name in sorted(table.columns, key=lambda name: name != "length"):
        is_needed = (roles.is_decisive("edge", name) or name in _BY_DISTANCE) and name != "protect_cost"
        lacking = [link for link in links if name not in link["columns"]]
        is_numeric = table.columns[name].dtype != object
        if is_needed and is_numeric and lacking and (words := _assume(network, name, lacking)):
            assumed.setdefault(words, []).append(name)
    if assumed:
        rules = "; ".join(f"{' and '.join(names)} {words}" for words, names in assumed.items())
        notes.append(f"Where a candidate doesn't say, it is like the median edge: {rules}.")
    return links


def _give_id(network: Network, link: Item) -> None:
    if "id" not in link["columns"]:
        name = f"new-{link['candidate']}"
        while network.edges_called(name):
            name = f"new-{name}"
        link["columns"]["id"] = name
    elif network.edges_called(name := link["columns"]["id"]):
        link["columns"]["id"] = f"new-{name}"


def _assume(network: Network, name: str, links: list[Item]) -> str:
    """Fill in a column like that of a typical old edge, and say how."""
    old = network.edge_table.columns[name]
    if np.isnan(typical := _median(old[old < np.inf] if name == "cost" else old)):
        return ""
    values, words = np.full(len(links), typical), number(typical)
    if name in _BY_DISTANCE:
        for basis, old_span, span in _spans(network, name, links):
            with np.errstate(divide="ignore", invalid="ignore"):
                ratios = old / old_span
            scaled = span * _median(ratios[np.isfinite(ratios) & (ratios > 0)])
            if (scaled > 0).any():
                values = np.where(scaled > 0, scaled, typical)
                words = f"in proportion to {basis}"
    for link, value in zip(links, values.tolist(), strict=True):
        link["columns"][name] = float(f"{value:.6g}")
    return words


def _spans(network: Network, name: str, links: list[Item]) -> list[tuple[str, np.ndarray, np.ndarray]]:
    """What the old edges and the links can be compared by, the best last."""
    spans = []
    if (places := _places(network)) is not None:
        ends = [[network.index(link[end]) for link in links] for end in ("source", "target")]
        old, new = (
            np.linalg.norm(places[u] - places[v], axis=1) for u, v in ((network.tail, network.head), ends)
        )
        spans.append(("straight distance", old, new))
    if name != "length" and "length" in network.edge_table:
        lengths = np.array([link["columns"].get("length", np.nan) for link in links])
        spans.append(("length", network.edge_table.columns["length"], lengths))
    return spans


def _median(values: np.ndarray) -> float:
    """One of the values, so that whole numbers stay whole. NaN if there is none."""
    values = np.sort(values[~np.isnan(values)])
    return float(values[(len(values) - 1) // 2]) if len(values) else np.nan
