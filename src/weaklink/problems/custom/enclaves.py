"""Small cuts. A network that is built to bear any one failure is mostly hurt by these."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from weaklink.model.network import Adjacency, adjacency
from weaklink.posing.failures.actions import Actions
from weaklink.posing.scorer import Choice

_MOST_STARTS = 1500
_LARGEST = 30


def small_cuts(actions: Actions, limit: float, random: np.random.Generator) -> list[Choice]:
    """Affordable choices that cut a region off at its edges or its neighbours, the largest regions first."""
    network = actions.network
    links = adjacency(network.node_count, network.tail, network.head, both_ways=True)
    sizes: dict[Choice, int] = {}
    for start in random.permutation(network.node_count)[:_MOST_STARTS].tolist():
        for size, (edges, neighbours) in enumerate(_borders(links, start), start=1):
            for elements in [network.node_count + edge for edge in edges], neighbours:
                chosen = np.unique(actions.alone[elements])
                if len(chosen) and chosen[0] >= 0 and actions.cost[chosen].sum() <= limit:
                    sizes.setdefault(tuple(chosen.tolist()), min(size, network.node_count - size))
    return sorted(sizes, key=lambda chosen: -sizes[chosen])


def _borders(links: Adjacency, node: int) -> Iterator[tuple[list[int], list[int]]]:
    """The edges and the neighbours of a region, as it grows by the node that keeps its border shortest."""
    inside: set[int] = set()
    border: set[int] = set()
    ties: Counter[int] = Counter()
    while len(inside) < _LARGEST:
        inside.add(node)
        row = slice(links.start[node], links.start[node + 1])
        border.symmetric_difference_update(links.edge[row].tolist())
        ties.update(other for other in links.neighbour[row].tolist() if other not in inside)
        del ties[node]
        if not ties or len(border) > 10 * _LARGEST:
            return
        yield list(border), list(ties)
        node = min(ties, key=lambda other: links.start[other + 1] - links.start[other] - 2 * ties[other])
