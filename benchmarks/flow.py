"""Flow and separation: `auto` beside the textbook MILP, given straight to HiGHS. Both use one thread.

Each has its own time limit, and ends early once it has a proof. The MILP's time to build its
model is not counted, and its plan for a flow question is scored by the true maximum flow.
"""

import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import weaklink as wl
from benchmarks import harness
from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.engines.shortest_paths import shortest_paths
from weaklink.model.plan import Plan
from weaklink.model.table import Table

Case = tuple[str, wl.Flow | wl.Separation, float, float]
"""A name, a problem, and the seconds for `auto` and for the MILP, which is skipped at 0."""


def grid(side: int, seed: int, levels: int = 0) -> wl.Network:
    """Arcs right, up, down and diagonal, capacities 1–49, node costs 1–5, and ends "s" and "t".

    With `levels`, each step down leaves a random share, from a third to all, of an arc's capacity.
    """
    rng, size = np.random.default_rng(seed), side * side
    cell = np.arange(size).reshape(side, side)
    steps = [(cell[:, :-1], cell[:, 1:]), (cell[1:], cell[:-1]), (cell[:-1], cell[1:])]
    steps += [(cell[:-1, :-1], cell[1:, 1:]), (np.full(side, size), cell[:, 0])]
    steps += [(cell[:, -1], np.full(side, size + 1))]
    tail, head = (np.concatenate([end.ravel() for end in ends]) for ends in zip(*steps, strict=True))
    tables = {(0, 0): rng.integers(1, 50, len(tail))}
    for i, j in list(itertools.product(range(levels + 1), repeat=2))[1:]:
        most = np.min([tables[milder] for milder in [(i - 1, j), (i, j - 1)] if milder in tables], axis=0)
        tables[i, j] = rng.integers(most // 3, most + 1)
    inner = (tail < size) & (head < size)
    edges = {f"capacity_{i}_{j}": np.where(inner, table, math.inf) for (i, j), table in tables.items()}
    edges["capacity"] = edges.pop("capacity_0_0")
    costs = rng.integers(1, 6, (max(levels, 1), size + 2)).cumsum(axis=0).astype(float)
    nodes = {"cost": costs[0]} | {f"cost_{level + 1}": costs[level] for level in range(levels)}
    return wl.Network(
        ids=[*range(size), "s", "t"],
        tail=tail.astype(np.int32),
        head=head.astype(np.int32),
        directed=True,
        node_table=Table("node", size + 2, nodes),
        edge_table=Table("edge", len(tail), edges),
    )


def across(network: wl.Network, **options: object) -> wl.Flow:
    """Flow between two far ends of a network, each the nearest tenth of the nodes to a far node."""

    def nearest_first(node: int) -> np.ndarray:
        return shortest_paths(network.outgoing, np.ones(network.edge_count), node).reached()

    reached = nearest_first(int(np.diff(network.outgoing.start).argmax()))
    start = next(node for node in reached[::-1] if len(nearest_first(node)) >= len(reached))
    order, tenth = [network.ids[node] for node in nearest_first(start)], len(reached) // 10
    return wl.Flow(network, sources=order[:tenth], sinks=order[-tenth:], **options)


def random_pairs(network: wl.Network, count: int, seed: int) -> list[tuple[object, object]]:
    ends = np.random.default_rng(seed).choice(network.node_count, (count, 2), replace=False)
    return [(network.ids[source], network.ids[target]) for source, target in ends]


def add_sides(model: Model, size: int, sources: object, sinks: object) -> np.ndarray:
    """A column for each node, which is 0 on the sources' side and 1 on the sinks'."""
    lower, upper = np.zeros(size), np.ones(size)
    upper[sources], lower[sinks] = 0, 1
    return model.add_columns(np.zeros(size), lower=lower, upper=upper)


def add_cut(model: Model, capacity: np.ndarray) -> np.ndarray:
    finite = capacity.ravel() < math.inf
    return model.add_columns(np.where(finite, capacity.ravel(), 0), upper=finite).reshape(capacity.shape)


def add_actions(model: Model, prices: np.ndarray, budget: float) -> np.ndarray:
    allowed = prices.ravel() < math.inf
    columns = model.add_columns(np.zeros(prices.size), upper=allowed, integer=True)
    model.add_row(columns[allowed], prices.ravel()[allowed], upper=budget)
    return columns.reshape(prices.shape)


def flow_milp(problem: wl.Flow, model: Model) -> np.ndarray:
    """Wood's model for removal, or the paper's for downgrading. Returns the columns by node and level."""
    tail, head, _, capacity = problem.arcs
    acts = add_actions(model, problem.level_costs[:, 1:], problem.budget)
    side = add_sides(model, len(acts), problem.source_nodes, problem.sink_nodes)
    if not problem.downgrades:
        ways = [add_cut(model, capacity[:, 0, 0]), acts[tail, 0], acts[head, 0]]
    else:
        cut = add_cut(model, capacity)
        ways = list(cut.reshape(len(cut), -1).T)
        for level, columns in enumerate(acts.T, 1):
            model.add_sums((columns[tail], -1), *((way, 1) for way in cut[:, level].T), upper=0)
            model.add_sums((columns[head], -1), *((way, 1) for way in cut[:, :, level].T), upper=0)
    model.add_sums((side[tail], 1), (side[head], -1), *((way, 1) for way in ways), lower=0)
    return acts


def separation_milp(problem: wl.Separation, model: Model) -> None:
    """Wood's model with one set of sides for each source, on an undirected network."""
    network = problem.network
    removed, cut = add_actions(model, problem.node_costs, problem.budget), add_cut(model, problem.capacity)
    model.set_integer(cut)
    for source, sinks in problem.partings:
        side = add_sides(model, network.node_count, source, sinks)
        for tail, head in (network.tail, network.head), (network.head, network.tail):
            model.add_sums((side[tail], 1), (side[head], -1), (cut, 1), (removed[head], 1), lower=0)


def textbook(problem: wl.Flow | wl.Separation, seconds: float) -> tuple[float | None, float, float]:
    """The MILP's value, bound and seconds."""
    model = Model()
    acts = flow_milp(problem, model) if isinstance(problem, wl.Flow) else separation_milp(problem, model)
    solution, spent = harness.timed(model.solve, Clock(seconds))
    value = None if solution.values is None else solution.objective
    if solution.values is not None and acts is not None:
        level = ((solution.values[acts] > 0.5) * np.arange(1, acts.shape[1] + 1)).max(axis=1)
        plan = Plan(nodes=np.flatnonzero(level), levels=level[level > 0] if problem.downgrades else None)
        value = problem.evaluate(plan)
    return value, max(solution.bound, 0.0), spent


def compare(cases: Iterable[Case]) -> None:
    small = grid(8, 0, levels=2)
    wl.solve(wl.Flow(small, sources="s", sinks="t", downgrade=True, budget=7), iterations=1)
    wl.solve(wl.Separation(small, pairs=random_pairs(small, 8, 0), budget=3), iterations=1)

    def rows() -> Iterator[list[object]]:
        for name, problem, seconds, milp_seconds in cases:
            result, spent = harness.timed(wl.solve, problem, time_limit=seconds, threads=1)
            gap = None if result.gap is None else f"{result.gap:.2%}"
            peer = [milp_seconds, *textbook(problem, milp_seconds)] if milp_seconds else [None] * 4
            yield [
                name,
                problem.budget,
                result.before,
                seconds,
                result.after,
                result.bound,
                gap,
                spent,
                *peer,
            ]

    own = ["limit (s)", "auto", "bound", "gap", "seconds"]
    harness.table(["case", "budget", "before", *own, "MILP limit (s)", "MILP", "bound", "seconds"], rows())


def grids(data: Path) -> None:
    """Node removal on directed grids."""
    runs = [(30, 0, 20, 3, 3), (100, 0, 60, 3, 60), (100, 1, 60, 3, 3), (100, 2, 60, 3, 3)]
    runs += [(300, 0, 60, 30, 0), (300, 0, 180, 30, 30), (500, 0, 300, 10, 0)]
    compare(
        (
            f"{side}×{side}, seed {seed}",
            wl.Flow(grid(side, seed), sources="s", sinks="t", budget=budget),
            *times,
        )
        for side, seed, budget, *times in runs
    )


def networks(data: Path) -> None:
    """Node removal on Gnutella and on roads."""
    files = {"other/p2p-Gnutella08.txt": 50, "roads/SiouxFalls_net.tntp": 1, "roads/Anaheim_net.tntp": 3}
    files |= {"roads/ChicagoSketch_net.tntp": 4, "roads/ChicagoRegional_net.tntp": 12}
    compare(
        (Path(file).stem, across(wl.read(data / file, directed=True), budget=budget), 10, 10)
        for file, budget in files.items()
    )


def downgrading(data: Path) -> None:
    """Three levels on a 50×50 grid, which has 9,851 arcs."""
    ends = {"sources": "s", "sinks": "t", "budget": 60}
    compare(
        [
            ("keep 0.6, 0.3, 0.1", wl.Flow(grid(50, 0), keep=[0.6, 0.3, 0.1], **ends), 60, 0),
            ("random tables, seed 0", wl.Flow(grid(50, 0, levels=3), downgrade=True, **ends), 60, 30),
            ("random tables, seed 1", wl.Flow(grid(50, 1, levels=3), downgrade=True, **ends), 60, 0),
        ]
    )


def separation(data: Path) -> None:
    """Random pairs on the power grid."""
    power = wl.read(data / "critical-nodes" / "powergrid.txt")
    runs = [(20, 0, 5, 60, 30), (20, 1, 5, 60, 0), (20, 2, 3, 60, 0), (200, 2, 5, 30, 0)]
    compare(
        (
            f"{count} pairs, seed {seed}",
            wl.Separation(power, pairs=random_pairs(power, count, seed), budget=budget),
            *times,
        )
        for count, seed, budget, *times in runs
    )


if __name__ == "__main__":
    harness.main(__doc__, grids, networks, downgrading, separation)
