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


def custom(data: Path) -> None:
    """Load shed under DC power flow, hidden in a function. The bare network gives our questions no hint."""

    def rows() -> Iterator[list[object]]:
        for name, budget in ("case118_ieee", 3), ("case73_ieee_rts", 3), ("case300_ieee", 2):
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
    main(__doc__, areas, custom)
