"""Connectivity beside CNDetector, on infrastructure, at scale, and from an empty cache."""

import csv
import os
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import networkx as nx
import numpy as np
import polars as pl

import weaklink as wl
from benchmarks.harness import main, run_command, table, timed

SECONDS, LONG, THREADS, SEED = 10, 60, 2, 1
HOPS = 3
DRAW = 77
KINDS = "nodes", "edges"
ROADS = {"New York": "formats/dimacs_gr/NY.gr.xz", "North America": "dismantling/roads-northamerica.csv.xz"}
INFRASTRUCTURE = {
    "Western US grid": "critical-nodes/powergrid.txt",
    "Kentucky Datalink": "formats/gml/Kdl.gml",
    "ky4": "water/ky4.inp",
    "Net6": "water/Net6.inp",
    "Polish grid": "power/pglib_opf_case2383wp_k.m",
    "European grid": "dismantling/gridkit-eupowergrid.csv.xz",
}
UNSEEN = {
    "Kentucky Datalink": "formats/gml/Kdl.gml",
    "European roads": "formats/konect/out.subelj_euroroad_euroroad",
    "Rome roads": "formats/dimacs_gr/rome99.gr",
    "1138-bus grid": "formats/mtx/power-1138-bus.mtx",
    "Internet, 1997": "other/as19971108.txt",
    "Gnutella": "other/p2p-Gnutella08.txt",
}


def read_graph(path: Path) -> nx.Graph:
    """An adjacency list, read without either solver."""
    return nx.parse_adjlist(path.read_text().replace(":", " ").splitlines()[1:], nodetype=int)


def write_graph(graph: nx.Graph, path: Path) -> None:
    numbered = nx.convert_node_labels_to_integers(graph)
    rows = (f"{node}: {' '.join(map(str, set(near) - {node}))}" for node, near in numbered.adjacency())
    path.write_text("\n".join([str(len(graph)), *rows, ""]))


def pairs_left(graph: nx.Graph, removed: list[int], budget: int, hops: int | None) -> int:
    """The score of both solvers' plans."""
    assert len(removed) <= budget
    left = graph.copy()
    for node in removed:
        left.remove_node(node)
    if hops is None:
        return sum(len(piece) * (len(piece) - 1) // 2 for piece in nx.connected_components(left))
    return sum(len(near) - 1 for _, near in nx.all_pairs_shortest_path_length(left, hops)) // 2


def by_peer(path: Path, budget: int, hops: int | None) -> tuple[list[int], int, float]:
    import cndetector

    cndetector.set_max_threads(THREADS)
    model = cndetector.Model.from_data(cndetector.read(str(path)))
    form = {} if hops is None else {"problem": "DCNP", "distance": hops}
    stop = cndetector.MaxRuntime(SECONDS)
    found, seconds = timed(model.solve, budget, stop, SEED, thread_count=THREADS, display=False, **form)
    return list(found.best_solution), found.best_obj_value, seconds


def by_weaklink(graph: nx.Graph, budget: int, hops: int | None, limit: float) -> tuple[wl.Result, float]:
    problem = wl.Connectivity(graph, budget=budget, hops=hops)
    return timed(wl.solve, problem, time_limit=limit, threads=THREADS, seed=SEED)


def compare(questions: list[tuple[Path, int]], hops: int | None = None) -> None:
    for graph in nx.grid_2d_graph(30, 30), nx.gnm_random_graph(200, 300, seed=0):
        by_weaklink(graph, 30, hops, 1)
    ratios, matched = [], []

    def row(path: Path, budget: int) -> tuple[object, ...]:
        graph = read_graph(path)
        plan, claimed, peer_seconds = by_peer(path, budget, hops)
        (result, seconds), (quick, _) = (by_weaklink(graph, budget, hops, limit) for limit in (SECONDS, 1))
        peer, ours, early = (
            pairs_left(graph, nodes, budget, hops) for nodes in (plan, result.nodes, quick.nodes)
        )
        assert (peer, ours) == (claimed, result.after), "a solver's own score differs"
        ratios.append(ours / peer)
        matched.append(early <= peer)
        times = f"{peer_seconds:.1f} / {seconds:.1f}"
        return path.stem, len(graph), budget, peer, ours, f"{ratios[-1]:.3f}", early, result.bound, times

    header = ["network", "nodes", "budget", "CNDetector", "weaklink", "ratio", "in 1 s", "bound", "seconds"]
    table(header, (row(*question) for question in questions))
    print(f"Geometric mean ratio {statistics.geometric_mean(ratios):.3f}, worst {max(ratios):.4f}.")
    print(f"CNDetector's answer matched within 1 s on {sum(matched)} of {len(matched)}.")


def standard(data: Path) -> list[tuple[Path, int, int]]:
    """The standard benchmark's files, budgets and published records."""
    folder = data / "critical-nodes"
    rows = csv.DictReader((folder / "INDEX.tsv").read_text().splitlines(), delimiter="\t")
    return [(folder / row["file"], int(row["budget"]), int(row["record"])) for row in rows]


def peer(data: Path) -> None:
    compare([(path, budget) for path, budget, _ in standard(data)])


def records(data: Path) -> None:
    """Three seeds beside the published record, and a long run wherever one of them is behind it."""
    warm_up()

    def row(path: Path, budget: int, record: int) -> tuple[object, ...]:
        problem = wl.Connectivity(read_graph(path), budget=budget)

        def excess(limit: float, seed: int) -> float:
            return wl.solve(problem, time_limit=limit, threads=THREADS, seed=seed).after / record - 1

        short = [excess(SECONDS, seed) for seed in (1, 2, 3)]
        long = f"{excess(LONG, 4):+.2%}" if max(short) > 0 else None
        return path.stem, record, *(f"{each:+.2%}" for each in short), long

    header = ["network", "record", f"{SECONDS} s, seed 1", "seed 2", "seed 3", f"{LONG} s"]
    table(header, (row(*question) for question in standard(data)))


def drawn_networks() -> Iterator[tuple[str, nx.Graph]]:
    yield "geometric", nx.random_geometric_graph(2000, 0.035, seed=DRAW)
    yield "clustered scale-free", nx.powerlaw_cluster_graph(3000, 3, 0.6, seed=DRAW)
    yield "linked cliques", nx.relaxed_caveman_graph(120, 7, 0.2, seed=DRAW)
    yield "small world", nx.watts_strogatz_graph(900, 4, 0.15, seed=DRAW)


def unseen(data: Path) -> None:
    """Networks on which the search was not developed, at budgets of 3% and 15% of the nodes."""
    networks = [(name, wl.read(data / file)) for name, file in UNSEEN.items()]
    graphs = [(name, nx.Graph(np.column_stack([net.tail, net.head]).tolist())) for name, net in networks]
    with tempfile.TemporaryDirectory() as folder:
        questions = []
        for name, graph in *graphs, *drawn_networks():
            path = Path(folder) / f"{name}.txt"
            write_graph(graph, path)
            questions += [(path, len(graph) * percent // 100) for percent in (3, 15)]
        compare(questions)


def hops(data: Path) -> None:
    names = "USAir97", "WattsStrogatz_n500", "ErdosRenyi_n941", "yeast1", "powergrid", "hepth"
    paths = [data / "critical-nodes" / f"{name}.txt" for name in names]
    compare([(path, len(read_graph(path)) // 20) for path in paths], HOPS)


def square_grid(side: int) -> pl.DataFrame:
    node = np.arange(side * side).reshape(side, side)
    source, target = (
        np.concatenate([node[:, part], node[part]], axis=None) for part in (np.s_[:-1], np.s_[1:])
    )
    return pl.DataFrame({"source": source, "target": target})


def scale(data: Path) -> None:
    """The whole command, asked to part half of the pairs within 60 s."""

    def row(name: str, path: Path) -> tuple[object, ...]:
        result, seconds, memory = run_command("connectivity", path, "--fraction", 0.5, "--time-limit", LONG)
        left = f"{result['after'] / result['before']:.1%}"
        return name, result["cost"], left, result["bound"], f"{seconds:.1f}", f"{memory:.2f}"

    with tempfile.TemporaryDirectory() as folder:
        grid, scale_free = Path(folder) / "grid.csv", Path(folder) / "scale-free.txt"
        square_grid(1000).write_csv(grid)
        nx.write_edgelist(nx.barabasi_albert_graph(1_000_000, 2, seed=SEED), scale_free, data=False)
        roads = data / "formats" / "dimacs_gr" / "NY.gr.xz"
        networks = {
            "1000×1000 grid": grid,
            "scale-free, 1,000,000 nodes": scale_free,
            "New York roads": roads,
        }
        header = ["network", "nodes removed", "pairs left", "bound", "process seconds", "peak GB"]
        table(header, (row(*each) for each in networks.items()))


def warm_up() -> None:
    """Load every kernel, so that no figure holds a compilation."""
    for graph, budget in (nx.grid_2d_graph(130, 130), 4), (nx.gnm_random_graph(6000, 10_000, seed=0), 1500):
        wl.solve(wl.Connectivity(graph, budget=budget), time_limit=1, threads=THREADS)


def sparse(data: Path) -> None:
    """The share of the pairs that 20 failures part on large road networks, soon and late."""
    warm_up()

    def row(name: str, network: wl.Network, remove: str) -> tuple[object, ...]:
        problem = wl.Connectivity(network, budget=20, remove=remove)
        results = [
            wl.solve(problem, time_limit=limit, threads=THREADS, seed=seed)
            for limit, seed in ((3, 1), (3, 2), (3, 3), (LONG, 4))
        ]
        return name, remove, *(f"{1 - result.after / result.before:.1%}" for result in results)

    networks = {name: wl.read(data / file) for name, file in ROADS.items()}
    header = ["network", "remove", "3 s, seed 1", "seed 2", "seed 3", f"{LONG} s"]
    table(header, (row(name, network, remove) for name, network in networks.items() for remove in KINDS))


def infrastructure(data: Path, budget: int, limit: float) -> None:
    warm_up()
    gaps = []

    def row(name: str, network: wl.Network, remove: str) -> tuple[object, ...]:
        problem = wl.Connectivity(network, budget=budget, remove=remove)
        result = wl.solve(problem, time_limit=limit, threads=THREADS, seed=SEED)
        gaps.append((result.after - (result.bound or 0)) / result.before)
        return (
            name,
            remove,
            f"{result.after / result.before:.1%}",
            f"{gaps[-1]:.1%}",
            result.status,
            result.seconds,
        )

    networks = {name: wl.read(data / file) for name, file in INFRASTRUCTURE.items()}
    header = ["network", "remove", "pairs left", "gap, of all pairs", "status", "seconds"]
    table(header, (row(name, network, remove) for name, network in networks.items() for remove in KINDS))
    print(f"At a budget of {budget}, in {limit:g} s: {gaps.count(0)} of {len(gaps)} are proven.")
    print(f"The mean gap is {statistics.mean(gaps):.1%}.")


def proofs(data: Path) -> None:
    infrastructure(data, 5, SECONDS)


def gaps(data: Path) -> None:
    infrastructure(data, 10, SECONDS)


def dismantling(data: Path) -> None:
    """The nodes that it takes to bring the largest component down to 1%."""
    warm_up()
    cases = [
        ("random, mean degree 3.5", nx.gnm_random_graph(100_000, 175_000, seed=DRAW), 30),
        ("Gnutella31", data / "dismantling" / "p2p-Gnutella31.csv.xz", 20),
    ]

    def row(name: str, network: object, limit: float) -> tuple[object, ...]:
        problem = wl.Connectivity(network, fraction=0.01, measure="largest")
        early, late = (wl.solve(problem, time_limit=each, threads=THREADS, seed=SEED) for each in (3, limit))
        return name, early.cost, limit, late.cost, f"{late.cost / problem.network.node_count:.2%}"

    table(["network", "in 3 s", "seconds", "removed", "of all nodes"], (row(*case) for case in cases))


def first_run(data: Path) -> None:
    """The whole command with no compiled kernels, and then again."""

    def row(*options: str) -> tuple[object, ...]:
        with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=folder):
            seconds = [run_command("connectivity", "topohub:sndlib/germany50", *options)[1] for _ in range(2)]
        return f"`{' '.join(options)}`", *seconds

    table(["germany50", "first run, s", "second run, s"], [row("--budget", "3")])


if __name__ == "__main__":
    main(__doc__, peer, records, unseen, hops, scale, sparse, proofs, gaps, dismantling, first_run)
