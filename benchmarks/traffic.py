"""Traffic: `auto` beside trying every set with SciPy's Dijkstra, ranking roads by their load, and greedy.

Both directions of a road fail as one. A time includes posing the question, but not reading the file. Where
trying every set would take over two seconds, its time is worked out from the sets that it tried in those.
"""

import itertools
import math
import time
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import weaklink as wl
from benchmarks import harness
from weaklink.posing.run import Run
from weaklink.problems.traffic.scorer import TrafficScorer

PENALTIES = {"SiouxFalls": 60, "Anaheim": 60, "Winnipeg": 120, "ChicagoSketch": None}
COLUMNS = ["network", "roads", "status", "seconds", "after", "bound", "by load", "greedy"]


def every_set(problem: wl.Traffic, seconds: float) -> tuple[float | None, float]:
    """The worst value, if all sets could be tried in the time, and how long they take."""
    network, trips, actions = problem.network, problem.trips, problem.actions
    start, head, edge = network.incoming if trips.backward else network.outgoing
    size = network.node_count
    # A zone's arcs leave from a copy of it, so that no path passes through.
    exits = np.arange(size) + size * problem.zones
    tail = np.repeat(exits, np.diff(start))
    order = np.argsort(tail, kind="stable")
    head, edge = head[order], edge[order]
    rows = np.searchsorted(tail[order], np.arange(2 * size + 1)).astype(np.int32)
    budget = int(problem.budget or 0)
    worst, started = 0.0, time.perf_counter()
    for tried, chosen in enumerate(itertools.combinations(range(len(actions)), budget), 1):
        length = problem.length.copy()
        length[actions.elements(chosen) - size] = math.inf
        graph = sparse.csr_array((length[edge], head, rows), shape=(2 * size, 2 * size))
        distance = dijkstra(graph, indices=exits[trips.starts[:, 0]])[trips.origin, trips.end]
        worst = max(worst, float(trips.flow @ np.minimum(distance, problem.penalty or 0)))
        if (spent := time.perf_counter() - started) > seconds:
            return None, spent * math.comb(len(actions), budget) / tried
    return worst, time.perf_counter() - started


def baselines(problem: wl.Traffic) -> list[float]:
    """What the busiest roads do, and what adding the most harmful road again and again does."""
    scorer, budget = TrafficScorer(Run(problem)), int(problem.budget or 0)
    busiest = np.argsort(-(scorer.arcs_of @ scorer.load(())))[:budget]
    greedy: tuple[int, ...] = ()
    for _ in range(budget):
        greedy = (*greedy, int(scorer.gains(greedy).argmax()))
    return [problem.evaluate(problem.actions.plan(set(chosen))) for chosen in (busiest, greedy)]


def solved(network: wl.Network, seconds: float, **options: Any) -> tuple[wl.Traffic, wl.Result, float]:
    problem, posing = harness.timed(wl.Traffic, network, both_ways=True, **options)
    result, solving = harness.timed(wl.solve, problem, time_limit=seconds - posing - 1)
    return problem, result, posing + solving


def warm_up() -> None:
    wl.solve(wl.Traffic("topohub:sndlib/germany50", budget=12), iterations=1)


def roads(data: Path) -> None:
    """Values are multiples of the intact network's."""

    def rows() -> Iterator[list[object]]:
        budgets = {"SiouxFalls": [1, 2, 3, 4, 5, 8], "Anaheim": [1, 2, 5], "Winnipeg": [1, 2, 5]}
        for name, penalty in PENALTIES.items():
            network = wl.read(data / "roads" / f"{name}_net.tntp")
            for budget in budgets.get(name, [1, 2, 3, 5]):
                problem, result, seconds = solved(network, 30, budget=budget, penalty=penalty)
                worst, brute_seconds = every_set(problem, 2)
                values = [result.after, result.bound, *baselines(problem), worst]
                shares = [value and value / result.before for value in values]
                yield [name, budget, result.status, seconds, *shares, brute_seconds]

    warm_up()
    harness.table([*COLUMNS, "every set", "its seconds"], rows())


def sndlib(data: Path) -> None:
    """Each of SNDlib's networks with demands, at 1 to 3 links, in both measures."""

    def rows() -> Iterator[list[object]]:
        names = sorted(
            path.name.removesuffix(".json") for path in (files("topohub") / "data/sndlib").iterdir()
        )
        networks = [wl.read(f"topohub:sndlib/{name}") for name in names]
        for measure, budget in itertools.product(("length", "stranded"), (1, 2, 3)):
            runs = [solved(each, 30, budget=budget, measure=measure) for each in networks if each.demands]
            proven = sum(result.status == "optimal" for _, result, _ in runs)
            missed = np.sum(
                [np.less(baselines(p), result.after * (1 - 1e-9)) for p, result, _ in runs], axis=0
            )
            brute = max(every_set(problem, 0.1)[1] for problem, _, _ in runs)
            yield [
                measure,
                budget,
                f"{proven} of {len(runs)}",
                max(run[2] for run in runs),
                brute,
                *missed.tolist(),
            ]

    warm_up()
    columns = [
        "measure",
        "links",
        "proven",
        "most seconds",
        "most for every set",
        "load misses",
        "greedy misses",
    ]
    harness.table(columns, rows())


def large(data: Path) -> None:
    """New York from 20 random sources, as a whole command: the time and memory include reading the file."""
    path = data / "formats" / "dimacs_gr" / "NY.gr.xz"
    network = wl.read(path)
    sources = [network.ids[v] for v in np.random.default_rng(0).choice(network.node_count, 20, replace=False)]
    warm_up()
    words = [word for source in sources for word in ("--source", source)]
    result, seconds, memory = harness.run_command(
        "traffic", path, *words, "--both-ways", "--budget", 5, "--time-limit", 24, "--quiet"
    )
    others = baselines(wl.Traffic(network, sources=sources, both_ways=True, budget=5))
    shares = [value / result["before"] for value in (result["after"], result["bound"], *others)]
    harness.table([*COLUMNS, "GB"], [["New York", 5, result["status"], seconds, *shares, memory]])


def singles(data: Path) -> None:
    """The table of every road alone."""

    def rows() -> Iterator[list[object]]:
        for name in "Anaheim", "Winnipeg":
            network = wl.read(data / "roads" / f"{name}_net.tntp")
            problem, posing = harness.timed(wl.Traffic, network, both_ways=True, budget=1)
            ranking, seconds = harness.timed(wl.rank, problem, singles=True)
            yield [name, len(ranking), "yes" if ranking.proven else "no", posing + seconds]

    warm_up()
    harness.table(["network", "roads", "complete", "seconds"], rows())


if __name__ == "__main__":
    harness.main(__doc__, roads, sndlib, large, singles)
