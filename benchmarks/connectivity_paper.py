"""Connectivity: proofs on real networks, and the experiments of Dinh et al. run again."""

from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import networkx as nx

import weaklink as wl
from benchmarks.harness import main, table, timed

RANKINGS = "degree", "betweenness", "pagerank", "collective-influence"
# Nodes, edges, and the paper's optimum and Algorithm 3 on its own draw of such a graph.
TABLE_1 = [
    (30, 43, 1, 3),
    (40, 78, None, 4),
    (50, 122, 7, 8),
    (60, 177, None, 9),
    (70, 241, 11, 11),
    (80, 316, 12, 13),
    (90, 400, 16, 16),
    (100, 495, 18, 19),
]
TABLE_2 = [
    (30, 54, 1, 1),
    (40, 131, 3, 3),
    (50, 189, 5, 5),
    (60, 208, 6, 6),
    (70, 245, 6, 6),
    (80, 262, 5, 5),
    (90, 354, 7, 10),
    (100, 445, 9, 9),
]


def proofs(data: Path) -> None:
    """Budgets 1 to 5 on each SNDlib network of up to 65 nodes, and 1 to 3 on the power grid."""
    _warm_up("auto")
    names = sorted(
        file.name.removesuffix(".json")
        for file in (files("topohub") / "data" / "sndlib").iterdir()
        if file.name.endswith(".json")
    )
    networks = [(name, wl.read(f"topohub:sndlib/{name}"), 5) for name in names]
    networks = [entry for entry in networks if entry[1].node_count <= 65]
    networks.append(("power grid", _power_grid(data), 3))
    header = ["network", "nodes", "edges", "budgets"]
    header += [f"{remove}: {what}" for remove in ("nodes", "edges") for what in ("proven", "slowest, s")]
    table(header, (_proof_row(*entry) for entry in networks))


def _proof_row(name: str, network: wl.Network, most: int) -> list[object]:
    row: list[object] = [name, network.node_count, network.edge_count, f"1–{most}"]
    for remove in "nodes", "edges":
        problems = [wl.Connectivity(network, remove=remove, budget=budget + 1) for budget in range(most)]
        solves = [timed(wl.solve, problem, time_limit=10) for problem in problems]
        row += [sum(result.status == "optimal" for result, _ in solves), max(took for _, took in solves)]
    return row


def random_graphs(data: Path) -> None:
    """The paper's Tables 1 and 2: the fewest nodes that leave 60% of the pairs, on new draws."""
    _warm_up("auto", "spreading")
    header = ["graph", "nodes", "edges", "paper: optimum", "paper: Algorithm 3"]
    header += ["spreading", "s", "auto", "s", "exact", "s", "proven bound"]
    table(header, _random_rows())


def _random_rows() -> Iterator[list[object]]:
    for kind, draw, rows in ("random", _random, TABLE_1), ("preferential", _preferential, TABLE_2):
        for nodes, edges, *published in rows:
            graph = draw(nodes, edges)
            problem = wl.Connectivity(graph, fraction=0.6)
            row, bound = [kind, nodes, graph.number_of_edges(), *published], 0.0
            for method, limit in ("spreading", 29), ("auto", 2), ("exact", 10):
                result, took = timed(wl.solve, problem, method=method, time_limit=limit)
                row += [result.cost, round(took, 2)]
                bound = max(bound, result.bound or 0.0)
            yield [*row, bound]


def _random(nodes: int, edges: int) -> nx.Graph:
    """The first connected draw, since the paper's model starts from a connected network."""
    return next(filter(nx.is_connected, (nx.gnm_random_graph(nodes, edges, seed) for seed in range(1000))))


def _preferential(nodes: int, edges: int) -> nx.Graph:
    """Each new node brings one of two numbers of edges, mixed so as to come near the paper's total."""
    each = (nodes - (nodes**2 - 4 * edges) ** 0.5) / 2
    return nx.dual_barabasi_albert_graph(nodes, int(each) + 1, int(each), each % 1, seed=0)


def power_grid(data: Path) -> None:
    """The paper's Figure 5: how many removals leave a share of the Western US grid's pairs."""
    _warm_up("auto", *RANKINGS)
    network = _power_grid(data)
    for remove, methods in ("nodes", RANKINGS), ("edges", ("betweenness", "tree")):
        rows = (_grid_row(network, remove, fraction, methods) for fraction in (0.6, 0.3, 0.1))
        table(["pairs left", *(f"{name}: {remove} (s)" for name in (*methods, "auto")), "proven bound"], rows)


def _grid_row(network: wl.Network, remove: str, fraction: float, methods: tuple[str, ...]) -> list[object]:
    problem = wl.Connectivity(network, remove=remove, fraction=fraction)
    solves = [timed(wl.solve, problem, method=method) for method in methods]
    solves.append(timed(wl.solve, problem, time_limit=6))
    return [
        f"{fraction:.0%}",
        *(f"{result.cost:g} ({took:.1f})" for result, took in solves),
        solves[-1][0].bound,
    ]


def _power_grid(data: Path) -> wl.Network:
    return wl.read(data / "critical-nodes" / "powergrid.txt")


def _warm_up(*methods: str) -> None:
    for method in methods:
        for budget in 3, 14:
            wl.solve(wl.Connectivity(nx.grid_2d_graph(7, 7), budget=budget), method=method, time_limit=1)


if __name__ == "__main__":
    main(__doc__, proofs, random_graphs, power_grid)
