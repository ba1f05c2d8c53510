"""Areas, and a caller's own measure. Run with: python -m benchmarks.together DATA"""

import statistics
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import weaklink as wl
from benchmarks.harness import main, table, timed


def areas(data: Path) -> None:
    """Each time includes listing the disks, on a network that was just read."""
    cases = [
        (wl.Connectivity, "topohub:sndlib/germany50", 50, 1),
        (wl.Connectivity, "topohub:sndlib/germany50", 50, 2),
        (wl.Supply, data / "water/ky4.inp", 1000, 1),
        (wl.Supply, data / "water/ky4.inp", 1000, 2),
    ]
    for kind, file in (wl.Connectivity, cases[0][1]), (wl.Supply, data / "formats/epanet/Net3.inp"):
        wl.solve(kind(file, radius=2, budget=2), time_limit=2)

    def rows() -> Iterator[list[object]]:
        for kind, file, radius, budget in cases:
            problem = kind(wl.read(file), radius=radius, budget=budget)
            result, seconds = timed(wl.solve, problem, time_limit=30)
            figures = len(problem.actions), result.before, result.after, result.status, seconds
            yield [Path(file).stem, problem.name, radius, budget, *figures]

    table(
        ["network", "question", "radius", "disks", "distinct disks", "before", "after", "status", "seconds"],
        rows(),
    )


def large(data: Path) -> None:
    """Where no proof ends: a short run beside a long one."""
    grid, roads = (
        wl.read(data / "critical-nodes/powergrid.txt"),
        wl.read(data / "roads/ChicagoRegional_net.tntp"),
    )
    # Each group is a node's edges, all but one.
    start, _, edge = grid.outgoing
    groups = {
        str(node): [{"edge": e} for e in edge[start[node] + 1 : start[node + 1]].tolist()]
        for node in range(grid.node_count)
        if start[node + 1] - start[node] > 2
    }
    cases = {
        f"Western grid, 6 of {len(groups):,} groups": wl.Connectivity(grid, groups=groups, budget=6),
        "Chicago Regional, 10 roads both ways": wl.Connectivity(roads, both_ways=True, budget=10),
        "Net6, 3 disks of radius 2": wl.Supply(data / "water/Net6.inp", radius=2, budget=3),
    }

    def rows() -> Iterator[list[object]]:
        for name, problem in cases.items():
            short, long = (wl.solve(problem, time_limit=seconds) for seconds in (4, 12))
            lost = (f"{1 - value / long.before:.2%}" for value in (short.after, long.after, long.bound or 0))
            yield [name, problem.name, *lost]

    table(["case", "question", "lost, in 4 s", "in 12 s", "bound"], rows())


def custom(data: Path) -> None:
    """Load shed under DC power flow, hidden in a function. The bare network gives our questions no hint."""

    def rows() -> Iterator[list[object]]:
        for name, budget in ("case118_ieee", 3), ("case73_ieee_rts", 3):
            network = wl.read(data / f"power/pglib_opf_{name}.m")
            hidden = wl.Supply(network, budget=budget)
            worst = wl.solve(hidden)
            assert worst.status == "optimal"

            def shed(failed, hidden=hidden, before=worst.before):
                return before - hidden.evaluate(failed)

            bare = replace(network, node_table=replace(network.node_table, columns={}, origins={}))
            for given, what in (network, "whole file"), (bare, "shape alone"):
                problem = wl.Custom(given, measure=shed, budget=budget, evaluations=2000)
                shares = [
                    wl.solve(problem, seed=seed).after / (worst.before - worst.after) for seed in range(3)
                ]
                yield [name, budget, what, f"{statistics.mean(shares):.1%}", f"{min(shares):.1%}"]

    table(["grid", "lines", "Custom is given", "share of the worst shed, mean", "least of 3 seeds"], rows())


if __name__ == "__main__":
    main(__doc__, areas, large, custom)
