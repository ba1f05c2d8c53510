"""Supply: `auto` beside the textbook MILP (water) and beside a linear program for every set (power).

The time of a program for every set is the mean of 50 random sets, solved warm, times the number of sets.
"""

import math
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

import weaklink as wl
from benchmarks import harness
from weaklink.engines.clock import Clock
from weaklink.engines.highs import Model
from weaklink.posing.run import Run
from weaklink.problems.supply.power.scorer import PowerScorer

MILP_SECONDS = 8
GRIDS = {
    "24_ieee_rts": [2, 4, 6],
    "73_ieee_rts": [2, 3, 4],
    "118_ieee": [1, 2, 3],
    "300_ieee": [2],
    "500_goc": [2],
}


def plain_milp(problem: wl.Supply) -> tuple[float, float]:
    """A side for each node and a cut variable for each edge: the best value, and the bound."""
    system, model = problem.system, Model()
    fed = model.add_columns(system.demand, lower=system.supply > 0, upper=1)
    cut = model.add_columns(np.zeros(len(system.tail)), upper=1, integer=True)
    for tail, head, room in (
        (system.tail, system.head, system.forward),
        (system.head, system.tail, system.backward),
    ):
        model.add_sums((fed[head[room > 0]], 1), (fed[tail[room > 0]], -1), (cut[room > 0], 1), lower=0)
    model.add_row(cut, 1, upper=problem.budget)
    solution = model.solve(Clock(MILP_SECONDS))
    return solution.objective, solution.bound


def water(data: Path) -> None:
    def rows() -> Iterator[list[object]]:
        for name in "ky4", "Net6":
            network = wl.read(data / "water" / f"{name}.inp")
            wl.solve(wl.Supply(network, budget=1))
            for budget in range(1, 6):
                problem = wl.Supply(network, budget=budget)
                result, seconds = harness.timed(wl.solve, problem)
                milp, milp_seconds = (
                    harness.timed(plain_milp, problem) if budget % 2 else ((None, None), None)
                )
                yield [name, budget, result.before, result.after, result.status, seconds, *milp, milp_seconds]

    header = [
        "network",
        "pipes",
        "before",
        "after",
        "status",
        "seconds",
        "MILP after",
        "MILP bound",
        "seconds",
    ]
    harness.table(header, rows())


def grid(data: Path, name: str) -> wl.Network:
    return wl.read(data / "power" / f"pglib_opf_case{name}.m")


def seconds_for_every_set(problem: wl.Supply) -> float:
    scorer, lines, size = PowerScorer(Run(problem)), len(problem.actions), int(problem.budget)
    random = np.random.default_rng(0)
    sets = sorted({tuple(sorted(random.choice(lines, size, replace=False).tolist())) for _ in range(50)})
    scorer.harm(())
    return harness.timed(scorer.harms, sets)[1] / len(sets) * math.comb(lines, size)


def power(data: Path) -> None:
    def rows() -> Iterator[list[object]]:
        wl.solve(wl.Supply(grid(data, "24_ieee_rts"), budget=5))
        for name, budgets in (GRIDS | {"2383wp_k": [1, 2]}).items():
            for budget in budgets:
                problem = wl.Supply(grid(data, name), budget=budget)
                result, seconds = harness.timed(wl.solve, problem, time_limit=60)
                sets = math.comb(len(problem.actions), budget)
                plain = seconds_for_every_set(problem)
                yield [
                    f"case{name}",
                    budget,
                    sets,
                    result.before,
                    result.after,
                    result.status,
                    seconds,
                    plain,
                ]

    harness.table(
        ["grid", "lines", "sets", "before", "after", "status", "seconds", "an LP for every set, s"], rows()
    )


def beyond_proof(data: Path) -> None:
    """The Polish grid, in 20 s, beside greedy and beside the worst plan for transport."""

    def rows() -> Iterator[list[object]]:
        problem = wl.Supply(grid(data, "2383wp_k"), budget=5)
        scorer, greedy = PowerScorer(Run(problem, time_limit=600)), ()
        for budget in range(1, 6):
            ceilings = scorer.ceilings(greedy)
            ceilings[list(greedy)] = -math.inf
            greedy = tuple(sorted((*greedy, int(ceilings.argmax()))))
            if budget > 2:
                result = wl.solve(replace(problem, budget=budget), time_limit=20)
                transport = wl.solve(replace(problem, budget=budget, physics="transport"))
                others = [problem.evaluate(plan) for plan in (problem.actions.plan(greedy), transport.plan)]
                yield [budget, result.before, result.after, *others]

    harness.table(["lines", "before", "after", "greedy", "transport's optimum"], rows())


def write_town(folder: Path, side: int, sources: int) -> None:
    """A square grid with 70% of its pipes, random demands and random sources."""
    random, cell = np.random.default_rng(0), np.arange(side * side).reshape(side, side)
    pipes = np.vstack(
        [
            np.column_stack([one.ravel(), other.ravel()])
            for one, other in ((cell[:, :-1], cell[:, 1:]), (cell[:-1], cell[1:]))
        ]
    )
    pipes = pipes[random.random(len(pipes)) < 0.7]
    nodes = np.unique(pipes)
    supply = np.where(np.isin(nodes, random.choice(nodes, sources, replace=False)), math.inf, 0)
    table = np.column_stack([nodes, supply, random.exponential(1, len(nodes))])
    np.savetxt(folder / "pipes.csv", pipes, "%d", ",", header="source,target", comments="")
    np.savetxt(folder / "nodes.csv", table, ["%d", "%g", "%.2f"], ",", header="id,supply,demand", comments="")


def large(data: Path) -> None:
    """Whole commands, at a budget of 10."""

    def rows(folder: Path) -> Iterator[list[object]]:
        write_town(folder, 320, 50)
        roads = data / "dismantling" / "roads-northamerica.csv.xz"
        ids = wl.read(roads).ids
        depots = [f"--source={ids[node]}" for node in np.random.default_rng(0).choice(len(ids), 40)]
        for name, arguments in {
            "grid town, 50 sources": [folder / "pipes.csv", "--nodes", folder / "nodes.csv"],
            "roads-northamerica, 40 sources": [roads, *depots],
        }.items():
            result, *cost = harness.run_command(
                "supply", *arguments, "--budget", 10, "--time-limit", 20, "--quiet"
            )
            yield [
                name,
                result["network"]["nodes"],
                *(result[key] for key in ("before", "after", "bound")),
                *cost,
            ]

    with tempfile.TemporaryDirectory() as folder:
        harness.table(["network", "nodes", "before", "after", "bound", "seconds", "GB"], rows(Path(folder)))


if __name__ == "__main__":
    harness.main(__doc__, water, power, beyond_proof, large)
