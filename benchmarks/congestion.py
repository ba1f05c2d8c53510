"""Congestion: Fu and Modiano's experiment on pieces of Gnutella, and real networks with their demands.

The paper doesn't say how it drew pieces, user paths or flows. Here a piece is a breadth-first ball, a
user takes a shortest path between random nodes, and it sends its even share of its tightest edge.
"""

import random
from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import islice, pairwise
from pathlib import Path
from statistics import mean, median

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import weaklink as wl
from benchmarks import harness
from weaklink.problems.congestion.corridor import Corridor

PIECES = 5
LEAST_NODES_BETWEEN = 30
"""Between closer ends there are so few routes that every method finds the best."""


@cache
def piece(data, number):
    """1,000 nodes, less a minimal set of arcs that leaves no cycle."""
    rng = random.Random(number)
    whole = nx.read_edgelist(data / "other" / "p2p-Gnutella08.txt", create_using=nx.DiGraph, nodetype=int)
    root = rng.choice([node for node in whole if whole.out_degree(node) > 5])
    ball = [root, *(node for _, node in islice(nx.bfs_edges(whole.to_undirected(as_view=True), root), 999))]
    arcs = sorted(whole.subgraph(ball).edges)
    rng.shuffle(arcs)
    graph = nx.empty_graph(ball, nx.DiGraph)
    for tail, head in arcs:
        if not nx.has_path(graph, head, tail):
            graph.add_edge(tail, head, capacity=rng.gauss(20, 3))
    return graph


def far_ends(graph, rng):
    """Random pairs, each with the number of nodes that lie between its two."""
    while True:
        source = rng.choice(list(graph))
        if later := nx.descendants(graph, source):
            sink = rng.choice(sorted(later))
            if (between := len(later & nx.ancestors(graph, sink))) >= LEAST_NODES_BETWEEN:
                yield between, source, sink


def users(graph, rng, count, *, disjoint):
    paths, crossings = [], Counter()
    while len(paths) < count:
        path = rng.choice(list(nx.single_source_shortest_path(graph, rng.choice(list(graph))).values()))
        if len(path) > 1 and not (disjoint and any(crossings[arc] for arc in pairwise(path))):
            paths.append(path)
            crossings.update(pairwise(path))
    return [(p, min(graph.edges[arc]["capacity"] / crossings[arc] for arc in pairwise(p))) for p in paths]


def question(graph, seed, count, *, scenarios=1, disjoint=False, widest_of=1):
    rng = random.Random(seed)
    _, source, sink = max(islice(far_ends(graph, rng), widest_of))
    paths = [
        (*user, name) for name in range(scenarios) for user in users(graph, rng, count, disjoint=disjoint)
    ]
    budget = min(capacity for *_, capacity in graph.edges(data="capacity"))
    return wl.Congestion(graph, source=source, sink=sink, paths=paths, budget=budget)


def warm_up(data):
    problem = question(piece(data, 0), 0, 50, scenarios=2)
    wl.solve(problem, iterations=3)
    wl.solve(replace(problem, depth=2), method="recursive-greedy")


def paper(data):
    """recursive-greedy's loss as a share of auto's proven bound, with 10 to 100 user paths."""
    warm_up(data)
    settings = [
        ("disjoint", {"disjoint": True}, 20, {2: "over 0.9", 3: "1"}),
        ("shared", {}, 20, {2: None, 3: "0.8"}),
        ("10 scenarios", {"scenarios": 10}, 10, {2: None, 3: "0.7 at depth 4"}),
    ]

    def rows():
        for name, options, count, claims in settings:
            problems = [
                question(piece(data, seed % PIECES), seed, 10 + 10 * (seed * 10 // count), **options)
                for seed in range(count)
            ]
            harmful = [(p, best) for p in problems if (best := wl.solve(p, time_limit=10)).after > 0]
            for depth, claim in claims.items():
                found = [
                    wl.solve(replace(problem, depth=depth), method="recursive-greedy", time_limit=12)
                    for problem, _ in harmful
                ]
                shares = [result.after / best.bound for result, (_, best) in zip(found, harmful, strict=True)]
                cut_short = sum("did not finish" in " ".join(result.notes) for result in found)
                seconds = median(result.seconds for result in found)
                yield name, depth, len(found), mean(shares), min(shares), claim, seconds, cut_short

    header = "users", "depth", "questions", "mean share", "least", "paper", "median s", "stopped at 12 s"
    harness.table(header, rows())


def plain_milp(problem, seconds):
    """One scenario's program with no cuts, through SciPy, on an acyclic network: its loss and its bound."""
    corridor = Corridor(problem)
    pinches, nodes = corridor.pinches, sparse.eye_array(corridor.size, format="csc")
    arcs, prices, refunds = len(corridor.edge), len(pinches.overflow), len(pinches.flow)
    matrix = sparse.block_array(
        [
            [nodes[:, corridor.tail] - nodes[:, corridor.head], None, None],
            [-corridor.arc_pinches().T, sparse.eye_array(prices), None],
            [None, corridor.pinch_users().T, -sparse.eye_array(refunds)],
        ]
    )
    supply = np.r_[1, np.zeros(corridor.size - 2), -1]
    lower = np.r_[supply, np.full(prices + refunds, -np.inf)]
    found = milp(
        np.r_[np.zeros(arcs), -pinches.overflow, pinches.flow],
        constraints=LinearConstraint(matrix, lower, np.r_[supply, np.zeros(prices), np.ones(refunds)]),
        integrality=np.arange(matrix.shape[1]) < arcs,
        bounds=Bounds(0, np.inf),
        options={"time_limit": seconds, "mip_rel_gap": 1e-6},
    )
    return -found.fun, -found.mip_dual_bound


def proofs(data):
    """auto with 100 user paths, between the furthest of 20 pairs. Targets: 0.99 in 10 s, 0.98 in 60 s."""
    warm_up(data)

    def rows():
        for name, options in (
            ("disjoint", {"disjoint": True}),
            ("shared", {}),
            ("10 scenarios", {"scenarios": 10}),
        ):
            single = "scenarios" not in options
            for number in range(PIECES):
                problem = question(piece(data, number), number, 100, widest_of=20, **options)
                result = wl.solve(problem, time_limit=10 if single else 60)
                (loss, _), seconds = (
                    harness.timed(plain_milp, problem, 10) if single else ((None, None), None)
                )
                share = result.after / result.bound
                yield name, number, Corridor(problem).size, result.after, share, result.seconds, loss, seconds

    header = "users", "piece", "nodes between", "loss", "share of bound", "s", "plain MILP's loss", "its s"
    harness.table(header, rows())


def real(data):
    """Networks with cycles, which the paper leaves open, under their own demands."""
    warm_up(data)
    questions = [
        ("topohub:sndlib/germany50", "Aachen", "Berlin", 0.7),
        ("topohub:sndlib/ta2", "N1", "N41", 0.4),
        (data / "roads" / "SiouxFalls_net.tntp", "1", "20", 3000),
        (data / "roads" / "Anaheim_net.tntp", "1", "20", 1800),
    ]

    def rows():
        for place, source, sink, budget in questions:
            problem = wl.Congestion(wl.read(place), source=source, sink=sink, budget=budget)
            result = wl.solve(problem, time_limit=10)
            size = problem.network.edge_count, len(problem.traffic.users)
            share = result.after / result.bound
            yield Path(place).stem, *size, budget, result.after, share, result.seconds

    harness.table(("network", "edges", "demands", "rate", "loss", "share of bound", "s"), rows())


if __name__ == "__main__":
    harness.main(__doc__, paper, proofs, real)
