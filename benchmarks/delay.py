"""Delay on Chicago Regional: 100 pairs of zones, and a target of 1.5 times their median distance."""

from collections.abc import Iterator
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import weaklink as wl
from benchmarks.harness import main, table, timed
from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model

PAIRS = 100
CURVES = "sqrt", "quadratic", "step", "block"


class Case:
    """A road network, with free-flow times as lengths, and random pairs of its first `zones` nodes."""

    def __init__(self, path: Path, zones: int, pairs: int) -> None:
        self.network = network = wl.read(path, columns={"length": "free_flow_time"})
        self.lengths = network.edge_table.numbers("length")
        rng = np.random.default_rng(0)
        self.ends = np.array([rng.choice(zones, 2, replace=False) for _ in range(pairs)])
        distances = self.trees(self.lengths)[0][np.arange(pairs), self.ends[:, 1]]
        self.target = 1.5 * float(np.median(distances))

    @property
    def tails(self) -> np.ndarray:
        """The edges of a closed zone leave from a copy of it, so that no path can pass through."""
        return self.exits(self.network.tail)

    def exits(self, nodes: np.ndarray) -> np.ndarray:
        closed = self.network.closed
        return nodes if closed is None else nodes + self.network.node_count * closed[nodes]

    def trees(self, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        size = 2 * self.network.node_count
        graph = sparse.csr_array((lengths, (self.tails, self.network.head)), shape=(size, size))
        return dijkstra(graph, indices=self.exits(self.ends[:, 0]), return_predecessors=True)

    def problem(self, function: str) -> wl.Delay:
        pairs = [[self.network.ids[end] for end in pair] for pair in self.ends.tolist()]
        return wl.Delay(self.network, pairs=pairs, function=function, target=self.target)


def plain_path_generation(case: Case) -> float:
    """The peer: SciPy's Dijkstra adds each pair's shortest path to a warm HiGHS until none is too short."""
    ends = zip(case.tails.tolist(), case.network.head.tolist(), strict=True)
    edge_between = {pair: edge for edge, pair in enumerate(ends)}
    assert len(edge_between) == case.network.edge_count, "the peer can't tell parallel edges apart"
    model, spent = Model(), np.zeros(case.network.edge_count)
    model.add_columns(np.ones(len(spent)))
    while True:
        rows = model.row_count
        for distances, parents, node in zip(*case.trees(case.lengths + spent), case.ends[:, 1], strict=True):
            if distances[node] < case.target - 1e-6:
                path = []
                while parents[node] >= 0:
                    path.append(edge_between[parents[node], node])
                    node = parents[node]
                model.add_row(path, 1.0, lower=case.target - case.lengths[path].sum())
        if model.row_count == rows:
            return float(spent.sum())
        spent = np.maximum(model.solve(Clock()).values, 0)


def _warm_up() -> None:
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))
    for function in "linear", *CURVES:
        problem = wl.Delay(graph, pairs=[(0, 8), (1, 6), (2, 3)], function=function, target=7)
        wl.solve(problem, iterations=2)
        wl.solve(problem, method="threshold-expansion")


def _regional(data: Path) -> Case:
    return Case(data / "roads" / "ChicagoRegional_net.tntp", zones=1790, pairs=PAIRS)


def linear(data: Path) -> None:
    """The median of three runs each, taken in turn."""
    _warm_up()
    case = _regional(data)
    runs = [(timed(plain_path_generation, case), timed(wl.solve, case.problem("linear"))) for _ in range(3)]
    (peer_cost, peer_seconds), (result, seconds) = (
        sorted(side, key=lambda run: run[1])[1] for side in zip(*runs, strict=True)
    )
    table(
        ["solver", "status", "cost", "seconds", "speed-up"],
        [
            ["SciPy's Dijkstra and HiGHS", "optimal", f"{peer_cost:,.3f}", peer_seconds, 1.0],
            ["weaklink", result.status, f"{result.cost:,.3f}", seconds, peer_seconds / seconds],
        ],
    )


def curves(data: Path) -> None:
    _warm_up()
    case = _regional(data)

    def rows() -> Iterator[list[object]]:
        for function in CURVES:
            result = wl.solve(case.problem(function), time_limit=60 if function != "sqrt" else 30)
            yield [function, result.status, result.cost, result.bound, f"{result.gap:.3%}", result.seconds]

    table(["curve", "status", "cost", "bound", "gap", "seconds"], rows())


def threshold_expansion(data: Path) -> None:
    """On the smaller Anaheim network, where the paper's method can run to its end."""
    _warm_up()
    case = Case(data / "roads" / "Anaheim_net.tntp", zones=38, pairs=20)

    def rows() -> Iterator[list[object]]:
        for function in "linear", *CURVES:
            problem = case.problem(function)
            paper = wl.solve(problem, method="threshold-expansion", time_limit=8)
            ours = wl.solve(problem, time_limit=4)
            ended = "yes" if paper.guarantee else "no"
            yield [function, paper.cost, paper.seconds, ended, ours.cost, ours.seconds, ours.status]

    table(["curve", "threshold-expansion", "seconds", "ran to its end", "auto", "seconds", "status"], rows())


if __name__ == "__main__":
    main(__doc__, linear, curves, threshold_expansion)
