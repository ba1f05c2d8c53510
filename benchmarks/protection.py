"""What to protect: weaklink's choice against the top K by degree and by betweenness.

Each row gives the worst case that remains. A * marks a worst case that is proven. Where it isn't, the
three protections are judged alike: by a fresh solve of the same length, which starts from the worst
failure that is known for any of them.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import weaklink as wl
from benchmarks import harness
from weaklink.text import number

HEADER = [
    "question",
    "K",
    "B",
    "unprotected",
    "degree",
    "betweenness",
    "weaklink",
    "choice proven",
    "seconds",
]
JUDGING_SECONDS = 1.5
BETWEENNESS_SOURCES = 200


def backbones(_data: Path) -> None:
    """Real backbones, small enough for proofs."""
    germany, europe = wl.read("topohub:sndlib/germany50"), wl.read("topohub:sndlib/cost266")
    north, south = ["Hamburg", "Berlin", "Hannover"], ["Muenchen", "Stuttgart", "Nuernberg"]
    cases = [
        ("germany50, connectivity, nodes", wl.Connectivity(germany, budget=3), 3),
        ("germany50, connectivity, edges", wl.Connectivity(germany, budget=3, remove="edges"), 3),
        ("germany50, connectivity, nodes", wl.Connectivity(germany, budget=4), 5),
        ("cost266, connectivity, nodes", wl.Connectivity(europe, budget=3), 3),
        ("germany50, flow", wl.Flow(germany, sources=north, sinks=south, budget=3), 4),
        ("germany50, separation", wl.Separation(germany, terminals=["Berlin", "Koeln", "Ulm"], budget=3), 3),
        ("germany50, resistance", wl.Resistance(germany, source="Berlin", sink="Koeln", budget=2), 3),
        ("germany50, consensus", wl.Consensus(germany, budget=2, keep_connected=True), 3),
    ]
    harness.table(HEADER, _rows(cases, seconds=6))


def large(data: Path) -> None:
    """Networks where neither side can be proven in the time."""
    air, grid = (wl.read(data / "critical-nodes" / name) for name in ("USAir97.txt", "powergrid.txt"))
    cases = [
        ("USAir97, connectivity, nodes", wl.Connectivity(air, budget=10), 5),
        ("powergrid, connectivity, nodes", wl.Connectivity(grid, budget=8), 10),
    ]
    harness.table(HEADER, _rows(cases, seconds=15))


def _rows(cases: list[tuple[str, wl.Problem, int]], seconds: float) -> Iterator[list[Any]]:
    for name, problem, limit in cases:
        wl.solve(problem, time_limit=0.2)  # Loads the kernels.
        result, spent = harness.timed(wl.protect, problem, limit, time_limit=seconds)
        choices = [[], *(ranking[:limit] for ranking in _rankings(problem)), result.protected]
        known, cells = [result], []
        for choice in choices:
            known.append(
                wl.solve(replace(problem, protected=choice), time_limit=JUDGING_SECONDS, starts=known)
            )
        for choice, own in zip(choices, known[1:], strict=True):
            worst = wl.solve(replace(problem, protected=choice), time_limit=0.01, starts=known)
            cells.append(number(worst.after) + "*" * (own.status == "optimal"))
        yield [name, limit, problem.budget, *cells, "yes" if result.protection["proven"] else "no", spent]


def _rankings(problem: wl.Problem) -> Iterator[list[dict[str, Any]]]:
    """The elements that can fail, by degree and by betweenness. An edge's degree is that of its two ends."""
    network = problem.network
    ends = list(zip(network.tail.tolist(), network.head.tolist(), strict=True))
    graph, degree = nx.Graph(ends), Counter(node for edge in ends for node in edge)
    sample = {"k": min(BETWEENNESS_SOURCES, len(graph)), "seed": 0}
    if problem.acts_on == ("node",):
        nodes = np.flatnonzero(np.isfinite(problem.node_costs)).tolist()
        for score in degree, nx.betweenness_centrality(graph, **sample):
            yield [{"node": network.ids[node]} for node in sorted(nodes, key=lambda v: -score.get(v, 0))]
        return
    through = {
        frozenset(edge): value for edge, value in nx.edge_betweenness_centrality(graph, **sample).items()
    }
    for scores in [degree[u] + degree[v] for u, v in ends], [through[frozenset(edge)] for edge in ends]:
        yield [{"edge": edge} for edge in np.argsort(np.negative(scores), kind="stable").tolist()]


if __name__ == "__main__":
    harness.main(__doc__, backbones, large)
