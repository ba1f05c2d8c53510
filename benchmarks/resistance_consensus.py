"""Resistance and consensus: Etesami's experiments, real networks, and 100,000 nodes."""

import re
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg, spsolve

import weaklink as wl
from benchmarks.harness import main, run_command, table, timed

FAMILIES = {
    "complete": lambda size, seed: nx.complete_graph(size),
    "bipartite": lambda size, seed: nx.complete_bipartite_graph(size // 2, size - size // 2),
    "4-regular ring": lambda size, seed: nx.circulant_graph(size, [1, 2]),
    "random, p = 1/2": lambda size, seed: nx.gnp_random_graph(size, 0.5, seed=seed),
}
PAPER_METHODS = ("descent", "dissipation")


def weighted(graph, seed=0):
    """The paper's weights, 1 to 10, which serve as resistances too, and its values, 0 and 1 in turn."""
    weights = np.random.default_rng(seed).integers(1, 11, graph.number_of_edges()).tolist()
    for (_, _, data), weight in zip(graph.edges(data=True), weights, strict=True):
        data.update(weight=weight, resistance=weight)
    nx.set_node_attributes(graph, {node: place % 2 for place, node in enumerate(graph)}, "value")
    return graph


def family_member(family, size, budget):
    """One that the budget can't disconnect, as the paper assumes."""
    graphs = (FAMILIES[family](size, seed) for seed in range(10**6))
    return weighted(next(g for g in graphs if nx.edge_connectivity(g) > budget), seed=size)


def mesh(side):
    """A square grid with its diagonals."""
    graph = nx.strong_product(nx.path_graph(side), nx.path_graph(side))
    return nx.convert_node_labels_to_integers(graph, ordering="sorted")


def ring_with_chords(size):
    graph = nx.gnm_random_graph(size, 3 * size, seed=0)
    nx.add_cycle(graph, range(size))
    return graph


def warm_up():
    graph = weighted(mesh(12))
    wl.solve(wl.Consensus(graph, budget=2), iterations=1)
    wl.solve(wl.Resistance(graph, source=0, sink=80, budget=15, keep_connected=True), iterations=1)


def gain(result):
    return result.after - result.before


def figure_2(data):
    """Budget 3, 8 to 25 nodes: how often each method is optimal, and its least share of the best gain."""
    warm_up()
    methods = ("auto", "greedy", *PAPER_METHODS)

    def row(family):
        shares, slowest = {method: [] for method in methods}, 0.0
        for size in range(8, 26):
            problem = wl.Consensus(family_member(family, size, 3), budget=3)
            best, seconds = timed(wl.solve, problem, method="exact")
            assert best.status == "optimal"
            slowest = max(slowest, seconds)
            for method in methods:
                shares[method].append(gain(wl.solve(problem, method=method)) / gain(best))
        cells = [
            f"{sum(s > 1 - 1e-6 for s in found)}/{len(found)}, {min(found):.0%}" for found in shares.values()
        ]
        return family, *cells, slowest

    table(
        ["family", *(f"{m}: optimal, worst share" for m in methods), "slowest exact, s"], map(row, FAMILIES)
    )


def figure_3(data):
    """Left: the rise in the measure on 70 nodes. Right: the most rounds of descent, at budget 20."""
    warm_up()

    def rises(family, budget):
        problem = wl.Consensus(weighted(FAMILIES[family](70, 0)), budget=budget, keep_connected=True)
        results = [wl.solve(problem, method=method, time_limit=1) for method in (*PAPER_METHODS, "auto")]
        return family, budget, *(gain(r) for r in results), results[-1].bound - results[-1].before

    def most_rounds(family, size):
        rounds = []
        for seed in range(50):
            problem = wl.Consensus(
                weighted(FAMILIES[family](size, seed), seed), budget=20, keep_connected=True
            )
            notes = " ".join(wl.solve(problem, method="descent").notes)
            rounds.append(int(re.findall(r"settled in (\d+)", notes)[0]))
        return max(rounds)

    dense = ["complete", "random, p = 1/2"]
    rows = (rises(family, budget) for family in dense for budget in (1, 5, 15, 25))
    table(["family", "budget", *PAPER_METHODS, "auto, 1 s", "bound"], rows)
    sizes = 50, 100, 150
    rows = ([family, *(most_rounds(family, size) for size in sizes)] for family in [*dense, "bipartite"])
    table(["most rounds in 50 draws", *(f"{size} nodes" for size in sizes)], rows)


def real_networks(data):
    """The measure after each method's connected plan, as a multiple of the intact network's."""
    warm_up()
    networks = [
        (wl.read("topohub:sndlib/germany50"), "Berlin", "Karlsruhe", 6),
        (wl.read(data / "critical-nodes" / "powergrid.txt"), "1242", "3716", 12),
    ]

    def rows():
        for network, source, sink, budget in networks:
            goal = {"budget": budget, "keep_connected": True}
            for problem, paper in (
                (wl.Resistance(network, source=source, sink=sink, **goal), "bottleneck"),
                (wl.Consensus(network, **goal), "descent"),
            ):
                results = [wl.solve(problem, method=m, time_limit=3) for m in (paper, "greedy", "auto")]
                ratios = (result.after / result.before for result in results)
                yield Path(network.name).stem, problem.name, budget, *ratios, results[-1].status

    table(["network", "question", "budget", "the paper's algorithm", "greedy", "auto, 3 s", "status"], rows())


def laplacian(problem, weights, removed):
    network, size = problem.network, problem.network.node_count
    weights = weights.copy()
    weights[removed] = 0
    links = sparse.csr_array((weights, (network.tail, network.head)), shape=(size, size))
    return sparse.diags_array(links.sum(axis=0) + links.sum(axis=1)) - links - links.T


def dense_descent(problem):
    """Algorithm 2 with a dense inverse. Returns the plan that it settles on."""
    network, size, removed = problem.network, problem.network.node_count, np.array([], dtype=int)
    while True:
        mixing = sparse.eye_array(size) - laplacian(problem, problem.mixing, removed)
        u = np.linalg.inv(np.eye(size) - (mixing @ mixing).toarray() + 1 / size) @ problem.deviation
        mixed = mixing @ u
        slope = (
            problem.mixing * (u[network.tail] - u[network.head]) * (mixed[network.tail] - mixed[network.head])
        )
        following = np.sort(np.argsort(-slope)[: int(problem.budget)])
        if np.array_equal(following, removed):
            return removed
        removed = following


def descent_speed(data):
    """2,000 nodes, on networks that the budget can't disconnect, so that both take the same steps."""
    warm_up()
    torus = nx.convert_node_labels_to_integers(nx.strong_product(nx.cycle_graph(40), nx.cycle_graph(50)))

    def row(name, graph):
        problem = wl.Consensus(weighted(graph), budget=7, keep_connected=True)
        plan, dense_seconds = timed(dense_descent, problem)
        result, seconds = min(
            (timed(wl.solve, problem, method="descent") for _ in range(3)), key=lambda x: x[1]
        )
        same = plan.tolist() == [item["edge"] for item in result.plan]
        return name, dense_seconds, seconds, dense_seconds / seconds, "yes" if same else "no"

    graphs = {"mesh": torus, "random": nx.random_regular_graph(8, 2000, seed=0)}
    table(
        ["network", "dense inverse, s", "descent, s", "times faster", "same plan"],
        map(row, graphs, graphs.values()),
    )


def second_opinion(problem, result, direct):
    """The plan's value by SciPy's own solvers."""
    removed, size = [item["edge"] for item in result["plan"]], problem.network.node_count

    def energy(matrix, right):
        if direct:
            return right @ spsolve(matrix.tocsc(), right, permc_spec="MMD_AT_PLUS_A")
        return right @ cg(matrix, right, rtol=1e-11, M=sparse.diags_array(1 / matrix.diagonal()))[0]

    if isinstance(problem, wl.Resistance):
        current = np.zeros(size)
        current[list(problem.ends)] = 1, -1
        return energy(laplacian(problem, problem.conductance, removed)[1:, 1:], current[1:])
    matrix, start = laplacian(problem, problem.mixing, removed), problem.deviation
    return (energy(matrix[1:, 1:], start[1:]) + energy(2 * sparse.eye_array(size) - matrix, start)) / 2


def scale(data):
    """The whole command, with no time limit: budget 20, --keep-connected, and the slowest mode."""
    warm_up()
    side = 317
    source, sink = str(side * (side // 4) + side // 4), str(side * (3 * side // 4) + 3 * side // 4)

    def rows(folder):
        for name, graph in ("mesh", mesh(side)), ("random", ring_with_chords(side**2)):
            path = Path(folder) / f"{name}.csv"
            lines = (f"{u},{v},{weight},{weight}\n" for u, v, weight in weighted(graph).edges(data="weight"))
            path.write_text("source,target,weight,resistance\n" + "".join(lines))
            network = wl.read(path)
            for problem, options in (
                (
                    wl.Resistance(network, source=source, sink=sink, budget=20),
                    ["--source", source, "--sink", sink],
                ),
                (wl.Consensus(network, budget=20), []),
            ):
                result, seconds, memory = run_command(
                    problem.name, path, *options, "--budget", 20, "--keep-connected", "--quiet"
                )
                error = abs(result["after"] / second_opinion(problem, result, direct=name == "mesh") - 1)
                rise = result["after"] / result["before"] - 1
                yield name, network.node_count, network.edge_count, problem.name, rise, error, seconds, memory

    with tempfile.TemporaryDirectory() as folder:
        table(["network", "nodes", "edges", "question", "relative rise", "error", "s", "GB"], rows(folder))


if __name__ == "__main__":
    main(__doc__, figure_2, figure_3, real_networks, descent_speed, scale)
