"""Where to draw each node: at its own coordinates, or else where the network's shape puts it.

A position is a complex number, x + iy, which keeps the geometry short.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from weaklink.engines.disks.surface import Surface
from weaklink.model.network import Courses, Network

_PIVOT_TERMS = 500_000
"""Nodes times pivots. It sets the time of a computed layout."""
_FEWEST_PIVOTS, _MOST_PIVOTS = 8, 120
_ROUNDS = 120


class Layout(NamedTuple):
    points: np.ndarray
    """Each node's position. The lower left corner is 0, and the longer side has length 1."""
    caption: str
    """What the positions mean."""
    project: Callable[[np.ndarray], np.ndarray] | None = None
    """Takes coordinates to positions. None if the positions are not places."""
    start: np.ndarray | None = None
    bends: np.ndarray | None = None
    """Edge e passes `bends[start[e]:start[e + 1]]`. None if all edges are straight."""


@lru_cache(maxsize=1)
def lay_out(network: Network) -> Layout:
    """Place the nodes by `lon` and `lat`, by `x` and `y`, or else by their distances in the network."""
    size = network.node_count
    links = sparse.csr_array((np.ones(network.edge_count), (network.tail, network.head)), shape=(size, size))
    links = (links + links.T).sign()
    positions = network.positions
    places = np.full(size, np.nan + 0j) if positions is None else positions.x + 1j * positions.y
    known = np.isfinite(places)
    if positions is None or 2 * known.sum() <= size or (places[known] == places[known][0]).all():
        points = _computed(links)
        return Layout(_fit(points)(points), "Positions are computed from the links, and are not places.")
    caption = "Nodes stand at their own coordinates."
    if not known.all():
        caption += f" Those without any ({size - known.sum():,}) stand beside the nearest node that has them."
    flatten = _flattening(places[known], geographic=positions.geographic)
    courses = network.courses
    bends = flatten(np.zeros(0, dtype=complex) if courses is None else courses.x + 1j * courses.y)
    first_fit = _fit(flatten(places[known]))
    points = _filled_in(np.where(known, first_fit(flatten(places)), np.nan), links)
    last_fit = _fit(np.append(points, first_fit(bends)))

    def project(coordinates: np.ndarray) -> np.ndarray:
        return last_fit(first_fit(flatten(coordinates)))

    if courses is None:
        return Layout(last_fit(points), caption, project)
    return Layout(last_fit(points), caption, project, courses.start, last_fit(first_fit(bends)))


def lines(network: Network, edges: np.ndarray) -> np.ndarray:
    """These edges along their courses, as one line with gaps, which draws far faster than many."""
    layout, edges = lay_out(network), np.arange(network.edge_count)[edges]
    ends = np.column_stack([layout.points[network.tail[edges]], layout.points[network.head[edges]]])
    straight = np.column_stack([ends, np.full(len(edges), complex(np.nan, np.nan))]).ravel()
    if layout.start is None or layout.bends is None:
        return straight
    own = Courses(layout.start, layout.bends.real, layout.bends.imag).select(edges)
    return np.insert(
        straight, np.repeat(3 * np.arange(len(edges)) + 1, np.diff(own.start)), own.x + 1j * own.y
    )


def middles(network: Network, edges: np.ndarray) -> np.ndarray:
    """The point halfway along each of these edges."""
    line = lines(network, edges)
    gaps = np.flatnonzero(np.isnan(line))
    along = np.append(0, np.cumsum(np.nan_to_num(np.abs(np.diff(line))) + 1e-12))[: len(line)]
    halfway = (along[np.append(0, gaps[:-1] + 1)[: len(gaps)]] + along[gaps - 1]) / 2
    return np.interp(halfway, along, line) if len(gaps) else line


def rim(network: Network, x: float, y: float, radius: float) -> np.ndarray:
    """The positions along the edge of a disk; none if the positions are not places."""
    project, positions = lay_out(network).project, network.positions
    if project is None or positions is None:
        return np.zeros(0, dtype=complex)
    return project(Surface(radius, curved=positions.geographic).rim(complex(x, y)))


def _flattening(places: np.ndarray, *, geographic: bool) -> Callable[[np.ndarray], np.ndarray]:
    """Mercator's projection of longitudes and latitudes, keeping a network on the date line whole."""
    if not geographic or np.abs(places.imag).max() > 90:
        return lambda coordinates: coordinates
    straddles = np.ptp(places.real % 360) < min(180, np.ptp(places.real))

    def flatten(coordinates: np.ndarray) -> np.ndarray:
        y = np.degrees(np.arcsinh(np.tan(np.radians(np.clip(coordinates.imag, -85, 85)))))
        return (coordinates.real % 360 if straddles else coordinates.real) + 1j * y

    return flatten


def _filled_in(points: np.ndarray, links: sparse.csr_array) -> np.ndarray:
    """Put each unplaced node on a spiral around the nearest placed one, or in a row below them all."""
    missing = np.flatnonzero(np.isnan(points))
    if len(missing):
        placed = np.flatnonzero(~np.isnan(points))
        hops, _, nearest = dijkstra(links, indices=placed, min_only=True, return_predecessors=True)
        near, stranded = missing[nearest[missing] >= 0], missing[nearest[missing] < 0]
        points[near] = points[nearest[near]] + 0.012 * np.sqrt(hops[near]) * np.exp(2.4j * near)
        points[stranded] = np.linspace(0, points[placed].real.max(), len(stranded)) - 0.04j
    return points


def _fit(points: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """What moves and scales these points so that their corner is 0, and their longer side 1."""
    if not len(points):
        return lambda others: others
    corner = complex(np.nanmin(points.real), np.nanmin(points.imag))
    side = max(np.nanmax(points.real) - corner.real, np.nanmax(points.imag) - corner.imag) or 1
    return lambda others: (others - corner) / side


def _computed(links: sparse.csr_array) -> np.ndarray:
    """Make straight-line distances match hop counts, to a few pivots and among near nodes.

    This is the sparse stress model of Ortmann, Klimenta and Brandes, from a Pivot MDS start. Every
    component has pivots of its own, so one pass over the arrays serves them all.
    """
    size = links.shape[0]
    if not size:
        return np.zeros(0, dtype=complex)
    component = connected_components(links, directed=False)[1]
    wanted = int(np.clip(_PIVOT_TERMS // size, _FEWEST_PIVOTS, _MOST_PIVOTS))
    pivots, hops = _pivots(links, component, min(wanted, np.bincount(component).max()))
    random = np.random.default_rng(0)
    points = _projected(hops, component) + 0.3 * np.exp(2j * np.pi * random.random(size))
    rounds = max(10, min(_ROUNDS, 2 * _ROUNDS * _PIVOT_TERMS // (hops.size + 2 * links.nnz)))
    return _packed(_relaxed(points, links, pivots, hops, rounds), component)


def _pivots(links: sparse.csr_array, component: np.ndarray, wanted: int) -> tuple[np.ndarray, np.ndarray]:
    """Rows of each node's pivot and of its hops to it. Each pivot is the farthest from those before."""
    sizes = np.bincount(component)
    nearest = np.full(len(component), np.inf)
    pivots, hops = [], []
    for _ in range(wanted):
        farthest = np.lexsort((nearest, component))[np.cumsum(sizes) - 1]
        pivots.append(farthest[component])
        hops.append(dijkstra(links, indices=farthest, min_only=True))
        nearest = np.minimum(nearest, hops[-1])
    return np.array(pivots), np.array(hops, dtype=np.float32)


def _projected(hops: np.ndarray, component: np.ndarray) -> np.ndarray:
    """The two main axes of the squared hop counts, scaled to about one unit for a hop."""
    squares = hops.astype(float) ** 2
    squares -= np.array([_means(row, component) for row in squares])
    squares -= squares.mean(axis=0)
    axes = np.linalg.eigh(squares @ squares.T)[1]
    points = (axes[:, -1] + 1j * axes[:, -min(2, len(axes))]) @ squares
    spread = np.maximum(_means(np.abs(points), component), 1e-9)
    return points * _means(hops.mean(axis=0), component) / (1.5 * spread)


def _means(values: np.ndarray, component: np.ndarray) -> np.ndarray:
    """For each node, the mean over its component."""
    return (np.bincount(component, values) / np.bincount(component))[component]


def _relaxed(
    points: np.ndarray, links: sparse.csr_array, pivots: np.ndarray, hops: np.ndarray, rounds: int
) -> np.ndarray:
    """Move each node, again and again, to the weighted mean of where its partners would have it."""
    node, partner, length = _near_pairs(links)
    gather = sparse.csr_array((length**-2, (node, np.arange(len(node)))), shape=(len(points), len(node)))
    weights = _pivot_weights(hops)
    total = weights.sum(axis=0) + gather.sum(axis=1)

    def wished(own: np.ndarray, other: np.ndarray, distance: np.ndarray) -> np.ndarray:
        away = own - other
        return other + away * (distance / (np.abs(away) + 1e-6))

    points = previous = points.astype(np.complex64)
    for _ in range(rounds):
        pulls = (weights * wished(points, points[pivots], hops)).sum(axis=0)
        pulls += gather @ wished(points[node], points[partner], length)
        step = np.divide(pulls, total, out=points.copy(), where=total > 0) - points
        # Damping stops neighbours from swapping places for ever; momentum unfolds long chains.
        points, previous = points + 0.8 * step + 0.7 * (points - previous), points
    return points.astype(complex)


def _near_pairs(links: sparse.csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Neighbours, one apart; and a ring through each node's neighbours, which fans out its leaves."""
    degree = np.diff(links.indptr)
    owner = np.repeat(np.arange(len(degree)), degree)
    first = links.indptr[owner]
    following = links.indices[first + (np.arange(links.nnz) - first + 1) % degree[owner]]
    one, other = links.indices[degree[owner] > 1], following[degree[owner] > 1]
    length = np.repeat(np.array([1, 2], dtype=np.float32), [links.nnz, 2 * len(one)])
    return np.concatenate([owner, one, other]), np.concatenate([links.indices, other, one]), length


def _pivot_weights(hops: np.ndarray) -> np.ndarray:
    """A pivot pulls for all the nodes of its region that lie in the nearer half of the way."""
    region = hops.argmin(axis=0)
    weights = np.zeros_like(hops)
    for row, distance in enumerate(hops):
        standing_for = np.searchsorted(np.sort(distance[region == row]), distance / 2, side="right")
        np.divide(np.maximum(standing_for, 1), distance**2, out=weights[row], where=distance > 0)
    return weights


def _packed(points: np.ndarray, component: np.ndarray) -> np.ndarray:
    """Set the components side by side on shelves, the tallest first."""
    xy = np.column_stack([points.real, points.imag])
    low = np.full((component.max() + 1, 2), np.inf)
    high = -low
    np.minimum.at(low, component, xy)
    np.maximum.at(high, component, xy)
    boxes = high - low + 1.5
    shelf_width = max(boxes[:, 0].max(), np.sqrt(1.6 * boxes.prod(axis=1).sum()))
    corners = np.zeros(len(boxes), dtype=complex)
    x = top = bottom = 0.0
    for index in np.argsort(-boxes[:, 1], kind="stable"):
        width, height = boxes[index]
        if x + width > shelf_width:
            x, top = 0.0, bottom
        corners[index] = complex(x - low[index, 0], top - high[index, 1])
        x, bottom = x + width, min(bottom, top - height)
    return points + corners[component]
